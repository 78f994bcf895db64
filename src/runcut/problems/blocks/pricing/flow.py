"""Buses as a minimum-cost flow from each trip's end to a later trip's start.

It knows neither energy nor which bus is which, so it relaxes the problem of blocks, and gives bounds on their cost
and number. Its callers add the links. Both solving methods raise `BudgetExpired` if their budget runs out.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from runcut.exact.flow import Basis, cheapest_flow
from runcut.exact.model import Floats
from runcut.problems.blocks.pricing.links import Ints
from runcut.problems.blocks.pricing.network import NO_TRIP, Nodes
from runcut.run.budget import Budget


def chains_by(follower: Ints) -> list[list[int]]:
    """The rows of each bus, from each row's follower or NO_TRIP. Rows that follow in a circle are in none."""
    chains = [[first] for first in np.setdiff1d(np.arange(len(follower)), follower).tolist()]
    for chain in chains:
        while (after := follower.item(chain[-1])) != NO_TRIP:
            chain.append(after)
    return chains


class Solution(NamedTuple):
    """A cheapest flow. A further link would lower its cost only if it cost less than `starts[after] - ends[before]`."""

    follower: Ints  # By row, the next row of its bus, or NO_TRIP.
    cost: float
    ends: Floats  # By row, the dual of its end.
    starts: Floats


class Flow:
    """Its nodes are each row's end, each row's start, the day's start and end, and then those of time lines.

    `out` and `home` are the costs, by row, of starting and of ending a block. Arcs may be added after it has
    been solved, and it then goes on from that solution.
    """

    def __init__(self, out: Floats, home: Floats) -> None:
        self._count = count = len(out)
        self._nodes, self._arcs = 2 * count + 2, list[tuple[Ints, ...]]()
        self._basis = Basis()
        self._add(2 * count, count + np.arange(count), out)
        self._add(np.arange(count), 2 * count + 1, home)
        self._add([2 * count], 2 * count + 1, 0)

    def link(self, before: ArrayLike, after: ArrayLike, cost: Floats) -> None:
        """Adds a direct link from each row `before` to the row `after`."""
        self._add(before, np.add(after, self._count), cost)

    def wait(
        self, line: Ints, exits: tuple[Ints | Nodes, Floats], entries: tuple[Ints | Nodes, Floats], at: Ints
    ) -> None:
        """Adds time lines, along which a bus waits at no cost.

        Args:
            line: The line of each exit. Those of one line are side by side, in the order in which a bus reaches
                them.
            exits: The row that each exit leads to, and its cost.
            entries: The row after which each entry is made, and its cost.
            at: For each entry, the position of the first exit that it reaches.
        """
        firsts, entered = np.unique(at, return_inverse=True)
        if not len(firsts):
            return
        nodes = self._nodes + np.arange(len(firsts))
        self._nodes += len(firsts)
        last = np.searchsorted(firsts, np.arange(len(line)), "right") - 1
        reached, onward = (last >= 0) & (line[firsts[last]] == line), np.diff(line[firsts]) == 0
        self._add(entries[0], nodes[entered], entries[1])
        self._add(nodes[:-1][onward], nodes[1:][onward], 0)
        self._add(nodes[last[reached]], self._count + exits[0][reached], exits[1][reached])

    def cheapest(self, budget: Budget | None = None, counting: bool = False) -> Solution:
        """The flow of least cost. If `counting`, a bus costs 1 and nothing else costs anything."""
        count, (tails, heads, costs) = self._count, map(np.concatenate, zip(*self._arcs, strict=True))
        if counting:
            costs = (np.arange(len(tails)) < count).astype(np.float64)
        supplies = np.repeat([1, -1, count, -count, 0], [count, count, 1, 1, self._nodes - 2 * count - 2])
        # Only arcs that cost nothing carry more than one bus.
        used = cheapest_flow(supplies, tails, heads, costs, budget or Budget(), self._basis)
        prices = self._basis.prices
        tails, heads, follower = tails[used], heads[used], np.full(count, NO_TRIP)
        direct = (tails < count) & (heads < 2 * count)
        follower[tails[direct]] = heads[direct] - count
        # On each line, the bus that came first leaves first.
        entering, leaving = (
            (tails < count) & (heads > 2 * count + 1),
            (tails > 2 * count + 1) & (heads < 2 * count),
        )
        came, left = np.argsort(heads[entering], kind="stable"), np.argsort(tails[leaving], kind="stable")
        follower[tails[entering][came]] = heads[leaving][left] - count
        return Solution(follower, float(costs[used].sum()), prices[:count], prices[count : 2 * count])

    def least_buses(self, budget: Budget | None = None) -> int:
        """The fewest buses that can run all the rows."""
        return round(self.cheapest(budget, counting=True).cost)

    def _add(self, tails: ArrayLike, heads: ArrayLike, costs: ArrayLike) -> None:
        self._arcs.append(tuple(np.broadcast_arrays(tails, heads, np.asarray(costs, dtype=np.float64))))
