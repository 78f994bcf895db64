"""Columns as walks over a matrix of costs, and arrays by which cuts and branches count their arcs at once."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain, pairwise
from typing import cast

import numpy as np
from numpy.typing import NDArray

from runcut.exact.model import Column, Floats
from runcut.run.incumbent import slack

_NEAR_LEGS = 3  # For an estimate only. Like its factor of 1.2, it was chosen by trial.
_CACHED_BATCHES = 4  # More would take memory, and longer to compare with.


def stops_of(column: Column) -> tuple[int, ...]:
    """The `column`'s stops in order, without node 0; or the two ends of a column that is a single arc."""
    return cast(tuple[int, ...], column.data)


def round_trip(cost: Floats, stops: Sequence[int]) -> Column:
    """The column that goes from node 0 through the `stops` and back, by the `cost` matrix."""
    length = sum(map(cost.item, pairwise((0, *stops, 0))))
    return Column(length, tuple(stop - 1 for stop in stops), tuple(stops))


def least_costs(cost: Floats) -> Floats:
    """Lower bounds on the cost of plans with 1, 2, ... routes, given a `cost` matrix with no negative entry.

    Each route has a first and a last stop of its own, so `n` routes pay at least for the `n` cheapest arcs out of
    node 0 and the `n` cheapest into it.
    """
    return np.cumsum(np.sort(cost[0, 1:]) + np.sort(cost[1:, 0]))


def most_routes(least: Floats, fleet: int, ceiling: float) -> int:
    """The most routes, up to `fleet`, in a plan that costs at most `ceiling`. `least` is from `least_costs`."""
    return max(1, min(fleet, int(np.sum(least <= ceiling + slack(ceiling)))))


def nearest_legs(cost: Floats) -> Floats:
    """An estimate of what each stop adds to a plan's cost: a little more than the mean of its shortest arcs."""
    count = min(_NEAR_LEGS, len(cost) - 1)
    return np.asarray(1.2 * np.partition(cost[1:], count, axis=1)[:, : count + 1].sum(axis=1) / max(count, 1))


class Batch:
    """Some `columns` as flat arrays of arcs. Each column is a round trip if `round_trips`, or else a single arc.

    Attributes:
        owners: For each arc, the position of its column.
        heads: For each arc, the node that it enters.
    """

    def __init__(self, nodes: int, columns: Sequence[Column], round_trips: bool) -> None:
        self.columns, self._nodes = list(columns), nodes
        walks = [stops_of(column) for column in columns]
        if round_trips:
            sizes = np.fromiter(map(len, walks), np.intp, len(walks))
            stops = np.fromiter(chain.from_iterable(walks), np.intp, sizes.sum())
            self.owners = np.repeat(np.arange(len(walks)), sizes + 1)
            self.heads = np.insert(stops, np.cumsum(sizes), 0)
            tails = np.roll(self.heads, 1)
        else:
            self.owners = np.arange(len(walks))
            tails, self.heads = np.array(walks, dtype=np.intp).reshape(-1, 2).T
        self._arcs = tails * nodes + self.heads

    @cached_property
    def visits(self) -> NDArray[np.float32]:
        """By node and column: 1 if it is visited at all."""
        visits = np.zeros((self._nodes, len(self.columns)), dtype=np.float32)
        visits[self.heads, self.owners] = 1
        return visits

    def uses(self, arcs: NDArray[np.bool_]) -> Floats:
        """How often each column uses one of the `arcs` that are marked in this square matrix."""
        return np.bincount(self.owners, arcs.ravel()[self._arcs], len(self.columns)).astype(np.float64)

    def flow(self, values: Floats) -> Floats:
        """The flow from each node to each node, if the columns have these `values`."""
        flow = np.bincount(self._arcs, values[self.owners], self._nodes**2)
        return flow.astype(np.float64).reshape(self._nodes, self._nodes)


class Graph:
    """A `cost` matrix, with a cache of the latest batches. Use it from one thread only."""

    def __init__(self, cost: Floats, round_trips: bool = True) -> None:
        self.cost, self.nodes, self._round_trips = cost, len(cost), round_trips
        self._batches: list[Batch] = []

    def batch(self, columns: Sequence[Column]) -> Batch:
        """The `columns` as arrays. Many cuts ask about the same few lists, so the latest are cached."""
        wanted = columns if isinstance(columns, list) else list(columns)
        if self._batches and self._batches[0].columns == wanted:
            return self._batches[0]
        batch = next((batch for batch in self._batches if batch.columns == wanted), None)
        batch = batch or Batch(self.nodes, columns, self._round_trips)
        self._batches = [batch, *(other for other in self._batches if other is not batch)][:_CACHED_BATCHES]
        return batch
