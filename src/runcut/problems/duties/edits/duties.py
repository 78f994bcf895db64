"""Makes each duty's day from its work with buses and its other rows.

Rows that still join up in place and time are kept as they stand, and each gap where they do not is filled anew.
The result need not be legal: the check says what is wrong with it.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise

from runcut.instances.plan import Block, Car, Duty, DutyActivity
from runcut.instances.timetable import clock
from runcut.problems.common.edits.lines import Line, commonest, grouped
from runcut.problems.duties.edits.bus_work import BusWork, Step, activity_of, is_bus_work
from runcut.problems.duties.edits.gaps import GapFiller
from runcut.problems.transit.model.duty_types import DutyType
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import seconds


def read_duties(
    problem: BusProblem, blocks: Sequence[Block], cars: Sequence[Car], lines: Sequence[Line], notes: list[str]
) -> list[Duty]:
    """The duties that `lines` describe, for the rebuilt `blocks` and `cars`. `notes` gains what was derived."""
    buses, depots = BusWork(problem, blocks, notes), {block.id: block.depot for block in blocks}
    work = buses.assign([line for line in lines if line.duty is not None])
    legs = [DutyActivity(kind="car", car=car.id, **dict(leg)) for car in cars for leg in car.legs]
    lifts, types = cache(lambda: [*buses.rides(), *legs]), problem.crew.duty_types
    duties = []
    for name, own in grouped(lines, "duty").items():
        steps = sorted(work.get(name, ()), key=_in_order_of_time)
        depot = commonest(own, "depot", f"duty {name}", notes)
        depot = depot or (depots[str(steps[0].work.block)] if steps else problem.depots[0].name)
        named = commonest(own, "type", f"duty {name}", notes)
        kind = next((kind for kind in types if kind.name == named), None) or _long_enough(types, steps)
        if named is None and len(types) > 1:
            notes.append(f"duty {name}: it is given the type {kind.name}")
        others = [step for line in own if not is_bus_work(line) and (step := _other_step(name, line, buses))]
        filler = GapFiller(problem, kind, depot, lifts, _break_window(problem, steps))
        day = _DutyRows(filler, sorted(others, key=_in_order_of_time))
        if not (activities := day.as_listed(steps) or day.with_gaps_filled(steps)):
            notes.append(f"duty {name}: it has no work left, and is dropped")
            continue
        if changes := _changes(own, [*steps, *others], activities):
            notes.append(f"duty {name}: {changes}")
        driven = [step.trip for step in activities if step.kind == "drive" and step.trip is not None]
        trips = tuple(dict.fromkeys(driven) if problem.crew.mid_trip_reliefs else driven)
        duties.append(Duty(id=name, depot=depot, type=kind.name, trips=trips, activities=tuple(activities)))
    return duties


class _DutyRows:
    """Joins a duty's `others`, its rows away from a bus, with the steps that it has on buses."""

    def __init__(self, filler: GapFiller, others: Sequence[Step]) -> None:
        self._filler, self._others = filler, others
        self._index = filler.problem._places.index

    def as_listed(self, steps: Sequence[Step]) -> list[DutyActivity]:
        """The whole day in order, if none of it is derived and it joins up from start to end; or else nothing."""
        day = [step.work for step in sorted([*steps, *self._others], key=_in_order_of_time)]
        whole = day and all(step.line for step in steps) and self._joins(day)
        return day if whole and self._opens(day) and self._closes(day) else []

    def with_gaps_filled(self, steps: Sequence[Step]) -> list[DutyActivity]:
        """The day around these steps with buses, which are in order; nothing if there are none."""
        if not steps:
            return []
        work = [step.work if step.line else self._filler.stand_as_break(step.work) for step in steps]
        head = [step.work for step in self._others if step.work.end <= work[0].start]
        tail = [step.work for step in self._others if step.work.start >= work[-1].end]
        if not (self._joins([*head, work[0]]) and self._opens([*head, work[0]])):
            head = self._filler.signing_on(work[0])
        if not (self._joins([work[-1], *tail]) and self._closes([work[-1], *tail])):
            tail = self._filler.signing_off(work[-1])
        pairs = list(pairwise(work))
        between = [
            [s.work for s in self._others if a.end <= s.work.start and s.work.end <= b.start]
            for a, b in pairs
        ]
        broken = [k for k, (a, b) in enumerate(pairs) if not self._joins([a, *between[k], b])]
        for k in broken:
            between[k] = []
        # The longest gap is filled first, so that it gets the split or the meal break.
        for k in sorted(broken, key=lambda k: pairs[k][0].end - pairs[k][1].start):
            between[k] = self._filler.between(*pairs[k], [step.mark for gap in between for step in gap])
        middle = (step for first, gap in zip(work, [*between, tail], strict=True) for step in (first, *gap))
        return self._filler.with_standby([*head, *middle])

    def _joins(self, day: Sequence[DutyActivity]) -> bool:
        index = self._index
        return all((index[a.destination], a.end) == (index[b.origin], b.start) for a, b in pairwise(day))

    def _opens(self, day: Sequence[DutyActivity]) -> bool:
        signs = not self._filler.kind.sign_on_minutes or any(step.kind == "sign_on" for step in day)
        is_ready = not self._filler.before_pull_out(day[0])
        return signs and is_ready and self._filler.base(day[0].origin) == day[0].origin

    def _closes(self, day: Sequence[DutyActivity]) -> bool:
        signs = not self._filler.kind.sign_off_minutes or any(step.kind == "sign_off" for step in day)
        return signs and self._filler.base(day[-1].destination) == day[-1].destination


def _in_order_of_time(step: Step) -> tuple[int, int, int]:
    return step.work.start, step.work.end, step.line.row if step.line else 0


def _break_window(problem: BusProblem, steps: Sequence[Step]) -> tuple[float, float]:
    """The times between which a duty with this bus work may take breaks."""
    if not problem.crew.breaks_between_trips:
        return -math.inf, math.inf
    trips = [step.work for step in steps if step.work.trip is not None]
    return (trips[0].end, trips[-1].start) if trips else (math.inf, -math.inf)


def _other_step(duty: str, line: Line, buses: BusWork) -> Step | None:
    work = buses.ride(activity_of(line)) if line.kind == "ride" else activity_of(line)
    return Step(duty, work, line) if work else None


def _long_enough(types: Sequence[DutyType], steps: Sequence[Step]) -> DutyType:
    """A type whose longest duration holds the steps if there is one, and by preference one with no split."""
    length = steps[-1].work.end - steps[0].work.start if steps else 0
    return max(types, key=lambda kind: (seconds(kind.max_duration_minutes) >= length, kind.split is None))


def _changes(lines: Sequence[Line], steps: Iterable[Step], activities: Sequence[DutyActivity]) -> str:
    """In words, the activities that no row gave and the rows that were not used; blank if there are none."""
    rows = {id(step.work): step.line.row for step in steps if step.line}
    kept = {rows.get(id(work)) for work in activities}
    added = [
        f"{'deadhead' if work.kind == 'drive' else work.kind.replace('_', ' ')} {clock(work.start)}-{clock(work.end)}"
        for work in activities
        if id(work) not in rows
    ]
    dropped = [str(line.row) for line in lines if line.row not in kept]
    changes = []
    if added:
        changes.append(f"added {', '.join(added)}")
    if dropped:
        changes.append(f"dropped {'rows' if len(dropped) > 1 else 'row'} {', '.join(dropped)}")
    return "; ".join(changes)
