"""The layovers that `runcut init` writes.

The usual rule of thumb is a tenth of the trip's time, and a few minutes at the least. Many timetables hold their
recovery time within the trips instead, and turn a bus round at once; the rule would then add a bus to each such
route, and can double a small fleet. Those routes are given the layover that their timetable shows.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from runcut.instances.config.yaml_lines import quoted
from runcut.instances.timetable import Trip
from runcut.problems.transit.model.fleet import Vehicles
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import seconds

_USUAL = Vehicles(min_layover_minutes=3, layover_percent=10)
# A route keeps the usual rule unless more than this share of its turns break it: a few tight ones cost few buses.
_MOST_TIGHT = 0.1


def starter_vehicles(problem: BusProblem) -> Vehicles:
    """The usual layover rule, with an exception for each route whose timetable does not allow for it."""
    turns = defaultdict(list)
    for trip, stand in _turns(problem):
        usual = max(
            seconds(_USUAL.min_layover_minutes), (trip.end - trip.start) * _USUAL.layover_percent / 100
        )
        turns[trip.route].append((stand, stand < usual))
    minutes = {
        route: sorted(own)[int(_MOST_TIGHT * len(own))][0] // 60
        for route, own in sorted(turns.items())
        if sum(tight for _, tight in own) > _MOST_TIGHT * len(own)
    }
    if "" in minutes:  # Trips with no route can have no exception.
        return Vehicles(min_layover_minutes=min(minutes.values()))
    layovers = [{"route": route, "minutes": least} for route, least in minutes.items()]
    return Vehicles(**_USUAL.model_dump(exclude_unset=True), layovers=layovers)


def layover_lines(vehicles: Vehicles) -> list[str]:
    """The key `layovers`, or a word on it if there are none."""
    if not vehicles.layovers:
        return ["  # `layovers` sets a layover by place and route, in place of the two figures above."]
    return [
        "  # The timetable turns these routes round more quickly, so the figures above would cost buses on them.",
        "  layovers:",
        *(
            f"    - {{route: {quoted(str(each.route))}, minutes: {each.minutes:g}}}"
            for each in vehicles.layovers
        ),
    ]


def _turns(problem: BusProblem) -> Iterator[tuple[Trip, int]]:
    """Trips, each with the seconds until its bus leaves the same place again.

    The bus goes on with the next trip of its block or, if the trip is in none, with the next departure of its route.
    """
    place = problem._places.index
    blocks, departures = defaultdict(list), defaultdict(list)
    for trip in sorted(problem.timetable.trips, key=lambda trip: (trip.start, trip.end)):
        blocks[trip.block].append(trip)
        departures[trip.route, place[trip.origin]].append(trip.start)
    for trip in blocks.pop(None, []):
        starts = departures[trip.route, place[trip.destination]]
        if (following := bisect_left(starts, max(trip.end, trip.start + 1))) < len(starts):
            yield trip, starts[following] - trip.end
    for trip, then in (pair for trips in blocks.values() for pair in pairwise(trips)):
        if place[trip.destination] == place[then.origin] and trip.end <= then.start:
            yield trip, then.start - trip.end
