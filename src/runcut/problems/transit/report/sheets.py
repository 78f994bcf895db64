"""What the sheet of a block and that of a duty have in common."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

from runcut.instances.timetable import clock
from runcut.problems.transit.report.activities import Vocabulary, place
from runcut.problems.transit.report.public import PublicTimetable
from runcut.report.sheets import Cells, Detail, start_and_end
from runcut.report.table import Row

_DAY = 86_400


def day_facts(total: Row) -> dict[str, object]:
    """The facts at the top of a sheet, from a block's or a duty's row of totals."""
    return {
        "Depot": total.get("depot"),
        "Type": total.get("type"),
        **start_and_end(total, sheet_clock),
        "Trips": total["trips"],
    }


def when_and_what(rows: Sequence[Row], vocabulary: Vocabulary, route_names: Mapping[str, str]) -> Cells:
    """The columns Start, End and What."""
    return {
        "Start": [sheet_clock(row["start"]) if "start" in row else "" for row in rows],
        "End": [sheet_clock(row["end"]) if "end" in row else "" for row in rows],
        "What": [vocabulary.what(row, route_names) for row in rows],
    }


def where_and_trip(rows: Sequence[Row]) -> Cells:
    """The columns From, To and Trip. To is blank for an activity that stays in one place."""
    return {
        "From": [place(row, "from") for row in rows],
        "To": [place(row, "to") if _moves(row) else "" for row in rows],
        "Trip": [row["trip"] for row in rows],
    }


def trip_details(rows: Sequence[Row], public: PublicTimetable) -> list[Detail | None]:
    """For each row that runs a trip or a part of one, its headsign and the timepoints on that part.

    A timepoint is given to the minute, as in a printed timetable.
    """

    def detail(row: Row) -> Detail:
        calls = (call for call in public.timepoints(row["trip"]) if row["start"] < call[0] < row["end"])
        times = [(sheet_clock(time // 60 * 60), stop) for time, stop in calls]
        sign = public.headsign(row["trip"])
        return Detail(sign and f"Sign: {sign}", times)

    return [detail(row) if row["kind"] in ("trip", "drive") and row["trip"] else None for row in rows]


@lru_cache(maxsize=1 << 14)
def sheet_clock(seconds: int) -> str:
    """A time for a sheet or a posting. No driver signs on at -00:20."""
    return f"{clock(seconds + _DAY)} the day before" if -_DAY <= seconds < 0 else clock(seconds)


def _moves(row: Row) -> bool:
    return row.get("from") != row.get("to") or row["trip"] is not None
