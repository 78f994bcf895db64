"""The trips and links that a joint model decides: all of them, or those of some duties of a plan.

Trips are indexes into the timetable, and times are whole seconds.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from runcut.exact.model import Flags
from runcut.problems.blocks.pricing.links import Bus, Ints, Links
from runcut.problems.duties.pricing.cover import DutyContext

FREE, DEPOT = -2, -1  # In place of the trip before or after another.


class Parts:
    """Trips cut at their relief points. `first` and `last` give each trip's."""

    def __init__(self, context: DutyContext) -> None:
        links = context.links
        table = np.c_[links.origin, links.destination, links.start, links.end, np.arange(len(links))]
        if context.problem.crew.mid_trip_reliefs:
            numbers = (number for trip in range(len(links)) for number in context.tasks.of(Bus((trip,), ())))
            tasks = map(context.tasks.__getitem__, numbers)
            table = np.array([(*task[:4], task.after) for task in tasks if task.is_trip])
        self.origin, self.destination, self.start, self.end, self.trip = table.T
        self.first = np.searchsorted(self.trip, np.arange(len(links)))
        self.last = np.searchsorted(self.trip, np.arange(len(links)), side="right") - 1

    def __len__(self) -> int:
        return len(self.trip)

    def at(self, trip: int, start: int) -> int:
        """The part of a trip that starts at this time."""
        first = int(self.first[trip])
        return first + int(np.searchsorted(self.start[first : self.last[trip] + 1], start))


class Handover(NamedTuple):
    """Drivers change over as a bus ends the deadhead that follows a trip."""

    fleet: int
    trip: int
    place: int


@dataclass(frozen=True, slots=True)
class Scope:
    """By fleet: the parts that it may drive, and the trips whose link out (`leave`) or in (`enter`) is open."""

    drive: Flags
    leave: Flags
    enter: Flags
    next: Ints  # By trip: what has to follow it, or FREE.
    previous: Ints
    handovers: Sequence[Handover] | None  # With None, wherever the rules allow.
    # By fleet: when the buses' other moves leave the depot, and when they have had their layover in it.
    kept_outs: Sequence[Sequence[int]]
    kept_ins: Sequence[Sequence[int]]
    pinned_fleets: Sequence[int] = ()  # One for each bus whose links stay.
    kept_types: Sequence[int] = ()  # One for each duty that stays.


def whole(links: Links, parts: Parts) -> Scope:
    """The scope of the whole problem, with handovers wherever the rules allow."""
    serves, none = links.serves, [()] * len(links.fleets)
    following, leading = np.full((2, len(links)), FREE)
    for one, other in links.following.items():
        following[one], leading[other] = other, one
    return Scope(serves[:, parts.trip], serves, serves, following, leading, None, none, none)
