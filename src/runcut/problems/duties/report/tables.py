"""The tables `duties` and `cars`, with a row for each activity or leg, and `duty_totals`, with a row for each duty."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from runcut.instances.plan import Duty, Plan
from runcut.problems.blocks.report.tables import stop_names_of, trip_routes_of
from runcut.problems.duties.check.pay import Pay
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.report.activities import (
    DAY_TOTALS,
    WHEN_AND_WHERE,
    activity_row,
    day_totals,
    pull_of,
)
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
    rows, depots = [], {depot.name for depot in problem.depots}
    readying = {kind.name for kind in problem.crew.duty_types if kind.pull_out_minutes}
    for duty in plan.duties:
        own = {"duty": duty.id, "depot": duty.depot, "type": duty.type}
        for work in duty.activities:
            what = {
                "kind": work.kind,
                "mark": work.mark,
                "block": work.block,
                "trip": work.trip,
                "car": work.car,
                "pull": pull_of(work, depots) if work.kind == "drive" and work.trip is None else None,
            }
            row = activity_row(work, names, **own, **what, route=routes.get(work.trip or ""))
            departs = departures.get((work.trip or "", work.start)) if work.kind == "drive" else None
            rows.append(row if departs is None else row | {"departs": departs})
    for row, after in pairwise(rows):
        if row["type"] in readying and (row["kind"], row["mark"], after["pull"]) == ("wait", None, "out"):
            row["words"] = "Get the bus ready"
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


def duty_totals_table(duties: Sequence[Duty], pays: Sequence[Pay]) -> Table:
    """`duty_totals`, from each duty's pay. `paid_hours` counts premium time, so that it gives the cost."""
    return Table("duty_totals", _DUTY_TOTALS, list(map(_duty_total, duties, pays)))


def _duty_total(duty: Duty, pay: Pay) -> Row:
    steps = duty.activities
    driving = [step for step in steps if step.kind == "drive"]
    return {
        "duty": duty.id,
        **day_totals(duty),
        "blocks": listed(step.block for step in driving if step.block is not None),
        "hours": (steps[-1].end - steps[0].start if steps else 0) / 3600,
        "paid_hours": (pay.paid + pay.premium) / 3600,
        "driving_hours": sum(step.end - step.start for step in driving) / 3600,
        "cost": pay.cost,
    }
