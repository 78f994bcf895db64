"""The config section `rosters`: the kinds of weekly line, their pay, and the rules between days.

Durations are minutes. docs/rosters.md defines each rule.
"""

from collections import Counter
from typing import Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from runcut.instances.config.section import Section, require_order
from runcut.problems.transit.model.duty_types import (
    WEEK,
    LeastMinutes,
    LeastPercent,
    MostCount,
    MostMinutes,
    MostPercent,
    Premium,
    Tiers,
)

_MOST_TYPES = 50


class RosterType(Section):
    """One kind of weekly line. A limit set to `null` does not apply."""

    name: str = Field(default="line", min_length=1, description="Its name in the plan.")
    min_days: int = Field(default=1, ge=0, le=7, description="Fewest days of work.")
    max_days: int = Field(default=7, ge=1, le=7, description="Most days of work.")
    max_days_in_a_row: int | None = Field(
        default=None, ge=1, le=1000, description="Most days of work with no day off between."
    )
    days_off_in_a_row: int = Field(
        default=0, ge=0, le=6, description="It has at least one run of this many days off."
    )
    max_paid_minutes: MostMinutes = Field(default=None, description="Most paid time of its duties.")
    max_start_range_minutes: float | None = Field(
        default=None, ge=0, le=WEEK, description="Its latest start less its earliest, as times of day."
    )
    duty_types: tuple[str, ...] | None = Field(
        default=None, description="The types of duty that it may hold; `null`: all."
    )
    fixed_cost: float = Field(default=0, ge=0, le=1e9, description="Cost of each line, a week.")
    guaranteed_minutes: LeastMinutes = Field(default=0, description="Least time that a week is paid for.")
    overtime: Tiers = Field(default=(), description="Premiums on paid time beyond each threshold.")
    min_percent: LeastPercent = Field(default=0, description="Least share of all lines that have this type.")
    max_percent: MostPercent = Field(default=None, description="Most share of all lines that have this type.")
    max_lines: MostCount = Field(default=None, description="Most lines of this type.")

    @field_validator("min_days", "max_days", "days_off_in_a_row", mode="before")
    @classmethod
    def _take_null_for_no_limit(cls, value: Any, info: ValidationInfo) -> Any:
        return cls.model_fields[str(info.field_name)].default if value is None else value

    @field_validator("duty_types")
    @classmethod
    def _name_at_least_one(cls, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if names == ():
            raise ValueError("should list one or more types of duty; to allow all, remove this key")
        return names

    @model_validator(mode="after")
    def _can_be_kept(self) -> Self:
        require_order(self, ("min_days", "max_days"), ("min_percent", "max_percent"))
        if self.min_days + self.days_off_in_a_row > 7:
            raise ValueError(
                f"min_days ({self.min_days}) and days_off_in_a_row ({self.days_off_in_a_row}) do not fit in a week"
            )
        if self.min_percent and self.max_lines == 0:
            raise ValueError(f"min_percent ({self.min_percent:g}) cannot be met with max_lines 0")
        return self


class Rosters(Section):
    """How duties are put together into weekly lines."""

    cost_per_hour: float = Field(default=30, ge=0, le=1e6, description="Cost of each paid hour.")
    open_duty_premium: Premium | None = Field(
        default=None, description="Extra pay for a duty on no line, as a share; `null`: none may be open."
    )
    min_rest_minutes: LeastMinutes = Field(
        default=0, description="From the end of a duty to the start of the next."
    )
    rotating: bool = Field(
        default=False,
        description="Whether each driver works through all the lines of a type, a week on each.",
    )
    days_by: Literal["duties", "integrated"] = Field(
        default="duties", description="The problem as which a timetable's days are planned."
    )
    day_change_cost: float | None = Field(
        default=None,
        ge=0,
        le=1e9,
        description="What it is worth to leave a block or duty alone in a derived timetable; `null`: 3 hours' pay.",
    )
    types: tuple[RosterType, ...] = Field(
        default=(RosterType(name="five_day", max_days=5),),
        description="The kinds of line; by default one of up to five days.",
    )

    @field_validator("types")
    @classmethod
    def _can_share_the_lines(cls, types: tuple[RosterType, ...]) -> tuple[RosterType, ...]:
        if not 0 < len(types) <= _MOST_TYPES:
            raise ValueError(f"should list from 1 to {_MOST_TYPES} types of line")
        for name, count in Counter(kind.name for kind in types).items():
            if count > 1:
                raise ValueError(f"{count} types have the name {name!r}; give each its own")
        if (least := sum(kind.min_percent for kind in types)) > 100 + 1e-9:
            raise ValueError(f"their min_percent add up to {least:g}, which is over 100")
        if (
            most := sum(100 if kind.max_percent is None else kind.max_percent for kind in types)
        ) < 100 - 1e-9:
            raise ValueError(f"their max_percent add up to {most:g}, which is under 100")
        return types
