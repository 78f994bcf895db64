"""The kinds of working day that a labour agreement allows.

Durations are minutes, as in the config. Times of day are written HH:MM, and held as seconds from the start of
the service day. A section refuses limits that contradict each other. docs/rules.md defines each rule.
"""

from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, field_validator, model_validator

from runcut.instances.config.section import NULL_AS_EMPTY, Section, require_order
from runcut.instances.config.times import TimeOfDay, read_time, write_time
from runcut.instances.timetable import clock

WEEK = 7 * 24 * 60  # In minutes.
DAY_SECONDS = 24 * 3600
_MOST_PREMIUM = 5  # No agreement pays six times the rate, so a larger number is meant as a percentage.


def _null_as_zero(value: Any) -> Any:
    return 0 if value is None else value


LeastMinutes = Annotated[float, Field(ge=0, le=WEEK), BeforeValidator(_null_as_zero)]
MostMinutes = Annotated[float | None, Field(gt=0, le=1e6)]
LeastCount = Annotated[int, Field(ge=0, le=100_000), BeforeValidator(_null_as_zero)]
MostCount = Annotated[int | None, Field(ge=0, le=100_000)]
LeastPercent = Annotated[float, Field(ge=0, le=100), BeforeValidator(_null_as_zero)]
MostPercent = Annotated[float | None, Field(ge=0, le=100)]


def _refuse_a_percentage(premium: float) -> float:
    if premium > _MOST_PREMIUM:
        raise ValueError(
            f"should be a share of the hourly rate, at most {_MOST_PREMIUM}: "
            f"0.5 is time and a half (found {premium:g})"
        )
    return premium


Premium = Annotated[float, Field(ge=0), AfterValidator(_refuse_a_percentage)]


class Tier(Section):
    """Extra pay for the time beyond a threshold. It adds to that of the tiers before it."""

    after_minutes: float = Field(ge=0, le=WEEK, description="The time beyond this earns the premium.")
    premium: Premium = Field(description="Extra pay, as a share of the rate; 0.5 is time and a half.")


def _require_rising(tiers: tuple[Tier, ...]) -> tuple[Tier, ...]:
    for before, tier in pairwise(tiers):
        if tier.after_minutes <= before.after_minutes:
            raise ValueError(
                "the tiers are out of order: after_minutes must rise from each to the next "
                f"(found {before.after_minutes:g}, then {tier.after_minutes:g})"
            )
    return tiers


Tiers = Annotated[tuple[Tier, ...], NULL_AS_EMPTY, AfterValidator(_require_rising)]
RequiredTime = Annotated[int, BeforeValidator(read_time), PlainSerializer(write_time)]


class DailyPeriod(Section):
    """The time between two clock times, on every day."""

    start: RequiredTime
    end: RequiredTime

    @model_validator(mode="after")
    def _lasts_up_to_a_day(self) -> Self:
        if self.start == self.end:
            raise ValueError(f"start and end are both {clock(self.start)}; for all day, give 00:00 and 24:00")
        if abs(self.end - self.start) > DAY_SECONDS or self.start - self.end == DAY_SECONDS:
            raise ValueError(
                f"start ({clock(self.start)}) and end ({clock(self.end)}) should be less than a day apart"
            )
        return self

    @property
    def _window(self) -> tuple[int, int]:
        """When it starts, from 0 to under a day, and how long it lasts; both in seconds."""
        return self.start % DAY_SECONDS, (self.end - self.start) % DAY_SECONDS or DAY_SECONDS


class NightPremium(DailyPeriod):
    """Extra pay for the effective time between two clock times, on every day."""

    start: RequiredTime = Field(description="When the night starts, as HH:MM.")
    end: RequiredTime = Field(description="When it ends, as HH:MM; it may be after midnight.")
    premium: Premium = Field(description="Extra pay, as a share of the rate.")


class LongBreaks(Section):
    """Meal breaks, taken away from the bus between two pieces of work."""

    min_minutes: LeastMinutes = Field(default=30, description="Shortest long break.")
    max_minutes: MostMinutes = Field(default=None, description="Longest long break.")
    min_count: LeastCount = Field(default=0, description="Fewest long breaks.")
    max_count: MostCount = Field(default=None, description="Most long breaks.")
    min_total_minutes: LeastMinutes = Field(default=0, description="Least time in long breaks.")
    max_total_minutes: MostMinutes = Field(default=None, description="Most time in long breaks.")
    paid: bool = Field(default=False, description="Whether long breaks are paid.")

    @model_validator(mode="after")
    def _can_be_kept(self) -> Self:
        require_order(
            self,
            ("min_minutes", "max_minutes"),
            ("min_count", "max_count"),
            ("min_total_minutes", "max_total_minutes"),
        )
        if self.max_total_minutes is not None and self.min_count * self.min_minutes > self.max_total_minutes:
            raise ValueError(
                f"min_count ({self.min_count}) breaks of min_minutes ({self.min_minutes:g}) "
                f"are above max_total_minutes ({self.max_total_minutes:g})"
            )
        if (
            self.max_count is not None
            and self.max_count * (self.max_minutes or WEEK) < self.min_total_minutes
        ):
            raise ValueError(
                f"max_count ({self.max_count}) breaks cannot reach min_total_minutes ({self.min_total_minutes:g})"
            )
        return self


