"""Every change of blocks is legal, not only those that a search would accept."""

import math
from dataclasses import replace
from random import Random

import pytest

import runcut
from runcut.alns.search import Attempt
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.solve.choosing import cheapest_blocks
from runcut.problems.duties.solve.planner import DutyPlanner
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from runcut.run.run import Run
from tests.problems.duties.crews import crewed
from tests.problems.transit import lines

# Buses meet at A on the hour and at B on the half hour. Each trip is 10 km long.
TRIPS = [
    (*ends, start + shift, start + shift + 25)
    for first, last in ((360, 600), (420, 660), (480, 720))
    for start in range(first, last, 60)
    for ends, shift in (("AB", 0), ("BA", 30))
]
TYPES = [
    {"name": "battery", "fixed_cost": 150, "battery_kwh": 60, "kwh_per_km": 1, "buses": 3},
    {"name": "diesel", "depots": ["Depot"]},
]
AGREEMENTS = {
    "basic": {"transport": ["shuttle"]},
    "cars": {"cars": 3, "transport": ["car", "ride"]},
    "rich": {
        "cars": 3,
        "transport": ["car", "ride"],
        "any_depot": True,
        "relief_places": ["A"],
        "max_duties": 9,
    },
}


def first_plan(agreement):
    east = runcut.Depot(name="East", lat=20 * lines.KM, lon=0, buses=2, staff_cars=2)
    kind = {"max_duration_minutes": 240, "max_vehicle_changes": 1}
    problem = replace(
        crewed(TRIPS, kind, more_depots=[east], kind=runcut.IntegratedProblem, **AGREEMENTS[agreement]),
        vehicles=runcut.Vehicles(types=TYPES),
        chargers=[runcut.Charger(at="A", power_kw=150, plugs=1)],
        search=runcut.BusSearch(
            stop={"iterations": 0},
            repair={"trade_moves": 100, "link_noise": 2},
            interlining={"moves_per_meeting": 100},
        ),
    )
    planner, run = DutyPlanner(DutyContext(problem)), Run(problem.search, False, 0, 1, None)
    planner.staff(lambda context, omitted: cheapest_blocks(run, context, omitted), run)
    assert not planner.unserved
    return planner, run


def check(planner, run, schedule):
    run.incumbent = Incumbent()
    run.incumbent.offer(schedule)
    assert runcut.check(planner.context.problem, planner.write(run)).breaches == ()


def wander(agreement, steps):
    """The plans on new blocks, by the repair that made each."""
    planner, run = first_plan(agreement)
    operators, current, changed = planner.operators(relink=True), run.incumbent.solution, []
    removals = [remove for name, remove in operators.destroy.items() if name.endswith("blocks")]
    before = current
    for step in range(steps):
        attempt = Attempt(Random(step), Budget(), math.inf, temperature=0)
        name, repair = list(operators.repair.items())[step % len(operators.repair)]
        after = repair(attempt.random.choice(removals)(before, attempt), attempt)
        if after and after.buses != before.buses:
            check(planner, run, after)
            if merged := operators.merge(before, after, current):
                check(planner, run, merged)
            before, current = current, merged or after
            changed.append((name, after))
    return changed


@pytest.mark.parametrize("agreement", AGREEMENTS)
def test_new_blocks_keep_fleets_charge_plugs_and_cars_legal(agreement):
    changed = wander(agreement, steps=5)
    assert (
        len({frozenset((trip, bus.fleet) for bus in plan.buses for trip in bus.trips) for _, plan in changed})
        > 1
    )
