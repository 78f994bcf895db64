"""The network on which blocks are planned: an acyclic graph for each fleet, in which a block is a path.

It is built from a timetable or from a matrix, and the methods that use it know neither. Costs are in the problem's
unit, and energy is a share of what a bus may use between charges.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from runcut.exact.model import Flags, Floats
from runcut.problems.blocks.native._native import BlockNetwork
from runcut.problems.blocks.pricing.battery import LEEWAY
from runcut.problems.blocks.pricing.links import Bus, Ints
from runcut.run.budget import Budget

Nodes = NDArray[np.int32]

DIRECT, VIA_DEPOT, VIA_STATIONS = 0, 1, 2  # Ways. From the last on, each is a way by some charging stations.
NO_TRIP = -1
NO_EXTRA = np.zeros(0)  # For the kernel: no arc has an extra cost.


class Path(NamedTuple):
    """A block on a network. `ways` says how the bus gets to each trip, and then home."""

    fleet: int
    trips: tuple[int, ...]
    ways: tuple[int, ...]
    cost: float

    @property
    def bus(self) -> Bus:
        """The same block in a timetable's terms."""
        return Bus(self.trips, tuple(way == VIA_DEPOT for way in self.ways[1:-1]), self.fleet)


class Arcs(NamedTuple):
    """Energy is a share of a full battery. An arc's `charge` is (need, gain, cap): a bus that has at least the need
    ends with the gain added, but no more than the cap. That takes in the trip at the arc's head. A bus starts with
    nothing, and its first arc fills it. Where no bus is electric, `charge` has no rows.
    """

    tail: Nodes
    head: Nodes
    way: Nodes
    cost: Floats
    charge: Floats

    def only(self, chosen: Flags | Ints) -> "Arcs":
        """The arcs that a mask or a list of positions picks."""
        charge = self.charge[chosen] if len(self.charge) else self.charge
        return Arcs(self.tail[chosen], self.head[chosen], self.way[chosen], self.cost[chosen], charge)


def arcs(
    tail: ArrayLike, head: ArrayLike, way: ArrayLike, cost: ArrayLike, charge: Sequence[ArrayLike] = ()
) -> Arcs:
    """Makes arcs from arguments that broadcast. Those of infinite cost, or too much for a full bus, are left out."""
    tails, heads, ways, costs, *maps = np.broadcast_arrays(tail, head, way, cost, *charge)
    usable = np.isfinite(costs)
    if maps:
        need, gain, cap = maps
        maps[0] = np.maximum(need, -gain)
        usable &= (maps[0] <= 1 + LEEWAY) & (cap >= -LEEWAY)
    made = Arcs(
        tails.astype(np.int32),
        heads.astype(np.int32),
        ways.astype(np.int32),
        costs.astype(np.float64),
        np.column_stack(maps).astype(np.float64) if maps else np.zeros((0, 3)),
    )
    return made if usable.all() else made.only(usable)


def concatenated(parts: Sequence[Arcs]) -> Arcs:
    """All these arcs in order. If some have a charge, the others get one of zeros."""
    if any(len(part.charge) for part in parts):
        parts = [
            part if len(part.charge) else part._replace(charge=np.zeros((len(part.tail), 3)))
            for part in parts
        ]
    return Arcs(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True, eq=False)
