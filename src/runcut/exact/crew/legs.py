"""The rides and car legs that the rules allow."""

from collections.abc import Iterable, Mapping
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from runcut.exact.crew.duty import Leg
from runcut.exact.duties.cover import Yard
from runcut.exact.duties.rules import walks
from runcut.exact.times import quickest_ways
from runcut.kernels._native import FAR


def rides(yard: Yard, tasks: Iterable[int]) -> list[Leg]:
    """One for each trip and deadhead among the tasks of whole blocks."""
    if "ride" not in yard.problem.crew.transport:
        return []
    legs = []
    moves = (number for number in tasks if not yard.tasks[number].standing)
    for _, group in groupby(moves, key=lambda number: (yard.tasks[number].before, yard.tasks[number].after)):
        parts = list(group)
        first, last = yard.tasks[parts[0]], yard.tasks[parts[-1]]
        legs.append(Leg("ride", first.origin, last.destination, first.start, last.end, parts[0]))
    return legs


def car_depots(yard: Yard) -> list[int]:
    problem = yard.problem
    cars = "car" in problem.crew.transport
    return [number for number, depot in enumerate(problem.depots) if cars and depot.staff_cars]


def car_legs(yard: Yard, tasks: Iterable[int], free: bool | None = None) -> list[Leg]:
    """Every leg that a driver could drive straight from one of these tasks, or straight to it.

    `free` is whether it may go from stop to stop; by default as the crew's `car_trips` says.
    """
    places, legs = yard.links.places, list[Leg]()
    free = yard.problem.crew.car_trips == "free" if free is None else free
    times, relief, depots = places.car_seconds.tolist(), places.allows_relief.tolist(), car_depots(yard)

    def others(place: int, depot: int) -> list[int]:
        anywhere = range(len(times)) if free or place == depot else [depot]
        return [other for other in anywhere if other != place] if relief[place] else []

    for number in tasks:
        here, there, start, end, *_ = yard.tasks[number]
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


def every_leg(yard: Yard, blocks: Mapping[int, int]) -> list[Leg]:
    """All that a legal plan can use. A shuttle does whatever a car can."""
    crew = yard.problem.crew
    cars = [] if "shuttle" in crew.transport else car_legs(yard, blocks)
    return [*rides(yard, blocks), *cars, *(leg.seat for leg in cars if crew.car_seats > 1)]


def quickest_times(yard: Yard, blocks: Mapping[int, int]) -> NDArray[np.int32]:
    """Between each two places, by any chain of the crew's transport with no waiting."""
    crew, places, depots = yard.problem.crew, yard.links.places, car_depots(yard)
    driven = np.full(
        places.km.shape, "shuttle" in crew.transport or bool(depots and crew.car_trips == "free")
    )
    driven[depots] = driven[:, depots] = True
    times = np.where(driven, places.car_seconds, walks(crew, places)).astype(np.float64)
    for ride in rides(yard, blocks):
        times[ride.origin, ride.destination] = min(
            times[ride.origin, ride.destination], ride.end - ride.start
        )
    return np.ascontiguousarray(quickest_ways(times, FAR)[0], dtype=np.int32)
