"""Repairs the blocks of a start plan, after the timetable, the fleet or the rules have changed.

The result is a set of legal blocks that differs from the start as little as a greedy repair can manage: locked blocks
stay as they are, legal blocks stay if there is a bus for them, and broken ones keep as many trips as they can. The
other trips join the block that they add least cost to, or get new buses. Linked trips always move together.
"""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple, Protocol, cast

import numpy as np

from runcut.instances.plan import Block, Plan
from runcut.problems.blocks.construct.fleet import alone, has_room, runnable, within_fleet
from runcut.problems.blocks.construct.given import saved_buses
from runcut.problems.blocks.construct.housing import Chain, fitted
from runcut.problems.blocks.construct.rebuild import is_assignment, reblock
from runcut.problems.blocks.construct.tie_break import tie_break
from runcut.problems.blocks.pricing.charging import pin_charges
from runcut.problems.blocks.pricing.links import Bus, Links
from runcut.problems.blocks.solve.best import assigned_in_time, best_blocks
from runcut.problems.blocks.solve.reasons import block_reasons
from runcut.problems.common.resume.locks import Locks, faults_without_drivers
from runcut.problems.common.work import longest_part
from runcut.problems.kind import Problem
from runcut.run.budget import Budget
from runcut.run.run import Run

_Linked = tuple[int, ...]  # A chain of linked trips, or one trip that has no link.

_AFRESH_SHARE = 0.5  # Of the time that is left, for planning anew every block that no lock touches.


class RepairedBlocks(NamedTuple):
    """The locked blocks, the other blocks, and by trip the reason why it is in neither."""

    locked: list[Bus]
    others: list[Bus]
    unserved: dict[int, str]


class GivenBlocks(Protocol):
    """The blocks that come with a problem, each with a fleet, and by trip the reason why it is in none."""

    @property
    def buses(self) -> Sequence[Bus]: ...

    @property
    def unserved(self) -> dict[int, str]: ...


class _Start(NamedTuple):
    """What can be used of a start plan.

    Attributes:
        blocks: Its blocks in the order in which they may claim trips and buses: the locked ones, then those that
            locked duties work, and the longest first.
        worked: The ids of the blocks that locked duties work.
        legal: The blocks that are legal as they stand.
        locked: Those of them that are locked.
        broken_rules: The names of the rules for vehicles that the plan breaks.
    """

    blocks: list[Block]
    worked: set[str | None]
    legal: dict[Block, Bus]
    locked: list[Bus]
    broken_rules: set[str]


def repair_blocks(
    links: Links,
    start: Plan,
    locks: Locks,
    omitted: dict[int, str],
    run: Run[Any],
    given_blocks: Callable[[dict[int, str]], GivenBlocks] | None = None,
) -> RepairedBlocks:
    """Legal blocks near to those of `start`. From here on the locked blocks keep their charging times.

    Args:
        links: The timetable as it is now.
        start: The plan to repair.
        locks: What must stay as it is in that plan.
        omitted: The trips to leave out, such as those that no driver can work, with the reasons.
        run: Its budget limits the repair.
        given_blocks: For a problem whose blocks are given, makes them without the trips that it is passed. They
            then replace the broken blocks, and no trip moves to another block.
    """
    barred = _linked_to_locked(links, locks)
    omitted = barred | omitted
    usable = _read_start(links, start, locks, barred)
    accounted_for = sum(len(block.trips) for block in usable.legal) + len(start.unserved)
    is_outdated = bool(usable.broken_rules) or accounted_for != len(links)
    given = given_blocks(omitted) if given_blocks and is_outdated else None

    pinned = {block: usable.legal[block] for block in locks.blocks}
    pin_charges(links, pinned, {} if "plugs" in usable.broken_rules else usable.legal)
    if given_blocks:
        others, reasons = _following_given(links, usable, given)
    else:
        others, reasons = _patched(links, usable, bool(locks), omitted, run), {}
    return _with_reasons(links, start, usable.locked, others, reasons | omitted)


def _linked_to_locked(links: Links, locks: Locks) -> dict[int, str]:
    """The trips that no bus may run, with the reason.

    A locked block is legal by itself, so where it parts linked trips, it is the other block that has to change.
    """
    held = {trip for block in locks.blocks for trip in block.trips}
    trips = (number for number, trip in enumerate(links.problem.timetable.trips) if trip.id in held)
    why = "it is linked to a trip of a locked block, so no other bus may run it"
    return dict.fromkeys(links.partners(trips), why)


def _read_start(links: Links, start: Plan, locks: Locks, barred: Collection[int]) -> _Start:
    faults = faults_without_drivers(cast(Problem, links.problem), start)
    worked = {work.block for duty in locks.duties for work in duty.activities}
    blocks = sorted(start.blocks, key=lambda b: (b not in locks.blocks, b.id not in worked, -len(b.trips)))
    barred_ids = {links.problem.timetable.trips[trip].id for trip in barred}
    faulty = {fault.where for fault in faults} - {f"block {block.id}" for block in locks.blocks}
    faulty |= {f"block {block.id}" for block in blocks if not barred_ids.isdisjoint(block.trips)}
    sound = _sound(links, blocks, faulty)
    legal = dict(zip(sound, saved_buses(links, sound), strict=True))
    locked = [legal[block] for block in locks.blocks]
    return _Start(blocks, worked, legal, locked, {fault.rule for fault in faults})


