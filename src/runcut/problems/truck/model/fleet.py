"""What a network holds beyond one depot, one kind of truck and one window for each customer.

Arrays are by node, as in `Network`. Times are whole seconds, and loads are whole multiples of a small enough unit.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from runcut.problems.truck.model.hours import Hours

LATEST = 2**28  # No time in a network is greater, so that the kernels' sums fit 32 bits.
OPEN = -1  # The end of a route that stops at its last customer.

Windows = tuple[
    tuple[int, int], ...
]  # Pairs of opening and closing times: in order, apart, and at least one.


@dataclass(frozen=True, eq=False)
class TruckType:
    """Trucks that differ in nothing but their names. Each has one driver."""

    names: tuple[str, ...]
    depot: int
    end_depot: int  # A node, or `OPEN`. It is `depot` if `max_routes` is above 1.
    capacity: tuple[int, ...]  # By dimension.
    fixed_cost: float  # Once for a truck that has any route.
    distance_cost: float
    time_cost: float  # Of each second from a route's first work to its last, less rests.
    night_cost: float  # Of each rest away from the depot.
    max_duration: int  # Of a route, from its first work to its last; `LATEST` for no limit.
    max_distance: float  # Of a route; infinite for no limit.
    max_routes: int
    opens: int  # The earliest start of work. It is not before `driver_since`.
    closes: int  # The latest end of work.
    hours: Hours  # With these drivers' own `start`.
    driver_since: int  # The time at which that holds.
    serves: NDArray[np.bool_]  # Whether it has the skills for each node; True at depots.

    @property
    def count(self) -> int:
        return len(self.names)

    def path(self, route: Sequence[int]) -> tuple[int, ...]:
        """The nodes that it passes to serve these customers in order."""
        return (self.depot, *route) if self.end_depot == OPEN else (self.depot, *route, self.end_depot)


@dataclass(frozen=True, eq=False)
class Fleet:
    """The kinds of truck, and what the nodes ask of them."""

    kinds: tuple[TruckType, ...]
    depots: tuple[int, ...]  # Node 0, and then the nodes after the customers.
    delivery: NDArray[np.int64]  # By node and dimension. It is on board from the depot to the node.
    pickup: NDArray[np.int64]  # Likewise, from the node to the route's end.
    windows: tuple[Windows, ...]  # For the start of service; at a depot, for a route's start and its end.
    release: NDArray[np.int32]  # The earliest first work of a route that serves the node.
    loading: NDArray[np.int32]  # At depots, the work with which each route begins.
    penalty: NDArray[np.float64]  # Of leaving the node out; infinite if it must be served.

    def distance(self, distances: NDArray[np.float64], kind: TruckType, route: Sequence[int]) -> float:
        """The length of a route for a truck of this kind."""
        return float(sum(distances[leg] for leg in pairwise(kind.path(route))))

    def part(self, nodes: NDArray[np.int64]) -> "Fleet":
        """The fleet of these nodes alone, renumbered in their order. They must hold every depot."""
        number = {int(node): at for at, node in enumerate(nodes)} | {OPEN: OPEN}
        kinds = (
            replace(
                kind, depot=number[kind.depot], end_depot=number[kind.end_depot], serves=kind.serves[nodes]
            )
            for kind in self.kinds
        )
        return Fleet(
            kinds=tuple(kinds),
            depots=tuple(number[depot] for depot in self.depots),
            delivery=self.delivery[nodes],
            pickup=self.pickup[nodes],
            windows=tuple(self.windows[node] for node in nodes),
            release=self.release[nodes],
            loading=self.loading[nodes],
            penalty=self.penalty[nodes],
        )


def shortest_rest(hours: Hours) -> int | None:
    """The seconds off duty from which a period counts as a rest in a route's cost; None if there are no rests."""
    if hours.rest_minutes is None:
        return None
    reduced = hours.reduced_rest_minutes if hours.reduced_rests else None
    second_part = hours.split_rest_minutes[1] if hours.split_rest_minutes else None
    return 60 * min(filter(None, (hours.rest_minutes, reduced, second_part)))
