"""The tables `duties` and `cars`, with a row for each activity or leg, and `duty_totals`, with a row for each duty."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from runcut.instances.plan import Duty, DutyActivity, Plan
from runcut.problems.blocks.report.tables import stop_names_of, trip_routes_of
from runcut.problems.transit.model.duty_types import DutyType
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import seconds
from runcut.problems.transit.report.activities import DAY_TOTALS, WHEN_AND_WHERE, activity_row, day_totals
from runcut.report.table import AMOUNT, TEXT, TIME, Row, Table, text_columns
from runcut.report.words import listed

_DUTIES = {
    **text_columns("duty", "depot", "type", "kind", "mark", "block", "trip", "route"),
    **WHEN_AND_WHERE,
    "car": TEXT,
}
_CARS = {**text_columns("car", "depot"), **WHEN_AND_WHERE, "duties": TEXT}
_DUTY_TOTALS = {
    "duty": TEXT,
    **DAY_TOTALS,
    "blocks": TEXT,
    "hours": AMOUNT,
    "paid_hours": AMOUNT,
    "driving_hours": AMOUNT,
    "cost": AMOUNT,
}


def duties_table(problem: BusProblem, plan: Plan) -> Table:
    """`duties`. A drive from a relief stop starts as the bus arrives; if it leaves later, `departs` says when."""
    names, routes, feed = stop_names_of(problem), trip_routes_of(problem), problem.timetable._feed
    departures = feed.departures if feed else {}
    rows = []
    for duty in plan.duties:
        own = {"duty": duty.id, "depot": duty.depot, "type": duty.type}
        for work in duty.activities:
            what = {
                "kind": work.kind,
                "mark": work.mark,
                "block": work.block,
                "trip": work.trip,
                "car": work.car,
            }
            row = activity_row(work, names, **own, **what, route=routes.get(work.trip or ""))
            departs = departures.get((work.trip or "", work.start)) if work.kind == "drive" else None
            rows.append(row if departs is None else row | {"departs": departs})
    columns = {**_DUTIES, "departs": TIME} if any("departs" in row for row in rows) else _DUTIES
    return Table("duties", columns, rows, editable=("duty", "depot", "type"))


def cars_table(problem: BusProblem, plan: Plan) -> Table:
    """`cars`, with the duties that are aboard on each leg."""
    names, aboard = stop_names_of(problem), defaultdict(list)
    for duty in plan.duties:
        for work in duty.activities:
            if work.car is not None:
                aboard[work.car, work.start, work.end].append(duty.id)
    rows = [
        activity_row(
            leg, names, car=car.id, depot=car.depot, duties=listed(aboard[car.id, leg.start, leg.end])
        )
        for car in plan.cars
        for leg in car.legs
    ]
    return Table("cars", _CARS, rows)


def duty_totals_table(problem: BusProblem, plan: Plan) -> Table:
    """`duty_totals`. A duty of a type that the problem does not have is taken to be paid throughout."""
    return Table("duty_totals", _DUTY_TOTALS, [_duty_total(problem, duty) for duty in plan.duties])


def _duty_total(problem: BusProblem, duty: Duty) -> Row:
    crew, steps = problem.crew, duty.activities
    kind = next((kind for kind in crew.duty_types if kind.name == duty.type), None)
    length = steps[-1].end - steps[0].start if steps else 0
    paid = length if kind is None else max(length - _unpaid(kind, steps), seconds(kind.guaranteed_minutes))
    driving = [step for step in steps if step.kind == "drive"]
    return {
        "duty": duty.id,
        **day_totals(duty),
        "blocks": listed(step.block for step in driving if step.block is not None),
        "hours": length / 3600,
        "paid_hours": paid / 3600,
        "driving_hours": _length(driving) / 3600,
        "cost": crew.fixed_cost + crew.cost_per_hour * paid / 3600,
    }


def _unpaid(kind: DutyType, steps: Sequence[DutyActivity]) -> int:
    """Only a break away from the bus, between two pieces of work, can be unpaid."""
    work = [n for n, step in enumerate(steps) if step.block is not None and step.kind != "ride"]
    paid = {"split": False, "long": kind.long_breaks is not None and kind.long_breaks.paid}
    between = steps[work[0] : work[-1]] if work else ()
    breaks = (step for step in between if step.kind == "break" and step.block is None)
    return _length(step for step in breaks if not paid.get(step.mark or "", kind.short_breaks_paid))


def _length(steps: Iterable[DutyActivity]) -> int:
    return sum(step.end - step.start for step in steps)
