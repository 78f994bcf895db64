"""The public classes of truck routing, which check their arguments and raise `InputError` on bad ones.

Times are whole seconds from time 0, which is 00:00 on `hours.start.weekday`. Distances are in any one unit, and
costs are in the same. The solvers work on the `Network` that a problem makes of itself.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, ValidationError

from runcut.instances.config.section import Section, describe
from runcut.instances.config.settings import Exact
from runcut.instances.config.units import Units, require_units
from runcut.instances.errors import InputError
from runcut.instances.values import (
    LARGEST,
    coerce_lists,
    coerce_texts,
    is_number,
    require_degrees,
    require_kinds,
    require_own_ids,
    require_point,
    square_matrix,
    straight_lines,
)
from runcut.problems.truck.model.clock import DAY
from runcut.problems.truck.model.exact import TruckExact
from runcut.problems.truck.model.hours import Hours
from runcut.problems.truck.model.network import LATEST, Network
from runcut.problems.truck.model.search import TruckSearch

HORIZON = LATEST - 1  # About 8.5 years. No route can hold a leg that was cut down to `LATEST`.
MOST_CUSTOMERS = 10_000  # Past this, the matrices would exhaust a workstation's memory.
MOST_LOAD = 10**12  # Of one demand or a truck, so that the sum of all demands fits 64 bits.
_MOST_STOPS_ON_A_LEG = 100  # The scheduler recurses at each stop, and so many point to a wrong unit.
_STEPS_IN_A_UNIT = (
    1,
    10,
    12,
    60,
    100,
)  # If all costs are whole in one of these fractions, bounds are rounded up.


class TruckFleet(Section):
    """The depot's trucks, which are all alike. Each runs one route, with one driver."""

    capacity: int | None = Field(default=None, ge=0, le=MOST_LOAD, description="Most demand on a route.")
    max_trucks: int | None = Field(default=None, ge=0, description="Most routes in a plan.")
    fixed_cost: float = Field(default=0, ge=0, le=LARGEST, description="Of a route, in units of distance.")


@dataclass(frozen=True, slots=True)
class TruckDepot:
    """Where every route starts and ends.

    Args:
        x: Its first coordinate, in units of distance, or its longitude if the problem has `degrees`.
            Both coordinates may be left out if the problem has `distances`.
        y: Its second coordinate, or its latitude.
        opens: The earliest start of a route, in whole seconds from time 0.
        closes: The latest return, in whole seconds from time 0; None for no limit.
        service: The whole seconds of loading with which each route begins. It is work for the driver.
    """

    x: float | None = None
    y: float | None = None
    _: KW_ONLY
    opens: int = 0
    closes: int | None = None
    service: int = 0

    def __post_init__(self) -> None:
        _settle_place(self, "depot")
        _settle_whole(self, "depot", "service", HORIZON)


@dataclass(frozen=True, slots=True)
class Customer:
    """One delivery, which one truck makes without a pause.

    Args:
        id: What plans call it. No two customers may share one.
        x: Its first coordinate, in units of distance, or its longitude if the problem has `degrees`.
            Both coordinates may be left out if the problem has `distances`.
        y: Its second coordinate, or its latitude.
        demand: The room that it takes on a truck: a whole number, in the unit of `TruckFleet.capacity`.
        opens: The earliest start of service, in whole seconds from time 0. A truck that is early waits.
        closes: The latest start of service, in whole seconds from time 0; None for no limit.
        service: The whole seconds that the delivery takes. It is work for the driver.
        name: A name to show in reports.
    """

    id: str
    x: float | None = None
    y: float | None = None
    _: KW_ONLY
    demand: int = 0
    opens: int = 0
    closes: int | None = None
    service: int = 0
    name: str = ""

    def __post_init__(self) -> None:
        coerce_texts(self, "id", name="")
        name = f"customer {self.id!r}"
        _settle_place(self, name)
        _settle_whole(self, name, "demand", MOST_LOAD)
        _settle_whole(self, name, "service", HORIZON)


