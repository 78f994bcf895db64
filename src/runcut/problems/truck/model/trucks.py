"""The config section `fleet`: the kinds of truck, and what holds for all of them."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from runcut.instances.config.section import NULL_AS_EMPTY, Section
from runcut.instances.values import LARGEST, number_or_nan
from runcut.problems.truck.model.places import read_load, read_skills

MOST_TRUCKS = 100_000  # Each has a name, which is held in memory.
DRIVER_KEYS = ("week_driving_minutes", "on_duty_minutes", "extensions", "reduced_rests", "days_worked")


def _read_capacity(value: Any) -> Any:
    if isinstance(value, str) and number_or_nan(value) >= 0:
        value = float(value)
    return None if value is None else read_load(value)


def _cost(default: float, description: str) -> Any:
    return Field(default=default, ge=0, le=LARGEST, description=description)


def _driver_key(most: int) -> Any:
    return Field(default=None, ge=0, le=most, description="In place of this key of `hours.start`.")


class _TruckKeys(Section):
    capacity: Annotated[int | float | dict[str, int | float] | None, BeforeValidator(_read_capacity)] = Field(
        default=None, description="Most load on board: a number, or one for each named dimension."
    )
    name: str | None = Field(default=None, description="What plans call the truck; by default its number.")
    count: int | None = Field(
        default=1, ge=0, le=MOST_TRUCKS, description="How many there are; `null` for as many as are needed."
    )
    depot: str | None = Field(default=None, description="The id of the depot at which its routes start.")
    end_depot: str | None = Field(
        default=None, description="Where they end, if elsewhere; `none` ends at the last customer."
    )
    cost_per_km: float = _cost(1, "Of a unit of distance.")
    cost_per_hour: float = _cost(0, "From a route's first work to its last, less daily and weekly rests.")
    cost_per_night: float = _cost(0, "Of each such rest away from the depot.")
    max_route_minutes: float | None = Field(
        default=None, gt=0, le=LARGEST, description="From a route's first work to its last, with any rests."
    )
    max_km: float | None = Field(default=None, gt=0, description="Most distance on a route.")
    max_routes: int | None = Field(
        default=1, ge=1, description="Most routes for one truck and its driver; `null` for no limit."
    )
    skills: Annotated[tuple[str, ...], BeforeValidator(read_skills)] = Field(
        default=(), description="What it has that customers may need, such as `liftgate`."
    )
    opens: float | str | None = Field(
        default=None, description="Its earliest work: `06:00`, `Tue 06:00`, a date and time, or minutes."
    )
    closes: float | str | None = Field(default=None, description="The latest end of its last route.")
    week_driving_minutes: int | None = _driver_key(10**6)
    on_duty_minutes: int | None = _driver_key(10**6)
    extensions: int | None = _driver_key(100)
    reduced_rests: int | None = _driver_key(100)
    days_worked: int | None = _driver_key(100)


class Truck(_TruckKeys):
    """One truck with its driver, or `count` that are alike. A key that is left out is taken from `fleet`."""

    fixed_cost: float = _cost(0, "Of using the truck at all, in units of cost.")


class TruckFleet(_TruckKeys):
    """The trucks. With no list of `trucks` they are all alike, and there are as many as are needed."""

    max_trucks: int | None = Field(default=None, ge=0, description="Most trucks that a plan uses.")
    fixed_cost: float = _cost(0, "Of using a truck at all, in units of cost.")
    count: int | None = Field(
        default=None, ge=0, le=MOST_TRUCKS, description="How many there are of each kind, or at each depot."
    )
    trucks: Annotated[tuple[Truck, ...], NULL_AS_EMPTY] = Field(default=(), description="The kinds of truck.")

    @model_validator(mode="after")
    def _limit_the_trucks(self) -> Self:
        if (total := sum(truck.count or 0 for truck in self._filled)) > MOST_TRUCKS:
            raise ValueError(f"it has {total:,} trucks, and the most is {MOST_TRUCKS:,}")
        return self

    @property
    def _filled(self) -> list[Truck]:
        """Each of `trucks` with the fleet's keys filled in, or else the one kind that those keys describe."""
        shared = {key: getattr(self, key) for key in Truck.model_fields}
        if not self.trucks:
            return [Truck.model_construct(**shared)]
        shared["count"] = 1 if self.count is None else self.count
        return [
            truck.model_copy(update={key: shared[key] for key in shared.keys() - truck.model_fields_set})
            for truck in self.trucks
        ]
