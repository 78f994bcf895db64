"""The class `TruckProblem`, which checks its arguments and raises `InputError` on bad ones.

Times are whole seconds from time 0, which is 00:00 on `hours.start.weekday`. Distances are in any one unit, which
costs 1 unless the fleet says otherwise. The solvers work on the `Network` that a problem makes of itself.
"""

import datetime
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import ClassVar, get_args

from numpy.typing import ArrayLike
from pydantic import ValidationError

from runcut.instances.config.section import describe
from runcut.instances.config.settings import Exact
from runcut.instances.config.units import Units, require_units
from runcut.instances.errors import InputError
from runcut.instances.roads import Roads
from runcut.instances.tables.units import KM
from runcut.instances.values import (
    LARGEST,
    coerce_lists,
    is_number,
    require_degrees,
    require_kinds,
    require_own_ids,
    square_matrix,
)
from runcut.problems.truck.model.build import network_of, open_times
from runcut.problems.truck.model.clock import DAY, date_text
from runcut.problems.truck.model.exact import TruckExact
from runcut.problems.truck.model.given import TruckGroup
from runcut.problems.truck.model.groups import dimensions, truck_groups
from runcut.problems.truck.model.hours import Hours, Weekday
from runcut.problems.truck.model.network import Network
from runcut.problems.truck.model.places import (
    HORIZON,
    MOST_LOAD,
    Customer,
    Place,
    TruckDepot,
    settle_whole,
    windows_of,
)
from runcut.problems.truck.model.search import TruckSearch
from runcut.problems.truck.model.support import features_of
from runcut.problems.truck.model.trucks import Truck, TruckFleet

__all__ = [
    "HORIZON",
    "MOST_CUSTOMERS",
    "MOST_LOAD",
    "Customer",
    "Truck",
    "TruckDepot",
    "TruckFleet",
    "TruckProblem",
]

MOST_CUSTOMERS = 10_000  # Past this, the matrices would exhaust a workstation's memory.
MOST_DEPOTS = 1_000
MOST_DAYS = 366  # On which a customer's windows repeat. Each is a window that the scheduler may try.
_MOST_STOPS_ON_A_LEG = 100  # The scheduler recurses at each stop, and so many point to a wrong unit.


