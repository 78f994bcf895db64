from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

MOST_PRICED_STOPS: int

class RouteSearch:
    def __init__(
        self,
        distance: NDArray[np.float64],
        ride: NDArray[np.float64],
        students: Sequence[int],
        stops_of: Sequence[Sequence[int]],
        capacity: int,
        max_stops: int,
        max_ride: float,
    ) -> None: ...
    def price(
        self,
        arcs: NDArray[np.float64],
        seats: Sequence[tuple[NDArray[np.uint8], int, float]],
        tolls: Sequence[tuple[tuple[int, int, int], float]],
        pairings: Sequence[tuple[int, int, bool]],
        cutoff: float,
        descend: bool,
        neighbours: int,
        labels_per_node: int,
        max_labels: int,
        max_work: float,
        per_stop: int,
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> tuple[list[list[int]], float, int]:
        """Each route's stops, a bound on all reduced costs, and the work done."""
    def unseated(self, routes: Sequence[Sequence[int]], values: NDArray[np.float64], /) -> list[list[int]]:
        """Sets of groups that the routes cannot seat; none only if all fit."""
    def underserved(self, routes: Sequence[Sequence[int]], values: NDArray[np.float64], /) -> list[list[int]]:
        """Sets of groups that too few routes reach."""
    def underentered(self, flow: NDArray[np.float64], /) -> list[list[int]]:
        """Sets of stops that too few arcs enter."""

class Catchment:
    def __init__(
        self,
        cost: NDArray[np.float64],
        groups: NDArray[np.bool_],
        sizes: NDArray[np.int32],
        ways: Sequence[Sequence[int]],
        capacity: int,
        least_buses: int,
        most_buses: int,
        most_stops: int,
        longest_ride: float,
    ) -> None: ...
    def waiting(self, routes: Sequence[Sequence[int]]) -> int:
        """How many students get no seat, of those who can reach a stop that has a way."""

    def rebuild(
        self,
        routes: Sequence[Sequence[int]],
        removed: Sequence[int],
        retries: int,
        most_stops: int,
        noise: float,
        temperature: float,
        descends: bool,
        seed: int,
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> tuple[list[list[int]], int, int]:
        """The new routes, how many students they leave waiting, and the work done."""

def board(
    starts: NDArray[np.int64], buses: NDArray[np.int32], walks: NDArray[np.float64], capacity: int
) -> list[int]:
    """Each student's bus or -1, given the walk to each bus: the most students, then the least walking."""
