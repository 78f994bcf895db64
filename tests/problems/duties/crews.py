"""Tiny duty problems on the straight road of `lines`. A duty costs 200, and 1 a minute."""

from dataclasses import replace

import runcut
from runcut.instances.config.settings import Stopping
from tests.problems.transit import lines

DEAR = {"name": "dear", "guaranteed_minutes": 555, "max_without_break_minutes": None}  # 755 for any work.

ONE_BUS = (("A", "B", 360, 420, "1"), ("B", "A", 450, 510, "1"))  # 160 minutes from the depot and back.
TWO_BUSES = (("A", "A", 360, 420, "1"), ("A", "A", 540, 600, "2"))  # 70 minutes each, 110 apart.
LONG_DAY = (("A", "B", 360, 480, "1"), ("B", "A", 480, 600, "1"))
TWO_LONG_DAYS = (*LONG_DAY, *((*trip[:4], "2") for trip in LONG_DAY))


def crewed(trips, *types, cars=0, more_depots=(), kind=runcut.DutiesProblem, **crew):
    """The first type is named `plain` and needs no break, unless it says otherwise."""
    first, *others = types or [{}]
    types = [{"name": "plain", "max_without_break_minutes": None, **first}, *others]
    usual = {"fixed_cost": 200, "cost_per_hour": 60, "transport": ["car"] if cars else ["shuttle", "ride"]}
    options = {"blocks": crew.pop("blocks", "agency")} if kind is runcut.DutiesProblem else {}
    problem = lines.problem(kind, *trips, **options)
    depots = [runcut.Depot(lat=0, lon=0, staff_cars=cars), *more_depots]
    timetable = replace(problem.timetable, trips=[replace(trip, km=10) for trip in problem.timetable.trips])
    return replace(
        problem, timetable=timetable, depots=depots, crew=runcut.Crew(**usual | crew, duty_types=types)
    )


def optimum(problem):
    """The search stalls at once, which leaves the work to the tree."""
    search = problem.search.model_copy(update={"stop": Stopping(stall_iterations=1)})
    plan = runcut.certify(replace(problem, search=search), workers=1)
    assert plan.status == "optimal"
    return plan


def kinds(plan):
    return {activity.kind for duty in plan.duties for activity in duty.activities}
