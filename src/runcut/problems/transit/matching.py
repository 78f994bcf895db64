"""Finds the trips of an old plan in today's timetable, by their ids, stops and times in seconds.

A plan does not hold routes, so a trip's length tells apart two routes between the same terminals.
"""

import math
from collections.abc import Hashable, Mapping

from runcut.instances.plan import BlockActivity
from runcut.instances.timetable import Trip
from runcut.problems.common.resume.matching import Mark, matched
from runcut.problems.transit.model.problem import BusProblem

# A trip whose id has changed is the same trip if it has moved by less than this. A longer move is a common headway.
_MOST_MOVED_SECONDS = 30 * 60
_SECONDS_PER_KM = 120  # What a difference in length counts as: the time that a bus takes for it.


def todays_trips(problem: BusProblem, old: Mapping[str, tuple[BlockActivity, str | None]]) -> dict[str, str]:
    """By the old id of each trip that is still there, its id today. `old` has each trip with its block's id."""
    index, has_agency_blocks = problem._places.index, problem._given_blocks == "agency"
    has_lengths = all(move.km is not None for move, _ in old.values())

    def mark(trip: Trip | BlockActivity, block: str | None) -> Mark:
        ends = index.get(trip.origin, trip.origin), index.get(trip.destination, trip.destination)
        return Mark(
            ends, (trip.start, trip.end), _SECONDS_PER_KM * round(trip.km or 0, 6) * has_lengths, block
        )

    before = {name: mark(*own) for name, own in old.items()}
    after = {
        trip.id: mark(trip, trip.block if has_agency_blocks else None) for trip in problem.timetable.trips
    }
    return matched(before, after, _MOST_MOVED_SECONDS * math.sqrt(2), _alike)


def _alike(old: Mark, new: Mark) -> bool:
    """A trip keeps its id when it is retimed, or when it is shortened or extended at one end."""
    stops: list[tuple[Hashable, ...]] = [own.group for own in (old, new) if isinstance(own.group, tuple)]
    ends = zip(*stops, old.position, new.position, strict=True)
    keeps_an_end = any(
        here == there and abs(then - now) < _MOST_MOVED_SECONDS for here, there, then, now in ends
    )
    return old.group == new.group or old.position == new.position or keeps_an_end
