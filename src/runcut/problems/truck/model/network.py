"""A truck problem as the solvers see it: numbered nodes, and arrays of whole seconds and of costs."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from runcut.problems.truck.model.fleet import LATEST, Fleet
from runcut.problems.truck.model.hours import Hours

__all__ = ["LATEST", "Network", "Stops"]

Stops = tuple[int, ...]  # A route's customers in order, without the depot.


@dataclass(frozen=True, eq=False)
class Network:
    """The depot is node 0 and the customers are 1 to n. A route is one or more customers in order.

    Times are whole seconds from 0 to `LATEST`; with no hours in force, any unit will do. Neither matrix
    need be symmetric or keep the triangle inequality. A time of `LATEST` means that there is no road.

    With a `fleet`, any further depots follow the customers, and `cost` is distance alone. The other fields then
    only enclose what the fleet says: `opens` and `closes` span a node's windows, with no loading added, `demand` is
    the first dimension's deliveries, `capacity` is the largest, and `cost_step` holds for whole plans.
    """

    time: NDArray[np.int32]
    cost: NDArray[np.float64]  # Finite, at least 0, and 0 on the diagonal. Row 0 holds a truck's fixed cost.
    opens: NDArray[np.int32]  # The earliest start of service; at the depot, the earliest end of loading.
    closes: NDArray[np.int32]  # The latest start of service; at the depot, the latest return.
    service: NDArray[np.int32]  # 0 at the depot.
    demand: NDArray[np.int64]  # At least 0, and 0 at the depot.
    capacity: int
    trucks: int  # The most that a plan may use; at most n.
    hours: Hours
    cost_step: float = 0.0  # If not 0, every cost is a multiple of it.
    loading: int = 0  # Work at the depot before each route.
    driver_since: int = 0  # The time at which `hours.start` holds. No loading starts before it.
    clock: bool = True  # Whether times are seconds.
    load_scale: int = 1  # How many units of `demand` and `capacity` make one of the user's.
    start_date: datetime.date | None = None  # That of time 0, for the words of reasons.
    fleet: Fleet | None = None  # None for a plain problem: one depot, and trucks that are alike.

    @property
    def customers(self) -> int:
        return len(self.cost) - (len(self.fleet.depots) if self.fleet else 1)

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
        nodes = np.array([0, *customers, *range(self.customers + 1, len(self.cost))])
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
            fleet=self.fleet and self.fleet.part(nodes),
        )
