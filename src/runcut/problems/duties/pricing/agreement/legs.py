"""The rides and car legs that the rules allow."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from runcut.problems.duties.native._native import FAR
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.pricing.leg import Leg
from runcut.problems.duties.pricing.rules import walks
from runcut.problems.duties.pricing.times import quickest_ways


def rides(context: DutyContext, tasks: Iterable[int]) -> list[Leg]:
    """One for each trip and deadhead among the tasks of whole blocks."""
    if "ride" not in context.problem.crew.transport:
        return []
    legs = []
    moves = (number for number in tasks if not context.tasks[number].standing)
    for _, group in groupby(
        moves, key=lambda number: (context.tasks[number].before, context.tasks[number].after)
    ):
        parts = list(group)
        first, last = context.tasks[parts[0]], context.tasks[parts[-1]]
        legs.append(Leg("ride", first.origin, last.destination, first.start, last.end, parts[0]))
    return legs


def car_depots(context: DutyContext) -> list[int]:
    problem = context.problem
    cars = "car" in problem.crew.transport
    return [number for number, depot in enumerate(problem.depots) if cars and depot.staff_cars]


def car_legs(context: DutyContext, tasks: Iterable[int], free: bool | None = None) -> list[Leg]:
    """Every leg that a driver could drive straight from one of these tasks, or straight to it.

    `free` is whether it may go from stop to stop; by default as the crew's `car_trips` says.
    """
    places, legs = context.links.places, list[Leg]()
    free = context.problem.crew.car_trips == "free" if free is None else free
    times, relief, depots = places.car_seconds.tolist(), places.allows_relief.tolist(), car_depots(context)

    def others(place: int, depot: int) -> list[int]:
        anywhere = range(len(times)) if free or place == depot else [depot]
        return [other for other in anywhere if other != place] if relief[place] else []

    for number in tasks:
        here, there, start, end, *_ = context.tasks[number]
        for depot in depots:
            legs += (
                Leg("car", k, here, start - times[k][here], start, number, False, depot)
                for k in others(here, depot)
            )
            legs += (
                Leg("car", there, k, end, end + times[there][k], number, True, depot)
                for k in others(there, depot)
            )
    return legs


def every_leg(context: DutyContext, blocks: Mapping[int, int]) -> list[Leg]:
    """All that a legal plan can use. A shuttle does whatever a car can."""
    crew = context.problem.crew
    cars = [] if "shuttle" in crew.transport else car_legs(context, blocks)
    return [*rides(context, blocks), *cars, *(leg.seat for leg in cars if crew.car_seats > 1)]


def quickest_times(context: DutyContext, blocks: Mapping[int, int]) -> NDArray[np.int32]:
    """Between each two places, by any chain of the crew's transport with no waiting."""
    crew, places, depots = context.problem.crew, context.links.places, car_depots(context)
    driven = np.full(
        places.km.shape, "shuttle" in crew.transport or bool(depots and crew.car_trips == "free")
    )
    driven[depots] = driven[:, depots] = True
    times = np.where(driven, places.car_seconds, walks(crew, places)).astype(np.float64)
    for ride in rides(context, blocks):
        times[ride.origin, ride.destination] = min(
            times[ride.origin, ride.destination], ride.end - ride.start
        )
    return _quickest(times.tobytes(), len(times))


@lru_cache(maxsize=2)
def _quickest(direct: bytes, places: int) -> NDArray[np.int32]:
    """Naming the rule that strands some work takes an agreement for each rule, and nearly all share these times."""
    times = np.frombuffer(direct).reshape(places, places).copy()
    return np.ascontiguousarray(quickest_ways(times, FAR)[0], dtype=np.int32)
