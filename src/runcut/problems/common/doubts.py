"""The last part of the plausibility pass, which runs on a whole problem just before it is solved.

It covers what no reader has seen: problems built in Python, JSON and benchmark files, and a config's depots.
It mends nothing, and names items by their ids. A kind of fault that a reader has reported is not repeated.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from runcut.instances.notes import quote
from runcut.instances.plausibility.coordinates import far_places, misplaced
from runcut.instances.plausibility.labels import warning_of
from runcut.instances.plausibility.speeds import odd_pairs
from runcut.instances.screening import screen_night, screen_trips, too_wide_stations
from runcut.instances.values import straight_lines
from runcut.problems.kind import Problem
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.truck.model.problem import TruckProblem

Floats = NDArray[np.float64]

_MATRIX_SAMPLE = 300  # Places whose pairs are tested. That shows a wrong unit in a few milliseconds.


def new_doubts(problem: Problem) -> list[str]:
    """Warnings of implausible data that are not yet among the problem's own."""
    if isinstance(problem, BusProblem):
        known, found = problem.timetable.warnings, _bus_doubts(problem)
    elif isinstance(problem, TruckProblem):
        known, found = problem.warnings, _truck_doubts(problem)
    elif isinstance(problem, SchoolProblem):
        known, found = problem.warnings, _school_doubts(problem)
    else:  # The other formats have neither coordinates nor real units.
        return []
    kinds = {getattr(warning, "kind", warning) for warning in known}
    return [warning for warning in found if getattr(warning, "kind", warning) not in kinds]


def _bus_doubts(problem: BusProblem) -> list[str]:
    timetable, depots, matrix = problem.timetable, problem.depots, problem.matrix
    used = {stop for trip in timetable.trips for stop in (trip.origin, trip.destination)}
    stops, degrees = [stop for stop in timetable.stops if stop.id in used], timetable._degrees
    points = np.array([stop._point for stop in stops], dtype=np.float64)
    garages = np.array([depot._point for depot in depots], dtype=np.float64)
    found = misplaced("depots", garages, points, degrees, lambda at: quote(depots[at].name))
    if timetable._feed is None:  # A feed's reader knows every stop of a trip, so it tells repeats better.
        found += far_places(points, degrees, lambda at: f"stop {quote(stops[at].id)}")
        kind = "parent stations whose stops are far apart, kept as one place"
        found += warning_of(kind, too_wide_stations(stops, quote)[1])
        found += screen_trips(timetable.trips, stops, quote) + screen_night(timetable.trips, False, quote)[1]
    if matrix is not None:
        where = {stop.id: stop._point for stop in stops} | {depot.name: depot._point for depot in depots}
        located = np.array([where.get(name, (np.nan, np.nan)) for name in matrix.ids], dtype=np.float64)
        found += _matrix_doubts(list(map(quote, matrix.ids)), located, degrees, matrix.km, matrix.minutes)
    return found


def _truck_doubts(problem: TruckProblem) -> list[str]:
    names = ["the depot", *(f"customer {quote(customer.id)}" for customer in problem.customers)]
    points = np.array([(place.x, place.y) for place in problem._places], dtype=np.float64)
    found = far_places(points, problem.degrees, names.__getitem__)
    if problem.degrees:  # Only then are the distances known to be km.
        seconds = problem.durations if problem.clock else None
        found += _matrix_doubts(names, points, True, problem.distances, seconds, 1 / 60)
    return found


def _school_doubts(problem: SchoolProblem) -> list[str]:
    names = ["the school", *(f"stop {quote(stop.id)}" for stop in problem.stops)]
    homes = np.array([(student.x, student.y) for student in problem.students], dtype=np.float64)

    def label(at: int) -> str:
        return names[at] if at < len(names) else f"student {quote(problem.students[at - len(names)].id)}"

    found = far_places(np.vstack([problem._points, homes]), problem.degrees, label)
    if problem.degrees:
        found += _matrix_doubts(names, problem._points, True, problem.distances, None)
    return found


def _matrix_doubts(
    names: Sequence[str],
    points: Floats,
    degrees: bool,
    km: ArrayLike | None,
    times: ArrayLike | None,
    minutes_in_a_unit: float = 1,
) -> list[str]:
    if not names or (km is None and times is None):
        return []
    step = 1 + (len(names) - 1) // _MATRIX_SAMPLE
    names, straight = names[::step], straight_lines(points[::step], points[::step], degrees).ravel()

    def sample(values: ArrayLike | None) -> Floats:
        return (
            np.full_like(straight, np.nan) if values is None else np.asarray(values)[::step, ::step].ravel()
        )

    def label(at: int) -> str:
        return f"{names[at // len(names)]} to {names[at % len(names)]}"

    return odd_pairs(sample(km), sample(times) * minutes_in_a_unit, straight, label)
