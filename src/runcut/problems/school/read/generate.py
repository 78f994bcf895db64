"""Seeded random school problems of the two kinds in Kinable, Spieksma and Vanden Berghe (2014).

Distances have no unit. `stops` and `students` are counts, and `capacity` is the seats of a bus.
"""

import math
from random import Random

from runcut.instances.errors import InputError
from runcut.problems.school.model.problem import SchoolProblem, SchoolStop, Student
from runcut.problems.school.model.rules import Fleet, SchoolRules

_SIDE = 100.0  # Of the square in which the stops lie.
_LEGS = (1, 21)  # The shortest and the longest random distance.


def plane_problem(stops: int, students: int, capacity: int, walk: float, seed: int) -> SchoolProblem:
    """Stops anywhere in a square with the school at its centre, and each student within `walk` of a stop.

    The same `seed` gives the same problem, which always has a complete plan.
    """
    if not 0 <= walk <= 10 * _SIDE:
        raise InputError(f"walk: should be from 0 to {10 * _SIDE:g} (found {walk:g})")
    random = Random(seed)
    places = [(round(random.uniform(0, _SIDE), 3), round(random.uniform(0, _SIDE), 3)) for _ in range(stops)]
    homes = []
    for x, y in (places[stop] for stop in _home_stops(stops, students, capacity, random)):
        # Kept off the rim, so that rounding takes no home out of reach.
        away, angle = max(0, walk - 0.001) * random.random(), random.uniform(0, math.tau)
        homes.append((round(x + away * math.cos(angle), 3), round(y + away * math.sin(angle), 3)))
    return SchoolProblem(
        [SchoolStop(str(number), *place) for number, place in enumerate(places, 1)],
        [Student(str(number), *home) for number, home in enumerate(homes, 1)],
        school=(_SIDE / 2, _SIDE / 2),
        fleet=Fleet(capacity=capacity, max_buses=stops),
        rules=SchoolRules(max_walk_distance=walk),
    )


def graph_problem(stops: int, students: int, capacity: int, reach: float, seed: int) -> SchoolProblem:
    """Random symmetric distances, and students who reach `reach` random stops on average."""
    if not 1 <= reach <= stops:
        raise InputError(f"reach: should be from 1 to the number of stops, {stops} (found {reach:g})")
    random = Random(seed)
    distances = [[0] * (stops + 1) for _ in range(stops + 1)]
    for here in range(stops + 1):
        for there in range(here):
            distances[here][there] = distances[there][here] = random.randint(*_LEGS)
    homes = _home_stops(stops, students, capacity, random)
    reaches = [[home] for home in homes]
    for pair in random.sample(range(students * (stops - 1)), round(students * (reach - 1))):
        student, other = divmod(pair, stops - 1)
        reaches[student].append(other + (other >= homes[student]))
    return SchoolProblem(
        [SchoolStop(str(number)) for number in range(1, stops + 1)],
        [
            Student(str(number), stops=[str(stop + 1) for stop in sorted(some)])
            for number, some in enumerate(reaches, 1)
        ],
        distances=distances,
        fleet=Fleet(capacity=capacity),
    )


def _home_stops(stops: int, students: int, capacity: int, random: Random) -> list[int]:
    """A stop for each student, and a bus load at most for each stop, so that there is a complete plan."""
    if students > stops * capacity:
        raise InputError(
            f"students: {stops} stops with a bus of {capacity} seats each can serve at most "
            f"{stops * capacity} (found {students})"
        )
    return [seat // capacity for seat in random.sample(range(stops * capacity), students)]
