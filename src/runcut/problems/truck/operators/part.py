"""Some routes of a plan as a small problem for the exact repairs, and the pool's routes that fit into it."""

from collections.abc import Iterable, Sequence
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from runcut.alns.routes import Removed, RoutePart, nearest_first
from runcut.exact.model import Column, Duals
from runcut.problems.truck.model.network import Network, Stops


class Part(RoutePart):
    """The routes that pass nearest to the first removed customer, with up to `most` customers in all.

    It may use every truck that is left.
    """

    def __init__(self, whole: Network, removed: Removed, most: int) -> None:
        self.freed: list[Stops] = []
        kept = []
        for route in nearest_first(whole.cost, removed.routing.routes, removed.stops[0]):
            if len(route) <= most:
                self.freed.append(route)
                most -= len(route)
            else:
                kept.append(route)
        super().__init__(whole.cost, chain(*self.freed), kept)
        self.network = whole.part(self.nodes[1:], whole.trucks - len(kept))

    def columns(self, routes: Iterable[Stops]) -> list[Column]:
        """The part's columns for routes that are in the whole problem's numbers."""
        return list(map(self.column, routes))

    def known(self, routes: Iterable[Stops], most: int) -> "PooledRoutes":
        """The first of these routes that keep to the part's customers."""
        return PooledRoutes(list(islice(self.inside(routes), most)), self.network, np.array(self.nodes))


class PooledRoutes:
    """Routes from the pool, priced in arrays because there are too many to make a column of each.

    Of the routes with one set of customers, only the shortest is ever returned.
    """

    def __init__(self, routes: Sequence[Stops], part: Network, nodes: NDArray[np.intp]) -> None:
        sizes = np.fromiter(map(len, routes), np.intp, len(routes))
        numbers = np.zeros(nodes[-1] + 1, np.intp)
        numbers[nodes] = np.arange(len(nodes))
        stops = numbers[np.fromiter(chain.from_iterable(routes), np.intp, sizes.sum())]
        ends = np.cumsum(sizes)
        starts, before = ends - sizes, np.roll(stops, 1)
        before[starts] = 0
        costs = np.add.reduceat(part.cost[before, stops], starts) + part.cost[stops[ends - 1], 0]

        # The sum of a random number for each customer names a route's set of them.
        hashes = np.random.default_rng(0).integers(2**63, size=len(nodes), dtype=np.uint64)
        by_cost = np.argsort(costs, kind="stable")
        _, shortest = np.unique(np.add.reduceat(hashes[stops], starts)[by_cost], return_index=True)
        self._routes, self._stops, self._starts = routes, stops, starts
        self._costs = np.full(len(routes), np.inf)
        self._costs[by_cost[shortest]] = costs[by_cost[shortest]]

    def first(self, most: int) -> list[Stops]:
        """Up to `most` routes, in the order given."""
        return [self._routes[k] for k in np.flatnonzero(self._costs < np.inf)[:most].tolist()]

    def cheapest(self, duals: Duals, below: float, most: int) -> list[Stops]:
        """Up to `most` routes of reduced cost less than `below`, the cheapest first."""
        earned = np.add.reduceat(duals.rows[self._stops - 1], self._starts) + duals.per_column
        reduced = self._costs - earned
        cheap = np.flatnonzero(reduced < below)
        return [self._routes[k] for k in cheap[np.argsort(reduced[cheap], kind="stable")[:most]].tolist()]
