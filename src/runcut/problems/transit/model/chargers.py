"""The chargers of a bus problem: their plugs, their power and what their electricity costs.

Times of day are written HH:MM, and held as seconds. A tariff repeats every day, and gives each second one price.
"""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from runcut.instances.config.section import NULL_AS_EMPTY, Section
from runcut.instances.timetable import clock
from runcut.problems.transit.model.duty_types import DAY_SECONDS, DailyPeriod, RequiredTime


class TariffPeriod(DailyPeriod):
    """The price of electricity between two clock times, on every day."""

    start: RequiredTime = Field(description="When this price starts, as HH:MM.")
    end: RequiredTime = Field(description="When it ends, as HH:MM; it may be after midnight.")
    price: float = Field(ge=-1e6, le=1e6, description="Cost of each kWh.")


class Charger(Section):
    """The charging points of one place."""

    at: str = Field(min_length=1, description="A depot's name or a terminal's stop id.")
    power_kw: float | None = Field(
        default=None, gt=0, le=1e6, description="The power of each plug; battery buses need it."
    )
    plugs: int | None = Field(
        default=None, ge=0, le=10**6, description="The most buses that charge at once; `null`: no limit."
    )
    max_kw: float | None = Field(
        default=None, gt=0, le=1e9, description="The most power of all its plugs together; `null`: no limit."
    )
    tariff: Annotated[tuple[TariffPeriod, ...], NULL_AS_EMPTY] = Field(
        default=(), description="Prices by time of day, for all 24 hours; with none, energy costs nothing."
    )
    demand_charge: float = Field(default=0, ge=0, le=1e6, description="Cost of each kW of the day's peak.")

    @field_validator("tariff")
    @classmethod
    def _give_each_time_one_price(cls, tariff: tuple[TariffPeriod, ...]) -> tuple[TariffPeriod, ...]:
        periods = sorted((*period._window, number) for number, period in enumerate(tariff))
        next_day = [(start + DAY_SECONDS, length, number) for start, length, number in periods[:1]]
        neighbours = list(pairwise(periods + next_day))
        # Overlaps come first, as a period that lies within another would also seem to leave a gap.
        for (start, length, one), (later, later_length, other) in neighbours:
            if later < start + length:
                both = _between(later, min(start + length, later + later_length))
                raise ValueError(f"entries {min(one, other)} and {max(one, other)} overlap {both}")
        for (start, length, _), (later, _, _) in neighbours:
            if start + length < later:
                gap = _between(start + length, later)
                raise ValueError(f"there is no price {gap}; the entries must cover all 24 hours")
        return tariff

    @model_validator(mode="after")
    def _know_the_power_that_is_limited_or_priced(self) -> Self:
        for key in ("max_kw", "tariff", "demand_charge"):
            if getattr(self, key) and self.power_kw is None:
                raise ValueError(f"{key} needs power_kw, the power of each plug")
        return self

    @property
    def _plug_kw(self) -> float:
        """The most that one bus can draw here; 0 if the power is not known."""
        return min(self.power_kw, self.max_kw or self.power_kw) if self.power_kw else 0.0


def _between(start: int, end: int) -> str:
    return f"from {clock(start % DAY_SECONDS)} to {clock(end % DAY_SECONDS or DAY_SECONDS)}"
