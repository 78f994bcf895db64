"""Fills the time in which a driver has no bus: with signing on and off, travel, breaks, waiting and standby.

It takes the plainest way and does not search. Travel is one step, with no connections. Whether the result is legal
is for the check to say. Times are in seconds.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from runcut.instances.plan import DutyActivity, DutyKind
from runcut.problems.transit.model.duty_types import DutyType
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import seconds


@dataclass(frozen=True, slots=True)
class GapFiller:
    """Fills the gaps of one duty, of the type `kind` and based at `depot`.

    `lifts` gives the plan's rides and car legs. It is called only where the crew may use them.
    """

    problem: BusProblem
    kind: DutyType
    depot: str
    lifts: Callable[[], Sequence[DutyActivity]]

    def base(self, place: str) -> str:
        """Where a duty starts or ends if its work does at this place."""
        return self.depot if self.problem.crew.start_at_depot else place

    def stand_as_break(self, work: DutyActivity) -> DutyActivity:
        """The same work, except that a stand with the bus becomes a break if its place and length allow."""
        rests = work.kind == "attend" and self._may_rest(work.origin, work.end - work.start)
        return work.model_copy(update={"kind": "break"}) if rests else work

    def signing_on(self, first: DutyActivity) -> list[DutyActivity]:
        """The sign-on and the latest travel that lead to a duty's `first` work."""
        base = self.base(first.origin)
        ways = self._ways(base, first.origin, None, first.start)
        way = [max(ways, key=lambda step: step.start)] if ways else []
        start, length = (way or [first])[0].start, math.ceil(seconds(self.kind.sign_on_minutes))
        wait = self._idle(first.origin, way[0].end, first.start) if way else ()
        return [*_stay("sign_on", base, start - length, start), *way, *wait]

    def signing_off(self, last: DutyActivity) -> list[DutyActivity]:
        """The earliest travel and the sign-off that follow a duty's `last` work."""
        base = self.base(last.destination)
        ways = self._ways(last.destination, base, last.end, None)
        way = [min(ways, key=lambda step: step.end)] if ways else []
        end, length = (way or [last])[0].end, math.ceil(seconds(self.kind.sign_off_minutes))
        wait = self._idle(last.destination, last.end, way[0].start) if way else ()
        return [*wait, *way, *_stay("sign_off", base, end, end + length)]

    def between(
        self, first: DutyActivity, second: DutyActivity, marks: Sequence[str | None]
    ) -> list[DutyActivity]:
        """What lies between two pieces of work. The spare time is spent where a break is allowed.

        `marks` are those of the duty's other gaps, which tell whether it still needs its split or meal break.
        """
        here, there = first.destination, second.origin
        if not (ways := self._ways(here, there, first.end, second.start)):
            return list(self._idle(there, first.end, second.start, marks))

        def longest_rest(way: DutyActivity) -> int:
            before, after = way.start - first.end, second.start - way.end
            return max(before * self._may_rest(here, before), after * self._may_rest(there, after))

        way = max(ways, key=longest_rest)
        rests_there = self._may_rest(there, second.start - way.end)
        before = self._idle(here, first.end, way.start, None if rests_there else marks)
        return [*before, way, *self._idle(there, way.end, second.start, marks)]

    def with_standby(self, day: list[DutyActivity]) -> list[DutyActivity]:
        """The day, with standby at its end if it is shorter than its type's least duration."""
        end = day[0].start + math.ceil(seconds(self.kind.min_duration_minutes))
        return [*day, *_stay("wait", day[-1].destination, day[-1].end, end, "standby")]

    def _ways(self, origin: str, destination: str, start: int | None, end: int | None) -> list[DutyActivity]:
        """The ways to travel that leave at `start` or later and arrive by `end`; none within one place.

        If none is allowed and in time, it gives one that is not, for the check to name.
        """
        crew, places = self.problem.crew, self.problem._places
        pair = places.index[origin], places.index[destination]
        if pair[0] == pair[1]:
            return []

        def unscheduled(kind: DutyKind, length: int) -> Iterator[DutyActivity]:
            for leaves in (start, None if end is None else end - length):
                if leaves is not None:
                    yield DutyActivity(
                        kind=kind, origin=origin, destination=destination, start=leaves, end=leaves + length
                    )

        shuttles = list(unscheduled("shuttle", places.car_seconds.item(pair)))
        walks = list(unscheduled("walk", places.walk_seconds.item(pair)))
        lifts = self.lifts() if {"ride", "car"}.intersection(crew.transport) else ()
        ways = [
            *shuttles,
            *(walks if places.km[pair] * 1000 <= crew.max_walk_m + 1e-6 else ()),
            *(lift for lift in lifts if (places.index[lift.origin], places.index[lift.destination]) == pair),
        ]
        return [
            way
            for way in ways
            if way.kind in crew.transport
            and (start is None or start <= way.start)
            and (end is None or way.end <= end)
        ] or (shuttles if "shuttle" in crew.transport else walks)[:1]

    def _idle(
        self, place: str, start: int, end: int, marks: Sequence[str | None] | None = None
    ) -> Iterator[DutyActivity]:
        """A wait, or a break where one is allowed. Unless `marks` is None, that is any split or meal that is due."""
        if not self._may_rest(place, end - start):
            yield from _stay("wait", place, start, end)
            return
        kind, mark, until = self.kind, None, end
        meals = kind.long_breaks.min_count or bool(kind.max_portion_minutes) if kind.long_breaks else 0
        for name, rule, due in (("split", kind.split, 1), ("long", kind.long_breaks, meals)):
            if (
                rule
                and marks is not None
                and marks.count(name) < due
                and end - start >= seconds(rule.min_minutes)
            ):
                mark, until = name, min(end, start + int(seconds(rule.max_minutes or end - start)))
                break
        yield from _stay("break", place, start, until, mark)
        yield from _stay("break", place, until, end)

    def _may_rest(self, place: str, length: int) -> bool:
        places = self.problem._places
        return bool(places.allows_break[places.index[place]]) and length >= seconds(
            self.kind.min_break_minutes
        )


def _stay(kind: DutyKind, place: str, start: int, end: int, mark: Any = None) -> Iterator[DutyActivity]:
    if end > start:
        yield DutyActivity(kind=kind, origin=place, destination=place, start=start, end=end, mark=mark)
