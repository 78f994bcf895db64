"""The compiled kernels of truck routing. Node 0 is the depot, times are whole seconds, and costs are distances."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

class DriverHours:
    """A rule set. `values` has the fields of `Hours` in hours/hours.hpp; a rule that is left out is off."""

    def __init__(self, values: dict[str, int], work_breaks: Sequence[tuple[int, int]]) -> None: ...

class TruckNetwork:
    """A copy of a `Network`'s arrays, which schedules routes under `hours`."""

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
        """Each activity's kind, start and end, and the node that it leads to; None if the route is late."""

# A kind of truck: its driver's rules, its depot and end depot (-1 for none), its earliest and latest work, its longest
# route, and the costs of a second and of a night.
_Kind = tuple[DriverHours, int, int, int, int, int | None, float, float]

class FleetTimes:
    """A copy of a fleet's times, which schedules tours.

    A tour is all the work of one truck of some `kind`: its `stops` are customers, with 0 where it loads again.
    Costs are those of hours and nights alone. `width` is the most driver states at a stop, or 0 for all.
    """

    def __init__(
        self,
        times: NDArray[np.int32],
        service: NDArray[np.int32],
        release: NDArray[np.int32],
        loading: NDArray[np.int32],
        windows: Sequence[Sequence[tuple[int, int]]],
        kinds: Sequence[_Kind],
    ) -> None: ...
    def time_cost(self, kind: int, stops: Sequence[int], width: int = 0) -> float:
        """The cost of the cheapest legal schedule found; infinite if none is."""

    def least_time_cost(self, kind: int, stops: Sequence[int]) -> float:
        """No legal schedule costs less. An infinite result proves that there is none."""

    def schedule(
        self, kind: int, stops: Sequence[int], width: int = 4
    ) -> tuple[float, list[list[tuple[str, int, int, int]]]] | None:
        """The cost of the best schedule found at this and greater widths, and each route's activities."""

# The most that a label can remember at one node.
MOST_NEIGHBOURS: int
MOST_PENALTIES: int

# A cut's members, its memory by node, its price, and whether that is paid on each repeat or on each second visit.
_Penalty = tuple[Sequence[int], NDArray[np.uint8], float, bool]

# The reduced cost that routes must be below, and the most routes in all and through one customer.
_Quota = tuple[float, int, int]

# The routes; a bound on all reduced costs, if proven; whether the cheapest was overloaded; the labels; the work.
_PricedRoutes = tuple[list[list[int]], float | None, bool, int, int]

def count_pairs(visits: NDArray[np.intp], marks: NDArray[np.uint8]) -> NDArray[np.float64]:
    """Each route's coefficient in a subset-row cut. In `visits`, the depot ends each route."""

class RouteList:
    """Enumerated routes."""

    def __len__(self) -> int: ...
    def may_hold(self, stops: Sequence[int]) -> bool:
        """False only if the route is not listed."""

class TruckPricing:
    """Prices routes under the network's rules or, if `relaxed`, under plain rules that allow more.

    `arcs` is always a matrix of reduced costs, infinite where an arc is barred.
    """

    def __init__(self, network: TruckNetwork, relaxed: bool) -> None: ...
    def open_arcs(self) -> list[int]:
        """For each pair, whether the windows and the capacity allow the arc."""

    def round_trips(self) -> list[int]:
        """For each pair, the least time from the first to the second and back, or -1 if the windows forbid it."""

    def price(
        self,
        arcs: NDArray[np.float64],
        neighbours: Sequence[Sequence[int]],
        penalties: Sequence[_Penalty],
        weighs_load: bool,
        stage: tuple[bool, bool, int, int, int, float | None],
        direction: str,
        quota: _Quota,
        max_labels: int,
        max_work: float,
        two_cores: bool,
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> _PricedRoutes:
        """Labels ng-routes. `weighs_load` and `stage` are the fields of `Effort` in pricing/context.hpp."""

    def reduce(
        self,
        arcs: NDArray[np.float64],
        neighbours: Sequence[Sequence[int]],
        penalties: Sequence[_Penalty],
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
        self, routes: RouteList, arcs: NDArray[np.float64], penalties: Sequence[_Penalty], quota: _Quota
    ) -> _PricedRoutes:
        """Prices by a look at each listed route."""

    def shorten(
        self, routes: RouteList, arcs: NDArray[np.float64], penalties: Sequence[_Penalty], below: float
    ) -> RouteList:
        """The listed routes whose reduced cost is less than `below`."""

    def underentered(
        self, flow: NDArray[np.float64], by_hours: bool, by_load: bool
    ) -> list[tuple[float, list[int], int]]:
        """Sets of customers that `flow` enters too seldom: the shortfall, the set, and the trucks that it needs."""

class TruckRouter:
    """Ruin and recreate for these `customers`. search/rebuild.hpp describes the settings. Threads may share it."""

    def __init__(
        self,
        network: TruckNetwork,
        fleet: dict[str, object] | None,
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

    def length(self, routes: Sequence[Sequence[int]]) -> float:
        """Their cost, with the trucks' fixed costs. For a fleet it is infinite if a tour is not legal."""

    def rebuild(
        self,
        routes: Sequence[Sequence[int]],
        removed: Sequence[int],
        by_regret: bool,
        steps: int,
        trucks: int,
        serve_all: bool,
        partial: bool,
        overfills: bool,
        taken: Sequence[int],
        temperature: float,
        record: float,
        pool_below: float,
        seed: int,
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> tuple[list[list[int]], list[list[int]], list[float], int]:
        """The new routes, routes seen on the way, the costs of the plans that those were in, and the work."""
