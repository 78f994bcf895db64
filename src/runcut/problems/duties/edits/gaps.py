"""Fills the time in which a driver has no bus: with signing on and off, travel, breaks, waiting and standby.

It takes the plainest way and does not search. Travel is one step, or two by way of a place for splits.
Whether the result is legal is for the check to say. Times are in seconds.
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

    `lifts` gives the plan's rides and car legs. It is called only where the crew may use them. Breaks are put
    only between the two times of `break_window`.
    """

    problem: BusProblem
    kind: DutyType
    depot: str
    lifts: Callable[[], Sequence[DutyActivity]]
    break_window: tuple[float, float]

    def base(self, place: str) -> str:
        """Where a duty starts or ends if its work does at this place."""
        return self.depot if self.problem.crew.start_at_depot else place

    def stand_as_break(self, work: DutyActivity) -> DutyActivity:
        """The same work, except that a stand with the bus becomes a break if its place and time allow."""
        rests = work.kind == "attend" and self._may_rest(work.origin, work.start, work.end)
        return work.model_copy(update={"kind": "break"}) if rests else work

    def before_pull_out(self, work: DutyActivity) -> list[DutyActivity]:
        """The wait that is due before this work, if it is a pull-out and the type allows time for one."""
        leaves_depot = self.problem._places.index[work.origin] < len(self.problem.depots)
        length = (
            math.ceil(seconds(self.kind.pull_out_minutes)) if work.kind == "drive" and leaves_depot else 0
        )
        return list(_stay("wait", work.origin, work.start - length, work.start))

    def signing_on(self, first: DutyActivity) -> list[DutyActivity]:
        """The sign-on and the latest travel that lead to a duty's `first` work."""
        base, length = self.base(first.origin), math.ceil(seconds(self.kind.sign_on_minutes))
        ready = [] if length and base == first.origin else self.before_pull_out(first)
        due = (ready or [first])[0].start
        ways = self._ways(base, first.origin, None, due)
        way = [max(ways, key=lambda step: step.start)] if ways else []
        start = way[0].start if way else due
        wait = self._idle(first.origin, way[0].end, due) if way else ()
        return [*_stay("sign_on", base, start - length, start), *way, *wait, *ready]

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
        ready = [wait for wait in self.before_pull_out(second) if wait.start >= first.end]
        course = first.destination, second.origin, first.end, (ready or [second])[0].start
        gap = self._split_at_its_place(*course) if "split" not in marks else []
        return [*(gap or self._straight_across(*course, marks)), *ready]

    def _straight_across(
        self, here: str, there: str, start: int, end: int, marks: Sequence[str | None]
    ) -> list[DutyActivity]:
        if not (ways := self._ways(here, there, start, end)):
            return list(self._idle(there, start, end, marks))

        def longest_rest(way: DutyActivity) -> int:
            stays = (here, start, way.start), (there, way.end, end)
            return max((until - since) * self._may_rest(place, since, until) for place, since, until in stays)

        way = max(ways, key=longest_rest)
        before = self._idle(here, start, way.start, None if self._may_rest(there, way.end, end) else marks)
        return [*before, way, *self._idle(there, way.end, end, marks)]

    def _split_at_its_place(self, here: str, there: str, start: int, end: int) -> list[DutyActivity]:
        """A gap with the longest split break at any of the type's `split.places`; empty if there is no time for one."""
        split, places = self.kind.split, self.problem._places
        if split is None or split.places is None:
            return []
        longest, best = -1, []
        for number in places.allows_split[self.kind.name].nonzero()[0]:
            place = places.names[number]
            out = sorted(self._ways(here, place, start, end), key=lambda way: way.end)[:1]
            back = sorted(self._ways(place, there, start, end), key=lambda way: way.start)[-1:]
            if any(not self._is_allowed(way) for way in (*out, *back)):
                continue
            since, until = out[0].end if out else start, back[0].start if back else end
            stay = list(self._idle(place, since, until, ()))
            if stay and stay[0].mark == "split" and until - since > longest:
                before = self._idle(here, start, out[0].start) if out else ()
                after = self._idle(there, back[0].end, end) if back else ()
                longest, best = until - since, [*before, *out, *stay, *back, *after]
        return best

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
            *walks,
            *(lift for lift in lifts if (places.index[lift.origin], places.index[lift.destination]) == pair),
        ]
        return [
            way
            for way in ways
            if self._is_allowed(way)
            and (start is None or start <= way.start)
            and (end is None or way.end <= end)
        ] or (shuttles if "shuttle" in crew.transport else walks)[:1]

    def _is_allowed(self, way: DutyActivity) -> bool:
        crew, places = self.problem.crew, self.problem._places
        metres = places.walk_km[places.index[way.origin], places.index[way.destination]] * 1000
        return way.kind in crew.transport and (way.kind != "walk" or metres <= crew.max_walk_m + 1e-6)

    def _idle(
        self, place: str, start: int, end: int, marks: Sequence[str | None] | None = None
    ) -> Iterator[DutyActivity]:
        """A wait, or a break where one is allowed. Unless `marks` is None, that is any split or meal that is due."""
        kind, mark, until = self.kind, None, end
        meals = kind.long_breaks.min_count or bool(kind.max_portion_minutes) if kind.long_breaks else 0
        for name, rule, due in (("split", kind.split, 1), ("long", kind.long_breaks, meals)):
            if (
                rule
                and marks is not None
                and marks.count(name) < due
                and end - start >= seconds(rule.min_minutes)
                and self._may_rest(place, start, end, name)
            ):
                mark, until = name, min(end, start + int(seconds(rule.max_minutes or end - start)))
                break
        rest: DutyKind = "break" if self._may_rest(place, start, end) else "wait"
        yield from _stay("break" if mark else rest, place, start, until, mark)
        yield from _stay(rest, place, until, end)

    def _may_rest(self, place: str, start: int, end: int, mark: str | None = None) -> bool:
        places, (opens, closes) = self.problem._places, self.break_window
        allows = places.allows_split[self.kind.name] if mark == "split" else places.allows_break
        is_long_enough = end - start >= seconds(self.kind.min_break_minutes)
        return bool(allows[places.index[place]]) and is_long_enough and opens <= start and end <= closes


def _stay(kind: DutyKind, place: str, start: int, end: int, mark: Any = None) -> Iterator[DutyActivity]:
    if end > start:
        yield DutyActivity(kind=kind, origin=place, destination=place, start=start, end=end, mark=mark)
