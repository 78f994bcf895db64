"""Warnings on the time off duty that a legal route takes for granted, and on the weekly rest of the EU rules.

None of these is a breach: each depends on what the driver did before the plan, which only the dispatcher knows.
Times are seconds from time 0. `since` is the time at which `hours.start` describes the driver.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import get_args

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import TruckActivity
from runcut.problems.truck.model.clock import DAY, clock_text, length_text
from runcut.problems.truck.model.hours import Hours, Weekday

# Regulation 561/2006: a weekly rest starts within six 24-hour periods of the last, and may be cut to 24 hours.
_EU_DAYS_BETWEEN_WEEKLY_RESTS = 6
_EU_REDUCED_WEEKLY_REST = DAY


def name_restarts(
    hours: Hours, work: Sequence[TruckActivity], since: int, where: str, found: Findings
) -> None:
    """For a route that would break a rule but for its weekly rests."""
    name = "restart" if hours.cycle_on_duty_minutes else "weekly rest"
    least = 60 * (hours.weekly_rest_minutes or 0)
    has_totals = hours.start.on_duty_minutes or hours.start.reduced_rests
    for start, end in _periods_off_duty(work, since):
        before_route = end == work[0].start
        if end - start >= least and (has_totals or not before_route):
            place = "before the route" if before_route else "on the road"
            message = (
                f"it relies on a {name} of {length_text(least)} {place}: the driver must be off duty "
                f"from {clock_text(start)} to {clock_text(end)}"
            )
            found.warn(where, message, f"routes that rely on a {name}")


def name_daily_rest(
    hours: Hours, work: Sequence[TruckActivity], since: int, where: str, found: Findings
) -> None:
    """A driver who has worked lately and leaves early must have ended that work early enough the day before."""
    rest = 60 * (hours.rest_minutes or 0)
    lacking = since + rest - work[0].start
    if hours.start._has_worked and lacking > 0:
        message = (
            f"it starts at {clock_text(work[0].start)}, and so relies on a daily rest of {length_text(rest)} "
            f"that began by {length_text((since - lacking) % DAY)} on the day before"
        )
        found.warn(where, message, "routes that rely on a daily rest begun before the first day")


def check_eu_weekly_rest(
    hours: Hours, work: Sequence[TruckActivity], since: int, where: str, found: Findings
) -> None:
    """Warns if the driver works on after a weekly rest is due, or has only a reduced one by then."""
    if hours.rules != "eu" or hours.weekly_rest_minutes is None:
        return
    full, days = 60 * hours.weekly_rest_minutes, _days_worked(hours, since)
    allowed = _EU_DAYS_BETWEEN_WEEKLY_RESTS * DAY
    week_began = since - days * DAY if days else work[0].start
    reduced: tuple[int, int] | None = None  # The latest period since `week_began` that may be a reduced rest.
    for (start, end), step in zip(_periods_off_duty(work, since), work, strict=True):
        if end - start >= full:
            week_began, reduced, days = end, None, 0
        elif end - start >= _EU_REDUCED_WEEKLY_REST and end > week_began:
            reduced = start, end
        if step.end > week_began + allowed and reduced:
            message = (
                f"it relies on a reduced weekly rest from {clock_text(reduced[0])} to {clock_text(reduced[1])}; "
                "that is allowed only every second week, and must be made up"
            )
            found.warn(where, message, "routes that rely on a reduced weekly rest")
            week_began, reduced, days = reduced[1], None, 0
        if step.end > week_began + allowed:
            counted = (
                f", counting {days} days worked before the plan (hours.start.days_worked)" if days else ""
            )
            message = (
                f"a weekly rest is due by {clock_text(max(since, week_began + allowed))}{counted}, but the driver "
                f"works until {clock_text(work[-1].end)}; `hours: eu` does not schedule that rest"
            )
            found.warn(where, message, "routes that run past the driver's weekly rest")
            return


def _days_worked(hours: Hours, since: int) -> int:
    """Unless the config says, a driver who has worked is taken to have done so since Monday.

    The count is raised to the fewest days in which the driver can have run up the totals of `hours.start`.
    """
    start = hours.start
    if start.days_worked is not None:
        return start.days_worked
    if not start._has_worked:
        return 0
    since_monday = (get_args(Weekday).index(start.weekday) + since // DAY) % 7
    daily = max(hours.max_driving_minutes or 0, hours.extended_driving_minutes or 0) or DAY // 60
    return max(since_monday, -(-start.week_driving_minutes // daily), start.extensions, start.reduced_rests)


def _periods_off_duty(work: Sequence[TruckActivity], since: int) -> Iterator[tuple[int, int]]:
    """The start and end of the period before each piece of work. Many have no length."""
    yield min(since, work[0].start), work[0].start
    for before, after in pairwise(work):
        yield before.end, after.start
