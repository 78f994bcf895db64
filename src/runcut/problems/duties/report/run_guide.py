"""The run guide: a line for each duty, with its pieces and its hours by what they are paid for.

The hours are the checker's, so they give the plan's cost. The parts add up to the paid hours in every line.
"""

import math
from collections.abc import Iterator, Mapping, Sequence

from runcut.instances.plan import Duty
from runcut.problems.duties.check.pay import Pay
from runcut.problems.duties.report.pieces import Piece
from runcut.problems.transit.report.activities import day_totals
from runcut.problems.transit.report.sheets import sheet_clock
from runcut.report.listings import Listing, listing
from runcut.report.sheets import whole_minutes
from runcut.report.table import AMOUNT, TEXT, TIME, Format, Row, Table, text_columns

_HOURS = Format("number", decimals=4)  # To under a second, so that a sum over a city's duties is right.
# The parts of the paid hours: each one's attribute of `Pay`, its column, and its heading in print.
_PARTS = (
    ("platform", "platform_hours", "Platform"),
    ("report", "report_hours", "Report"),
    ("travel", "travel_hours", "Travel"),
    ("other", "other_hours", "Other"),
    ("make_up", "make_up_hours", "Make-up"),
    ("overtime", "overtime_hours", "Overtime prem."),
    ("spread", "spread_premium_hours", "Spread prem."),
    ("night", "night_premium_hours", "Night prem."),
)
_ONLY_IF_USED = ("other_hours", "night_premium_hours")  # In print.
_COLUMNS = {
    **text_columns("duty", "depot", "type"),
    "start": TIME,
    "end": TIME,
    "spread_hours": _HOURS,
    **{column: _HOURS for _, column, _ in _PARTS},
    "paid_hours": _HOURS,
    "cost": AMOUNT,
    "pieces": TEXT,
}


def run_guide_table(
    duties: Sequence[Duty],
    pays: Sequence[Pay],
    pieces: Sequence[Sequence[Piece]],
    route_names: Mapping[str, str],
) -> Table:
    """`run_guide`, from the pay and the pieces of each duty."""
    rows = []
    for duty, pay, own in zip(duties, pays, pieces, strict=True):
        lines = [_piece_words(piece, route_names) for piece in own]
        row: Row = {
            "duty": duty.id,
            **day_totals(duty),
            "spread_hours": pay.duration / 3600,
            **{column: getattr(pay, part) / 3600 for part, column, _ in _PARTS},
            "paid_hours": (pay.paid + pay.premium) / 3600,
            "cost": pay.cost,
            "pieces": "; ".join(lines) or None,
            "piece_lines": lines,
        }
        rows.append(row)
    return Table("run_guide", _COLUMNS, rows)


def _piece_words(piece: Piece, route_names: Mapping[str, str]) -> str:
    first, last, routes = piece.first, piece.last, piece.routes(route_names)
    bus = f"block {first['block']}" + (f" (route {routes})" if routes else "")
    ends = f"{piece.start_place} to {piece.end_place}"
    return f"{sheet_clock(first['start'])}-{sheet_clock(last['end'])} {bus}, {ends}"


def run_guide(guide: Table) -> Iterator[Listing]:
    """The guide to put up; nothing if no duty has times."""
    rows = guide.rows
    if not any("start" in row for row in rows):
        return
    parts = {
        heading: column
        for _, column, heading in _PARTS
        if column not in _ONLY_IF_USED or any(row[column] for row in rows)
    }
    sums = [sum(row[column] for row in rows) for column in parts.values()]
    *lines, totals = (
        _in_print(hours) for hours in [*([row[column] for column in parts.values()] for row in rows), sums]
    )
    headings = [*parts, "Paid"]
    cells: dict[str, Sequence[str | Sequence[str]]] = {
        "Duty": [row["duty"] for row in rows],
        "Depot": [row["depot"] for row in rows] if len({row["depot"] for row in rows}) > 1 else [],
        "Type": [row["type"] for row in rows],
        "Start": [sheet_clock(row["start"]) if "start" in row else "" for row in rows],
        "Pieces": [row["piece_lines"] for row in rows],
        "End": [sheet_clock(row["end"]) if "end" in row else "" for row in rows],
        "Spread": [_length(whole_minutes(row["spread_hours"])) for row in rows],
        **dict(zip(headings, zip(*lines, strict=True), strict=True)),
    }
    cost = sum(row["cost"] for row in rows)
    note = (
        "Platform is time in charge of a bus. Report is signing on and off, and time before a pull-out. Other is paid "
        "breaks and waits. Make-up is added to reach the guarantee. A premium (prem.) is the extra time that "
        f"is paid. Together they are the paid time, to the minute. With fixed costs, these duties cost {cost:,.2f}."
    )
    last = {"Duty": "All", **dict(zip(headings, totals, strict=True))}
    yield listing(
        "run_guide", "Run guide", note, cells, numbers=["Spread", *headings], totals=last, is_wide=True
    )


def _in_print(hours: Sequence[float]) -> list[str]:
    """Each part and then their sum, in hours and minutes.

    Those with the largest remainders are rounded up and the others down, so that the line adds up as it is printed.
    """
    exact = [round(60 * part, 6) for part in hours]
    minutes, total = list(map(math.floor, exact)), whole_minutes(sum(hours))
    by_remainder = sorted(range(len(exact)), key=lambda part: minutes[part] - exact[part])
    for part in by_remainder[: total - sum(minutes)]:
        minutes[part] += 1
    return list(map(_length, [*minutes, total]))


def _length(minutes: int) -> str:
    """Such as 7:05. Only a plan that breaks the rules has a negative length."""
    return "{}{:,}:{:02d}".format("-" * (minutes < 0), *divmod(abs(minutes), 60)) if minutes else "·"
