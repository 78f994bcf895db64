"""The rules on drivers' hours, as data in minutes: the config section `hours`, and the named rule sets.

Nothing here applies a rule. The checker (check/hours.py) and the scheduler (native/hours) each do that on their
own, so that one can catch the other's faults. docs/truck-rules.md says how to add a rule.
"""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, model_validator

from runcut.instances.config.section import Section
from runcut.problems.truck.model.clock import DAY

Minutes = Annotated[int, Field(ge=1, le=10**6)]
Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]

_US = {
    "rest_minutes": 600,
    "max_driving_minutes": 660,
    "driving_window_minutes": 840,
    "break_minutes": 30,
    "break_after_minutes": 480,
}
RULE_SETS: Mapping[str, Mapping[str, Any]] = {
    "none": {},
    "us2013": {**_US, "break_clock": "elapsed"},
    "us2020": {
        **_US,
        "service_counts_as_break": True,
        "cycle_on_duty_minutes": 4200,
        "cycle_days": 8,
        "weekly_rest_minutes": 2040,
    },
    "eu": {
        "rest_minutes": 660,
        "max_driving_minutes": 540,
        "break_minutes": 45,
        "break_after_minutes": 270,
        "split_break_minutes": (15, 30),
        "extended_driving_minutes": 600,
        "extensions_per_week": 2,
        "reduced_rest_minutes": 540,
        "reduced_rests": 3,
        "split_rest_minutes": (180, 540),
        "rest_deadline_minutes": 1440,
        "weekly_driving_minutes": 3360,
        "weekly_rest_minutes": 2700,
        "max_work_minutes": 360,
        "work_break_piece_minutes": 15,
        "work_breaks": ((360, 30), (540, 45)),
    },
}

# A rule, and what it makes no sense without. The other keys only qualify a rule, and are idle when that is off.
_NEEDS = {
    "max_driving_minutes": "rest_minutes",
    "driving_window_minutes": "rest_minutes",
    "rest_deadline_minutes": "rest_minutes",
    "weekly_driving_minutes": "rest_minutes",
    "cycle_on_duty_minutes": "rest_minutes",
    "max_work_minutes": "rest_minutes",
    "work_breaks": "rest_minutes",
    "break_after_minutes": "rest_minutes break_minutes",
}
EU_WEEKLY_REST_AFTER = 6 * 24 * 60  # Regulation 561/2006: six 24-hour periods, in minutes.
_MOST_BREAK_PIECES = 12  # The scheduler tries a pause of each number of pieces, wherever a driver stops.


class DriverStart(Section):
    """Every driver at 00:00 of the first day in the data: rested, but perhaps with work earlier in the week."""

    weekday: Weekday = Field(default="monday", description="Time 0 is 00:00 on this day.")
    week_driving_minutes: int = Field(default=0, ge=0, le=10**6, description="Driven so far this week.")
    on_duty_minutes: int = Field(default=0, ge=0, le=10**6, description="On duty so far in this cycle.")
    extensions: int = Field(default=0, ge=0, le=100, description="Extended shifts so far this week.")
    reduced_rests: int = Field(default=0, ge=0, le=100, description="Since the last weekly rest.")
    days_worked: int | None = Field(
        default=None,
        ge=0,
        le=100,
        description="Days since the last weekly rest ended; by default since Monday, if the driver has worked.",
    )

    @property
    def _has_worked(self) -> bool:
        totals = self.week_driving_minutes, self.on_duty_minutes, self.extensions, self.reduced_rests
        return any(totals) or bool(self.days_worked)


