"""A crew's rules in the kernels' terms."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runcut.problems.blocks.pricing.links import Ints
from runcut.problems.duties.native._native import FAR, DutyRules
from runcut.problems.duties.pricing.shuttles import Shuttles
from runcut.problems.transit.model.duty_types import DutyType
from runcut.problems.transit.model.places import Places
from runcut.problems.transit.model.rules import Crew, seconds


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
    """One set of kernel rules per duty type and depot, for drivers who take `travel` seconds between places."""

    def __init__(self, crew: Crew, travel: Ints, stopovers: bool) -> None:
        self.crew = crew
        self.per_second = crew.cost_per_hour / 3600
        self.travel = np.minimum(travel, FAR).astype(np.int32)
        self._limits = [_limits(kind) for kind in crew.duty_types]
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
        return self.crew.fixed_cost + self.per_second * duration

    def timing(self, tasks: NDArray[np.int32], depot: int) -> Timing | None:
        """The cheapest legal duty that does these tasks in this order."""
        found = [(kind, rules.schedule(tasks)) for kind, rules in enumerate(self.at(depot))]
        legal = [
            Timing(kind, *schedule, self._limits[kind].min_break) for kind, schedule in found if schedule
        ]
        return min(legal, key=lambda timing: timing.end - timing.start, default=None)


def _limits(kind: DutyType) -> _Limits:
    """Times are whole seconds, so each limit is rounded to the strict side. A break that is never due is 0."""
    longest = math.floor(seconds(kind.max_duration_minutes))
    stretch = min(longest, math.floor(seconds(kind.max_without_break_minutes or kind.max_duration_minutes)))
    pause = math.ceil(seconds(kind.min_break_minutes)) if stretch < longest else 0
    return _Limits(
        longest, pause, stretch, -1 if kind.max_vehicle_changes is None else kind.max_vehicle_changes
    )


def walks(crew: Crew, places: Places) -> Ints:
    """Walking times; FAR where a driver may not walk."""
    allowed = ("walk" in crew.transport) & (places.km * 1000 <= crew.max_walk_m)
    return np.where(allowed | np.eye(len(allowed), dtype=bool), places.walk_seconds, FAR)


def crew_rules(crew: Crew, places: Places, shuttles: Shuttles) -> CrewRules:
    """A shuttle is never slower than a walk, and only a shuttle can stop on the way: there is one walk at most."""
    if "shuttle" in crew.transport:
        return CrewRules(crew, shuttles.seconds, stopovers=True)
    return CrewRules(crew, walks(crew, places), stopovers=False)
