"""Which trip a bus can run after which, and at what cost."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runcut.instances.problems import BusProblem
from runcut.instances.rules import seconds

Ints = NDArray[np.int64]
DEPOT = 0


class Bus(NamedTuple):
    """A block: its trips by index, and whether it goes through the depot after each but the last."""

    trips: tuple[int, ...]
    via_depot: tuple[bool, ...]


@dataclass(frozen=True, slots=True)
class Gaps:
    """The time between trips, for one pair or for arrays of pairs, and the two ways to spend it."""

    seconds: Ints
    standing: Ints  # Outside the depot, after a direct deadhead.
    parked: Ints  # In the depot, if the bus goes there.
    direct: NDArray[np.bool_]
    via_depot: NDArray[np.bool_]
    direct_km: NDArray[np.float64]


class Links:
    """The trips of a problem as arrays, and the rules that link them."""

    def __init__(self, problem: BusProblem) -> None:
        self.problem = problem
        self.places = places = problem._places
        trips = problem.timetable.trips
        self.origin = np.array([places.index[trip.origin] for trip in trips])
        self.destination = np.array([places.index[trip.destination] for trip in trips])
        self.start = np.array([trip.start for trip in trips], dtype=np.int64)
        self.end = np.array([trip.end for trip in trips], dtype=np.int64)
        routes: dict[str, int] = {}
        self.route = np.array([routes.setdefault(trip.route, len(routes)) for trip in trips])
        self.out_km, self.in_km = places.km[DEPOT, self.origin], places.km[self.destination, DEPOT]
        self.out_seconds = places.bus_seconds[DEPOT, self.origin]
        self.in_seconds = places.bus_seconds[self.destination, DEPOT]

    def __len__(self) -> int:
        return len(self.start)

    def in_order(self, trips: Ints) -> Ints:
        return trips[np.lexsort((trips, self.end[trips], self.start[trips]))]

    def gaps(self, before: Ints, after: Ints) -> Gaps:
        """The arguments broadcast against each other."""
        rules = self.problem.vehicles
        layover = seconds(rules.min_layover_minutes)
        pair = self.destination[before], self.origin[after]
        gap = self.start[after] - self.end[before]
        standing = gap - self.places.bus_seconds[pair]
        parked = gap - self.in_seconds[before] - self.out_seconds[after]
        direct = (standing >= layover) & (standing <= seconds(rules.max_wait_minutes))
        return Gaps(gap, standing, parked, direct, parked >= layover, self.places.km[pair])

    def empty_km(self, bus: Bus) -> float:
        trips = np.array(bus.trips)
        before, after = trips[:-1], trips[1:]
        direct = self.places.km[self.destination[before], self.origin[after]]
        between = np.where(bus.via_depot, self.in_km[before] + self.out_km[after], direct)
        return float(self.out_km[trips[0]] + between.sum() + self.in_km[trips[-1]])

    def cost(self, bus: Bus) -> float:
        rules = self.problem.vehicles
        return rules.fixed_cost + rules.cost_per_empty_km * self.empty_km(bus)