class Hours(Section):
    """A rule set, and any of its numbers that differ. `null` turns a rule off."""

    rules: Literal["none", "us2013", "us2020", "eu"] = Field(
        default="none", description="The rule set that fills in the keys left out."
    )
    rest_minutes: Minutes | None = Field(default=None, description="The daily rest that starts a new shift.")
    max_driving_minutes: Minutes | None = Field(default=None, description="Most driving in a shift.")
    driving_window_minutes: Minutes | None = Field(
        default=None, description="No driving this long after a shift's start."
    )
    break_minutes: Minutes | None = Field(default=None, description="The length of a break.")
    break_after_minutes: Minutes | None = Field(
        default=None, description="No driving once the break clock has run this long."
    )
    break_clock: Literal["driving", "elapsed"] = Field(
        default="driving", description="What the break clock counts, since the last break or rest."
    )
    service_counts_as_break: bool = Field(default=False, description="Any time without driving is a break.")
    split_break_minutes: tuple[Minutes, Minutes] | None = Field(
        default=None, description="Two parts, in this order, that make a break too."
    )
    extended_driving_minutes: Minutes | None = Field(
        default=None, description="Most driving in an extended shift."
    )
    extensions_per_week: int = Field(default=0, ge=0, le=100, description="Most extended shifts in a week.")
    reduced_rest_minutes: Minutes | None = Field(default=None, description="A reduced daily rest.")
    reduced_rests: int = Field(default=0, ge=0, le=100, description="Most of those between weekly rests.")
    split_rest_minutes: tuple[Minutes, Minutes] | None = Field(
        default=None, description="Two parts, in this order, that make a full daily rest too."
    )
    rest_deadline_minutes: Minutes | None = Field(
        default=None, description="The daily rest is complete this long after a shift's start."
    )
    weekly_driving_minutes: Minutes | None = Field(
        default=None, description="Most driving from Monday 00:00 to Sunday 24:00."
    )
    cycle_on_duty_minutes: Minutes | None = Field(
        default=None, description="No driving after this much work within `cycle_days`."
    )
    cycle_days: int = Field(default=8, ge=1, le=365, description="The rolling period of that limit.")
    weekly_rest_minutes: Minutes | None = Field(
        default=None, description="A rest that restarts the cycle and the count of reduced rests."
    )
    # The rule set does not fill this key in, as that would change the digest of every saved `eu` config.
    weekly_rest_after_minutes: Minutes | Literal["auto"] | None = Field(
        default="auto",
        description="A weekly rest begins this long after the last one ended. `auto` is six days under `eu`.",
    )
    max_work_minutes: Minutes | None = Field(
        default=None, description="Most driving and service without a piece of break."
    )
    work_break_piece_minutes: Minutes = Field(default=15, description="The least piece of such a break.")
    work_breaks: tuple[tuple[Minutes, Minutes], ...] = Field(
        default=(), description="Pairs: a shift with more work than the first needs the second in breaks."
    )
    start: DriverStart = DriverStart()

    @model_validator(mode="before")
    @classmethod
    def _fill_in_from_the_rule_set(cls, data: Any) -> Any:
        data = {"rules": data} if isinstance(data, str) else data
        if isinstance(data, Mapping) and isinstance(data.get("rules"), str):
            return {**RULE_SETS.get(data["rules"], {}), **data}
        return data

    @model_validator(mode="after")
    def _keep_the_rules_consistent(self) -> Self:
        for key, needs in _NEEDS.items():
            for need in needs.split():
                if getattr(self, key) and getattr(self, need) is None:
                    raise ValueError(
                        f"{key} needs {need}; set that too, or start from a rule set with `rules`"
                    )
        if isinstance(self.weekly_rest_after_minutes, int) and not self._weekly_rest_after:
            raise ValueError(
                "weekly_rest_after_minutes needs rest_minutes and weekly_rest_minutes; set those too, or start "
                "from a rule set with `rules`"
            )
        variants = self.break_clock == "elapsed", self.service_counts_as_break, bool(self.split_break_minutes)
        if self.break_after_minutes and sum(variants) > 1:
            raise ValueError(
                "only one of `break_clock: elapsed`, service_counts_as_break and split_break_minutes can be set"
            )
        for kind in ("break", "rest"):
            parts, whole = getattr(self, f"split_{kind}_minutes"), getattr(self, f"{kind}_minutes")
            if parts and whole and sum(parts) < whole:
                raise ValueError(
                    f"the parts of split_{kind}_minutes add up to {sum(parts)}, less than {kind}_minutes "
                    f"({whole}); lengthen them, or set them to null"
                )
        deadline, rest = self.rest_deadline_minutes, self.rest_minutes
        if deadline and rest and deadline <= rest:
            raise ValueError(f"rest_deadline_minutes ({deadline}) leaves no time before a rest of {rest}")
        if self.weekly_rest_minutes and rest and self.weekly_rest_minutes < rest:
            raise ValueError(
                f"weekly_rest_minutes ({self.weekly_rest_minutes}) is below rest_minutes ({rest})"
            )
        if any(pause > _MOST_BREAK_PIECES * self.work_break_piece_minutes for _, pause in self.work_breaks):
            raise ValueError(f"work_breaks asks for over {_MOST_BREAK_PIECES} times work_break_piece_minutes")
        return self

    @property
    def in_force(self) -> bool:
        """Whether any rule applies. Every limit needs a daily rest."""
        return self.rest_minutes is not None

    @property
    def _weekly_rest_after(self) -> int | None:
        """The minutes from the end of one weekly rest to the start of the next; None if that is not limited."""
        if not (self.in_force and self.weekly_rest_minutes):
            return None
        if self.weekly_rest_after_minutes == "auto":
            return EU_WEEKLY_REST_AFTER if self.rules == "eu" else None
        return self.weekly_rest_after_minutes

    def _days_worked(self, since: int) -> int:
        """The days from the end of the last weekly rest until `since`, the second at which `start` holds.

        Unless the config says, a driver who has worked is taken to have done so since Monday, or for the fewest
        days in which the totals of `start` can have been run up if that is more. A driver with 0 is on a weekly
        rest until the first work.
        """
        start = self.start
        if start.days_worked is not None:
            return start.days_worked
        if not start._has_worked:
            return 0
        since_monday = (get_args(Weekday).index(start.weekday) + since // DAY) % 7
        daily = max(self.max_driving_minutes or 0, self.extended_driving_minutes or 0) or DAY // 60
        return max(
            since_monday, -(-start.week_driving_minutes // daily), start.extensions, start.reduced_rests
        )

    @property
    def _longest_stretch(self) -> int | None:
        """The minutes that a rested driver may drive without a stop."""
        span = self.rest_deadline_minutes and self.rest_deadline_minutes - (self.rest_minutes or 0)
        limits = self.max_driving_minutes, self.driving_window_minutes, self.break_after_minutes, span
        totals = self.max_work_minutes, self.weekly_driving_minutes, self.cycle_on_duty_minutes
        return min(filter(None, (*limits, *totals, self._weekly_rest_after)), default=None)
