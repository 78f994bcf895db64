"""A truck problem as the solvers see it: numbered nodes, and arrays of whole seconds and of costs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from runcut.problems.truck.model.hours import Hours

Stops = tuple[int, ...]  # A route's customers in order, without the depot.

LATEST = 2**28  # No time in a network is greater, so that the kernels' sums fit 32 bits.


@dataclass(frozen=True, eq=False)
class Network:
    """The depot is node 0 and the customers are 1 to n. A route is one or more customers in order.

    Times are whole seconds from 0 to `LATEST`; with no hours in force, any unit will do. Neither matrix
    need be symmetric or keep the triangle inequality.
    """

    time: NDArray[np.int32]
    cost: NDArray[np.float64]  # Finite, at least 0, and 0 on the diagonal. Row 0 holds a truck's fixed cost.
    opens: NDArray[np.int32]  # The earliest start of service; at the depot, the earliest end of loading.
    closes: NDArray[np.int32]  # The latest start of service; at the depot, the latest return.
    service: NDArray[np.int32]  # 0 at the depot.
    demand: NDArray[np.int64]  # At least 0, and 0 at the depot.
    capacity: int
    trucks: int  # At most n.
    hours: Hours
    cost_step: float = 0.0  # If not 0, every cost is a multiple of it.
    loading: int = 0  # Work at the depot before each route.
    driver_since: int = 0  # The time at which `hours.start` holds. No loading starts before it.
    clock: bool = True  # Whether times are seconds.

    @property
    def customers(self) -> int:
        return len(self.cost) - 1

    def length(self, route: Stops) -> float:
        """The route's cost: its distance from the depot and back, with the truck's fixed cost."""
        return float(sum(self.cost[leg] for leg in pairwise((0, *route, 0))))

    def usable_arcs(self) -> NDArray[np.bool_]:
        """Whether each arc fits the windows and demands at its two ends. No route has any other, whatever the hours."""
        fits: NDArray[np.bool_] = (self.opens.astype(np.int64) + self.service)[
            :, None
        ] + self.time <= self.closes
        fits &= self.demand[:, None] + self.demand <= self.capacity
        np.fill_diagonal(fits, False)
        return fits

    def part(self, customers: Sequence[int], trucks: int) -> "Network":
        """The problem of these customers alone, which become 1, 2 and so on."""
        nodes = np.array([0, *customers])
        pairs = np.ix_(nodes, nodes)
        return replace(
            self,
            time=self.time[pairs],
            cost=self.cost[pairs],
            opens=self.opens[nodes],
            closes=self.closes[nodes],
            service=self.service[nodes],
            demand=self.demand[nodes],
            trucks=min(trucks, len(customers)),
        )
