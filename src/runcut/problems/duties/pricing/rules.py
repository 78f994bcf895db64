"""The basic kernel's rules: the four basic limits of each duty type, and the times that drivers take to travel.

Times are whole seconds. `FAR` stands for a journey that a driver cannot make.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runcut.problems.blocks.pricing.links import Ints
from runcut.problems.duties.native._native import FAR, DutyRules
from runcut.problems.duties.pricing.duty_limits import DutyLimits, duty_limits
from runcut.problems.duties.pricing.pay import Pay
from runcut.problems.duties.pricing.shuttles import Shuttles
from runcut.problems.transit.model.places import Places
from runcut.problems.transit.model.rules import Crew


class Timing(NamedTuple):
    """When a duty starts and ends, and the places of its breaks before each task and after the last."""

    type: int
    start: int
    end: int
    breaks: Sequence[Sequence[int]]
    min_break: int


class _Limits(NamedTuple):
    max_duration: int
    min_break: int
    max_stretch: int
    max_changes: int


class CrewRules:
    """One set of kernel rules per duty type and depot, for drivers who take `travel` seconds between places.

    With `stopovers`, a driver may take a break at a third place between two journeys. `longest` is the longest
    duration of any type, and `longest_drive` the longest stretch without a break.
    """

    def __init__(self, crew: Crew, travel: Ints, stopovers: bool) -> None:
        self.crew = crew
        self.pay = Pay(crew)
        self.per_second = self.pay.per_second
        self.travel = np.minimum(travel, FAR).astype(np.int32)
        self._limits = [_basic_limits(duty_limits(kind)) for kind in crew.duty_types]
        self._stopovers = stopovers
        self._by_depot: dict[int, list[DutyRules]] = {}
        self.longest = max(limits.max_duration for limits in self._limits)
        self.longest_drive = max(limits.max_stretch for limits in self._limits)
        breaks = [limits.min_break for limits in self._limits]
        self.tick = math.gcd(int(np.gcd.reduce(self.travel[self.travel < FAR])), *breaks)

    def at(self, depot: int) -> list[DutyRules]:
        """Each type's rules for the drivers of a depot."""
        if depot not in self._by_depot:
            self._by_depot[depot] = [
                DutyRules(self.travel, self._stopovers, depot, **limits._asdict()) for limits in self._limits
            ]
        return self._by_depot[depot]

    def cost(self, duration: float) -> float:
        """The pay for a duty of this duration, all of which is paid under the basic limits."""
        return self.pay.at_least(duration)

    def timing(self, tasks: NDArray[np.int32], depot: int) -> Timing | None:
        """The cheapest legal duty that does these tasks in this order."""
        found = [(kind, rules.schedule(tasks)) for kind, rules in enumerate(self.at(depot))]
        legal = [
            Timing(kind, *schedule, self._limits[kind].min_break) for kind, schedule in found if schedule
        ]
        return min(legal, key=lambda timing: timing.end - timing.start, default=None)


def _basic_limits(limits: DutyLimits) -> _Limits:
    """The kernel takes 0 for a break that is never due, and -1 for any number of changes."""
    pause = limits.min_break if limits.max_stretch < limits.max_duration else 0
    changes = -1 if limits.max_changes is None else limits.max_changes
    return _Limits(limits.max_duration, pause, limits.max_stretch, changes)


def walks(crew: Crew, places: Places) -> Ints:
    """Walking times; FAR where a driver may not walk."""
    allowed = ("walk" in crew.transport) & (places.walk_km * 1000 <= crew.max_walk_m)
    return np.where(allowed | np.eye(len(allowed), dtype=bool), places.walk_seconds, FAR)


def crew_rules(crew: Crew, places: Places, shuttles: Shuttles) -> CrewRules:
    """A shuttle is never slower than a walk, and only a shuttle can stop on the way: there is one walk at most."""
    if "shuttle" in crew.transport:
        return CrewRules(crew, shuttles.seconds, stopovers=True)
    return CrewRules(crew, walks(crew, places), stopovers=False)
