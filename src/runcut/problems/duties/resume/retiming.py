"""Moves the activities of duties with the retimed trips of their blocks.

Each driver keeps the same work in the same order. Drives and rides take their new times, and stands stretch or shrink
between them. Travel and signing on or off keep their lengths, and the longest pause between two pieces takes up the
difference. The result need not be legal.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise

from runcut.instances.plan import Block, BlockActivity, Duty, DutyActivity, Plan
from runcut.instances.timetable import Trip
from runcut.problems.duties.edits.gaps import GapFiller
from runcut.problems.transit.model.duty_types import DutyType
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import seconds

_Key = tuple[str | None, str | None, bool]


def with_retimed_duties(problem: BusProblem, old: Plan, new: Plan) -> Plan:
    """`new` is `old` with some blocks retimed. Returns it with the duties on those blocks retimed too."""
    trips = {trip.id: trip for trip in problem.timetable.trips}
    blocks = {
        before.id: _RetimedBlock(before, after, trips)
        for before, after in zip(old.blocks, new.blocks, strict=True)
        if before != after
    }
    if not blocks:
        return new
    return new.model_copy(update={"duties": tuple(_retimed(problem, duty, blocks) for duty in new.duties)})


class _RetimedBlock:
    """Gives an activity on the old block its counterparts on the new one."""

    def __init__(self, old: Block, new: Block, trips: Mapping[str, Trip]) -> None:
        self._id, self._depot, self._trips = new.id, new.depot, trips
        self._old, self._new = _moves(old), _moves(new)
        self._next = dict(pairwise(self._new))

    def counterparts(self, work: DutyActivity) -> list[DutyActivity]:
        """None if it is gone. A drive also gets what is new straight after it, such as a stand."""
        if work.kind not in ("drive", "ride"):
            return self._stand(work)
        for key, move in self._old.items():
            if move.trip == work.trip and (work.trip or move.start == work.start) and key in self._new:
                own = self._part(work, move, self._new[key])
                hands_on = work.kind == "drive" and work.end == move.end
                return [own, *(self._new_after(key) if hands_on else ())]
        return []

    def _part(self, work: DutyActivity, old: BlockActivity, new: BlockActivity) -> DutyActivity:
        """A driver who is relieved on the way is still relieved at the same stop."""

        def on_the_way(stop: str, time: int) -> tuple[str, int]:
            expected = time + new.start - old.start
            calls = self._trips[new.trip].calls if new.trip else ()
            times = (when for where, when in calls if where == stop)
            return stop, min(times, key=lambda when: abs(when - expected), default=expected)

        first = (new.origin, new.start) if work.start == old.start else on_the_way(work.origin, work.start)
        last = (new.destination, new.end) if work.end == old.end else on_the_way(work.destination, work.end)
        return work.model_copy(
            update={"origin": first[0], "start": first[1], "destination": last[0], "end": last[1]}
        )

    def _new_after(self, key: _Key) -> Iterator[DutyActivity]:
        while (after := self._next.get(key)) and after not in self._old:
            move = self._new[key := after]
            course = {name: getattr(move, name) for name in ("origin", "destination", "start", "end")}
            yield DutyActivity(kind="drive", block=self._id, **course)
        if after:
            here, start, end = self._new[key].destination, self._new[key].end, self._new[after].start
            had_stand = any(a.end < b.start for a, b in pairwise(self._old.values()) if b is self._old[after])
            if start < end and here != self._depot and not had_stand:
                yield DutyActivity(
                    kind="attend", origin=here, destination=here, start=start, end=end, block=self._id
                )

    def _stand(self, work: DutyActivity) -> list[DutyActivity]:
        """A stand, or a part of one. Its inner ends keep their distance from its start."""
        before_of = {after: before for before, after in self._next.items()}
        for arrival, key in pairwise(self._old):
            began, ended = self._old[arrival].end, self._old[key].start
            if began <= work.start and work.end <= ended and key in before_of:
                previous, leaves = self._new[before_of[key]], self._new[key].start
                start = previous.end + work.start - began
                end = leaves if work.end == ended else min(leaves, previous.end + work.end - began)
                if start >= end or previous.destination == self._depot:
                    return []
                update: dict[str, object] = {"start": start, "end": end}
                if previous.destination != self._old[arrival].destination:
                    update |= {"origin": previous.destination, "destination": previous.destination}
                return [work.model_copy(update=update)]
        return []


def _moves(block: Block) -> dict[_Key, BlockActivity]:
    """The trips and deadheads in order. A deadhead is known by the trip before it, and by which end is the depot."""
    moves, last = {}, None
    for move in block.activities:
        if move.kind == "trip":
            last = move.trip
            moves[last, last, False] = move
        elif move.kind == "deadhead" and move.origin == block.depot:
            moves[None, last, False] = move
        elif move.kind == "deadhead":
            moves[last, None, move.destination == block.depot] = move
    return moves


def _retimed(problem: BusProblem, duty: Duty, blocks: Mapping[str, _RetimedBlock]) -> Duty:
    if not any(work.block in blocks for work in duty.activities):
        return duty
    # Runs of activities that a bus or a car fixes in time, and between them runs that can move.
    runs = [
        (fixed, [own for work in run for own in _counterparts(work, blocks)])
        for fixed, run in groupby(duty.activities, key=lambda work: bool(work.block or work.car))
    ]
    runs = [(fixed, run) for fixed, run in runs if run]
    day: list[DutyActivity] = []
    for place, (fixed, run) in enumerate(runs):
        following = runs[place + 1][1][0].start if place + 1 < len(runs) else None
        day += run if fixed else _fitted(run, day[-1].end if day else None, following)
    duty = duty.model_copy(update={"activities": tuple(_with_waits(day))})
    kind = next((kind for kind in problem.crew.duty_types if kind.name == duty.type), None)
    return _with_true_breaks(problem, kind, duty) if kind else duty


def _with_true_breaks(problem: BusProblem, kind: DutyType, duty: Duty) -> Duty:
    """A break that has become too short is one no more, and then every stand between trips that can be one is."""
    least = seconds(kind.min_break_minutes)
    short = [work for work in duty.activities if work.kind == "break" and work.end - work.start < least]
    trips = [work for work in duty.activities if work.trip and work.kind == "drive"]
    if not short:
        return duty
    window = (trips[0].end, trips[-1].start) if trips else (math.inf, -math.inf)
    filler = GapFiller(problem, kind, duty.depot, tuple, window)

    def restated(work: DutyActivity) -> DutyActivity:
        if work in short:
            return work.model_copy(update={"kind": "attend" if work.block else "wait", "mark": None})
        return filler.stand_as_break(work) if work.origin in problem._places.index else work

    return duty.model_copy(update={"activities": tuple(map(restated, duty.activities))})


def _counterparts(work: DutyActivity, blocks: Mapping[str, _RetimedBlock]) -> list[DutyActivity]:
    return blocks[work.block].counterparts(work) if work.block and work.block in blocks else [work]


def _fitted(run: Sequence[DutyActivity], start: int | None, end: int | None) -> Iterator[DutyActivity]:
    """Activities away from a bus, moved to begin at `start` and finish at `end`, of which either may be open."""
    lengths = [work.end - work.start for work in run]
    if start is None:
        start = run[0].start if end is None else end - sum(lengths)
    elif end is not None and (pauses := [k for k, work in enumerate(run) if work.kind in ("wait", "break")]):
        spare = end - start - sum(lengths)
        # Time is taken from waiting before it is taken from a break.
        for k in sorted(pauses, key=lambda k: (spare < 0 and run[k].kind == "break", -lengths[k])):
            change = max(spare, -lengths[k])
            lengths[k], spare = lengths[k] + change, spare - change
    for work, length in zip(run, lengths, strict=True):
        if length or work.start == work.end:
            yield work.model_copy(update={"start": start, "end": start + length})
        start += length


def _with_waits(day: Sequence[DutyActivity]) -> Iterator[DutyActivity]:
    for work, after in zip(day, [*day[1:], None], strict=False):
        yield work
        if after and work.end < after.start:
            here = work.destination
            yield DutyActivity(kind="wait", origin=here, destination=here, start=work.end, end=after.start)
