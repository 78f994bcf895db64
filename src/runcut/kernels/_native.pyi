from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

FAR: int
MOST_PRICED_STOPS: int

class DutyRules:
    def __init__(
        self,
        times: NDArray[np.int32],
        stopovers: bool,
        depot: int,
        max_duration: int,
        min_break: int,
        max_stretch: int,
        max_changes: int,
    ) -> None: ...
    def schedule(self, tasks: NDArray[np.int32], /) -> tuple[int, int, list[list[int]]] | None:
        """The start, the end, and the places of the breaks before each task and after the last."""

class DutyNetwork:
    def __init__(self, rules: DutyRules, tasks: NDArray[np.int32], reliefs: NDArray[np.int8], /) -> None: ...
    def price(
        self,
        earnings: NDArray[np.float64],
        as_first: NDArray[np.float64],
        as_last: NDArray[np.float64],
        per_duty: float,
        per_second: float,
        pairings: Sequence[tuple[int, int, int]],
        cutoff: float,
        labels_per_node: int,
        max_labels: int,
        most_per_task: int,
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> tuple[list[list[int]], list[int], float, int]:
        """Each duty's tasks and duration, a bound on all reduced costs, and the work done."""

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

def cheapest_flow(
    supplies: NDArray[np.int32],
    tails: NDArray[np.int32],
    heads: NDArray[np.int32],
    costs: NDArray[np.float64],
    seconds: float = ...,
    stop: NDArray[np.uint8] | None = None,
) -> list[int] | None:
    """The arcs that carry flow, or None if it was stopped. Call it through `kernels/flow.py`."""

def set_stop_flag(flag: NDArray[np.uint8]) -> None:
    """Sets a budget's flag atomically, as kernels may be reading it."""

def improve_lp(
    starts: NDArray[np.int32],
    rows: NDArray[np.int32],
    values: NDArray[np.float64],
    costs: NDArray[np.float64],
    lower: NDArray[np.float64],
    upper: NDArray[np.float64],
    primal: NDArray[np.float64],
    dual: NDArray[np.float64],
    balance: float,
    pull_back: float,
    iterations: int,
    seconds: float,
    stop: NDArray[np.uint8],
) -> float:
    """Improves `primal` and `dual` in place, and returns the balance for the next call."""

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

def trade_duties(
    types: Sequence[DutyRules],
    tasks: NDArray[np.int32],
    chained: NDArray[np.bool_],
    junctions: Sequence[tuple[Sequence[int], bool]],
    energy: Sequence[tuple[float, float]],
    duties: Sequence[Sequence[int]],
    per_duty: float,
    per_second: float,
    moves: int,
    temperatures: tuple[float, float],
    fines: tuple[float, float],
    seed: int,
    seconds: float,
    stop: NDArray[np.uint8],
) -> tuple[list[int], list[list[int]]]:
    """The tasks in a new order of blocks, and duties by position in that order. Some of its duties may be illegal."""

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
# Routes, a proven least cost, whether the cheapest route was overloaded, labels and work.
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

class CrewContract:
    def __init__(
        self,
        times: NDArray[np.int32],
        break_places: NDArray[np.bool_],
        min_break: int,
        max_stretch: int,
        limits: dict[str, int],
    ) -> None: ...

class CrewWork:
    def __init__(self, stints: NDArray[np.int32], places: int) -> None: ...

class CrewPricing:
    def __init__(self, contract: CrewContract, quickest: NDArray[np.int32]) -> None: ...
    def price(
        self,
        work: CrewWork,
        costs: NDArray[np.float64],
        gates: NDArray[np.uint8],
        clauses: Sequence[tuple[int, int, int]],
        rates: tuple[float, float, float],
        cutoff: float,
        stage: tuple[int, bool, bool],
        most_per_task: int,
        max_labels: int,
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> tuple[list[tuple[list[int], list[int], int, int, int]], float, int]:
        """Each duty's stints, links, start, end and effective time; a proven least cost; and the work done."""

    def breaks(self, origin: int, destination: int, journey: int) -> list[int]: ...
    def way(self, place: int, homeward: bool, index: int) -> tuple[int, int, int]:
        """Where the duty starts or ends, the journey between there and the place, and the time that it takes."""

# Its fleet, its rows, the way into each trip and then the way home, and its cost.
_Block = tuple[int, list[int], list[int], float]

class BlockNetwork:
    def __init__(
        self,
        rows: int,
        first: NDArray[np.int32],
        row: NDArray[np.int32],
        tail: NDArray[np.int32],
        head: NDArray[np.int32],
        way: NDArray[np.int32],
        cost: NDArray[np.float64],
        charge: NDArray[np.float64],
    ) -> None: ...
    def price(
        self,
        earnings: NDArray[np.float64],
        cost_weight: float,
        extra: NDArray[np.float64],
        cutoff: float,
        energy_levels: int,
        max_labels: int,
        most_per_row: int,
        most: int,
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> tuple[list[_Block], float | None, int]:
        """Blocks below the cutoff, a bound on all reduced costs if one is proven, and the work done."""
    def through(
        self,
        earnings: NDArray[np.float64],
        cost_weight: float,
        extra: NDArray[np.float64],
        cutoff: float,
        max_labels: int,
        costs: NDArray[np.float64],
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> tuple[bool, int]:
        """Whether it filled `costs` with the least reduced cost through each arc, and the work done."""
    def balance(
        self,
        counted: NDArray[np.uint8],
        active: NDArray[np.uint8],
        members: NDArray[np.uint8],
        spare: Sequence[int],
        temperature: float,
        skip_cost: float,
        levels: int,
        caution: float,
        iterations: int,
        tolerance: float,
        duals: NDArray[np.float64],
        log_flows: NDArray[np.float64],
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> tuple[float, float, int]:
        """Improves the soft LP's `duals` and fills `log_flows`. Its value, its mean error, and the work done."""
    def schedule(
        self, rows: Sequence[int], members: NDArray[np.uint8], spare: Sequence[int]
    ) -> list[_Block]: ...
    def anneal(
        self,
        start: Sequence[tuple[int, Sequence[int]]],
        members: NDArray[np.uint8],
        spare: Sequence[int],
        penalty: float,
        fine: float,
        moves: int,
        first_heat: float,
        last_heat: float,
        seed: int,
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> tuple[list[_Block], int]:
        """Legal blocks, which may leave rows out, and the work done. The start may lack energy."""

class SpanPricer:
    def __init__(self, arrays: dict[str, NDArray[np.int32]], longest: int) -> None: ...
    def price(
        self,
        costs: NDArray[np.float64],
        cutoff: float,
        tick: int,
        strict: bool,
        precise: bool,
        thinning: int,
        slope: float,
        most_paths: int,
        most_per_row: int,
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> tuple[list[int], list[int], float, int]: ...

def bdsp_cost(legs: NDArray[np.int32], distances: NDArray[np.int32]) -> int | None:
    """Of the duty that has these legs in this order; None if that is not legal."""

def trade_bdsp(
    legs: NDArray[np.int32],
    distances: NDArray[np.int32],
    duties: Sequence[Sequence[int]],
    moves: int,
    hot: float,
    cold: float,
    seed: int,
    seconds: float,
    stop: NDArray[np.uint8],
) -> list[list[int]]:
    """Legal duties for the same legs that cost no more."""

def price_bdsp(
    legs: NDArray[np.int32],
    distances: NDArray[np.int32],
    earnings: NDArray[np.float64],
    per_duty: float,
    cost_weight: float,
    reliefs: NDArray[np.int8],
    pairings: Sequence[tuple[int, int, bool]],
    cutoff: float,
    labels_per_age: int,
    links_per_leg: int,
    seed: int,
    max_labels: int,
    most_per_leg: int,
    seconds: float,
    stop: NDArray[np.uint8],
) -> tuple[list[list[int]], list[int], float, int]:
    """Each duty's legs and cost, a bound on all reduced costs, and the work done."""