@dataclass(frozen=True, eq=False)
class TruckProblem:
    """The shortest routes that serve every customer, each with a schedule that keeps the driver's `hours`.

    Args:
        customers: The deliveries to make.
        depot: Where every route starts and ends.
        distances: A square matrix from row to column, the depot first and then the customers in order. Its unit
            is that of the plan's cost. It need not be symmetric or keep the triangle inequality. Without it,
            trucks drive in straight lines.
        durations: The seconds of driving, in a matrix of the same form. A leg's time is rounded up to a whole
            second. Without it, times follow from the distances and `speed`.
        speed: The units of distance that a truck covers in an hour.
        clock: False if times are in some other whole unit than seconds. There can then be no `hours`, and a plan
            has no activities.
        degrees: True if every x is a longitude and every y a latitude. Straight lines are then great circles in km.
        first_day: The day, counted from 0 at time 0, at whose 00:00 `hours.start` describes the drivers.
        fleet: The trucks' capacity, number and fixed cost.
        hours: The rules on drivers' hours, or the name of a rule set such as "eu". By default there are none.
        search: The settings of the search, as under `search` in a config.
        exact: The settings of bounds and proofs, as under `exact` in a config.
        warnings: What a reader left out or mended. They are passed on to the plan.
        report_units: "km" or "miles", for distances in the summary, the report and the tables.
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

    def __post_init__(self) -> None:
        require_units(self.report_units)
        coerce_lists(self, customers=Customer)
        require_kinds(self, depot=TruckDepot, fleet=TruckFleet, search=TruckSearch, exact=Exact)
        if not 1 <= len(self.customers) <= MOST_CUSTOMERS:
            raise InputError(f"should have 1 to {MOST_CUSTOMERS:,} customers (found {len(self.customers):,})")
        require_own_ids((customer.id for customer in self.customers), "customer")
        if not is_number(self.speed) or self.speed < 1 / LARGEST:
            raise InputError(f"speed: should be a number above 0 (found {self.speed!r})")
        _settle_whole(self, "the problem", "first_day", HORIZON // DAY)
        self._settle_travel()
        self._settle_hours()

    def _settle_travel(self) -> None:
        for key in ("distances", "durations"):
            if (values := getattr(self, key)) is not None:
                order = "the depot and then each customer"
                object.__setattr__(self, key, square_matrix(key, values, len(self.customers) + 1, order))
        for place in self._places:
            name = f"customer {place.id!r}" if isinstance(place, Customer) else "depot"
            if self.degrees:
                require_degrees(name, place.x, place.y)
            if self.distances is None and place.x is None:
                raise InputError(f"{name}: give its x and y, or a matrix of distances")

    def _settle_hours(self) -> None:
        try:
            object.__setattr__(self, "hours", Hours.model_validate(self.hours))  # It may be a name.
        except ValidationError as error:
            raise InputError(describe(error, "hours")) from None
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

    @property
    def _places(self) -> list[TruckDepot | Customer]:
        return [self.depot, *self.customers]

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
        places, fleet, count = self._places, self.fleet, len(self.customers)
        if self.distances is None:
            points = np.array([(place.x, place.y) for place in places], dtype=np.float64)
            cost = straight_lines(points, points, self.degrees)
        else:
            cost = np.array(self.distances, dtype=np.float64)
        time = np.empty(cost.shape, dtype=np.int32)
        for node, row in enumerate(cost):  # Whole matrices would take seconds to allocate.
            seconds = (
                row * (3600 / self.speed) if self.durations is None else np.asarray(self.durations)[node]
            )
            time[node] = np.minimum(np.ceil(seconds - 1e-6), LATEST)
        cost[0, 1:] += fleet.fixed_cost
        demand = np.array([0, *(customer.demand for customer in self.customers)], dtype=np.int64)
        closes = [HORIZON if place.closes is None else min(place.closes, HORIZON) for place in places]
        departure = min(max(self.depot.opens, self._driver_since) + self.depot.service, LATEST)
        return Network(
            time=time,
            cost=cost,
            opens=np.array([departure, *(customer.opens for customer in self.customers)], dtype=np.int32),
            closes=np.array(closes, dtype=np.int32),
            service=np.array([0, *(customer.service for customer in self.customers)], dtype=np.int32),
            demand=demand,
            capacity=max(1, int(demand.sum())) if fleet.capacity is None else fleet.capacity,
            trucks=count if fleet.max_trucks is None else min(fleet.max_trucks, count),
            hours=self.hours,
            cost_step=_common_step(cost),
            loading=self.depot.service,
            driver_since=self._driver_since,
            clock=self.clock,
        )


def _common_step(cost: NDArray[np.float64]) -> float:
    """A number of which every cost is a multiple, or 0 if none is found."""
    for steps in _STEPS_IN_A_UNIT:
        if all(np.allclose(np.rint(row * steps), row * steps, rtol=1e-14, atol=0) for row in cost):
            return 1 / steps
    return 0.0


def _settle_place(place: TruckDepot | Customer, name: str) -> None:
    require_point(name, place.x, place.y)
    _settle_whole(place, name, "opens", HORIZON)
    if place.closes is not None:
        _settle_whole(place, name, "closes", 10**18)
        if place.closes < place.opens:
            raise InputError(f"{name}: it closes at {place.closes}, before it opens at {place.opens}")


def _settle_whole(item: object, name: str, key: str, most: int) -> None:
    value: Any = getattr(item, key)
    if isinstance(value, bool) or not isinstance(value, Real) or value < 0 or not value <= most or value % 1:
        raise InputError(f"{name}: {key} should be a whole number from 0 to {most:,} (found {value!r})")
    object.__setattr__(item, key, int(float(value)))
