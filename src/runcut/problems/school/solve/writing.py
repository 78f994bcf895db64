"""Turns routes into a plan, in which each student has a stop or a reason for having none.

The search knows only that the students fit. Who boards where is settled here, by a transportation problem.
"""

from collections.abc import Sequence

import numpy as np

from runcut.instances.plan import Pickup, Plan, SchoolRoute, Unserved
from runcut.problems.school.construct.reasons import unserved_reason
from runcut.problems.school.model.network import Stops
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.school.native._native import board


def write_plan(problem: SchoolProblem, minimal: Sequence[Stops], routes: Sequence[Stops]) -> Plan:
    """Seats as many students as the `routes` can carry, with the least walking in all.

    `minimal` is the result of `minimal_routes`, which the reasons for unserved students need.
    """
    network = problem._network
    bus_at = np.full(network.stops + 1, -1, dtype=np.int32)
    for bus, route in enumerate(routes):
        bus_at[list(route)] = bus
    buses = bus_at[np.concatenate([own.nodes for own in problem._reach])]
    walks, served = np.concatenate([own.walks for own in problem._reach]), np.flatnonzero(buses >= 0)
    starts = np.searchsorted(served, np.cumsum([0, *map(len, network.reach)]))

    boarding: dict[int, list[str]] = {stop: [] for route in routes for stop in route}
    unserved = []
    for number, bus in enumerate(board(starts, buses[served], walks[served], network.capacity)):
        name = problem.students[number].id
        if bus < 0:
            unserved.append(Unserved(id=name, reason=unserved_reason(problem, minimal, routes, number)))
        else:
            walk_to = dict(zip(network.reach[number], problem._reach[number].walks.tolist(), strict=True))
            boarding[min(filter(walk_to.__contains__, routes[bus]), key=walk_to.__getitem__)].append(name)
    return Plan(
        problem=problem.name,
        cost=round(sum(map(network.length, routes), 0.0), 6),
        unserved=tuple(unserved),
        routes=tuple(
            SchoolRoute(
                stops=tuple(
                    Pickup(stop=problem.stops[stop - 1].id, students=tuple(boarding[stop])) for stop in route
                )
            )
            for route in routes
        ),
    )


def without_idle_stops(problem: SchoolProblem, plan: Plan) -> list[Stops]:
    """The plan's routes, less the stops where nobody boards, unless they make a route shorter or legal.

    A search that was cut short may have left some, as a move in one place can make a stop idle in another.
    """
    network, routes = problem._network, []
    for calls in (route.stops for route in plan._routes(SchoolRoute)):
        route = tuple(problem._nodes[call.stop] for call in calls)
        for idle in (problem._nodes[call.stop] for call in calls if not call.students):
            rest = tuple(stop for stop in route if stop != idle)
            if (
                rest
                and network.length(rest) < network.length(route)
                and network.ride(rest) <= network.longest_ride
            ):
                route = rest
        routes.append(route)
    return routes
