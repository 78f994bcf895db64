"""Legal blocks for all the trips, as near to those of a start plan as the timetable and the fleet now allow."""

from collections.abc import Collection, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple, cast

import numpy as np

from runcut.instances.plan import Block, Plan
from runcut.problems.blocks.construct.fleet import alone, has_room, runnable, within_fleet
from runcut.problems.blocks.construct.given import saved_buses
from runcut.problems.blocks.construct.housing import Chain, fitted
from runcut.problems.blocks.construct.prices import tie_break
from runcut.problems.blocks.construct.rebuild import is_assignment, reblock
from runcut.problems.blocks.pricing.charging import pin_charges
from runcut.problems.blocks.pricing.links import Bus, Links
from runcut.problems.blocks.solve.best import assigned_in_time, best_blocks
from runcut.problems.blocks.solve.reasons import block_reasons
from runcut.problems.common.resume.locks import Locks, faults_without_drivers
from runcut.problems.common.work import longest_part
from runcut.problems.duties.model import DutiesProblem
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.solve.choosing import given_blocks
from runcut.problems.kind import Problem
from runcut.run.budget import Budget
from runcut.run.run import Run

_Linked = tuple[int, ...]  # A chain of linked trips, or one trip that has no link.


class Mended(NamedTuple):
    locked: list[Bus]
    others: list[Bus]
    unserved: dict[int, str]


def mended_buses(
    context: DutyContext, start: Plan, locks: Locks, omitted: dict[int, str], run: Run[Any]
) -> Mended:
    """From here on the locked blocks keep their charging times. `omitted` are trips that no driver can work."""
    problem, links = context.problem, context.links
    faults = faults_without_drivers(cast(Problem, problem), start)
    worked = {work.block for duty in locks.duties for work in duty.activities}
    blocks = sorted(start.blocks, key=lambda b: (b not in locks.blocks, b.id not in worked, -len(b.trips)))
    # A locked block is legal by itself, so where it parts linked trips, it is the other block that has to change.
    ids, held = (
        [trip.id for trip in problem.timetable.trips],
        {t for block in locks.blocks for t in block.trips},
    )
    why = "it is linked to a trip of a locked block, so no other bus may run it"
    barred = dict.fromkeys(links.partners(k for k, name in enumerate(ids) if name in held), why)
    barred_ids, omitted = {ids[trip] for trip in barred}, barred | omitted
    faulty = {fault.where for fault in faults} - {f"block {block.id}" for block in locks.blocks}
    faulty |= {f"block {block.id}" for block in blocks if not barred_ids.isdisjoint(block.trips)}
    sound = _sound(links, blocks, faulty)
    as_saved = dict(zip(sound, saved_buses(links, list(sound)), strict=True))
    locked = [as_saved[block] for block in locks.blocks]
    given = None
    if isinstance(problem, DutiesProblem) and problem.blocks != "optimal":
        served = sum(len(block.trips) for block in sound) + len(start.unserved)
        given = given_blocks(run, context, omitted) if faults or served != len(links) else None
    clash = any(fault.rule == "plugs" for fault in faults)
    pin_charges(links, {block: as_saved[block] for block in locks.blocks}, {} if clash else as_saved)
    if isinstance(problem, DutiesProblem) and problem.blocks != "optimal":
        buses = (
            list(as_saved.values())
            if given is None
            else _as_given(links, given.buses, as_saved.values(), locked)
        )
        others, surplus = within_fleet(links, [bus for bus in buses if bus not in locked], locked)
        reasons = {} if given is None else given.unserved
        return _with_reasons(links, start, locked, others, reasons | surplus | omitted)

    buses, spared, taken = list(locked), list(locked), {trip for bus in locked for trip in bus.trips}
    numbers = {trip.id: k for k, trip in enumerate(problem.timetable.trips) if k not in omitted}
    # Linked trips move as one: a block that has any trip of a chain is offered all of it.
    chains = {trip: chain for chain in links.chains(numbers.values()) for trip in chain}
    for block in blocks[len(locked) :]:
        trips = [numbers[name] for name in block.trips if name in numbers and numbers[name] not in taken]
        own, bus = list(dict.fromkeys(chains[trip] for trip in trips)), as_saved.get(block)
        if bus is None or _trips_of(own) != bus.trips or not has_room(links, buses, bus):
            bus = _salvaged(links, block, sorted(own, key=partial(_time, links)), buses)
        if bus:
            buses.append(bus)
            taken.update(bus.trips)
            spared += [bus] * (block.id in worked and block not in locks.blocks)
    loose = sorted(links.chains(sorted(set(numbers.values()) - taken)), key=partial(_time, links))
    loose = [own for own in loose if run.budget.expired or not _inserted(links, buses, len(spared), own)]
    buses += _new_buses(context, _trips_of(loose), buses, run.budget)
    if locks and problem.name != "blocks" and sum(len(bus.trips) for bus in buses) < len(numbers):
        buses = max(buses, _afresh(context, numbers.values(), spared, run), key=_trips_in)
    return _with_reasons(links, start, locked, buses[len(locked) :], omitted)


def _time(links: Links, chain: _Linked) -> tuple[int, int]:
    return links.start.item(chain[0]), links.end.item(chain[-1])


