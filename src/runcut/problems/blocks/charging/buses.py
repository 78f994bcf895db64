"""Reads a plan's electric blocks as the stands in which each bus can charge, and writes new charges back.

A stand is a gap between two moves at a place where the bus can charge. The last is its night, which ends at its
pull-out of the next day. Times are whole seconds, and energy is in kWh.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from runcut.instances.plan import Block, BlockActivity
from runcut.instances.timetable import Trip
from runcut.problems.blocks.charging.load import DAY, TINY, Draw
from runcut.problems.blocks.pricing.battery import recharge_seconds
from runcut.problems.transit.model.bus_types import ResolvedType
from runcut.problems.transit.model.problem import BusProblem

Draws = tuple[Draw, ...]  # Those of one bus, in order of time.


class Stand(NamedTuple):
    """`kw` is the most that the bus can draw, and `used` is what it has used since its stand before."""

    place: int
    start: int
    end: int
    kw: float
    used: float

    def holds(self, draw: Draw) -> bool:
        """Whether a draw lies within it."""
        return draw.place == self.place and self.start <= draw.start and draw.end <= self.end


@dataclass(frozen=True, slots=True)
class Bus:
    """The bus of one electric block.

    Attributes:
        stands: Those that are long enough for a charge, and then its night, whose `kw` is 0 if it cannot charge.
        usable: The energy between a full battery and its reserve; 0 for a bus with a range.
        recharge: For a bus with a range, the seconds of a recharge. Its stands are those in which it has one.
        booked: The charges that its block has.
        is_locked: Whether those must stay as they are.
    """

    block: Block
    kind: ResolvedType
    stands: tuple[Stand, ...]
    usable: float
    recharge: int | None
    booked: Draws
    is_locked: bool

    @property
    def kwh(self) -> float:
        """What a battery bus uses in a day."""
        return sum(stand.used for stand in self.stands)

    def taken(self, draws: Iterable[Draw]) -> Draws:
        """The draws, each at the power that the battery has room for. Those that give nothing are left out."""
        if self.recharge is not None:
            return tuple(sorted(draws, key=lambda draw: draw.start))
        draws, missing, taken = sorted(draws, key=lambda draw: draw.start), 0.0, []
        for stand in self.stands:
            missing += stand.used
            for draw in filter(stand.holds, draws):
                if draw.kwh > missing + TINY:
                    draw = draw._replace(kw=round(missing * 3600 / (draw.end - draw.start), 9))
                if draw.kwh > TINY / 100:
                    taken.append(draw)
                    missing -= draw.kwh
        return tuple(taken)

    def lacks(self, draws: Draws) -> tuple[float, float]:
        """How far these draws leave it below its reserve at worst, and below full at its next pull-out.

        A bus with a range lacks the recharges that it does not get.
        """
        if self.recharge is not None:
            missed = [float(not any(map(stand.holds, draws))) for stand in self.stands]
            return sum(missed[:-1]), missed[-1]
        missing = worst = 0.0
        for stand in self.stands:
            missing += stand.used
            worst = max(worst, missing - self.usable)
            missing -= sum(draw.kwh for draw in draws if stand.holds(draw))
        return (worst if worst > TINY else 0.0), (missing if missing > 10 * TINY else 0.0)


def electric_buses(problem: BusProblem, blocks: Sequence[Block], locked: Iterable[str] = ()) -> list[Bus]:
    """The buses of legal, typed blocks, less those that need no plug. `locked` has the ids of the locked ones."""
    types, locked = {kind.name: kind for kind in problem._bus_types}, set(locked)
    trips = {trip.id: trip for trip in problem.timetable.trips}
    return [
        _bus(problem, trips, block, kind, block.id in locked)
        for block in blocks
        if (kind := types[block.type]).battery_kwh or recharge_seconds(problem, kind)
    ]


def _full_kw(problem: BusProblem, kind: ResolvedType, place: int) -> float:
    charger = problem._chargers.get(place)
    return min(charger._plug_kw, kind.max_charge_kw or math.inf) if charger else 0.0


def _used(problem: BusProblem, trips: Mapping[str, Trip], kind: ResolvedType, move: BlockActivity) -> float:
    index = problem._places.index
    km = (
        trips[move.trip].km
        if move.trip
        else problem._places.km.item(index[move.origin], index[move.destination])
    )
    return km * (kind.kwh_per_km or 0)


def _bus(
    problem: BusProblem, trips: Mapping[str, Trip], block: Block, kind: ResolvedType, is_locked: bool
) -> Bus:
    index, recharge = problem._places.index, recharge_seconds(problem, kind)
    charges = [move for move in block.activities if move.kind == "charge"]
    booked = tuple(
        Draw(place, move.start, move.end, _full_kw(problem, kind, place) if move.kw is None else move.kw)
        for move in (*charges, *(block.overnight if problem.vehicles.refill else ()))
        if (place := index[move.origin]) >= 0 and move.end > move.start
    )
    stands = list(_stands(problem, trips, block, kind))
    if recharge is not None:
        stands = [stand for stand in stands[:-1] if any(map(stand.holds, booked))] + stands[-1:]
    usable = (kind.battery_kwh or 0) * (1 - kind.reserve_percent / 100)
    return Bus(block, kind, tuple(stands), usable, recharge, booked, is_locked)


def _stands(
    problem: BusProblem, trips: Mapping[str, Trip], block: Block, kind: ResolvedType
) -> Iterator[Stand]:
    index, shortest = problem._places.index, max(problem.vehicles._shortest_charge, 1)
    moves = [move for move in block.activities if move.kind != "charge"]
    depot, used, is_linked = index[block.depot], 0.0, False
    for move, after in pairwise(moves):
        used += _used(problem, trips, kind, move)
        if move.trip:
            is_linked = problem._linked.following.get(move.trip) in block.trips
        place = index[move.destination]
        kw = _full_kw(problem, kind, place)
        may_charge = (kw or kind.range_km) and (place == depot or place >= len(problem.depots))
        if may_charge and not is_linked and after.start - move.end >= shortest:
            yield Stand(place, move.end, after.start, kw, used)
            used = 0.0
    used += _used(problem, trips, kind, moves[-1])
    arrives, leaves = moves[-1].end, block.activities[0].start + DAY
    kw = _full_kw(problem, kind, depot) if leaves - arrives >= shortest else 0.0
    yield Stand(depot, arrives, max(arrives, leaves), kw, used)


def with_draws(problem: BusProblem, buses: Sequence[Bus], draws: Sequence[Draws]) -> dict[str, Block]:
    """By id, each block that is not locked, with these charges in place of its own and states of charge to match."""
    trips = {trip.id: trip for trip in problem.timetable.trips}
    unlocked = ((bus, own) for bus, own in zip(buses, draws, strict=True) if not bus.is_locked)
    return {bus.block.id: _rewritten(problem, trips, bus, own) for bus, own in unlocked}


def _rewritten(problem: BusProblem, trips: Mapping[str, Trip], bus: Bus, draws: Draws) -> Block:
    block, kind, index = bus.block, bus.kind, problem._places.index
    waiting, missing, activities = list(reversed(draws)), 0.0, list[BlockActivity]()

    def stated(move: BlockActivity) -> BlockActivity:
        if kind.battery_kwh is None:
            return move
        return move.model_copy(update={"soc": round(max(1 - missing / kind.battery_kwh, 0.0), 6)})

    def charges(at: str, until: float) -> Iterator[BlockActivity]:
        nonlocal missing
        while waiting and waiting[-1].end <= until and waiting[-1].place == index[at]:
            place, start, end, kw = draw = waiting.pop()
            missing = max(missing - draw.kwh, 0.0)
            lower = round(kw, 9) if round(kw, 9) < round(_full_kw(problem, kind, place), 9) else None
            course = {"origin": at, "destination": at, "start": start, "end": end}
            yield stated(BlockActivity(kind="charge", km=0.0, soc=1.0, kw=lower, **course))

    for move in block.activities:
        if move.kind != "charge":
            activities += charges(move.origin, move.start)
            missing += _used(problem, trips, kind, move)
            activities.append(stated(move))
    last = charges(block.depot, math.inf) if problem.vehicles.refill else ()
    night = tuple(move.model_copy(update={"soc": None}) for move in last)
    return block.model_copy(update={"activities": tuple(activities), "overnight": night})
