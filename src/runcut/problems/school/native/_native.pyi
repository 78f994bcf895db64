"""The C++ kernels of `school`. Node 0 is the school, and a route is its stops in order.

Distances are in the unit of the data. A call that takes `seconds` and `stop`, a budget's flag, returns early with
what it has once the time is up or the flag is set.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

MOST_PRICED_STOPS: int

class PricingKernel:
    """Prices routes and separates cuts. It keeps memories and routes between calls, so threads may not share it.

    `students` and `stops_of` are by group. `ride` is what each arc adds to a ride, and `max_ride` its limit.
    """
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
        penalties: Sequence[tuple[tuple[int, int, int], float]],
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
        """Routes that cost less than `cutoff`, a lower bound on all reduced costs or minus infinity, and the work.

        Args:
            arcs: The reduced cost of each arc; infinite where it is closed.
            seats: For each seat cut: a flag for each group, the most students that count, and the dual for each.
            penalties: For each subset-row cut: its stops, and what a route with two of them pays.
            pairings: Two stops, and whether they must be together or apart.
            cutoff: Only routes of a lower reduced cost are returned.
            descend: Whether to use local search. Labelling takes at most `MOST_PRICED_STOPS` stops.
            neighbours: A stop leads only to this many of its nearest; 0 for all.
            labels_per_node: The most that are kept; 0 for all. There is a bound only if both of these are 0.
            max_labels: A round of labelling stops once it holds more.
            max_work: The most steps for labelling, over all its rounds.
            per_stop: The most routes to return through any one stop.
        """
    def unseated(self, routes: Sequence[Sequence[int]], values: NDArray[np.float64], /) -> list[list[int]]:
        """Sets of groups that the routes cannot seat; none only if all fit."""
    def underserved(self, routes: Sequence[Sequence[int]], values: NDArray[np.float64], /) -> list[list[int]]:
        """Sets of groups that too few routes reach."""
    def underentered(self, flow: NDArray[np.float64], /) -> list[list[int]]:
        """Sets of stops that too few arcs enter."""

class SearchData:
    """A problem laid out for the search. Threads may share it.

    Args:
        cost: The distance from node to node.
        groups: A row for each group of students, with a flag for each node in its reach.
        sizes: The students in each group.
        minimal_routes: By node, a legal route that starts there; empty if there is none.
        capacity: The seats on a bus.
        least_buses: The fewest routes in a plan.
        most_buses: The most routes in a plan.
        most_stops: The most stops on a route.
        longest_ride: The most distance from a route's first stop to the school.
    """
    def __init__(
        self,
        cost: NDArray[np.float64],
        groups: NDArray[np.bool_],
        sizes: NDArray[np.int32],
        minimal_routes: Sequence[Sequence[int]],
        capacity: int,
        least_buses: int,
        most_buses: int,
        most_stops: int,
        longest_ride: float,
    ) -> None: ...
    def waiting(self, routes: Sequence[Sequence[int]]) -> int:
        """How many students get no seat, of those who can reach a stop that has a minimal route."""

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
        """The new routes, how many students they leave waiting, and the work; search/rebuild.hpp has the arguments."""

def board(
    starts: NDArray[np.int64], buses: NDArray[np.int32], walks: NDArray[np.float64], capacity: int
) -> list[int]:
    """Each student's bus or -1, so that the most students are seated, and then they walk the least.

    Student k's options are the entries of `buses` and `walks` from `starts[k]` up to `starts[k + 1]`. Every bus has
    `capacity` seats. search/boarding.hpp says when the walks are not the least.
    """

# A district. Its routes run from the outer stop to the school, also in the afternoon, and times are in seconds.

_Travel = tuple[NDArray[np.float64], NDArray[np.float64]]  # Distances and seconds, from row to column.
_Route = tuple[
    int, bool, list[tuple[int, list[int]]]
]  # Its service, whether it is locked, and each node's riders.
_Day = tuple[int, list[_Route]]  # A type of bus, and its routes in turn.

class DistrictData:
    """A district laid out for the search; district/data.hpp has the terms. Threads may share it once it is built.

    Args:
        hubs: The travel among the schools and yards.
        types: For each type of bus: seats, wheelchair places, count, its yard or -1, and fixed cost.
        seconds: Those of a call, of each student at it, and at the school.
        longest_ride: In seconds, and in distance.
        most_stops: On a route.
        most_buses: Of all types together.
        open_routes: Whether a bus with no yard starts and ends its day wherever its routes do.
        is_metric: Whether travel is symmetric and keeps the triangle inequality.
    """
    def __init__(
        self,
        hubs: _Travel,
        types: Sequence[tuple[int, int, int, int, float]],
        seconds: tuple[float, float, float],
        longest_ride: tuple[float, float],
        most_stops: int,
        most_buses: int,
        open_routes: bool,
        is_metric: bool,
    ) -> None: ...
    def add_school(
        self,
        school: int,
        places: Sequence[int],
        among: _Travel,
        from_hubs: _Travel,
        to_hubs: _Travel | None,
        windows: Sequence[tuple[bool, float, float]],
        riders: Sequence[tuple[int, int, Sequence[int]]],
    ) -> None:
        """Adds one or two services, each with all the riders. Both are numbered on from those before.

        Args:
            school: Its hub.
            places: The place of each node.
            among: The travel among the nodes.
            from_hubs: That from the hubs to the nodes.
            to_hubs: That from the nodes to the hubs; None if it is the same, or there is no afternoon.
            windows: For each service: whether it is the afternoon, and its earliest and latest time at the school.
            riders: The seats and wheelchair places that each takes, and its nodes, the nearest first.
        """
    def schedule(self, days: Sequence[_Day]) -> Schedule | None:
        """These days, cut down until they are legal; None if their locked routes cannot be."""

class Effort:
    """How one call of the search proceeds; district/anneal.hpp has the arguments."""
    def __init__(
        self,
        steps: int,
        temperature: float,
        leg: float,
        speed: float,
        route_share: float,
        calls: int,
        seed: int,
    ) -> None: ...

class Schedule:
    """Legal days of buses, which may leave students unserved. It never changes.

    district/anneal.hpp and district/chaining.hpp describe the methods. The two that search return the last schedule,
    the best if there is one, and the work.
    """

    km: float
    seconds: float  # Of driving and calling.
    cost: float
    buses: int
    unserved: int
    def days(self) -> list[_Day]: ...
    def types(self) -> list[int]:
        """By the number of a bus, its type, or -1 if it is not in use."""
    def completed(self, seed: int, seconds: float, stop: NDArray[np.uint8]) -> Schedule: ...
    def without_half_served(self) -> Schedule: ...
    def with_short_walks(self) -> Schedule: ...
    def shortened(
        self, effort: Effort, seconds: float, stop: NDArray[np.uint8]
    ) -> tuple[Schedule, Schedule | None, int]: ...
    def squeezed(
        self, most_buses: int, least_buses: int, effort: Effort, seconds: float, stop: NDArray[np.uint8]
    ) -> tuple[Schedule, Schedule | None, int]: ...
    def links(
        self, buses: Sequence[int], lateness: float
    ) -> tuple[list[int], list[int], list[float], list[float], list[float]]: ...
    def rechained(self, buses: Sequence[int], days: Sequence[Sequence[int]]) -> Schedule | None: ...

MOST_PRIZE_NODES: int

def ascend_forest(
    travel: NDArray[np.float64],
    rooms: NDArray[np.float64],
    routes: NDArray[np.float64],
    penalties: NDArray[np.float64],
    rounds: int,
    seconds: float,
    stop: NDArray[np.uint8],
) -> tuple[list[float], float]:
    """The best penalties and the right side of their inequality; bounds/forest.hpp has the arguments."""

def collect_prizes(
    travel: NDArray[np.float64],
    loads: NDArray[np.int32],
    capacity: int,
    rooms: NDArray[np.float64],
    prizes: NDArray[np.float64],
    prices: NDArray[np.float64],
    is_quick: bool,
    most_work: int,
    seconds: float,
    stop: NDArray[np.uint8],
) -> tuple[list[float], list[tuple[int, list[int]]], int]:
    """The most prizes by anchor, routes that beat their anchor's price, and the work; see bounds/prizes.hpp."""