def _trips_of(chains: Sequence[_Linked]) -> tuple[int, ...]:
    return tuple(trip for chain in chains for trip in chain)


def _trips_in(buses: Sequence[Bus]) -> int:
    return sum(len(bus.trips) for bus in buses)


def _fleets(links: Links, block: Block) -> list[int]:
    """Its own first, and then those of its depot."""

    def distance(fleet: int) -> tuple[bool, bool]:
        depot, kind = links.fleets[fleet]
        return links.problem.depots[depot].name != block.depot, links.types[kind].name != block.type

    return sorted(range(len(links.fleets)), key=distance)


def _sound(links: Links, blocks: Sequence[Block], faulty: Collection[str]) -> list[Block]:
    """Those that are legal by themselves, and share no trip with an earlier one."""
    fleets = {(links.problem.depots[depot].name, links.types[kind].name) for depot, kind in links.fleets}
    sound, taken = [], set[str]()
    for block in blocks:
        is_legal = f"block {block.id}" not in faulty and (block.depot, block.type) in fleets
        if is_legal and taken.isdisjoint(block.trips) and len(set(block.trips)) == len(block.trips):
            sound.append(block)
            taken.update(block.trips)
    return sound


def _as_given(links: Links, given: Sequence[Bus], saved: Collection[Bus], locked: Sequence[Bus]) -> list[Bus]:
    """The given blocks, with the depots and ways of the start plan. It stands wherever a lock touches them."""
    held = {trip for bus in locked for trip in bus.trips}
    free = [bus for bus in given if held.isdisjoint(bus.trips)]
    taken, same = {trip for bus in free for trip in bus.trips}, {bus.trips: bus for bus in saved}
    touched = {trip for bus in given for trip in bus.trips} - taken
    kept = [bus for bus in saved if bus in locked or touched.issuperset(bus.trips)]
    as_before = [*kept, *(same.get(bus.trips, bus) for bus in free)]
    return as_before if runnable(links, as_before) else [*kept, *free]


def _salvaged(links: Links, block: Block, chains: Sequence[_Linked], beside: Sequence[Bus]) -> Bus | None:
    """As many of the trips as a bus that is still free can run."""
    best = None
    for fleet in _fleets(links, block):
        if not links.within_limits([*beside, Bus((), (), fleet)]):
            continue
        part = longest_part(chains, partial(_bus, links, fleet))
        bus = _bus(links, fleet, part) if len(_trips_of(part)) > len(best.trips if best else ()) else None
        if bus and has_room(links, beside, bus):
            best = bus
            if 2 * len(part) > len(chains):
                break
    return best


def _bus(links: Links, fleet: int, chains: Sequence[_Linked], like: Bus | None = None) -> Bus | None:
    visits = dict(zip(pairwise(like.trips), like.via_depot, strict=True)) if like else {}
    return fitted(links, Chain(_trips_of(chains), (), visits), fleet)


def _inserted(links: Links, buses: list[Bus], spared: int, chain: _Linked) -> bool:
    """Gives trips to the block, past the first `spared`, that they add least to; unless a new bus costs less."""
    own = (links.cost(bus) for bus in alone(links, *chain) if links.within_limits([*buses, bus]))
    ceiling, options = next(own, np.inf), []
    start, end = _time(links, chain)
    clashes = set(np.flatnonzero((links.start < end) & (links.end > start)).tolist())
    for place, bus in enumerate(buses[spared:], spared):
        if clashes.isdisjoint(bus.trips):
            chains = sorted([*links.chains(bus.trips), chain], key=partial(_time, links))
            longer = _bus(links, bus.fleet, chains, bus)
            if longer and (extra := links.cost(longer) - links.cost(bus)) < ceiling:
                options.append((extra, place, longer))
    for _, place, longer in sorted(options):
        if has_room(links, [*buses[:place], *buses[place + 1 :]], longer):
            buses[place] = longer
            return True
    return False


def _new_buses(context: DutyContext, trips: Sequence[int], kept: Sequence[Bus], budget: Budget) -> list[Bus]:
    if not trips:
        return []
    links, some = context.links, np.array(trips, dtype=np.int64)
    if is_assignment(links, some):
        return assigned_in_time(links, some, tie_break(context), kept, budget).buses
    return reblock(links, some, tie_break(context), kept, budget.part(), 0).buses


def _afresh(context: DutyContext, trips: Collection[int], kept: Sequence[Bus], run: Run[Any]) -> list[Bus]:
    """For when buses are short: every block that no lock touches is planned anew."""
    rest = np.array(sorted(set(trips).difference(*(bus.trips for bus in kept))), dtype=np.int64)
    return [
        *kept,
        *best_blocks(context.links, rest, tie_break(context), run, run.budget.part(0.5), kept).buses,
    ]


def _with_reasons(
    links: Links, start: Plan, locked: list[Bus], others: list[Bus], known: dict[int, str]
) -> Mended:
    left_out = set(range(len(links))).difference(*(bus.trips for bus in (*locked, *others)))
    trips, before = links.problem.timetable.trips, {entry.id: entry.reason for entry in start.unserved}
    known = {trip: before[trips[trip].id] for trip in left_out if trips[trip].id in before} | known
    reasons = block_reasons(links, sorted(left_out - known.keys())) | known
    return Mended(locked, others, {trip: reasons[trip] for trip in left_out})