class Split(Section):
    """The unpaid time off in the middle of a split duty."""

    min_minutes: LeastMinutes = Field(default=0, description="Shortest split break.")
    max_minutes: MostMinutes = Field(default=None, description="Longest split break.")
    places: tuple[str, ...] | None = Field(
        default=None, description="Stop ids and depot names where it may be; `null`: `crew.break_places`."
    )

    @field_validator("places")
    @classmethod
    def _name_at_least_one(cls, places: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if places == ():
            raise ValueError("should list one or more places; to allow those of any break, remove this key")
        return places

    @model_validator(mode="after")
    def _can_be_kept(self) -> Self:
        require_order(self, ("min_minutes", "max_minutes"))
        return self


class LongTrips(Section):
    """The break rules of a duty that drives a long trip. A limit left out is the type's own."""

    over_km: float = Field(default=50, ge=0, description="A trip of more than this is long.")
    min_break_minutes: float | None = Field(
        default=None, ge=0, le=WEEK, description="Shortest break with a long trip; `null`: the type's."
    )
    max_without_break_minutes: MostMinutes = Field(
        default=None, description="Longest stretch with a long trip; `null`: the type's."
    )


class DutyType(Section):
    """One kind of working day. A limit set to `null` does not apply. Times of day are held as seconds."""

    name: str = Field(default="straight", min_length=1, description="Its name in the plan.")
    max_duration_minutes: float = Field(default=555, gt=0, le=WEEK, description="Longest duty.")
    min_break_minutes: float = Field(default=20, ge=0, le=WEEK, description="Shortest break.")
    max_without_break_minutes: MostMinutes = Field(default=240, description="Longest stretch with no break.")
    max_vehicle_changes: int | None = Field(
        default=1, ge=0, le=10_000, description="Most steps from one block to another."
    )

    min_duration_minutes: LeastMinutes = Field(default=0, description="Shortest duty; standby fills it up.")
    max_effective_minutes: MostMinutes = Field(default=None, description="Most time less unpaid breaks.")
    min_break_percent: LeastPercent = Field(
        default=0, description="Least break time, as a share of effective time."
    )
    short_breaks_paid: bool = Field(default=True, description="Whether breaks between pieces are paid.")
    long_breaks: LongBreaks | None = Field(default=None, description="With `null`, there are none.")
    min_portion_minutes: LeastMinutes = Field(
        default=0, description="Shortest portion, if there are several."
    )
    max_portion_minutes: MostMinutes = Field(default=None, description="Longest portion.")
    split: Split | None = Field(default=None, description="With `null`, the duty is not split.")
    earliest_start: TimeOfDay = Field(default=None, description="Earliest start, as HH:MM.")
    latest_start: TimeOfDay = Field(default=None, description="Latest start, as HH:MM.")
    earliest_end: TimeOfDay = Field(default=None, description="Earliest end, as HH:MM.")
    latest_end: TimeOfDay = Field(default=None, description="Latest end, as HH:MM.")
    min_pieces: LeastCount = Field(default=0, description="Fewest pieces of work.")
    max_pieces: int | None = Field(default=None, ge=1, le=100_000, description="Most pieces of work.")
    min_piece_minutes: LeastMinutes = Field(default=0, description="Shortest piece of work.")
    max_piece_minutes: MostMinutes = Field(default=None, description="Longest piece of work.")
    sign_on_minutes: LeastMinutes = Field(default=0, description="Time to sign on.")
    sign_off_minutes: LeastMinutes = Field(default=0, description="Time to sign off.")
    guaranteed_minutes: LeastMinutes = Field(default=0, description="Least time that a duty is paid for.")
    long_trips: LongTrips | None = Field(default=None, description="With `null`, no trip is special.")
    min_duties: LeastCount = Field(default=0, description="Fewest duties of this type.")
    max_duties: MostCount = Field(default=None, description="Most duties of this type.")
    min_average_effective_minutes: LeastMinutes = Field(default=0, description="Least mean effective time.")
    max_average_effective_minutes: MostMinutes = Field(default=None, description="Most mean effective time.")
    min_percent: LeastPercent = Field(default=0, description="Least share of all duties that have this type.")
    max_percent: MostPercent = Field(
        default=None, description="Most share of all duties that have this type."
    )
    max_driving_minutes: MostMinutes = Field(default=None, description="Most time in trips and deadheads.")
    max_gap_minutes: float | None = Field(
        default=None, ge=0, le=1e6, description="Longest time between two pieces of work."
    )
    pull_out_minutes: LeastMinutes = Field(
        default=0, description="Paid time before each pull-out that does not directly follow the sign-on."
    )

    fixed_cost: float | None = Field(
        default=None, ge=0, le=1e9, description="Cost of each duty; `null`: the crew's."
    )
    cost_per_hour: float | None = Field(
        default=None, ge=0, le=1e6, description="Cost of each paid hour; `null`: the crew's."
    )
    overtime: Tiers = Field(default=(), description="Premiums on effective time beyond each threshold.")
    spread_premium: Tiers = Field(default=(), description="Premiums on the duration beyond each threshold.")
    night_premium: NightPremium | None = Field(default=None, description="With `null`, there is none.")

    @model_validator(mode="after")
    def _can_be_kept(self) -> Self:
        within_a_duty = (
            "min_duration_minutes",
            "min_piece_minutes",
            "min_average_effective_minutes",
            "pull_out_minutes",
            "split.min_minutes",
            "long_breaks.min_total_minutes",
        )
        require_order(
            self,
            *((key, "max_duration_minutes") for key in within_a_duty),
            *(
                (f"min_{key}", f"max_{key}")
                for key in ("pieces", "piece_minutes", "portion_minutes", "duties", "percent")
            ),
            ("min_piece_minutes", "max_portion_minutes"),
            ("min_average_effective_minutes", "max_average_effective_minutes"),
            ("min_average_effective_minutes", "max_effective_minutes"),
            ("min_break_minutes", "split.max_minutes"),
            ("min_break_minutes", "long_breaks.max_minutes"),
            ("earliest_start", "latest_start"),
            ("earliest_end", "latest_end"),
            ("earliest_start", "latest_end"),
        )
        if (signing := self.sign_on_minutes + self.sign_off_minutes) > self.max_duration_minutes:
            raise ValueError(
                f"sign_on_minutes and sign_off_minutes ({signing:g} together) "
                f"are above max_duration_minutes ({self.max_duration_minutes:g})"
            )
        if self.long_breaks and self.long_breaks.paid and not self.short_breaks_paid:
            raise ValueError("long_breaks.paid cannot be true while short_breaks_paid is false")
        gaps = (self.split is not None) + (self.long_breaks.min_count if self.long_breaks else 0)
        if self.max_pieces is not None and self.max_pieces <= gaps:
            raise ValueError(
                f"its split and long breaks need {gaps + 1} pieces of work, and max_pieces is {self.max_pieces}"
            )
        self._fits_its_windows()
        self._fits_its_gaps()
        self._has_room_for_its_share()
        return self

    def _fits_its_gaps(self) -> None:
        """A break that every duty of the type must take between two pieces fits in the longest gap."""
        require_order(self, ("split.min_minutes", "max_gap_minutes"))
        meals = self.long_breaks
        needs_a_meal = meals is not None and bool(meals.min_count or meals.min_total_minutes)
        if needs_a_meal:
            require_order(self, ("long_breaks.min_minutes", "max_gap_minutes"))
        if needs_a_meal or self.split is not None:
            require_order(self, ("min_break_minutes", "max_gap_minutes"))

    def _has_room_for_its_share(self) -> None:
        if self.min_percent and self.max_duties == 0:
            raise ValueError(f"min_percent ({self.min_percent:g}) cannot be met with max_duties 0")
        if self.min_duties and self.max_percent == 0:
            raise ValueError(f"min_duties ({self.min_duties}) cannot be met with max_percent 0")

    def _fits_its_windows(self) -> None:
        first, last = self.earliest_start, self.latest_end
        if first is not None and last is not None and last - first < self.min_duration_minutes * 60 - 1e-6:
            raise ValueError(
                f"min_duration_minutes ({self.min_duration_minutes:g}) does not fit between "
                f"earliest_start ({clock(first)}) and latest_end ({clock(last)})"
            )
        first, last = self.latest_start, self.earliest_end
        if first is not None and last is not None and last - first > self.max_duration_minutes * 60 + 1e-6:
            raise ValueError(
                f"max_duration_minutes ({self.max_duration_minutes:g}) does not reach from "
                f"latest_start ({clock(first)}) to earliest_end ({clock(last)})"
            )

    @property
    def _simple(self) -> bool:
        """Whether it limits nothing but duration, stretches with no break and vehicle changes."""
        fields = type(self).model_fields
        return all(getattr(self, key) == fields[key].default for key in fields.keys() - BASIC_KEYS)


BASIC_KEYS = frozenset(
    {"name", "max_duration_minutes", "min_break_minutes", "max_without_break_minutes", "max_vehicle_changes"}
)
