"""The buses of a bus problem: their costs, their types and their batteries.

An electric bus is described in one of two ways: by a range and a fixed time to recharge (`RANGE_KEYS`), or by a
battery and its consumption (`BATTERY_KEYS`). No type may have both.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Self

from pydantic import Field, SerializerFunctionWrapHandler, field_validator, model_serializer, model_validator

from runcut.instances.config.section import NULL_AS_EMPTY, Section
from runcut.problems.transit.model.duty_types import WEEK, LeastMinutes

RANGE_KEYS = ("range_km", "recharge_minutes")
BATTERY_KEYS = ("battery_kwh", "kwh_per_km", "reserve_percent", "max_charge_kw")

_Positive = Annotated[float | None, Field(gt=0, le=1e6)]
_Minutes = Annotated[float | None, Field(ge=0, le=WEEK)]
_Percent = Annotated[float | None, Field(ge=0, lt=100)]


class BusType(Section):
    """A kind of bus. A key that is left out is that of `vehicles`, and `null` turns that key off."""

    name: str = Field(min_length=1, description="Its name in the plan.")
    buses: int | None = Field(default=None, ge=0, description="The buses of this type, in all depots.")
    routes: tuple[str, ...] | None = Field(default=None, description="Routes that it may serve; `null`: all.")
    depots: tuple[str, ...] | None = Field(default=None, description="Depots that have it; `null`: all.")
    fixed_cost: float | None = Field(
        default=None, ge=0, le=1e9, description="Cost of each block; if left out, as in `vehicles`."
    )
    cost_per_empty_km: float | None = Field(
        default=None, ge=0, le=1e6, description="Cost of each deadhead km; if left out, as in `vehicles`."
    )
    range_km: _Positive = Field(
        default=None, description="How far it gets between full charges; if left out, as in `vehicles`."
    )
    recharge_minutes: _Minutes = Field(
        default=None, description="Time for a full charge at its depot; if left out, as in `vehicles`."
    )
    battery_kwh: _Positive = Field(default=None, description="Its battery; if left out, as in `vehicles`.")
    kwh_per_km: _Positive = Field(default=None, description="What it uses; if left out, as in `vehicles`.")
    reserve_percent: _Percent = Field(
        default=None,
        description="The share of its battery that it never uses; if left out, as in `vehicles`.",
    )
    max_charge_kw: _Positive = Field(
        default=None, description="The most power that it takes; if left out, as in `vehicles`."
    )

    @model_serializer(mode="wrap")
    def _leave_out_what_is_inherited(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: value for key, value in dump(self).items() if key in self.model_fields_set}


class Layover(Section):
    """The least layover after the trips that end at a place, or are of a route, or both."""

    place: str | None = Field(default=None, min_length=1, description="A terminal, by stop id or name.")
    route: str | None = Field(default=None, min_length=1, description="A route, by id or short name.")
    minutes: float = Field(ge=0, le=WEEK, description="Least time that a bus stands after such a trip.")

    @model_validator(mode="after")
    def _name_a_place_or_a_route(self) -> Self:
        if self.place is None and self.route is None:
            raise ValueError("give a place, a route or both; min_layover_minutes is for all trips")
        return self


class Vehicles(Section):
    """What a bus costs, how it may wait, which routes it may mix, and how far it gets on a charge."""

    fixed_cost: float = Field(default=200, ge=0, le=1e9, description="Cost of each block.")
    cost_per_empty_km: float = Field(default=1, ge=0, le=1e6, description="Cost of each deadhead km.")
    min_layover_minutes: float = Field(
        default=0, ge=0, le=WEEK, description="Least time that a bus stands between two trips."
    )
    max_wait_minutes: float = Field(
        default=60, ge=0, le=1e6, description="Most time that it stands outside the depot between two trips."
    )
    layover_percent: float = Field(
        default=0, ge=0, le=1000, description="Least layover as a share of the trip before, if that is more."
    )
    layovers: Annotated[tuple[Layover, ...], NULL_AS_EMPTY] = Field(
        default=(), description="Least layovers by place and route, in place of the two general ones."
    )
    cost_per_route_change: float = Field(
        default=0, ge=0, le=1e9, description="Cost of going on to another route, unless through the depot."
    )
    route_groups: Annotated[tuple[tuple[str, ...], ...], NULL_AS_EMPTY] = Field(
        default=(), description="Lists of routes; each shares a bus only with the routes of its list."
    )
    range_km: _Positive = Field(default=None, description="How far it gets between full charges.")
    recharge_minutes: _Minutes = Field(
        default=None, description="With `range_km`: a full charge at its depot; `null`: only overnight."
    )
    battery_kwh: _Positive = Field(default=None, description="Its battery, in place of `range_km`.")
    kwh_per_km: _Positive = Field(default=None, description="With `battery_kwh`: what it uses.")
    reserve_percent: _Percent = Field(
        default=None, description="With `battery_kwh`: the share that it never uses."
    )
    max_charge_kw: _Positive = Field(
        default=None, description="With `battery_kwh`: the most power that it takes."
    )
    min_charge_minutes: LeastMinutes = Field(default=0, description="The shortest charge, by day or night.")
    refill: bool = Field(
        default=False, description="Whether every electric bus must be full again by its next pull-out."
    )
    types: Annotated[tuple[BusType, ...], NULL_AS_EMPTY] = Field(
        default=(), description="The kinds of bus; with none, all are alike."
    )

    @field_validator("layovers")
    @classmethod
    def _give_each_case_one_layover(cls, layovers: tuple[Layover, ...]) -> tuple[Layover, ...]:
        firsts: dict[tuple[str | None, str | None], int] = {}
        for number, entry in enumerate(layovers):
            first = firsts.setdefault((entry.place, entry.route), number)
            if layovers[first].minutes != entry.minutes:
                raise ValueError(f"entries {first} and {number} give the same trips different minutes")
        return layovers

    @field_validator("route_groups", mode="before")
    @classmethod
    def _take_only_lists_of_routes(cls, groups: Any) -> Any:
        is_list = isinstance(groups, list | tuple)
        if is_list and not all(isinstance(group, list | tuple) and group for group in groups):
            raise ValueError("each group should be a list of one or more routes, as in [[1, 2], [7]]")
        return groups

    @field_validator("types")
    @classmethod
    def _tell_types_apart(cls, types: tuple[BusType, ...]) -> tuple[BusType, ...]:
        if len({kind.name for kind in types}) < len(types):
            raise ValueError("each bus type needs a name of its own")
        return types

    @model_validator(mode="after")
    def _give_each_type_one_kind_of_battery(self) -> Self:
        for kind in self._kinds:
            where = "" if kind is None else f"type {kind.name!r}: "
            if self._of(kind, "battery_kwh") is None:
                continue
            if self._of(kind, "range_km") is not None:
                hint = "" if kind is None else "; `null` in a type turns off a key of `vehicles`"
                raise ValueError(f"{where}give range_km or battery_kwh, not both{hint}")
            if self._of(kind, "kwh_per_km") is None:
                raise ValueError(f"{where}battery_kwh needs kwh_per_km")
        for key, needed, kinds in self._idle_keys():
            other = "range_km" if needed == "battery_kwh" else "battery_kwh"
            if any(self._of(kind, other) is not None for kind in kinds):
                raise ValueError(f"{key} goes with {needed}, not with {other}")
        return self

    @model_validator(mode="after")
    def _know_how_long_a_refill_takes(self) -> Self:
        for kind in self._kinds if self.refill else ():
            if self._of(kind, "range_km") is not None and self._of(kind, "recharge_minutes") is None:
                where = "" if kind is None else f"type {kind.name!r}: "
                raise ValueError(f"{where}refill needs recharge_minutes, the time that a full charge takes")
        return self

    @property
    def _shortest_charge(self) -> int:
        """`min_charge_minutes` in whole seconds."""
        return math.ceil(round(self.min_charge_minutes * 60, 6))

    @property
    def _kinds(self) -> Sequence[BusType | None]:
        return self.types or (None,)

    def _of(self, kind: BusType | None, key: str) -> Any:
        """A type's value of a key, its own or inherited."""
        return getattr(kind if kind is not None and key in kind.model_fields_set else self, key)

    def _idle_keys(self) -> Iterator[tuple[str, str, Sequence[BusType | None]]]:
        """Each key that is set to no effect, the key that it needs, and the types that it is set for."""
        for needed, *keys in (RANGE_KEYS, BATTERY_KEYS):
            for key in keys:
                if getattr(self, key) is not None and all(self._of(k, needed) is None for k in self._kinds):
                    yield key, needed, self._kinds
                for number, kind in enumerate(self.types):
                    if getattr(kind, key) is not None and self._of(kind, needed) is None:
                        yield f"types.{number}.{key}", needed, (kind,)
