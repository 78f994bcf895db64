from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

class DriverHours:
    def __init__(self, values: dict[str, int], work_breaks: Sequence[tuple[int, int]]) -> None: ...

class TruckNetwork:
    is_plain: bool  # Whether its rules have backward labels.
    def __init__(
        self,
        times: NDArray[np.int32],
        costs: NDArray[np.float64],
        opens: NDArray[np.int32],
        closes: NDArray[np.int32],
        service: NDArray[np.int32],
        demand: NDArray[np.int64],
        capacity: int,
        hours: DriverHours,
    ) -> None: ...
    def is_on_time(self, stops: Sequence[int]) -> bool:
        """Whether a route has a legal schedule; its load is not looked at."""

    def schedule(self, stops: Sequence[int]) -> list[tuple[str, int, int, int]] | None:
        """Each activity's kind, start and end, and the node that it leads to."""

MOST_NEIGHBOURS: int

MOST_TOLLS: int

_Toll = tuple[
    Sequence[int], NDArray[np.uint8], float, bool
]  # Members, memory, price, whether on each repeat.

_Wanted = tuple[float, int, int]  # The cutoff, and the most routes in all and for a customer.

_PricedRoutes = tuple[list[list[int]], float | None, bool, int, int]

def count_pairs(heads: NDArray[np.intp], marks: NDArray[np.uint8]) -> NDArray[np.float64]: ...

class RouteList:
    def __len__(self) -> int: ...
    def may_hold(self, stops: Sequence[int]) -> bool: ...

class TruckPricing:
    def __init__(self, network: TruckNetwork, relaxed: bool) -> None: ...
    def open_arcs(self) -> list[int]: ...
    def round_trips(self) -> list[int]:
        """For each pair, the least time from the first to the second and back, or -1 if the windows forbid it."""

    def price(
        self,
        arcs: NDArray[np.float64],
        neighbours: Sequence[Sequence[int]],
        tolls: Sequence[_Toll],
        weighs_load: bool,
        stage: tuple[bool, bool, int, int, int],
        direction: str,
        wanted: _Wanted,
        max_labels: int,
        max_work: float,
        two_cores: bool,
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> _PricedRoutes: ...
    def reduce(
        self,
        arcs: NDArray[np.float64],
        neighbours: Sequence[Sequence[int]],
        tolls: Sequence[_Toll],
        weighs_load: bool,
        below: float,
        most_listed: int,
        max_labels: int,
        max_work: float,
        two_cores: bool,
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> tuple[list[int], RouteList | None, int]:
        """The arcs of the routes that cost less than `below`, those routes if they are few, and the work."""

    def price_listed(
        self, routes: RouteList, arcs: NDArray[np.float64], tolls: Sequence[_Toll], wanted: _Wanted
    ) -> _PricedRoutes: ...
    def shorten(
        self, routes: RouteList, arcs: NDArray[np.float64], tolls: Sequence[_Toll], below: float
    ) -> RouteList: ...
    def underentered(
        self, flow: NDArray[np.float64], by_hours: bool, by_load: bool
    ) -> list[tuple[float, list[int], int]]:
        """Sets of customers, each after its shortfall and before the trucks that it needs."""

class TruckRouter:
    def __init__(
        self,
        network: TruckNetwork,
        customers: Sequence[int],
        nearest: int,
        step_customers: int,
        longest_string: int,
        neighbours: int,
        driver_states: int,
        blink: float,
        tail_chance: float,
        route_chance: float,
    ) -> None: ...
    @property
    def penalty(self) -> float:
        """For a customer who is left out; more than any plan costs."""

    def near(self, customer: int) -> list[int]:
        """The customer, and then the nearest others."""

    def finds_on_time(self, stops: Sequence[int]) -> bool:
        """A quicker `is_on_time`, which may miss a schedule unless the rules are plain."""

    def length(self, routes: Sequence[Sequence[int]]) -> float: ...
    def rebuild(
        self,
        routes: Sequence[Sequence[int]],
        removed: Sequence[int],
        by_regret: bool,
        steps: int,
        trucks: int,
        pressing: bool,
        partial: bool,
        temperature: float,
        record: float,
        pool_below: float,
        seed: int,
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> tuple[list[list[int]], list[list[int]], list[float], int]:
        """The new routes, routes seen on the way, the costs of the plans that those were in, and the work."""
