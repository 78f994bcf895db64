"""Matches duties to blocks: a bus outside its depot has exactly one driver, and a driver's bus is there.

Each block is divided into moves (trips and deadheads, parted at mid-trip relief points) and the stands between
them. Every step of a duty that names a block is then booked on a move or a stand, and last each bus reports the work
that has no driver or has two. Times are in seconds, and places are by number.
"""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import BlockActivity, DutyActivity
from runcut.instances.timetable import Trip, clock
from runcut.problems.blocks.check.reading import Activity, Day, Step, span
from runcut.problems.duties.check.shape import IN_PLACE, WITH_BUS, is_bus_work
from runcut.problems.transit.model.problem import BusProblem

_MoveKey = tuple[int, int, int, int, str | None]


class _Holder(NamedTuple):
    """A time for which a driver attends a standing bus, or takes a break aboard it."""

    start: int
    end: int
    duty: str
    stay: int  # Shared by the activities of one driver who neither travels nor drives between them.


@dataclass(slots=True)
class _Stand:
    """The time between two moves that a bus spends outside its depot."""

    place: int
    name: str
    start: int
    end: int
    holders: list[_Holder] = field(default_factory=list)


@dataclass(slots=True)
class _Move:
    """A move and the duties that drive it.

    Moves that take no time can be alike in every field, so one entry may need several drivers.
    """

    step: Step[BlockActivity]
    needed: int = 0
    drivers: list[str] = field(default_factory=list)


def check_cover(
    problem: BusProblem,
    trips: Mapping[str, Trip],
    blocks: Sequence[Day[BlockActivity]],
    duties: Sequence[Day[DutyActivity]],
    found: Findings,
) -> None:
    """Records bus work with no driver or with two, and drivers whose bus is not where they say."""
    buses: dict[str, _Bus | None] = {}
    for block in blocks:
        # A malformed or ambiguous block is a breach already, and its drivers cannot be judged.
        buses[block.id] = _Bus(problem, trips, block) if block.steps and block.id not in buses else None
    stay = 0
    for duty in duties:
        stay += 1
        for step in duty.steps:
            work = step.activity
            if work.kind not in IN_PLACE:
                stay += 1
            if work.block is None or work.kind not in WITH_BUS:
                continue
            if work.block not in buses:
                found.breach(
                    "unknown_id", duty.where, f"{step} names block {work.block}, which is not in the plan"
                )
            elif (bus := buses[work.block]) is None:
                continue
            elif work.kind == "drive":
                if not bus.drive(step, duty.id):
                    message = f"{step} is no whole trip or deadhead of block {work.block}"
                    if work.trip in bus.parts:
                        message += ", and no part of the trip between two relief points"
                    found.breach("no_bus", duty.where, message)
            elif not bus.hold(step, duty.id, stay):
                message = f"{step} is not within a stand of block {work.block} there, outside its depot"
                found.breach("no_bus", duty.where, message)
    for bus in buses.values():
        if bus is not None:
            bus.report(found)


def check_own_depots(
    problem: BusProblem,
    blocks: Sequence[Day[BlockActivity]],
    duties: Sequence[Day[DutyActivity]],
    found: Findings,
) -> None:
    """Records drivers who work the buses of another depot that has drivers of its own, unless they may."""
    garages = {block.id: block.depot for block in blocks if block.steps}
    for duty in duties:
        for block in dict.fromkeys(step.activity.block for step in duty.steps if is_bus_work(step)):
            home = problem.depots[duty.depot]
            if block not in garages or not home.drivers or problem.crew.any_depot or home.buses == 0:
                continue
            if (other := problem.depots[garages[block]]) is not home and other.drivers:
                message = f"it belongs to depot {home.name}, but works block {block} of depot {other.name}"
                found.breach("own_depot", duty.where, message)


