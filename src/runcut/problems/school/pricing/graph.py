"""The graph of the school and its stops, with what the cuts, branches and pricers of one model share."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from runcut.exact.model import Column
from runcut.exact.routes.graph import Batch, Graph
from runcut.problems.school.model.network import Network
from runcut.problems.school.native._native import PricingKernel


class StopGraph(Graph):
    """A `network` for the exact engine. Its columns are routes if `round_trips`, and otherwise single arcs.

    Its kernel keeps state between calls, so each model has a graph of its own.

    Attributes:
        needed: By node, whether it is some student's only stop.
    """

    def __init__(self, network: Network, round_trips: bool = True) -> None:
        super().__init__(network.cost, round_trips)
        self.network = network
        self.symmetric = bool(np.array_equal(network.cost, network.cost.T))
        self.needed = network.groups[network.groups.sum(axis=1) == 1].any(axis=0)
        ride = network.cost.copy()
        ride[0] = 0
        self.kernel = PricingKernel(
            np.ascontiguousarray(network.cost),
            ride,
            network.sizes.tolist(),
            list(network.members),
            network.capacity,
            network.most_stops,
            network.longest_ride,
        )
        self._reached: WeakKeyDictionary[Batch, NDArray[np.float32]] = WeakKeyDictionary()

    def reached(self, columns: Sequence[Column]) -> NDArray[np.float32]:
        """By group and column: the students who can walk to the route."""
        batch, network = self.batch(columns), self.network
        if batch not in self._reached:
            sizes = network.sizes[:, None].astype(np.float32)
            with np.errstate(invalid="ignore"):  # Every entry is 0 or 1, yet the product can raise this flag.
                self._reached[batch] = np.minimum(network.groups @ batch.visits, 1) * sizes
        return self._reached[batch]

    def confined(self, stops: Sequence[int]) -> NDArray[np.bool_]:
        """The groups that have no stop but these."""
        elsewhere = np.ones(self.nodes, dtype=bool)
        elsewhere[list(stops)] = False
        return np.asarray(~(self.network.groups @ elsewhere))

    def buses_for(self, groups: NDArray[np.bool_]) -> int:
        """The fewest buses that have seats for the flagged `groups`."""
        return -(-int(self.network.sizes @ groups) // self.network.capacity)

    @property
    def fewest_buses(self) -> int:
        """No plan that seats every student has fewer."""
        return max(self.network.least_buses, self.buses_for(self.confined(range(self.nodes))))

    @property
    def cost_step(self) -> float:
        """1 if every distance is a whole number, so that bounds may be rounded up; otherwise 0."""
        return 1.0 if np.array_equal(self.network.cost, self.network.cost.round()) else 0.0
