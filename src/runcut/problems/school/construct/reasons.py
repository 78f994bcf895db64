"""Explains why a student has no seat, in the words of a plan's `unserved` list."""

from collections.abc import Sequence

import numpy as np

from runcut.problems.school.model.network import Stops
from runcut.problems.school.model.problem import SchoolProblem


def unserved_reason(
    problem: SchoolProblem, minimal: Sequence[Stops], routes: Sequence[Stops], student: int
) -> str:
    """The first reason that applies, from those that hold for any plan to those that hold only for these `routes`.

    `minimal` is the result of `minimal_routes`, and `student` a position in `problem.students`.
    """
    network, rules = problem._network, problem.rules
    reach = network.reach[student]
    if not reach:
        walks = problem._walks(problem.students[student])
        nearest = int(np.argmin(walks))
        if not nearest:
            return "no stop in reach: none is listed"
        return (
            f"no stop in reach: the nearest, stop {problem.stops[nearest - 1].id}, "
            f"is {walks[nearest]:.6g} away, and max_walk_distance is {rules.max_walk_distance:g}"
        )
    usable = {stop for stop in reach if minimal[stop]}
    if not usable:
        return (
            "ride limit: from every stop in reach, the ride to the school is longer than "
            f"max_ride_distance, {rules.max_ride_distance:g}"
        )
    lone = {route[0] for route in routes if len(route) == 1}
    if usable <= lone:
        return f"capacity: a stop has one bus, and each in reach fills its {network.capacity} seats"
    if len(routes) == problem.fleet.max_buses:
        return f"too few buses: max_buses is {len(routes)}, and no seat was found on them"
    if usable <= {stop for route in routes for stop in route}:
        return f"capacity: every bus that calls at a stop in reach is full, with {network.capacity} students"
    return "no seat was found: no route to a stop in reach could be added within the rules"