class Network:
    """A trip's row is its position in `trips`. Arcs lead only to later rows.

    A fleet's nodes run from `first[fleet]`, its source, to its sink. Those between them are trips, or else make
    the time line of its depot: a bus that goes there joins the line, and leaves it for any later trip.
    """

    trips: Ints
    first: Nodes
    row: Nodes  # By node, or NO_TRIP.
    arcs: Arcs
    whole: bool = True  # Whether every legal block is a path, or is as good as one.

    @staticmethod
    def of(trips: Ints, fleets: Sequence[tuple[Ints, Arcs]], whole: bool) -> "Network":
        """From the rows of each fleet's nodes, and its arcs with the nodes counted from 0."""
        first = np.cumsum([0, *(len(rows) for rows, _ in fleets)]).astype(np.int32)
        shifted = [
            own._replace(tail=own.tail + shift, head=own.head + shift)
            for (_, own), shift in zip(fleets, first, strict=False)
        ]
        row = np.concatenate([rows for rows, _ in fleets]).astype(np.int32)
        return Network(trips, first, row, concatenated(shifted), whole)

    def __len__(self) -> int:
        return len(self.trips)

    @property
    def fleets(self) -> int:
        return len(self.first) - 1

    @property
    def electric(self) -> bool:
        return len(self.arcs.charge) > 0

    @cached_property
    def kernel(self) -> BlockNetwork:
        """The same network in C++."""
        return BlockNetwork(len(self), self.first, self.row, *self.arcs)

    @cached_property
    def rows(self) -> dict[int, int]:
        """The row of each trip."""
        return {trip: row for row, trip in enumerate(self.trips.tolist())}

    @cached_property
    def fleet(self) -> Ints:
        """The fleet of each node."""
        return np.repeat(np.arange(self.fleets), np.diff(self.first))

    @cached_property
    def on_line(self) -> Flags:
        """Whether each node is on a depot's time line."""
        line: Flags = self.row == NO_TRIP
        line[self.first[:-1]] = line[self.first[1:] - 1] = False
        return line

    @cached_property
    def ends(self) -> tuple[Nodes, Nodes]:
        """The row that each arc leaves and the row that it reaches; NO_TRIP is the depot."""
        return self.row[self.arcs.tail], self.row[self.arcs.head]

    @cached_property
    def bus_cost(self) -> float:
        """About what one more bus costs: the dearest start of a day, and the dearest end."""
        (before, after), cost = self.ends, self.arcs.cost
        homeward = cost[(before != NO_TRIP) & (after == NO_TRIP)]
        return 1e-6 + abs(float(cost[before == NO_TRIP].max(initial=0) + homeward.max(initial=0)))

    def earnings(self, by_row: Floats, by_fleet: Floats | float = 0.0) -> Floats:
        """The duals of the rows and of the fleets by node, as the kernel takes them."""
        earnings = np.append(by_row, 0.0)[self.row]
        earnings[self.first[:-1]] = by_fleet
        return earnings

    def paths(self, blocks: Iterable[tuple[int, list[int], list[int], float]]) -> list[Path]:
        """The kernel's blocks, which name rows, as paths, which name trips."""
        trip = self.trips.tolist().__getitem__
        return [Path(fleet, tuple(map(trip, rows)), tuple(ways), cost) for fleet, rows, ways, cost in blocks]

    def only(self, chosen: Flags | Ints) -> "Network":
        """With some of the arcs."""
        return replace(self, arcs=self.arcs.only(chosen))

    def through(
        self, earnings: Floats, cost_weight: float, extra: Floats, cutoff: float, labels: int, budget: Budget
    ) -> Floats | None:
        """The least reduced cost of a block through each arc, or infinity from the cutoff on. None if cut short.

        The arguments are those of the kernel's `price`, with `labels` for its `max_labels`.
        """
        costs = np.empty(len(self.arcs.tail))
        done, work = self.kernel.through(
            earnings, cost_weight, extra, cutoff, labels, costs, budget.remaining, budget.flag
        )
        budget.spend(1e-8 * work)
        return costs if done else None

    def stranded(self) -> list[int]:
        """The trips that are in no path."""
        costs = self.through(np.zeros(len(self.row)), 0.0, NO_EXTRA, 1.0, 2**31, Budget())
        assert costs is not None
        reached = np.zeros(len(self) + 1, dtype=bool)
        reached[self.ends[1][costs == 0]] = True
        return list(self.trips[~reached[:-1]].tolist())

    def with_skips(self, penalty: float) -> "Network":
        """With one more fleet, whose blocks are single trips that are left out."""
        count, source = len(self), len(self.row)
        nodes = source + 1 + np.arange(count)
        skips = [arcs(source, nodes, DIRECT, penalty), arcs(nodes, source + count + 1, DIRECT, 0)]
        row = np.r_[self.row, NO_TRIP, np.arange(count), NO_TRIP].astype(np.int32)
        first = np.append(self.first, len(row)).astype(np.int32)
        return replace(self, first=first, row=row, arcs=concatenated([self.arcs, *skips]))

    def spelled_out(self, rows: Collection[int], most: int | None = None) -> "Network":
        """The network in which a bus, after these rows, has an arc to each trip that the time line leads to.

        Those arcs replace joining the line, so that a branch or a cut can name a link that goes through the depot.
        With `most`, each way of joining the line leads to no more trips than that, and the network is not whole.
        """
        tail, head, way, cost, charge = self.arcs
        before, after = self.ends
        entering = self.on_line[head] & (before != NO_TRIP) & np.isin(before, list(rows))
        if not entering.any():
            return self
        exits = np.flatnonzero(self.on_line[tail] & (after != NO_TRIP))
        exits, entries = exits[np.argsort(tail[exits], kind="stable")], np.flatnonzero(entering)
        first = np.searchsorted(tail[exits], head[entries])
        size = np.searchsorted(tail[exits], self.first[self.fleet[head[entries]] + 1]) - first
        which, offset = spread_over(size, size if most is None else np.minimum(size, most))
        one, other = entries[which], exits[first[which] + offset]
        maps: tuple[Floats, ...] = ()
        if self.electric:
            waits = self.on_line[tail] & self.on_line[head]
            charged = np.bincount(head[waits], charge[waits, 1], len(self.row)).cumsum()
            waited = charged[tail[other]] - charged[head[one]]
            (need, gain, cap), (then_need, then_gain, then_cap) = charge[one].T, charge[other].T
            gain, cap = gain + waited, np.minimum(cap + waited, 1)
            maps = np.maximum(need, then_need - gain), gain + then_gain, np.minimum(cap + then_gain, then_cap)
        links = arcs(tail[one], head[other], way[other], cost[one] + cost[other], maps)
        whole = self.whole and len(which) == size.sum()
        return replace(self, arcs=concatenated([self.arcs.only(~entering), links]), whole=whole)


