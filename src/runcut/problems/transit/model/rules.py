"""The config sections `depots`, `travel` and `crew` of a problem on a timetable.

A key's name ends in its unit. Costs are in any one currency. docs/rules.md defines each rule.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from runcut.instances.config.section import NULL_AS_EMPTY, Section, require_order
from runcut.instances.geo import point
from runcut.problems.transit.model.duty_types import (
    DutyType,
    LeastCount,
    LeastMinutes,
    MostCount,
    MostMinutes,
)
from runcut.problems.transit.model.presets import PRESETS

_MOST_DUTIES_TRIED = 10_000  # More than the largest timetable that is read could need.


class Depot(Section):
    """Where buses, drivers and staff cars start and end their day."""

    name: str = Field(default="Depot", min_length=1, description="Its name in the plan.")
    lat: float | None = Field(default=None, ge=-90, le=90, description="Latitude in degrees.")
    lon: float | None = Field(default=None, ge=-180, le=180, description="Longitude in degrees.")
    x: float | None = Field(
        default=None,
        ge=-1e9,
        le=1e9,
        description="In place of lon, for stops on a plane; in km, or the unit of a table's x.",
    )
    y: float | None = Field(
        default=None, ge=-1e9, le=1e9, description="In place of lat, in the same unit as x."
    )
    buses: int | None = Field(
        default=None, ge=0, description="Its buses. Given blocks that do not overlap may share one."
    )
    staff_cars: int = Field(default=0, ge=0, le=100_000, description="The staff cars that it has.")
    drivers: bool = Field(default=True, description="Whether duties may be based here.")

    @model_validator(mode="after")
    def _lie_at_one_point(self) -> Self:
        given = [key for key in ("lat", "lon", "x", "y") if getattr(self, key) is not None]
        if given not in ([], ["lat", "lon"], ["x", "y"]):
            raise ValueError(f"give lat and lon, or x and y (found {', '.join(given)})")
        return self

    @property
    def _point(self) -> tuple[float, float]:
        return point(self.lat, self.lon, self.x, self.y)


class Travel(Section):
    """How far apart places are, and how long it takes to get between them."""

    detour: float = Field(default=1.3, ge=1, le=10, description="Road distance over great-circle distance.")
    bus_kmh: float = Field(default=35, ge=1, le=1000, description="Speed of an empty bus.")
    car_kmh: float = Field(default=40, ge=1, le=1000, description="Speed of a shuttle or staff car.")
    walk_kmh: float = Field(default=5, ge=0.1, le=1000, description="Walking speed; at most `car_kmh`.")
    merge_radius_m: float = Field(default=200, ge=0, description="Terminals this close are one place.")

    @model_validator(mode="after")
    def _walk_no_faster_than_a_car(self) -> Self:
        require_order(self, ("walk_kmh", "car_kmh"))
        return self


class Crew(Section):
    """What drivers cost, how they get about, and the duties that they may work."""

    fixed_cost: float = Field(default=100, ge=0, le=1e9, description="Cost of each duty.")
    cost_per_hour: float = Field(default=30, ge=0, le=1e6, description="Cost of each paid hour.")
    transport: tuple[Literal["walk", "ride", "shuttle", "car"], ...] = Field(
        default=("walk", "shuttle"), description="How drivers may travel without a bus."
    )
    max_walk_m: float = Field(default=800, ge=0, description="Longest walk, detour included.")
    car_seats: int = Field(default=4, ge=1, le=1000, description="Most drivers in a staff car.")
    car_trips: Literal["round", "free"] = Field(
        default="round", description="With round, each leg starts or ends at the car's depot."
    )
    break_places: tuple[str, ...] | None = Field(
        default=None, description="Stop ids and depot names where breaks are allowed; `null`: all."
    )
    relief_places: tuple[str, ...] | None = Field(
        default=None, description="Stop ids where drivers may change over; `null`: all."
    )
    mid_trip_reliefs: Annotated[tuple[str, ...], NULL_AS_EMPTY] = Field(
        default=(), description="Stop ids where drivers may change over during a trip."
    )
    start_at_depot: bool = Field(default=True, description="Whether duties start and end at their depot.")
    any_depot: bool = Field(default=False, description="Whether drivers may work other depots' buses.")
    change_bus_only_in_break: bool = Field(
        default=False, description="Whether a break is due between any two pieces of work."
    )
    breaks_between_trips: bool = Field(
        default=False, description="Whether every break lies after a duty's first trip and before its last."
    )
    min_duties: LeastCount = Field(default=0, description="Fewest duties in all.")
    max_duties: MostCount = Field(default=None, description="Most duties in all.")
    min_average_effective_minutes: LeastMinutes = Field(default=0, description="Least mean effective time.")
    max_average_effective_minutes: MostMinutes = Field(default=None, description="Most mean effective time.")
    preset: Literal["five_types", "us", "eu"] | None = Field(
        default=None, description="An example agreement, not law; keys given here replace its own."
    )
    duty_types: tuple[DutyType, ...] = Field(default=(DutyType(),), description="The kinds of duty allowed.")

    @model_validator(mode="before")
    @classmethod
    def _fill_in_the_preset(cls, data: Any) -> Any:
        name = data.get("preset") if isinstance(data, Mapping) else None
        return {**PRESETS.get(name, {}), **data} if isinstance(name, str) else data

    @field_validator("duty_types")
    @classmethod
    def _tell_types_apart(cls, types: tuple[DutyType, ...]) -> tuple[DutyType, ...]:
        if not types:
            raise ValueError("give at least one duty type")
        if len({kind.name for kind in types}) < len(types):
            raise ValueError("each duty type needs a name of its own")
        return types

    @model_validator(mode="after")
    def _counts_can_be_kept(self) -> Self:
        require_order(
            self,
            ("min_duties", "max_duties"),
            ("min_average_effective_minutes", "max_average_effective_minutes"),
        )
        least = sum(kind.min_duties for kind in self.duty_types)
        if self.max_duties is not None and least > self.max_duties:
            raise ValueError(f"the types' min_duties add up to {least}, above max_duties ({self.max_duties})")
        most = sum(math.inf if kind.max_duties is None else kind.max_duties for kind in self.duty_types)
        if most < self.min_duties:
            raise ValueError(f"the types' max_duties add up to {most}, below min_duties ({self.min_duties})")
        return self

    @field_validator("duty_types")
    @classmethod
    def _shares_can_add_up(cls, types: tuple[DutyType, ...]) -> tuple[DutyType, ...]:
        least = round(sum(kind.min_percent for kind in types), 9)
        if least > 100:
            raise ValueError(f"the types' min_percent add up to {least:g}, which is above 100")
        allowed = [kind for kind in types if kind.max_duties != 0]
        most = round(sum(100 if kind.max_percent is None else kind.max_percent for kind in allowed), 9)
        if allowed and most < 100:
            raise ValueError(f"the types' max_percent add up to {most:g}, which is below 100")
        return types

    @model_validator(mode="after")
    def _shares_fit_the_counts(self) -> Self:
        types = self.duty_types
        if all(not kind.min_percent and kind.max_percent is None for kind in types):
            return self
        fewest = max(self.min_duties, sum(kind.min_duties for kind in types), 1)
        most = fewest + _MOST_DUTIES_TRIED if self.max_duties is None else self.max_duties
        if not any(_can_be_shared(types, total) for total in range(fewest, most + 1)):
            raise ValueError(
                "no whole number of duties meets the types' min_percent and max_percent together with "
                "min_duties and max_duties"
            )
        return self

    def _rates(self, kind: DutyType) -> tuple[float, float]:
        """The fixed cost and the cost per hour of a duty of this type."""
        return (
            self.fixed_cost if kind.fixed_cost is None else kind.fixed_cost,
            self.cost_per_hour if kind.cost_per_hour is None else kind.cost_per_hour,
        )

    @property
    def _split_places(self) -> set[str]:
        """The names that any type lists in `split.places`."""
        return {name for kind in self.duty_types if kind.split for name in kind.split.places or ()}

    @property
    def _simple_rules(self) -> bool:
        """Whether, ways of travel aside, it sets nothing but costs and the basic limits of its types."""
        return (
            self.break_places is None
            and self.relief_places is None
            and not self.mid_trip_reliefs
            and self.start_at_depot
            and not self.change_bus_only_in_break
            and not self.breaks_between_trips
            and self.min_duties == self.min_average_effective_minutes == 0
            and self.max_duties is None
            and self.max_average_effective_minutes is None
            and all(kind._simple for kind in self.duty_types)
        )


def _can_be_shared(types: Sequence[DutyType], total: int) -> bool:
    """Whether so many duties can be given types within every share and every count."""
    least_in_all = most_in_all = 0
    for kind in types:
        least = max(kind.min_duties, math.ceil(kind.min_percent * total / 100 - 1e-9))
        most = total if kind.max_percent is None else math.floor(kind.max_percent * total / 100 + 1e-9)
        most = most if kind.max_duties is None else min(most, kind.max_duties)
        if least > most:
            return False
        least_in_all, most_in_all = least_in_all + least, most_in_all + most
    return least_in_all <= total <= most_in_all


def seconds(minutes: float) -> float:
    """A rule's minutes as seconds, free of the binary noise in values such as 0.1 * 60."""
    return round(minutes * 60, 6)
