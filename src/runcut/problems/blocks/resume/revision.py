"""Least change for the blocks of a timetable.

A move links the trips of some blocks anew, with a reward on each link that the start plan has. The result falls into
exchanges that share no trip, and only those are made that save more than their changes are charged.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from runcut.alns.picking import pick_ranked
from runcut.alns.revision import Move, Reference, Revision, Standing, exchanges, some
from runcut.alns.search import Attempt
from runcut.exact.model import Floats
from runcut.instances.plan import Block, Plan
from runcut.problems.blocks.construct.fleet import joined, runnable
from runcut.problems.blocks.construct.rebuild import reblock
from runcut.problems.blocks.pricing.assignment import LinkPrices
from runcut.problems.blocks.pricing.links import Bus, Gaps, Ints, Links
from runcut.problems.blocks.resume.carrying import depot_visits
from runcut.problems.blocks.resume.repair import RepairedBlocks
from runcut.problems.blocks.solve.reasons import block_reasons
from runcut.problems.blocks.solve.writing import write_blocks
from runcut.problems.common.resume.restoring import restored
from runcut.problems.records import Locks

Buses = tuple[Bus, ...]  # All the blocks of a plan, sorted.

_MOST_CHANGED, _MOST_OTHERS = 60, 40  # The blocks that one move takes on; a flow on them takes some 10 ms.
_NOISE = 0.05  # The most that a link's price is disturbed, as a share of its reward, so that ties vary.
_GREED = 3  # How strongly blocks that call at the same terminals are favoured.


class Exchange(NamedTuple):
    """Some blocks, and those that run their trips in place of them."""

    old: Sequence[Bus]
    new: Sequence[Bus]

    def made_in(self, buses: Buses) -> Buses:
        return tuple(sorted([*(bus for bus in buses if bus not in self.old), *self.new]))


class BlockRevision(Revision[Buses]):
    """The search for blocks near to those of `start`.

    Args:
        links: The timetable.
        start: The plan from which changes count.
        repaired: Legal blocks to begin with.
        price: The change cost.
        held: The blocks that must stay as they are, beside the locked ones.
        may_serve_more: Whether the trips that `repaired` leaves out may get a bus.
        locks: Those of `start`, which `write` puts back as they were.
    """

    def __init__(
        self,
        links: Links,
        start: Plan,
        repaired: RepairedBlocks,
        price: float,
        held: Collection[Bus] = (),
        may_serve_more: bool = False,
        locks: Locks | None = None,
    ) -> None:
        self.links, self.price, self.cost = links, price, cache(links.cost)
        self.first = tuple(sorted([*repaired.locked, *repaired.others]))
        self._held, self._reasons, self._locks = {*repaired.locked, *held}, repaired.unserved, locks
        barred = links.partners(trip for bus in repaired.locked for trip in bus.trips)
        self._waiting = set(repaired.unserved) - barred if may_serve_more else set[int]()
        numbers = {trip.id: number for number, trip in enumerate(links.problem.timetable.trips)}
        self.start_buses = [bus for block in start.blocks if (bus := _as_bus(links, numbers, block))]
        ways = {(bus.trips, bus.fleet) for bus in self.start_buses}
        same = [bus for bus in self.first if (bus.trips, bus.fleet) in ways]
        self.reference = Reference(len(start.blocks), frozenset([*self.start_buses, *same]))
        self._following = np.full(len(links), -1)
        for block in start.blocks:
            for before, after in pairwise(numbers[trip] for trip in block.trips if trip in numbers):
                self._following[before] = after

    @property
    def moves(self) -> Mapping[str, Move[Buses]]:
        return {"relink": self._relinked}

    def standing(self, solution: Buses) -> Standing:
        unserved = len(self.links) - sum(len(bus.trips) for bus in solution)
        return Standing(unserved, sum(map(self.cost, solution)), self.reference.changes(solution))

    def write(self, solution: Buses) -> Plan:
        left_out = sorted(set(range(len(self.links))).difference(*(bus.trips for bus in solution)))
        reasons = block_reasons(self.links, left_out) | self._reasons
        plan = write_blocks(self.links, solution, {trip: reasons[trip] for trip in left_out})
        return restored(plan, self._locks) if self._locks else plan

    def changed(self, buses: Buses) -> list[Bus]:
        """Those that differ from the start's, and may change again."""
        return [bus for bus in buses if bus not in self.reference.keys and bus not in self._held]

    def proposals(self, buses: Buses, around_changes: bool, attempt: Attempt) -> list[Exchange]:
        """Exchanges among some of these blocks, which may be for the worse, or beyond the fleet if made alone."""
        freed = self._freed(buses, around_changes, attempt)
        waiting = self._waiting.difference(*(bus.trips for bus in buses)) if self._waiting else ()
        trips = np.array(sorted([*waiting, *(trip for bus in freed for trip in bus.trips)]), dtype=np.int64)
        if not len(trips):
            return []
        kept, seed = [bus for bus in buses if bus not in freed], attempt.random.getrandbits(32)
        new = reblock(self.links, trips, self._prices(attempt), kept, attempt.budget, seed).buses
        new = min(self._with_known_blocks(new, freed), new, key=lambda own: self.rank((*kept, *own)))
        attempt.budget.spend(1e-3 + 1e-5 * len(trips))
        return [Exchange(*own) for own in exchanges(freed, new, lambda bus: bus.trips)]

    def _relinked(self, buses: Buses, around_changes: bool, attempt: Attempt) -> Buses | None:
        """The exchanges that pay by themselves; or all of them, as one may need a bus that another frees."""
        best = together = buses
        for exchange in self.proposals(buses, around_changes, attempt):
            after, together = exchange.made_in(best), exchange.made_in(together)
            if self.rank(after) < self.rank(best) and runnable(self.links, after):
                best = after
        return together if self.rank(together) < self.rank(best) and runnable(self.links, together) else best

    def _freed(self, buses: Buses, around_changes: bool, attempt: Attempt) -> list[Bus]:
        """A block, and some changed blocks and some others, by preference those with the same terminals."""
        random, links, changed = attempt.random, self.links, self.changed(buses)
        if not (free := [bus for bus in buses if bus not in self._held]):
            return []
        seed = random.choice(changed if around_changes and changed else free)
        terminals = {*links.origin[list(seed.trips)].tolist(), *links.destination[list(seed.trips)].tolist()}
        calls = np.isin(links.origin, list(terminals)).tolist()
        ranking = [bus for bus in random.sample(free, len(free)) if bus != seed]
        ranking.sort(key=lambda bus: not any(calls[trip] for trip in bus.trips))
        freed, is_changed = [seed], set(changed).__contains__
        for wanted, most in ((True, _MOST_CHANGED), (False, _MOST_OTHERS)):
            among = [bus for bus in ranking if is_changed(bus) == wanted]
            freed += pick_ranked(among, some(min(most, len(among)), random, least=0), _GREED, random)
        return freed

    def _prices(self, attempt: Attempt) -> LinkPrices:
        """A block has many links, so no one reward stands for the change cost, and each move draws its own."""
        dearest = max(map(self.cost, self.first), default=1.0)
        reward = min(self.price, dearest) * attempt.random.random() ** 2
        noise = np.random.default_rng(attempt.random.getrandbits(32)).random((2, len(self.links)))

        def direct(before: Ints, after: Ints, gaps: Gaps) -> Floats:
            disturbed = _NOISE * ((noise[0, before] + noise[1, after]) % 1)
            return np.asarray(reward * np.where(self._following[before] == after, -1.0, disturbed))

        return LinkPrices(direct)

    def _with_known_blocks(self, new: Sequence[Bus], freed: Sequence[Bus]) -> list[Bus]:
        """A flow pairs the runs from depot to depot at will. This pairs them as the start or the freed blocks do."""
        runs, known = dict.fromkeys(run for bus in new for run in _runs(bus)), []
        trips = {trip for bus in new for trip in bus.trips}
        for bus in (*(bus for bus in self.start_buses if bus.trips[0] in trips), *freed):
            own = list(_runs(bus))
            if all(run in runs for run in own) and (bus in freed or self._can_link(own)):
                known.append(bus)
                for run in own:
                    del runs[run]
        return [*known, *joined(self.links, list(runs))]

    def _can_link(self, runs: Sequence[Bus]) -> bool:
        return len(runs) == 1 or len(joined(self.links, runs)) == 1


def _runs(bus: Bus) -> Iterator[Bus]:
    """A block, parted at each visit to its depot."""
    cuts = [0, *(link + 1 for link, via in enumerate(bus.via_depot) if via), len(bus.trips)]
    for begin, end in pairwise(cuts):
        yield Bus(bus.trips[begin:end], bus.via_depot[begin : end - 1], bus.fleet)


def _as_bus(links: Links, numbers: Mapping[str, int], block: Block) -> Bus | None:
    """A block as it is written, legal or not; None if one of its trips or its fleet is gone."""
    if not (block.trips and all(trip in numbers for trip in block.trips)):
        return None
    trips = tuple(numbers[trip] for trip in block.trips)
    for fleet, (depot, kind, _) in enumerate(links.fleets):
        if links.problem.depots[depot].name == block.depot and block.type in (None, links.types[kind].name):
            return Bus(trips, tuple(depot_visits(block)), links.fleet_for(fleet, trips[0]))
    return None
