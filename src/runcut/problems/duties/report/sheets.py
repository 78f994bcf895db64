"""The sheet that each driver takes along: every activity, each trip's headsign and timepoints, and the reliefs."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from runcut.problems.duties.report.activities import DRIVER_VOCABULARY, as_shown
from runcut.problems.duties.report.pieces import Piece
from runcut.problems.transit.report.public import PublicTimetable
from runcut.problems.transit.report.sheets import day_facts, trip_details, when_and_what, where_and_trip
from runcut.report.sheets import HANDOVER, MAIN, PLAIN, REST, Cells, Sheet, hours_and_minutes, sheet
from runcut.report.table import Row, Tables

_STYLES = {"trip": MAIN, "break": REST, "long": REST, "split": REST, "relief": HANDOVER}
_HOURS = {"Paid": "paid_hours", "Driving": "driving_hours"}  # Each fact's column in `duty_totals`.


def duty_sheets(
    tables: Tables, pieces: Iterable[Sequence[Piece]] = (), public: PublicTimetable | None = None
) -> Iterator[Sheet]:
    """A sheet for each row of `duty_totals`, from the table `duties`.

    Args:
        tables: They hold those two.
        pieces: Those of each duty in the same order, which give the reliefs.
        public: It gives the routes' names, the headsigns and the timepoints.
    """
    days, route_names = tables["duties"].groups("duty"), public.route_names if public else {}
    for total, own in zip_longest(tables["duty_totals"].rows, pieces):
        rows = list(as_shown(_with_reliefs(own) if own else days.get(total["duty"], [])))
        hours = {name: hours_and_minutes(total[column]) for name, column in _HOURS.items() if column in total}
        cells: Cells = {
            **when_and_what(rows, DRIVER_VOCABULARY, route_names),
            "Block": [row["block"] for row in rows],
            **where_and_trip(rows),
        }
        styles = [_STYLES.get(DRIVER_VOCABULARY.kind_of(row), PLAIN) for row in rows]
        details = trip_details(rows, public) if public else None
        yield sheet(f"Duty {total['duty']}", day_facts(total) | hours, cells, styles, details)


def _with_reliefs(pieces: Sequence[Piece]) -> list[Row]:
    """A duty's rows, with one more wherever its driver takes a bus over from another or hands it on."""
    rows = list(pieces[0].day)
    for piece in reversed(pieces):
        if other := piece.relieved_by:
            rows.insert(piece.stop, _relief(piece, f"Relieved by duty {other.duty}"))
        if other := piece.relieves:
            rows.insert(piece.start, _relief(other, f"Relieve duty {other.duty}"))
    return rows


def _relief(ending: Piece, words: str) -> Row:
    """The relief at the end of a piece, which both drivers' sheets give the same time and place."""
    last = ending.last
    where = {"from": last["to"], "from_name": last["to_name"], "to": last["to"]}
    return {
        "kind": "relief",
        "words": words,
        "start": last["end"],
        "block": last["block"],
        "trip": None,
        **where,
    }
