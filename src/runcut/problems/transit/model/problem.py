"""`BusProblem`, the base class of the problems on a timetable.

It validates its arguments when it is made. What solvers and checkers derive from them, such as the places and the
resolved bus types, is worked out on first use and kept.
"""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import ClassVar, Literal

from runcut.instances import limits
from runcut.instances.config.settings import Exact
from runcut.instances.config.units import Units, require_units
from runcut.instances.errors import InputError
from runcut.instances.matrix import TravelMatrix
from runcut.instances.plan import Plan
from runcut.instances.roads import Roads
from runcut.instances.timetable import Timetable
from runcut.instances.values import coerce_lists, require_kinds
from runcut.problems.transit.model.bus_types import (
    ResolvedType,
    idle_fleet_keys,
    place_chargers,
    require_depot_chargers,
    resolve_types,
)
from runcut.problems.transit.model.chargers import Charger
from runcut.problems.transit.model.fleet import Vehicles
from runcut.problems.transit.model.link_rules import LinkRules
from runcut.problems.transit.model.linked import LinkedTrips, links_that_hold
from runcut.problems.transit.model.places import Places, guess_depot
from runcut.problems.transit.model.rules import Crew, Depot, Travel
from runcut.problems.transit.model.search import BusSearch

_MOST_DEPOTS = 200  # A guard on memory, like those of `instances/limits.py`.


@dataclass(frozen=True)
class BusProblem:
    """What the problems on a timetable share.

    Args:
        timetable: The trips of one service day, and their stops.
        depots: Where buses and drivers start and end their day. With none, one is put at the centre of the network.
        travel: The detour and the speeds from which travel between places is estimated.
        matrix: Your own distances in km and times in minutes, which replace those estimates pair by pair.
        vehicles: The costs, layovers, types and batteries of the buses.
        chargers: Where electric buses charge, with each site's limits and prices.
        crew: The costs of drivers, how they travel, and the duties that they may work.
        search: The parameters of the search, and when it stops.
        exact: The parameters of column generation and of the tree.
        report_units: "km" or "miles", for distances in the summary, the report and the tables.
        roads: Those of a config's `instance.roads`. They replace the estimates wherever the `matrix` does not.
    """

    name: ClassVar[str]

    timetable: Timetable = field(repr=False)
    depots: Sequence[Depot] = ()
    _: KW_ONLY
    travel: Travel = field(default_factory=Travel)
    matrix: TravelMatrix | None = field(default=None, repr=False)
    vehicles: Vehicles = field(default_factory=Vehicles)
    chargers: Sequence[Charger] = ()
    crew: Crew = field(default_factory=Crew)
    search: BusSearch = field(default_factory=BusSearch)
    exact: Exact = field(default_factory=Exact)
    report_units: Units = field(default="km", compare=False)
    roads: Roads | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        require_units(self.report_units)
        require_kinds(self, timetable=Timetable, travel=Travel, vehicles=Vehicles, crew=Crew)
        require_kinds(self, search=BusSearch, exact=Exact)
        coerce_lists(self, depots=Depot, chargers=Charger)
        limits.require_at_most(len(self.timetable.trips), limits.TRIPS, "trips")
        limits.require_at_most(len(self.depots), _MOST_DEPOTS, "depots")
        object.__setattr__(self, "depots", self.depots or (guess_depot(self.timetable),))
        for number, depot in enumerate(self.depots[1:], 1):
            if any(depot.name == other.name for other in self.depots[:number]):
                raise InputError(f"depots: two are named {depot.name!r}; each needs a name of its own")
        if not any(depot.drivers for depot in self.depots):
            raise InputError("depots: none has drivers; set `drivers: true` for at least one")
        # Resolved now, so that a wrong name is refused where it was given.
        _ = self._bus_types, self._chargers
        if self.vehicles.refill:
            require_depot_chargers(self._bus_types, self.depots, self._chargers, self.timetable)
        if self.vehicles.layovers or self.vehicles.route_groups:
            _ = self._link_rules

    @property
    def _given_blocks(self) -> Literal["agency"] | Plan | None:
        """Where the blocks come from if they are part of the problem; None if the solver chooses them."""
        return None

    @cached_property
    def _places(self) -> Places:
        return Places(self.timetable, self.depots, self.travel, self.crew, self.matrix, self.roads)

    @cached_property
    def _linked(self) -> LinkedTrips:
        return links_that_hold(self.timetable)

    @cached_property
    def _link_rules(self) -> LinkRules:
        return LinkRules(self.vehicles, self.timetable, self._places, self._linked)

    @cached_property
    def _bus_types(self) -> tuple[ResolvedType, ...]:
        return resolve_types(self.vehicles, self.timetable, self.depots)

    @cached_property
    def _chargers(self) -> Mapping[int, Charger]:
        """By place."""
        return place_chargers(self.chargers, self._bus_types, self._places) if self.chargers else {}

    @cached_property
    def _may_work(self) -> tuple[tuple[bool, ...], ...]:
        """Whether the drivers of one depot may work the buses of another: [drivers' depot][buses' depot]."""
        return tuple(
            tuple(
                home.drivers
                and (home is other or self.crew.any_depot or home.buses == 0 or not other.drivers)
                for other in self.depots
            )
            for home in self.depots
        )

    @property
    def _idle(self) -> list[str]:
        """Warnings of keys, and of links between trips, that have no effect."""
        fleet = idle_fleet_keys(
            self.vehicles, self._bus_types, self.chargers, self._chargers, self.timetable, len(self.depots)
        )
        return [*self._places.idle, *fleet, *self._link_rules.idle, *self._linked.warnings]

    @cached_property
    def _simple_rules(self) -> bool:
        """Whether it has the basic duty rules alone, and each depot's buses only its own drivers."""
        return self.crew._simple_rules and all(
            works[number] == (home == number)
            for number, depot in enumerate(self.depots)
            for home, works in enumerate(self._may_work)
            if depot.buses != 0
        )

    @cached_property
    def _simple(self) -> bool:
        """Whether it has `_simple_rules`, and no driver can ride a bus or take a staff car."""
        cars = "car" in self.crew.transport and any(depot.staff_cars for depot in self.depots)
        return self._simple_rules and not cars and "ride" not in self.crew.transport
