"""The config sections `fleet` and `rules` of a school problem: its buses, and what a route may be."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from runcut.instances.config.section import NULL_AS_EMPTY, Section, require_order
from runcut.instances.config.times import TimeOfDay

_ROUNDING = (
    1e-10  # The share by which a distance or time may pass its limit. `check` allows ten times as much.
)


def _joined(times: Any, above: str = "") -> Any:
    """An override such as `rules.bells.St. Mary` is split at each dot, and the school's id is joined again here."""
    if not isinstance(times, Mapping):
        return times
    joined: dict[str, Any] = {}
    for name, time in times.items():
        joined |= _joined(time, f"{above}{name}.") if isinstance(time, Mapping) else {f"{above}{name}": time}
    return joined


_TimesBySchool = Annotated[dict[str, TimeOfDay] | None, BeforeValidator(_joined)]


class SchoolBus(Section):
    """Buses of one size at one yard. A key that is left out takes the value under `fleet`."""

    name: str = Field(min_length=1, description="What plans call this type of bus.")
    capacity: int | None = Field(default=None, ge=0, le=10**6, description="Seats.")
    wheelchairs: int | None = Field(default=None, ge=0, le=10**6, description="Wheelchair places.")
    count: int | None = Field(
        default=None, ge=0, le=10**6, description="How many there are; by default any number."
    )
    yard: str | None = Field(default=None, description="The id of their yard; by default any yard.")
    fixed_cost: float | None = Field(default=None, ge=0, le=10**9, description="For each that is used.")


class Fleet(Section):
    """The buses. They are all alike, unless `buses` lists types."""

    capacity: int = Field(default=50, ge=1, le=10**6, description="Students on a bus.")
    min_buses: int = Field(
        default=0, ge=0, le=10**6, description="Fewest routes in a plan; not for a district."
    )
    max_buses: int | None = Field(default=None, ge=0, description="Most buses in a plan.")
    fixed_cost: float = Field(
        default=0, ge=0, le=10**9, description="For each bus that is used, in units of distance."
    )
    wheelchairs: int = Field(
        default=0, ge=0, le=10**6, description="Wheelchair places on a bus, beside its seats."
    )
    buses: Annotated[tuple[SchoolBus, ...], NULL_AS_EMPTY] = Field(
        default=(), description="Types of bus, in place of a table `buses`."
    )

    @model_validator(mode="after")
    def _keep_the_range_in_order(self) -> Self:
        require_order(self, ("min_buses", "max_buses"))
        for name, count in Counter(bus.name for bus in self.buses).items():
            if count > 1:
                raise ValueError(f"{count} types of bus have the name {name!r}")
        return self


class SchoolRules(Section):
    """Distances are in the unit of the data. A limit set to `null` does not apply."""

    max_walk_distance: float | None = Field(default=None, ge=0, description="From home to the stop.")
    max_ride_distance: float | None = Field(
        default=None, ge=0, description="From a route's first stop to the school."
    )
    max_stops_per_route: int | None = Field(default=None, ge=1, description="The school does not count.")
    open_routes: bool = Field(default=False, description="Routes start at their first stop, not the school.")
    max_ride_minutes: float | None = Field(
        default=None, ge=0, le=1440, description="From leaving a route's first stop to reaching the school."
    )
    stop_seconds: float = Field(default=0, ge=0, le=3600, description="The time of a call at a stop.")
    student_seconds: float = Field(
        default=0, ge=0, le=3600, description="Added to a call for each student who gets on or off."
    )
    unload_seconds: float = Field(
        default=0, ge=0, le=7200, description="The time at the school, which ends by the bell."
    )
    max_early_minutes: float = Field(
        default=0, ge=0, le=720, description="How long before the bell the time at the school may end."
    )
    max_late_minutes: float | None = Field(
        default=None,
        ge=0,
        le=720,
        description="How long after dismissal loading may start; by default `max_early_minutes`.",
    )
    afternoons: bool = Field(
        default=True, description="Take students home from each school with a dismissal."
    )
    bells: _TimesBySchool = Field(
        default=None,
        description="Other bells, as in `{North: 08:15}`. A school's dismissal moves with its bell.",
    )
    dismissals: _TimesBySchool = Field(default=None, description="Other dismissals, in the same way.")
    split_stops: Literal["crowded", "never"] | None = Field(
        default=None,
        description="Whether a stop with more students than seats gets several buses; by default, in tables.",
    )


def ask_for_a_district(fleet: Fleet, rules: SchoolRules) -> bool:
    """Whether they have a key that only the model of a district honours."""
    return bool(
        fleet.buses
        or fleet.fixed_cost
        or rules.max_ride_minutes is not None
        or rules.split_stops == "crowded"
        or rules.bells
        or rules.dismissals
    )


def with_rounding(limit: float | None) -> float:
    """A limit of the rules with room for rounding; infinite if there is none."""
    return math.inf if limit is None else limit + _ROUNDING * (1 + limit)