def _following_given(
    links: Links, start: _Start, given: GivenBlocks | None
) -> tuple[list[Bus], dict[int, str]]:
    """The unlocked blocks of a problem whose blocks are given, and the reasons for the trips that they leave out.

    `given` is None if the start plan still has those blocks.
    """
    buses, reasons = list(start.legal.values()), {}
    if given is not None:
        buses, reasons = _as_given(links, given.buses, buses, start.locked), given.unserved
    others, surplus = within_fleet(links, [bus for bus in buses if bus not in start.locked], start.locked)
    return others, reasons | surplus


def _patched(
    links: Links, start: _Start, has_locks: bool, omitted: Collection[int], run: Run[Any]
) -> list[Bus]:
    """The unlocked blocks of a problem whose blocks are ours to choose."""
    numbers = {trip.id: k for k, trip in enumerate(links.problem.timetable.trips) if k not in omitted}
    buses, spared = _surviving(links, start, numbers)
    loose = set(numbers.values()).difference(*(bus.trips for bus in buses))
    chains = sorted(links.chains(sorted(loose)), key=partial(_time, links))
    chains = [own for own in chains if run.budget.expired or not _inserted(links, buses, len(spared), own)]
    buses += _new_buses(links, _trips_of(chains), buses, run.budget)
    # `problem: blocks` searches the unlocked blocks next in any case.
    if has_locks and links.problem.name != "blocks" and _trips_in(buses) < len(numbers):
        buses = max(buses, _afresh(links, numbers.values(), spared, run), key=_trips_in)
    return buses[len(start.locked) :]


def _surviving(links: Links, start: _Start, numbers: dict[str, int]) -> tuple[list[Bus], list[Bus]]:
    """What remains of each block, and the first few of those: the ones that a lock touches, which take no new trips.

    `numbers` gives the index of each trip that may be served, by its id.
    """
    buses, spared = list(start.locked), list(start.locked)
    taken = {trip for bus in buses for trip in bus.trips}
    # Linked trips move as one: a block that has any trip of a chain is offered all of it.
    chains = {trip: chain for chain in links.chains(numbers.values()) for trip in chain}
    for block in start.blocks[len(start.locked) :]:
        trips = [numbers[name] for name in block.trips if name in numbers and numbers[name] not in taken]
        own, bus = list(dict.fromkeys(chains[trip] for trip in trips)), start.legal.get(block)
        if bus is None or _trips_of(own) != bus.trips or not has_room(links, buses, bus):
            bus = _salvaged(links, block, sorted(own, key=partial(_time, links)), buses)
        if bus:
            buses.append(bus)
            taken.update(bus.trips)
            if block.id in start.worked:
                spared.append(bus)
    return buses, spared


def _time(links: Links, chain: _Linked) -> tuple[int, int]:
    return links.start.item(chain[0]), links.end.item(chain[-1])


def _trips_of(chains: Sequence[_Linked]) -> tuple[int, ...]:
    return tuple(trip for chain in chains for trip in chain)


def _trips_in(buses: Sequence[Bus]) -> int:
    return sum(len(bus.trips) for bus in buses)


def _fleets(links: Links, block: Block) -> list[int]:
    """All fleets, with the block's own first, and then the others of its depot."""

    def distance(fleet: int) -> tuple[bool, bool]:
        depot, kind, _ = links.fleets[fleet]
        return links.problem.depots[depot].name != block.depot, links.types[kind].name != block.type

    return sorted(range(len(links.fleets)), key=distance)


def _sound(links: Links, blocks: Sequence[Block], faulty: Collection[str]) -> list[Block]:
    """Those that are legal by themselves, and share no trip with an earlier one."""
    fleets = {(links.problem.depots[depot].name, links.types[kind].name) for depot, kind, _ in links.fleets}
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
    """A block with as many of the `chains` as a bus that is still free can run."""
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


def _new_buses(links: Links, trips: Sequence[int], kept: Sequence[Bus], budget: Budget) -> list[Bus]:
    if not trips:
        return []
    some = np.array(trips, dtype=np.int64)
    if is_assignment(links, some):
        return assigned_in_time(links, some, tie_break(links), kept, budget).buses
    return reblock(links, some, tie_break(links), kept, budget.part(), 0).buses


def _afresh(links: Links, trips: Collection[int], kept: Sequence[Bus], run: Run[Any]) -> list[Bus]:
    """For when buses are short: every block that no lock touches is planned anew."""
    rest = np.array(sorted(set(trips).difference(*(bus.trips for bus in kept))), dtype=np.int64)
    return [
        *kept,
        *best_blocks(links, rest, tie_break(links), run, run.budget.part(_AFRESH_SHARE), kept).buses,
    ]


def _with_reasons(
    links: Links, start: Plan, locked: list[Bus], others: list[Bus], known: dict[int, str]
) -> RepairedBlocks:
    """A trip that the start plan left out too keeps its reason, unless another is `known`."""
    left_out = set(range(len(links))).difference(*(bus.trips for bus in (*locked, *others)))
    trips, before = links.problem.timetable.trips, {entry.id: entry.reason for entry in start.unserved}
    known = {trip: before[trips[trip].id] for trip in left_out if trips[trip].id in before} | known
    reasons = block_reasons(links, sorted(left_out - known.keys())) | known
    return RepairedBlocks(locked, others, {trip: reasons[trip] for trip in left_out})
