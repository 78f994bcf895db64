"""Times for any plan of a district, even one that was edited or was made for other bells.

It drives the routes as the checker does, so it needs no legal plan. A route that cannot be driven has no times.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import Plan, SchoolRoute
from runcut.problems.school.check.routes import Driven, drive
from runcut.problems.school.model.days import Window, chosen_times
from runcut.problems.school.model.plan import buses_of, named_routes
from runcut.problems.school.model.problem import SchoolProblem


def driven_routes(problem: SchoolProblem, plan: Plan) -> dict[str, Driven]:
    """By id, each route that has a known school and a known stop."""
    routes = ((name, drive(problem, name, route, Findings())) for name, route in named_routes(plan))
    return {name: route for name, route in routes if route}


def day_times(problem: SchoolProblem, routes: Sequence[Driven]) -> tuple[list[float], bool]:
    """When each of one bus's `routes` begins, and whether they can all be run in time."""
    pairs = list(pairwise(routes))
    deadheads = problem._sites.drives.between(
        [one.last for one, _ in pairs], [other.first for _, other in pairs]
    )
    gaps = [
        one.seconds + drive for (one, _), drive in zip(pairs, deadheads[1].diagonal().tolist(), strict=True)
    ]
    return chosen_times([Window(route.afternoon, route.earliest, route.latest) for route in routes], gaps)


def beginnings(problem: SchoolProblem, plan: Plan, driven: Mapping[str, Driven]) -> dict[str, float]:
    """By id, when each of the `driven` routes begins, whatever the plan states. A late bus is shown as late."""
    times = {name: route.earliest if route.afternoon else route.latest for name, route in driven.items()}
    for bus in buses_of(plan):
        if names := [name for name in bus.routes if name in driven]:
            times.update(zip(names, day_times(problem, [driven[name] for name in names])[0], strict=True))
    return times


def without_times(plan: Plan) -> Plan:
    """The plan with no times on its routes."""
    return plan.model_copy(
        update={"routes": tuple(_at(route, None, {}) for route in plan._routes(SchoolRoute))}
    )


def with_times(problem: SchoolProblem, plan: Plan) -> Plan:
    """The plan with its times worked out anew. A route that its bus cannot reach in time gets none."""
    plan = without_times(plan)
    if not problem._sites.timed:
        return plan
    driven = driven_routes(problem, plan)
    begins, routes = beginnings(problem, plan, driven), []
    for name, route in named_routes(plan):
        own = driven.get(name)
        if own and len(own.calls) == len(route.stops) and begins[name] < own.latest + 0.5:
            times = [round(begins[name] + arrival) for arrival in own.arrivals]
            school_time = times.pop(0 if own.afternoon else -1)
            route = _at(route, school_time, dict(enumerate(times)))
        routes.append(route)
    return plan.model_copy(update={"routes": tuple(routes)})


def _at(route: SchoolRoute, school_time: int | None, times: Mapping[int, int]) -> SchoolRoute:
    calls = tuple(
        call.model_copy(update={"time": times.get(order)}) for order, call in enumerate(route.stops)
    )
    return route.model_copy(update={"school_time": school_time, "stops": calls})