def spread_over(size: Ints, taken: Ints) -> tuple[Ints, Ints]:
    """Picks `taken[k]` positions from a run of `size[k]`: half from its start, and half spread over the rest.

    Returns the run and the offset in it of each pick.
    """
    run = np.repeat(np.arange(len(size)), taken)
    turn, half = np.arange(len(run)) - (np.cumsum(taken) - taken)[run], taken[run] // 2
    stride = (size[run] - half) / (taken[run] - half)
    # Each run starts its stride at another offset, so that neighbouring runs get different picks.
    spread = half + ((turn - half + (0.618 * run) % 0.99) * stride).astype(np.int64)
    return run, np.where(turn < half, turn, spread)


def forward_order(may_follow: Flags) -> tuple[Ints, Flags]:
    """A topological order of `may_follow`, a matrix by trip before and trip after, and the links that lead backward.

    It is Kahn's algorithm, with ties going to the given order. Where there is a cycle, it takes the trip with the
    fewest predecessors left, so some links then lead backward.
    """
    links = may_follow & ~np.eye(len(may_follow), dtype=bool)
    waiting, order = links.sum(axis=0), []
    for _ in range(len(links)):
        order.append(int(np.argmin(waiting)))
        waiting -= links[order[-1]]
        waiting[order[-1]] = 3 * len(links)
    rank = np.argsort(order)
    return np.array(order, dtype=np.int64), links & (rank[:, None] > rank)
