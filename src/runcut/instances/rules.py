"""The operator's side of a bus problem: depots, travel, vehicles and crew."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from runcut.instances.section import Section

_WEEK = 7 * 24 * 60


class Depot(Section):
    """Where buses and drivers start and end their day."""

    _unsupported: ClassVar[Mapping[str, str]] = {"staff_cars": "staff cars"}

    name: str = Field(default="Depot", min_length=1, description="Its name in the plan.")
    lat: float = Field(ge=-90, le=90, description="Latitude.")
    lon: float = Field(ge=-180, le=180, description="Longitude.")
    buses: int | None = Field(default=None, ge=0, description="The most blocks that it can run.")


class Travel(Section):
    """How far apart places are, and how long it takes to get between them."""

    detour: float = Field(default=1.3, ge=1, le=10, description="Road distance over great-circle distance.")
    bus_kmh: float = Field(default=35, ge=1, le=1000, description="Speed of an empty bus.")
    car_kmh: float = Field(default=40, ge=1, le=1000, description="Speed of a shuttle.")
    walk_kmh: float = Field(default=5, ge=0.1, le=1000, description="Walking speed; at most `car_kmh`.")
    merge_radius_m: float = Field(default=200, ge=0, description="Terminals this close are one place.")

    @model_validator(mode="after")
    def _walk_no_faster_than_a_car(self) -> Self:
        if self.walk_kmh > self.car_kmh:
            raise ValueError(f"walk_kmh ({self.walk_kmh:g}) is above car_kmh ({self.car_kmh:g})")
        return self


class Vehicles(Section):
    """What a bus costs and how it may wait."""

    _unsupported: ClassVar[Mapping[str, str]] = {
        "range_km": "electric buses",
        "recharge_minutes": "electric buses",
    }

    fixed_cost: float = Field(default=200, ge=0, le=1e9, description="Cost of each block.")
    cost_per_empty_km: float = Field(default=1, ge=0, le=1e6, description="Cost of each deadhead km.")
    min_layover_minutes: float = Field(
        default=0, ge=0, le=_WEEK, description="Least time that a bus stands between two trips."
    )
    max_wait_minutes: float = Field(
        default=60, ge=0, le=1e6, description="Most time that it stands outside the depot between two trips."
    )


class DutyType(Section):
    """One kind of working day. A limit set to `null` does not apply."""

    name: str = Field(default="straight", min_length=1, description="Its name in the plan.")
    max_duration_minutes: float = Field(default=555, gt=0, le=_WEEK, description="Longest duty.")
    min_break_minutes: float = Field(default=20, ge=0, le=_WEEK, description="Shortest break.")
    max_without_break_minutes: float | None = Field(
        default=240, gt=0, le=1e6, description="Longest stretch with no break."
    )
    max_vehicle_changes: int | None = Field(
        default=1, ge=0, le=10_000, description="Most steps from one block to another."
    )


class Crew(Section):
    """What drivers cost, how they get about, and the duties that they may work."""

    _unsupported: ClassVar[Mapping[str, str]] = {"car_seats": "staff cars", "car_trips": "staff cars"}

    fixed_cost: float = Field(default=100, ge=0, le=1e9, description="Cost of each duty.")
    cost_per_hour: float = Field(default=30, ge=0, le=1e6, description="Cost of each paid hour.")
    transport: tuple[Literal["walk", "shuttle"], ...] = Field(
        default=("walk", "shuttle"), description="How drivers may travel without a bus."
    )
    max_walk_m: float = Field(default=800, ge=0, description="Longest walk, detour included.")
    duty_types: tuple[DutyType, ...] = Field(default=(DutyType(),), description="The kinds of duty allowed.")

    @field_validator("transport", mode="before")
    @classmethod
    def _refuse_scheduled_transport(cls, modes: Any) -> Any:
        for mode in modes if isinstance(modes, list | tuple) else ():
            if mode in ("ride", "car"):
                raise ValueError(f"{mode!r} is not supported in this release; use walk or shuttle")
        return modes

    @field_validator("duty_types")
    @classmethod
    def _tell_types_apart(cls, types: tuple[DutyType, ...]) -> tuple[DutyType, ...]:
        if not types:
            raise ValueError("give at least one duty type")
        if len({kind.name for kind in types}) < len(types):
            raise ValueError("each duty type needs a name of its own")
        return types


def seconds(minutes: float) -> float:
    """A rule's minutes as seconds, free of the binary noise in values such as 0.1 * 60."""
    return round(minutes * 60, 6)