@dataclass(frozen=True, eq=False)
class TruckProblem:
    """The cheapest routes that serve every customer, each with a schedule that keeps the driver's `hours`.

    Args:
        customers: The orders to serve.
        depot: Where routes start and end.
        distances: A square matrix from row to column, for the depot, the customers in order, and then any
            `other_depots`. It need not be symmetric or keep the triangle inequality. Without it,
            trucks drive in straight lines.
        durations: The seconds of driving, in a matrix of the same form. A leg's time is rounded up to a whole
            second. Without it, times follow from the distances and `speed`. A time of 1e9 means no road.
        speed: The units of distance that a truck covers in an hour.
        clock: False if times are in some other whole unit than seconds. There can then be no `hours`, and a plan
            has no activities.
        degrees: True if every x is a longitude and every y a latitude. Straight lines are then great circles in km.
        first_day: The day, counted from 0 at time 0, at whose 00:00 `hours.start` describes the drivers.
        fleet: The trucks, as under `fleet` in a config.
        hours: The rules on drivers' hours, or the name of a rule set such as "eu". By default there are none.
        search: The settings of the search, as under `search` in a config.
        exact: The settings of bounds and proofs, as under `exact` in a config.
        warnings: What a reader left out or mended. They are passed on to the plan.
        report_units: "km" or "miles", for distances in the summary, the report and the tables.
        other_depots: Further depots, each with an id of its own.
        horizon_days: For how many days, from `first_day`, the customers' windows repeat on their `days`. By default
            a week, or up to the last time that the problem names. Those of depots repeat for a week more.
        minute: With no `clock`, the units of time in what the fleet's keys call a minute.
        start_date: The date of time 0, with which reports and reasons give dates.
        roads: Those of a config's `instance.roads`, along which the report draws the routes.
    """

    name: ClassVar[str] = "truck"

    customers: Sequence[Customer] = field(repr=False)
    depot: TruckDepot = field(default_factory=TruckDepot)
    _: KW_ONLY
    distances: ArrayLike | None = field(default=None, repr=False)
    durations: ArrayLike | None = field(default=None, repr=False)
    speed: float = 60
    clock: bool = True
    degrees: bool = False
    first_day: int = field(default=0, repr=False)
    fleet: TruckFleet = field(default_factory=TruckFleet)
    hours: Hours = field(default_factory=Hours)
    search: TruckSearch = field(default_factory=TruckSearch)
    exact: TruckExact = field(default_factory=TruckExact)
    warnings: Sequence[str] = field(default=(), repr=False)  # What a reader left out or mended.
    report_units: Units = field(default="km", compare=False)
    other_depots: Sequence[TruckDepot] = field(default=(), repr=False)
    horizon_days: int | None = field(default=None, repr=False)
    minute: int = field(default=60, repr=False, compare=False)
    start_date: datetime.date | None = field(default=None, repr=False, compare=False)
    roads: Roads | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        require_units(self.report_units)
        coerce_lists(self, customers=Customer, other_depots=TruckDepot)
        require_kinds(self, depot=TruckDepot, fleet=TruckFleet, search=TruckSearch, exact=Exact)
        if not 1 <= len(self.customers) <= MOST_CUSTOMERS:
            raise InputError(f"should have 1 to {MOST_CUSTOMERS:,} customers (found {len(self.customers):,})")
        require_own_ids((customer.id for customer in self.customers), "customer")
        if not is_number(self.speed) or self.speed < 1 / LARGEST:
            raise InputError(f"speed: should be a number above 0 (found {self.speed!r})")
        if len(self.other_depots) >= MOST_DEPOTS:
            raise InputError(f"should have at most {MOST_DEPOTS:,} depots")
        require_own_ids((depot.id for depot in (self.depot, *self.other_depots)), "depot")
        try:
            object.__setattr__(self, "hours", Hours.model_validate(self.hours))  # It may be a name.
        except ValidationError as error:
            raise InputError(describe(error, "hours")) from None
        self._settle_calendar()
        self._settle_travel()
        _ = self._features  # It settles the trucks and the dimensions of load, or raises.
        self._require_hours_to_fit()

    def _settle_calendar(self) -> None:
        settle_whole(self, "the problem", "first_day", HORIZON // DAY)
        settle_whole(self, "the problem", "minute", 10**6)
        if self.horizon_days is not None:
            settle_whole(self, "the problem", "horizon_days", MOST_DAYS)
        if not self.minute or (self.clock and self.minute != 60):
            raise InputError(
                f"minute: should be 60 with a clock, and otherwise above 0 (found {self.minute})"
            )
        if self.start_date is not None and type(self.start_date) is not datetime.date:
            raise InputError(f"start_date: should be a date (found {self.start_date!r:.60})")
        for place in self._places:
            if place.days and not self.clock:
                raise InputError(f"{self._called(place)}: days need a real clock, and this problem has none")
            if place.days and not open_times(self, place):
                raise InputError(f"{self._called(place)}: none of its days is within horizon_days")

    def _settle_travel(self) -> None:
        for key in ("distances", "durations"):
            if (values := getattr(self, key)) is not None:
                order = "the depot and then each customer" + " and other depot" * bool(self.other_depots)
                object.__setattr__(self, key, square_matrix(key, values, len(self._places), order))
        for place in self._places:
            name = self._called(place)
            if self.degrees:
                require_degrees(name, place.x, place.y)
            if self.distances is None and place.x is None:
                raise InputError(f"{name}: give its x and y, or a matrix of distances")

    def _require_hours_to_fit(self) -> None:
        if not self.hours.in_force:
            return
        if not self.clock:
            raise InputError("hours: drivers' hours need a real clock, and this problem has none")
        network, stretch = self._network, self.hours._longest_stretch
        longest = int(network.time.max(where=network.time <= network.closes[0] - network.opens[0], initial=0))
        if stretch is not None and longest > _MOST_STOPS_ON_A_LEG * 60 * stretch:
            raise InputError(
                f"hours: a driver must stop every {stretch:,} minutes, so more than {_MOST_STOPS_ON_A_LEG} times "
                f"on the longest leg, of {longest // 60:,} minutes; are the speed and the units right?"
            )

    def _called(self, place: Place) -> str:
        if isinstance(place, Customer):
            return f"customer {place.id!r}"
        return f"depot {place.id!r}" if self.other_depots else "depot"

    def _when(self, time: int) -> str:
        """A point in time in the user's words: with its date if there are dates, and with no clock as a number."""
        return date_text(time, self.start_date) if self.clock else f"time {time}"

    def _how_far(self, distance: float) -> str:
        """A distance in the unit of the reports, which is named only if it is known."""
        if self.report_units == "miles":
            return f"{distance / KM['miles']:,.1f} miles"
        return f"{distance:,.1f} km" if self.degrees else f"{round(distance, 3):,}".removesuffix(".0")

    def _repeat_days(self, place: Place) -> range:
        """The days, from 0 at time 0, on which a place's windows may repeat."""
        end = self.first_day + self._days
        # Trucks may leave before the customers' first day, and come back after their last.
        days = (
            range(self.first_day, end)
            if isinstance(place, Customer)
            else range(max(0, self.first_day - 7), end + 7)
        )
        return range(days.start, min(days.stop, HORIZON // DAY))

    @cached_property
    def _days(self) -> int:
        if self.horizon_days is not None:
            return self.horizon_days
        named = [
            time
            for place in self._places
            if not place.days
            for window in windows_of(place)
            for time in window
            if time and time < HORIZON
        ]
        named += [customer.release + 6 * DAY for customer in self.customers if customer.days]
        return min(max(7, -(-max(named, default=0) // DAY) - self.first_day), MOST_DAYS)

    @property
    def _weekday(self) -> int:
        """That of time 0, from 0 for Monday."""
        return get_args(Weekday).index(self.hours.start.weekday)

    @cached_property
    def _places(self) -> list[Place]:
        """By node."""
        return [self.depot, *self.customers, *self.other_depots]

    @cached_property
    def _depot_nodes(self) -> dict[str, int]:
        return {place.id: node for node, place in enumerate(self._places) if isinstance(place, TruckDepot)}

    @cached_property
    def _trucks(self) -> tuple[TruckGroup, ...]:
        return truck_groups(self)

    @cached_property
    def _dimensions(self) -> tuple[str, ...]:
        return dimensions(self)

    @cached_property
    def _features(self) -> frozenset[str]:
        return features_of(self)

    @property
    def _driver_since(self) -> int:
        """The time at which `hours.start` holds, and before which no route starts.

        A driver who has not worked is the same at any time, and so may leave before the first day.
        """
        return DAY * self.first_day if self.hours.in_force and self.hours.start._has_worked else 0

    @cached_property
    def _nodes(self) -> dict[str, int]:
        return {customer.id: node for node, customer in enumerate(self.customers, 1)}

    @cached_property
    def _network(self) -> Network:
        return network_of(self)