class _Bus:
    """The work of one block, and who does it."""

    def __init__(self, problem: BusProblem, trips: Mapping[str, Trip], block: Day[BlockActivity]) -> None:
        self.where = block.where
        self.moves: dict[_MoveKey, _Move] = {}
        self.parts: dict[str | None, list[Step[BlockActivity]]] = {}
        # A bus that charges is standing, so a charge neither needs a driver of its own nor parts a stand.
        steps = [step for step in block.steps if step.activity.kind != "charge"]
        for step in steps:
            parts = _parts(problem, trips.get(step.activity.trip or ""), step)
            if len(parts) > 1:
                self.parts[step.activity.trip] = parts
            for part in parts:
                self.moves.setdefault(_key(part), _Move(part)).needed += 1
        self.stands = [
            _Stand(before.destination, before.activity.destination, before.end, step.start)
            for before, step in pairwise(steps)
            if before.destination != block.depot and before.end <= step.start
        ]
        self.stands.sort(key=lambda stand: (stand.start, stand.end))
        self.starts = [stand.start for stand in self.stands]

    def drive(self, step: Step[DutyActivity], duty: str) -> bool:
        """Books the duty as the driver of a move, or of several parts of a trip. False if there is no such move."""
        keys = [_key(step)]
        parts = [p for p in self.parts.get(step.activity.trip, ()) if step.start <= p.start < step.end]
        if parts and (parts[0].origin, parts[-1].destination, parts[0].start, parts[-1].end) == step.course:
            keys = list(map(_key, parts))
        if keys[0] not in self.moves:
            return False
        for key in keys:
            self.moves[key].drivers.append(duty)
        return True

    def hold(self, step: Step[DutyActivity], duty: str, stay: int) -> bool:
        """Books the duty on the stand that the step lies within. False if there is none."""
        # Several stands can share an instant, so the latest to have begun is not always the one.
        for number in reversed(range(bisect_right(self.starts, step.start))):
            stand = self.stands[number]
            if stand.end < step.end:
                break
            if stand.place == step.origin:
                if step.seconds:
                    stand.holders.append(_Holder(step.start, step.end, duty, stay))
                return True
        return False

    def report(self, found: Findings) -> None:
        """Records the breaches that show once every duty has been booked."""
        for move in self.moves.values():
            if len(move.drivers) < move.needed:
                found.breach("no_driver", self.where, f"{move.step} has no driver")
            elif len(move.drivers) > move.needed:
                found.breach(
                    "two_drivers", self.where, f"{move.step} is driven by duties {', '.join(move.drivers)}"
                )
        for stand in self.stands:
            if stand.end > stand.start:
                self._report_stand(stand, found)

    def _report_stand(self, stand: _Stand, found: Findings) -> None:
        bus = f"the bus standing at {stand.name}"
        last = _Holder(stand.start, stand.start, "", 0)
        for holder in sorted(stand.holders):
            if holder.start > last.end:
                found.breach(
                    "no_driver", self.where, f"{bus} has no driver for {span(last.end, holder.start)}"
                )
            elif holder.start < last.end:
                overlap = span(holder.start, min(holder.end, last.end))
                found.breach(
                    "two_drivers", self.where, f"{bus} has duties {last.duty}, {holder.duty} for {overlap}"
                )
            elif last.stay not in (0, holder.stay):
                change = f"passes from duty {last.duty} to duty {holder.duty} at {clock(holder.start)}"
                message = f"{bus}, {span(stand.start, stand.end)}, {change}, not as it arrives or leaves"
                found.breach("relief", self.where, message)
            if holder.end > last.end:
                last = holder
        if last.end < stand.end:
            found.breach("no_driver", self.where, f"{bus} has no driver for {span(last.end, stand.end)}")


def _parts(problem: BusProblem, trip: Trip | None, whole: Step[BlockActivity]) -> list[Step[BlockActivity]]:
    """A move, parted at the mid-trip relief points."""
    points = [(whole.activity.origin, whole.start)]
    for stop, time in trip.calls if trip else ():
        if stop in problem.crew.mid_trip_reliefs and points[-1][1] < time < whole.end:
            points.append((stop, time))
    if len(points) == 1:
        return [whole]
    index, parts = problem._places.index, []
    for (origin, start), (destination, end) in pairwise([*points, (whole.activity.destination, whole.end)]):
        part = whole.activity.model_copy(update={"origin": origin, "destination": destination})
        parts.append(Step(part, index[origin], index[destination], start, end))
    return parts


def _key(step: Step[Activity]) -> _MoveKey:
    return *step.course, step.activity.trip
