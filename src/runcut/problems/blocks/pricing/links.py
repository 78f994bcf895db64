"""Which trip a bus can run after which, and at what cost."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runcut.problems.blocks.pricing.battery import battery_of
from runcut.problems.blocks.pricing.plugs import Bookings, Charge
from runcut.problems.blocks.pricing.quotas import Quotas
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import seconds

Ints = NDArray[np.int64]

UNLINKED = -1


class Fleet(NamedTuple):
    """The buses of one type at one depot. A depot's index is also its place."""

    depot: int
    type: int


class Bus(NamedTuple):
    """A block: its trips by index, whether it goes through its depot after each but the last, and its fleet."""

    trips: tuple[int, ...]
    via_depot: tuple[bool, ...]
    fleet: int = 0  # Its index in `Links.fleets`.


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
    """The trips of a problem as arrays, and the rules that link them.

    `fleets` are those that may have buses, and `serves` is by fleet and trip. The kilometres and seconds of
    pull-outs and pull-ins are by depot and trip. `batteries` are by fleet, with None for diesel, and `plugs` by
    place, where they are limited.

    `following` gives the trip that each linked trip's bus must run next, and `next` is the same by trip, with
    UNLINKED for the others. `inner_km` are the empty kilometres within a trip, which only `Merged` trips have.
    """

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
        depots = np.arange(len(problem.depots))[:, None]
        self.out_km, self.in_km = places.km[depots, self.origin], places.km[self.destination, depots]
        self.out_seconds = places.bus_seconds[depots, self.origin]
        self.in_seconds = places.bus_seconds[self.destination, depots]
        self.km = np.array([trip.km for trip in trips], dtype=np.float64)
        self.inner_km = np.zeros(len(trips))
        numbers = {trip.id: number for number, trip in enumerate(trips)}
        self.following = {numbers[one]: numbers[other] for one, other in problem._linked.following.items()}
        self.next = np.full(len(trips), UNLINKED)
        self.next[list(self.following)] = list(self.following.values())
        self.types = types = problem._bus_types
        fleets = sorted(Fleet(depot, type_) for type_, kind in enumerate(types) for depot in set(kind.depots))
        self.fleets = fleets = [
            fleet for fleet in fleets if 0 not in (problem.depots[fleet.depot].buses, types[fleet.type].buses)
        ] or fleets[:1]
        self.serves = np.array([[types[fleet.type].serves(trip) for trip in trips] for fleet in fleets])
        limits = [([f.depot == k for f in fleets], depot.buses) for k, depot in enumerate(problem.depots)]
        limits += [([f.type == k for f in fleets], kind.buses) for k, kind in enumerate(types)]
        self.quotas = Quotas.of(len(fleets), limits)
        self.batteries = [battery_of(problem, types[fleet.type], fleet.depot) for fleet in fleets]
        chargers = problem._chargers.items() if any(self.batteries) else ()
        self.plugs = {place: charger.plugs for place, charger in chargers if charger.plugs}
        self.bookings = Bookings()
        self.pinned: dict[Bus, tuple[Charge, ...]] = {}  # Locked blocks, whose charges may not move.

    def __len__(self) -> int:
        return len(self.start)

    def in_order(self, trips: Ints) -> Ints:
        return trips[np.lexsort((trips, self.end[trips], self.start[trips]))]

    def depot(self, bus: Bus) -> int:
        return self.fleets[bus.fleet].depot

    def chains(self, trips: Iterable[int]) -> list[tuple[int, ...]]:
        """These trips as chains, each linked to the next. A trip with no link among them is a chain by itself."""
        among = dict.fromkeys(trips)
        followers = {self.following.get(trip) for trip in among}
        chains = [[trip] for trip in among if trip not in followers]
        for chain in chains:
            while (after := self.following.get(chain[-1], UNLINKED)) in among:
                chain.append(after)
        return list(map(tuple, chains))

    def partners(self, trips: Iterable[int]) -> set[int]:
        """The other trips that are linked to one of these. Beside blocks that run these, no bus may run them."""
        among = set(trips)
        pairs = (pair for pair in self.following.items() if not among.isdisjoint(pair))
        return {trip for pair in pairs for trip in pair} - among

    def gaps(self, before: Ints, after: Ints, depot: int | Ints) -> Gaps:
        """For a bus of `depot`. The arguments broadcast against each other.

        Between two linked trips the bus goes directly, however short or long the gap. That no other trip may come
        between them is for the caller to see to, as it binds only where both are served.
        """
        rules = self.problem.vehicles
        layover = seconds(rules.min_layover_minutes)
        pair = self.destination[before], self.origin[after]
        gap = self.start[after] - self.end[before]
        standing = gap - self.places.bus_seconds[pair]
        parked = gap - self.in_seconds[depot, before] - self.out_seconds[depot, after]
        direct = (standing >= layover) & (standing <= seconds(rules.max_wait_minutes))
        via_depot = parked >= layover
        if self.following:
            linked = self.next[before] == after
            direct, via_depot = direct | linked, via_depot & ~linked
            standing = np.where(linked, np.maximum(standing, 0), standing)
        return Gaps(gap, standing, parked, direct, via_depot, self.places.km[pair])

    def empty_km(self, bus: Bus) -> float:
        trips, depot = np.array(bus.trips), self.depot(bus)
        before, after = trips[:-1], trips[1:]
        direct = self.places.km[self.destination[before], self.origin[after]]
        between = np.where(bus.via_depot, self.in_km[depot, before] + self.out_km[depot, after], direct)
        ends = self.out_km[depot, trips[0]] + self.in_km[depot, trips[-1]]
        return float(ends + between.sum() + self.inner_km[trips].sum())

    def cost(self, bus: Bus) -> float:
        kind = self.types[self.fleets[bus.fleet].type]
        return kind.fixed_cost + kind.cost_per_empty_km * self.empty_km(bus)

    def within_limits(self, buses: Iterable[Bus]) -> bool:
        """Whether no depot and no type has more of these buses than it may."""
        return self.quotas.after(bus.fleet for bus in buses).kept
