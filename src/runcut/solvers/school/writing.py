"""From routes to a plan, in which each student has a stop."""

from collections.abc import Sequence

import numpy as np

from runcut.construct.school.reasons import unserved_reason
from runcut.instances.plan import Pickup, Plan, SchoolRoute, Unserved
from runcut.instances.school.network import Stops
from runcut.instances.school.problem import SchoolProblem
from runcut.kernels._native import board


def write_plan(problem: SchoolProblem, ways: Sequence[Stops], routes: Sequence[Stops]) -> Plan:
    """Seats as many students as the routes can carry, with the least walking in all."""
    network = problem._network
    walks = np.where(problem._in_reach, problem._walks, np.inf)
    to_buses = np.empty((len(walks), len(routes)))
    for bus, route in enumerate(routes):
        to_buses[:, bus] = walks[:, route].min(axis=1)

    boarding: dict[int, list[str]] = {stop: [] for route in routes for stop in route}
    unserved = []
    for number, bus in enumerate(board(to_buses, network.capacity)):
        name = problem.students[number].id
        if bus < 0:
            unserved.append(Unserved(id=name, reason=unserved_reason(problem, ways, routes, number)))
        else:
            boarding[min(routes[bus], key=walks[number].__getitem__)].append(name)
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
