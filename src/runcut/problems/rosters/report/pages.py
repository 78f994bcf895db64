"""What the page shows of a week's lines: the headcount, the roster chart, the bid sheet, and a sheet for each line."""

from collections.abc import Iterator, Sequence
from itertools import cycle

from runcut.instances.timetable import DAY, clock
from runcut.problems.rosters.model.plan import WEEKDAYS
from runcut.problems.rosters.model.problem import RosterDuty
from runcut.problems.rosters.report.tables import times_of
from runcut.report.gantt import BLUE, GREEN, ORANGE, PURPLE, UNSERVED, Bar, Gantt, Lane, Look, lane_names
from runcut.report.listings import Listing, listing
from runcut.report.page import MUTED, Chart
from runcut.report.sheets import MAIN, REST, Cells, Sheet, hours_and_minutes, sheet
from runcut.report.table import Row, Tables

_OPEN = Look("Open", MUTED)
_HOURS = {"Paid hours": "paid_hours", "Make-up": "make_up_hours", "Premium": "premium_hours"}


def headcount(tables: Tables) -> Listing:
    *rows, total = tables["headcount"].rows
    numbers = {"Drivers": "drivers", "Duties": "duties", **_HOURS, "Cost": "cost"}

    def cell(row: Row, key: str) -> str:
        return (
            "" if key not in row else f"{row[key]:,}" if key in ("drivers", "duties") else f"{row[key]:,.2f}"
        )

    cells = {"Type": [row["type"] for row in rows]}
    cells |= {head: [cell(row, key) for row in rows] for head, key in numbers.items()}
    totals = {"Type": "Week", **{head: cell(total, key) for head, key in numbers.items()}}
    note = "Make-up is paid only to reach the weekly guarantee. Premium is the extra for overtime and open duties."
    return listing("headcount", "Headcount and cost", note, cells, numbers=numbers, totals=totals)


def bid_sheet(tables: Tables) -> Iterator[Listing]:
    rows = tables["bid_sheet"].rows
    if not rows:
        return
    cells: dict[str, Sequence[str | Sequence[str] | None]] = {
        "Line": [row["roster"] for row in rows],
        "Type": [row["type"] for row in rows],
    }
    for number, day in enumerate(WEEKDAYS):
        duties = (row["week"][number] for row in rows)
        cells[day.capitalize()] = [(duty.id, times_of(duty)) if duty else "Off" for duty in duties]
    cells |= {head: [f"{row[key]:.2f}" if row[key] else "" for row in rows] for head, key in _HOURS.items()}
    cells["Next week"] = [row["next_roster"] for row in rows]
    note = "Each line is one driver's week. A day shows the duty, and when it starts and ends."
    yield listing("bid-sheet", "Bid sheet", note, cells, numbers=_HOURS, is_wide=True)


def roster_chart(tables: Tables, paged: bool) -> Iterator[Chart]:
    """A lane for each line, and as many as it takes for the duties that are on none."""
    rows = tables["roster_duties"].rows
    types = sorted({row["duty_type"] or "duty" for row in rows})
    looks = {name: Look(name, colour) for name, colour in zip(types, cycle((BLUE, ORANGE, GREEN, PURPLE)))}
    gantt = Gantt([*looks.values(), _OPEN, UNSERVED], _week_clock)

    def bar(row: Row) -> Bar:
        offset = WEEKDAYS.index(row["day"]) * DAY
        look = {"open": _OPEN, "unserved": UNSERVED}.get(row["status"], looks[row["duty_type"] or "duty"])
        times = {"start": offset + row["start"], "end": offset + row["end"]}
        return gantt.bar(
            times, look, row["duty"], f"Duty {row['duty']}", [f"Paid {hours_and_minutes(row['paid_hours'])}"]
        )

    held, bids = tables["roster_duties"].groups("roster"), tables["bid_sheet"].groups("roster")
    names = lane_names("line", bids, ["type"])
    lanes: list[Lane] = [
        (name, list(map(bar, held.get(id, ())))) for name, id in zip(names, bids, strict=True)
    ]
    spare: list[list[Bar]] = []
    for each in (bar(row) for row in rows if row["roster"] is None):
        if (lane := next((lane for lane in spare if lane[-1].end <= each.start), None)) is None:
            spare.append(lane := [])
        lane.append(each)
    lanes += (("On no line", lane) for lane in spare)
    if rows:
        yield gantt.chart(
            "rosters", "Roster chart", "Each row is one line's week, with a bar for each duty.", lanes, paged
        )


def line_sheets(tables: Tables) -> Iterator[Sheet]:
    for row in tables["bid_sheet"].rows:
        week: list[RosterDuty | None] = row["week"]
        facts = {
            "Type": row["type"],
            "Days off": row["days_off"] or "none",
            "Paid": hours_and_minutes(row["paid_hours"]),
            "Make-up": hours_and_minutes(row["make_up_hours"]) if row["make_up_hours"] else None,
            "Premium": hours_and_minutes(row["premium_hours"]) if row["premium_hours"] else None,
            "Next week": row["next_roster"] and f"line {row['next_roster']}",
        }
        cells: Cells = {
            "Day": [day.capitalize() for day in WEEKDAYS],
            "Duty": [duty.id if duty else "Off" for duty in week],
            "Type": [duty and duty.type for duty in week],
            "Start": [duty and clock(duty.start) for duty in week],
            "End": [duty and clock(duty.end) for duty in week],
            "Paid": [duty and hours_and_minutes(duty.paid_minutes / 60) for duty in week],
        }
        yield sheet(f"Line {row['roster']}", facts, cells, [MAIN if duty else REST for duty in week])


def _week_clock(seconds: int) -> str:
    return f"{WEEKDAYS[seconds // DAY % 7][:3].capitalize()} {clock(seconds % DAY)}"
