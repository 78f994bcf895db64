"""The tables of a week's lines. Pay is the checker's, so that they agree with the plan's cost."""

from collections import Counter
from collections.abc import Iterator

from runcut.instances.timetable import clock
from runcut.problems.rosters.check.lines import cycles_of, duties_of, open_cost, pay_of
from runcut.problems.rosters.model.plan import WEEKDAYS, Roster, RostersPlan
from runcut.problems.rosters.model.problem import RosterDuty, RostersProblem
from runcut.report.table import AMOUNT, COUNT, TEXT, TIME, Row, Table, text_columns

_PAY = dict.fromkeys(("paid_hours", "make_up_hours", "premium_hours", "cost"), AMOUNT)
_LINES = text_columns("roster", "type", *WEEKDAYS)
_BIDS = {**text_columns("roster", "type", "days_off", *WEEKDAYS, "next_roster"), "days": COUNT, **_PAY}
_DUTIES = {
    **text_columns("day", "duty", "duty_type"),
    "start": TIME,
    "end": TIME,
    "paid_hours": AMOUNT,
    **text_columns("roster", "status"),
}
_HEADCOUNT = {"type": TEXT, "drivers": COUNT, "percent": AMOUNT, "duties": COUNT, **_PAY}

OPEN_ROW, TOTAL_ROW = "open duties", "total"


def week_tables(problem: RostersProblem, plan: RostersPlan) -> Iterator[Table]:
    rows = [{"roster": line.id, "type": line.type, **dict(line._work)} for line in plan.rosters]
    yield Table("rosters", _LINES, rows, editable=tuple(_LINES))
    following = {
        line: after.id
        for cycle in (cycles_of(problem.rosters, plan.rosters) if problem.rosters.rotating else ())
        for line, after in zip(cycle, [*cycle[1:], cycle[0]], strict=True)
    }
    bids = [{**_bid(problem, line), "next_roster": following.get(line)} for line in plan.rosters]
    columns = {name: form for name, form in _BIDS.items() if following or name != "next_roster"}
    yield Table("bid_sheet", columns, bids)
    yield Table("roster_duties", _DUTIES, list(_duty_rows(problem, plan)))
    yield Table("headcount", _HEADCOUNT, list(_headcount(problem, plan, bids)))


def times_of(duty: RosterDuty) -> str:
    return f"{clock(duty.start)}-{clock(duty.end)}"


def _bid(problem: RostersProblem, line: Roster) -> Row:
    """`week` is no column: it has the line's seven duties, for charts and sheets."""
    week, pay = duties_of(problem, line), pay_of(problem, line)
    days = list(zip(WEEKDAYS, week, strict=True))
    return {
        "roster": line.id,
        "type": line.type,
        "days_off": " ".join(day[:3].capitalize() for day, duty in days if duty is None),
        **{day: f"{duty.id} ({times_of(duty)})" if duty else "off" for day, duty in days},
        "days": sum(duty is not None for duty in week),
        "paid_hours": pay.paid / 60,
        "make_up_hours": pay.make_up / 60,
        "premium_hours": pay.premium / 60,
        "cost": pay.cost,
        "week": week,
    }


def _duty_rows(problem: RostersProblem, plan: RostersPlan) -> Iterator[Row]:
    holders = {work: line.id for line in plan.rosters for work in line._work}
    open_duties = {(each.day, each.duty) for each in plan.open_duties}
    for duty in sorted(problem.duties, key=lambda duty: (WEEKDAYS.index(duty.day), duty.start)):
        key = duty.day, duty.id
        yield {
            "day": duty.day,
            "duty": duty.id,
            "duty_type": duty.type,
            "start": duty.start,
            "end": duty.end,
            "paid_hours": duty.paid_minutes / 60,
            "roster": holders.get(key),
            "status": "on a line" if key in holders else "open" if key in open_duties else "unserved",
        }


def _headcount(problem: RostersProblem, plan: RostersPlan, bids: list[Row]) -> Iterator[Row]:
    rows: list[Row] = []
    counts = Counter(line.type for line in plan.rosters)
    for name in dict.fromkeys([*(kind.name for kind in problem.rosters.types), *counts]):
        own = [bid for bid in bids if bid["type"] == name]
        share = 100 * len(own) / len(bids) if bids else None
        sums = {key: sum(bid[key] for bid in own) for key in _PAY}
        rows.append(
            {
                "type": name,
                "drivers": len(own),
                "percent": share,
                "duties": sum(bid["days"] for bid in own),
                **sums,
            }
        )
    known = (problem._by_day_and_id.get((each.day, each.duty)) for each in plan.open_duties)
    if duties := [duty for duty in known if duty]:
        hours = sum(duty.paid_minutes for duty in duties) / 60
        premium = hours * (problem.rosters.open_duty_premium or 0)
        cost = sum(open_cost(problem.rosters, duty) for duty in duties)
        rows.append(
            {
                "type": OPEN_ROW,
                "duties": len(duties),
                "paid_hours": hours,
                "premium_hours": premium,
                "cost": cost,
            }
        )
    yield from rows
    yield {
        "type": TOTAL_ROW,
        **{key: sum(row.get(key, 0) for row in rows) for key in ("drivers", "duties", *_PAY)},
    }
