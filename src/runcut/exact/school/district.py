"""A school network with what its cuts, branches and pricers share."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import cast

import numpy as np
from numpy.typing import NDArray

from runcut.exact.model import Column, Floats
from runcut.instances.school.network import Network, Stops
from runcut.kernels._native import RouteSearch


def stops_of(column: Column) -> Stops:
    return cast(Stops, column.data)


class Batch:
    """Some columns as arrays. Each is a round trip from the school, or else a single arc."""

    def __init__(self, network: Network, columns: Sequence[Column], round_trips: bool) -> None:
        self.columns, self._network = list(columns), network
        walks = [stops_of(column) for column in columns]
        if round_trips:
            sizes = np.fromiter(map(len, walks), np.intp, len(walks))
            stops = np.fromiter(chain.from_iterable(walks), np.intp, sizes.sum())
            self._owner = np.repeat(np.arange(len(walks)), sizes + 1)
            self._heads = np.insert(stops, np.cumsum(sizes), 0)
            tails = np.roll(self._heads, 1)
        else:
            self._owner = np.arange(len(walks))
            tails, self._heads = np.array(walks, dtype=np.intp).reshape(-1, 2).T
        self._arcs = tails * len(network.cost) + self._heads

    @cached_property
    def visits(self) -> NDArray[np.float32]:
        """By node and column."""
        visits = np.zeros((len(self._network.cost), len(self.columns)), dtype=np.float32)
        visits[self._heads, self._owner] = 1
        return visits

    @cached_property
    def reached(self) -> NDArray[np.float32]:
        """By group and column: the students who can walk to the route."""
        network = self._network
        return np.minimum(network.groups @ self.visits, 1) * network.sizes[:, None].astype(np.float32)

    def uses(self, arcs: NDArray[np.bool_]) -> Floats:
        """How many of these arcs each column has."""
        return np.bincount(self._owner, arcs.ravel()[self._arcs], len(self.columns)).astype(np.float64)

    def flow(self, values: Floats) -> Floats:
        """From each node to each node."""
        shape = self._network.cost.shape
        return np.bincount(self._arcs, values[self._owner], shape[0] ** 2).astype(np.float64).reshape(shape)


class District:
    """Use it from one thread only."""

    def __init__(self, network: Network, round_trips: bool = True) -> None:
        self.network, self.nodes, self._round_trips = network, len(network.cost), round_trips
        self.symmetric = bool(np.array_equal(network.cost, network.cost.T))
        self.needed = network.groups[network.groups.sum(axis=1) == 1].any(axis=0)  # Some student's only stop.
        ride = network.cost.copy()
        ride[0] = 0
        self.kernel = RouteSearch(
            np.ascontiguousarray(network.cost),
            ride,
            network.sizes.tolist(),
            list(network.members),
            network.capacity,
            network.most_stops,
            network.longest_ride,
        )
        self._batches: list[Batch] = []

    def batch(self, columns: Sequence[Column]) -> Batch:
        """Cut after cut asks about the same few lists of columns, so the latest are kept."""
        wanted = columns if isinstance(columns, list) else list(columns)
        batch = next((batch for batch in self._batches if batch.columns == wanted), None)
        batch = batch or Batch(self.network, columns, self._round_trips)
        self._batches = [batch, *(other for other in self._batches if other is not batch)][:4]
        return batch

    def confined(self, stops: Sequence[int]) -> NDArray[np.bool_]:
        """The groups that have no stop but these."""
        elsewhere = np.ones(self.nodes, dtype=bool)
        elsewhere[list(stops)] = False
        return np.asarray(~(self.network.groups @ elsewhere))

    def buses_for(self, groups: NDArray[np.bool_]) -> int:
        return -(-int(self.network.sizes @ groups) // self.network.capacity)

    @property
    def fewest_buses(self) -> int:
        return max(self.network.least_buses, self.buses_for(self.confined(range(self.nodes))))

    @property
    def cost_step(self) -> float:
        return 1.0 if np.array_equal(self.network.cost, self.network.cost.round()) else 0.0
