"""A school problem as the solvers see it: a matrix of distances in the unit of the data, and each student's stops.

The limit on walking and the choice of open routes are already applied, so no solver needs to know of them.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Stops = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Network:
    """The school is node 0 and the stops are 1 to n. A route is one or more stops in order, none twice.

    Students with the same stops in reach form a group. Those with none are in no group.
    """

    cost: NDArray[np.float64]  # Finite, at least 0, and 0 on the diagonal. Row 0 is 0 for open routes.
    reach: tuple[Stops, ...]  # Of each student, in rising order.
    capacity: int
    least_buses: int
    most_buses: int  # At most n.
    most_stops: int  # On a route; at most n.
    longest_ride: float  # From a route's first stop to the school, with room for rounding; may be infinite.

    @property
    def stops(self) -> int:
        """The number of stops."""
        return len(self.cost) - 1

    @cached_property
    def members(self) -> dict[Stops, list[int]]:
        """The students of each group, by the stops that it reaches."""
        members: dict[Stops, list[int]] = {}
        for student, stops in enumerate(self.reach):
            if stops:
                members.setdefault(stops, []).append(student)
        return members

    @cached_property
    def groups(self) -> NDArray[np.bool_]:
        """A row for each group and a column for each node: whether the group can board there."""
        groups = np.zeros((len(self.members), len(self.cost)), dtype=np.bool_)
        for row, stops in zip(groups, self.members, strict=True):
            row[list(stops)] = True
        return groups

    @cached_property
    def sizes(self) -> NDArray[np.int32]:
        """The number of students in each group."""
        return np.array([len(students) for students in self.members.values()], dtype=np.int32)

    def ride(self, route: Stops) -> float:
        """The distance from the route's first stop to the school."""
        return float(sum(self.cost[leg] for leg in pairwise((*route, 0))))

    def length(self, route: Stops) -> float:
        """The route's cost: its ride, and the way out to its first stop."""
        return float(self.cost[0, route[0]]) + self.ride(route)
