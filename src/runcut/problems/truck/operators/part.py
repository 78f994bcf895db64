"""Some routes of a plan as a small problem for the exact repairs, and the pool's routes that fit into it."""

from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from runcut.alns.routes import Removed, RoutePart, nearest_first
from runcut.exact.model import Column, Duals, Floats, Model
from runcut.problems.truck.model.exact import TruckExact
from runcut.problems.truck.model.network import Network, Stops
from runcut.problems.truck.model.tours import customers_of
from runcut.problems.truck.pricing.model import truck_model


class Part(Protocol):
    """What an exact repair works on. Tours are in the whole problem's numbers, and columns in the part's."""

    freed: list[Stops]
    customers: int

    def model(self, settings: TruckExact) -> Model:
        """Its master problem."""

    def start(self) -> list[Column]:
        """Its share of the plan as it stands."""

    def declines(self) -> list[Column]:
        """The columns that leave an optional customer out."""

    def columns(self, routes: Iterable[Stops]) -> list[Column]:
        """Those of tours that keep to its customers."""

    def known(self, routes: Iterable[Stops], most: int) -> "PooledRoutes":
        """The first of these tours that keep to its customers."""

    def routes(self, columns: Iterable[Column]) -> list[Stops]:
        """The whole plan: the tours that were kept, and those of the `columns`."""


def nearest_tours(network: Network, tours: Sequence[Stops], centre: int) -> list[Stops]:
    """The `tours`, in the order of how near to the `centre` they come."""
    if not network.fleet:
        return nearest_first(network.cost, tours, centre)
    by_customers = {customers_of(tour): tour for tour in tours}
    return [by_customers[own] for own in nearest_first(network.cost, list(by_customers), centre)]


def freed_and_kept(ranking: Iterable[Stops], most: int) -> tuple[list[Stops], list[Stops]]:
    """The first tours that have up to `most` customers in all, and the others."""
    freed, kept = [], []
    for tour in ranking:
        if (size := len(customers_of(tour))) <= most:
            freed.append(tour)
            most -= size
        else:
            kept.append(tour)
    return freed, kept


class RoutesPart(RoutePart):
    """A plain problem's routes that pass nearest to the first removed customer, with up to `most` customers in all.

    It may use every truck that is left.
    """

    def __init__(self, whole: Network, removed: Removed, most: int) -> None:
        self.freed, kept = freed_and_kept(
            nearest_tours(whole, removed.routing.routes, removed.stops[0]), most
        )
        super().__init__(whole.cost, chain(*self.freed), kept)
        self.network = whole.part(self.nodes[1:], whole.trucks - len(kept))
        self.customers = self.network.customers

    def model(self, settings: TruckExact) -> Model:
        return truck_model(self.network, settings)

    def start(self) -> list[Column]:
        return self.columns(self.freed)

    def declines(self) -> list[Column]:
        return []

    def columns(self, routes: Iterable[Stops]) -> list[Column]:
        return list(map(self.column, routes))

    def known(self, routes: Iterable[Stops], most: int) -> "PooledRoutes":
        inside = list(islice(self.inside(routes), most))
        return pooled_round_trips(inside, inside, self.network.cost, self.nodes)


def pooled_round_trips(
    tours: Sequence[Stops], routes: Sequence[Stops], cost: Floats, nodes: Sequence[int]
) -> "PooledRoutes":
    """The `tours`, which are these `routes` from node 0 and back. `cost` is the matrix of the rising `nodes`."""
    sizes = np.fromiter(map(len, routes), np.intp, len(routes))
    numbers = np.zeros(nodes[-1] + 1, np.intp)
    numbers[nodes] = np.arange(len(nodes))
    stops = numbers[np.fromiter(chain.from_iterable(routes), np.intp, sizes.sum())]
    ends = np.cumsum(sizes)
    starts, before = ends - sizes, np.roll(stops, 1)
    before[starts] = 0
    costs = np.add.reduceat(cost[before, stops], starts) + cost[stops[ends - 1], 0]
    return PooledRoutes(tours, stops - 1, starts, costs)


class PooledRoutes:
    """Tours from the pool, priced in arrays because there are too many to make a column of each.

    `rows` lists the master's rows of one tour after another, and `starts` says where each begins. Of the tours with
    one set of rows, only the cheapest is ever returned.
    """

    def __init__(
        self, routes: Sequence[Stops], rows: NDArray[np.intp], starts: NDArray[np.intp], costs: Floats
    ) -> None:
        # The sum of a random number for each row names a set of them.
        hashes = np.random.default_rng(0).integers(2**63, size=rows.max() + 1, dtype=np.uint64)
        by_cost = np.argsort(costs, kind="stable")
        _, shortest = np.unique(np.add.reduceat(hashes[rows], starts)[by_cost], return_index=True)
        self._routes, self._rows, self._starts = routes, rows, starts
        self._costs = np.full(len(routes), np.inf)
        self._costs[by_cost[shortest]] = costs[by_cost[shortest]]

    def first(self, most: int) -> list[Stops]:
        """Up to `most` routes, in the order given."""
        return [self._routes[k] for k in np.flatnonzero(self._costs < np.inf)[:most].tolist()]

    def cheapest(self, duals: Duals, below: float, most: int) -> list[Stops]:
        """Up to `most` routes of reduced cost less than `below`, the cheapest first."""
        earned = np.add.reduceat(duals.rows[self._rows], self._starts) + duals.per_column
        reduced = self._costs - earned
        cheap = np.flatnonzero(reduced < below)
        return [self._routes[k] for k in cheap[np.argsort(reduced[cheap], kind="stable")[:most]].tolist()]
