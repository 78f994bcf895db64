"""A timetable as the solvers see it: which trip a bus can run after which, and at what cost.

This is the solvers' one statement of the layover rule (`layover`, `longest_wait`, `gaps`, `ready_to_leave`), of the
routes that a bus may run (`serves`) and of what it costs (`fixed_cost`, `pull_out_cost`, `direct_cost`,
`pull_in_cost`). The checker has its own. Trips are indexes into the timetable, times are whole seconds of the service
day, and distances are kilometres.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runcut.exact.model import Floats
from runcut.problems.blocks.pricing.battery import battery_of, limited_sites
from runcut.problems.blocks.pricing.plugs import Bookings, Charge
from runcut.problems.blocks.pricing.quotas import Quotas
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import seconds

Ints = NDArray[np.int64]

UNLINKED = -1  # In `Links.next`, for a trip that is not linked to a later one.


class Fleet(NamedTuple):
    """The buses of one type at one depot that run one group of routes. A depot's index is also its place.

    A route group binds a bus for its whole day, as a depot does, so each group has fleets of its own. They share the
    buses of their depot and type through `Links.quotas`.
    """

    depot: int
    type: int
    group: int = 0  # As in `Links.group`.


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
    _km: Floats  # Between all places.
    _places: tuple[Ints, Ints]

    @property
    def direct_km(self) -> Floats:
        """The length of the direct deadhead."""
        return np.asarray(self._km[self._places])


class Links:
    """The trips of a problem as arrays, and the rules that link them.

    Attributes:
        origin: By trip, its first place. So too `destination`, `start`, `end`, `km` and the number of its `route`.
        last_route: By trip, the route on which it ends. Only a `Merged` trip can end on another than its `route`.
        group: By trip, the number of its route group, from 0. The routes that are in no group make one together.
        layover: By trip, the least time that its bus stands before its next trip, in the depot or outside it.
        longest_wait: The most time that a bus stands outside its depot.
        out_km: By depot and trip, the length of a pull-out. So too `out_seconds`, and `in_km` and `in_seconds` of
            pull-ins.
        inner_km: By trip, the empty kilometres within it, which only `Merged` trips have. So too `inner_changes`
            of route.
        change_cost: What a change of route on a direct link costs.
        following: For each linked trip, the trip that its bus must run next.
        next: The same as an array by trip, with UNLINKED for the others.
        fleets: Those that may have buses, or the first if none may.
        serves: By fleet and trip, whether the trip's route is in the fleet's group, and its type may run it.
        batteries: By fleet, with None for diesel.
        plugs: By place, the limits of a charger whose plugs or power are limited.
        refills: Whether some buses must be full again by their next pull-out.
        bookings: The charging times that have been found so far.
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
        self.last_route = self.route
        self.change_cost = problem.vehicles.cost_per_route_change
        self.group = np.unique(list(map(problem._link_rules.group, trips)), return_inverse=True)[1]
        depots = np.arange(len(problem.depots))[:, None]
        self.out_km, self.in_km = places.km[depots, self.origin], places.km[self.destination, depots]
        self.out_seconds = places.bus_seconds[depots, self.origin]
        self.in_seconds = places.bus_seconds[self.destination, depots]
        self.km = np.array([trip.km for trip in trips], dtype=np.float64)
        self.inner_km, self.inner_changes = np.zeros(len(trips)), np.zeros(len(trips), dtype=np.int64)
        # Times are whole seconds, so each limit is rounded to its strict side.
        self.layover = np.ceil(self._least_layovers()).astype(np.int64)
        self.longest_wait = math.floor(seconds(problem.vehicles.max_wait_minutes))
        numbers = {trip.id: number for number, trip in enumerate(trips)}
        self.following = {numbers[one]: numbers[other] for one, other in problem._linked.following.items()}
        self.next = np.full(len(trips), UNLINKED)
        self.next[list(self.following)] = list(self.following.values())
        self.types = types = problem._bus_types
        fleets = sorted(Fleet(depot, type_) for type_, kind in enumerate(types) for depot in set(kind.depots))
        fleets = [
            fleet for fleet in fleets if 0 not in (problem.depots[fleet.depot].buses, types[fleet.type].buses)
        ] or fleets[:1]
        groups = range(self.group.max() + 1)
        self.fleets = fleets = [fleet._replace(group=group) for fleet in fleets for group in groups]
        by_type = np.array([[kind.serves(trip) for trip in trips] for kind in types])
        self.serves = np.array([by_type[fleet.type] & (self.group == fleet.group) for fleet in fleets])
        limits = [([f.depot == k for f in fleets], depot.buses) for k, depot in enumerate(problem.depots)]
        limits += [([f.type == k for f in fleets], kind.buses) for k, kind in enumerate(types)]
        self.quotas = Quotas.of(len(fleets), limits)
        self.batteries = [battery_of(problem, types[fleet.type], fleet.depot) for fleet in fleets]
        self.plugs = limited_sites(problem) if any(self.batteries) else {}
        self.refills = problem.vehicles.refill and any(self.batteries)
        self.bookings = Bookings()
        self.pinned: dict[Bus, tuple[Charge, ...]] = {}  # Locked blocks, whose charges may not move.

    def _least_layovers(self) -> Floats:
        """In seconds. An entry for a place and a route beats one for either, and of two equals the longer holds."""
        vehicles, trips = self.problem.vehicles, self.problem.timetable.trips
        share = np.round((self.end - self.start) * vehicles.layover_percent / 100, 6)
        least: Floats = np.maximum(seconds(vehicles.min_layover_minutes), share)
        for entry in sorted(
            self.problem._link_rules.layovers,
            key=lambda entry: (entry.places is not None and entry.routes is not None, entry.minutes),
        ):
            applies = map(entry.applies, self.destination.tolist(), (trip.route for trip in trips))
            least[list(applies)] = seconds(entry.minutes)
        return least

    def __len__(self) -> int:
        return len(self.start)

    def in_order(self, trips: Ints) -> Ints:
        """These trips by their start, and then by their end."""
        return trips[np.lexsort((trips, self.end[trips], self.start[trips]))]

    def depot(self, bus: Bus) -> int:
        """The depot of a block."""
        return self.fleets[bus.fleet].depot

    def fleet_for(self, fleet: int, trip: int) -> int:
        """The fleet that has the depot and the type of `fleet`, and the route group of `trip`."""
        return fleet - self.fleets[fleet].group + int(self.group[trip])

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
        """How a bus of `depot` can get from each trip `before` to the trip `after`. The arguments broadcast.

        Between two linked trips the bus goes directly, however short or long the gap. That no other trip may come
        between them is for the caller to see to, as it binds only where both are served. So is that the bus `serves`
        both trips.
        """
        layover = self.layover[before]
        pair = self.destination[before], self.origin[after]
        gap = self.start[after] - self.end[before]
        standing = gap - self.places.bus_seconds[pair]
        parked = gap - self.in_seconds[depot, before] - self.out_seconds[depot, after]
        direct = (standing >= layover) & (standing <= self.longest_wait)
        via_depot = parked >= layover
        if self.following:
            linked = self.next[before] == after
            direct, via_depot = direct | linked, via_depot & ~linked
            standing = np.where(linked, np.maximum(standing, 0), standing)
        return Gaps(gap, standing, parked, direct, via_depot, self.places.km, pair)

    @property
    def longest_direct_gap(self) -> int:
        """The most seconds between two trips that a direct link can join, unless they are linked trips."""
        return self.longest_wait + int(self.places.bus_seconds.max())

    def back_in_depot(self, depot: int, trips: Ints) -> Ints:
        """When a bus that pulls in after each of these trips reaches the depot."""
        return np.asarray(self.end[trips] + self.in_seconds[depot, trips])

    def ready_to_leave(self, depot: int, trips: Ints) -> Ints:
        """The earliest time at which such a bus may pull out again."""
        return np.asarray(self.back_in_depot(depot, trips) + self.layover[trips])

    def direct_km(self, before: Ints, after: Ints) -> Floats:
        """The length of the deadhead of each direct link."""
        return np.asarray(self.places.km[self.destination[before], self.origin[after]])

    def direct_cost(self, fleet: int, before: Ints, after: Ints) -> Floats:
        """What a bus of `fleet` costs from the start of each trip `before` to the start of the trip `after`."""
        cost = self._cost_per_km(fleet) * (self.direct_km(before, after) + self.inner_km[before])
        if self.change_cost:
            cost += self.change_cost * (self.changes_route(before, after) + self.inner_changes[before])
        return cost

    def changes_route(self, before: Ints, after: Ints) -> NDArray[np.bool_]:
        """Whether each direct link is a change of route."""
        return np.asarray(self.last_route[before] != self.route[after])

    def pull_out_cost(self, fleet: int, trips: Ints) -> Floats:
        """What it costs from its depot to the start of each trip, without the fixed cost."""
        return np.asarray(self._cost_per_km(fleet) * self.out_km[self.fleets[fleet].depot, trips])

    def pull_in_cost(self, fleet: int, trips: Ints) -> Floats:
        """What it costs from the start of each trip until it is back in its depot."""
        km = self.in_km[self.fleets[fleet].depot, trips] + self.inner_km[trips]
        return np.asarray(self._cost_per_km(fleet) * km + self.change_cost * self.inner_changes[trips])

    def fixed_cost(self, fleet: int) -> float:
        """What it costs to use one more bus of `fleet`."""
        return self.types[self.fleets[fleet].type].fixed_cost

    def cost(self, bus: Bus) -> float:
        """The cost of a block."""
        trips, fleet = np.array(bus.trips), bus.fleet
        out, home = self.pull_out_cost(fleet, trips), self.pull_in_cost(fleet, trips)
        between = np.where(bus.via_depot, home[:-1] + out[1:], self.direct_cost(fleet, trips[:-1], trips[1:]))
        return self.fixed_cost(fleet) + float(out[0] + home[-1] + between.sum())

    def empty_km(self, bus: Bus) -> float:
        """The length of all the deadheads of a block."""
        trips, depot = np.array(bus.trips), self.depot(bus)
        before, after = trips[:-1], trips[1:]
        by_depot = self.in_km[depot, before] + self.out_km[depot, after]
        between = np.where(bus.via_depot, by_depot, self.direct_km(before, after))
        ends = self.out_km[depot, trips[0]] + self.in_km[depot, trips[-1]]
        return float(ends + between.sum() + self.inner_km[trips].sum())

    def _cost_per_km(self, fleet: int) -> float:
        return self.types[self.fleets[fleet].type].cost_per_empty_km

    def within_limits(self, buses: Iterable[Bus]) -> bool:
        """Whether no depot and no type has more of these buses than it may."""
        return self.quotas.after(bus.fleet for bus in buses).kept
