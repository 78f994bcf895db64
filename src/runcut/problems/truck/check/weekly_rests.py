"""The duty to take weekly rests, and warnings on the time off duty that a legal schedule takes for granted.

Such time off depends on what the driver does before or after the plan, which only the dispatcher knows.
Times are seconds from time 0. `since` is the time at which `hours.start` describes the driver.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import TruckActivity
from runcut.problems.truck.model.clock import DAY, clock_text, length_text
from runcut.problems.truck.model.hours import EU_WEEKLY_REST_AFTER, Hours

_EU_REDUCED_WEEKLY_REST = DAY  # Regulation 561/2006: every second weekly rest may be cut to 24 hours.


def name_restarts(
    hours: Hours, work: Sequence[TruckActivity], since: int, where: str, found: Findings
) -> None:
    """For a route that would break a rule but for its weekly rests."""
    name = "restart" if hours.cycle_on_duty_minutes else "weekly rest"
    least = 60 * (hours.weekly_rest_minutes or 0)
    has_totals = hours.start.on_duty_minutes or hours.start.reduced_rests
    has_totals = has_totals or bool(hours._weekly_rest_after and hours._days_worked(since))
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


def check_weekly_rests(
    hours: Hours, work: Sequence[TruckActivity], since: int, where: str, found: Findings
) -> None:
    """Records a breach if the driver works on after a weekly rest is due.

    Under `eu`, every second weekly rest may be a reduced one. The latest period that will do is taken for it, and
    only when one is needed, which puts the next off longest. With the rule turned off, `eu` still warns.
    """
    minutes = hours._weekly_rest_after or (EU_WEEKLY_REST_AFTER if hours.rules == "eu" else None)
    if minutes is None or hours.weekly_rest_minutes is None:
        return
    full, allowed, days = 60 * hours.weekly_rest_minutes, 60 * minutes, hours._days_worked(since)
    week_began = since - days * DAY if days else work[0].start
    may_reduce = hours.rules == "eu"
    reduced: tuple[int, int] | None = None  # The latest period since `week_began` that may be a reduced rest.
    for (start, end), step in zip(_periods_off_duty(work, since), work, strict=True):
        if end - start >= full:
            week_began, reduced, days, may_reduce = end, None, 0, hours.rules == "eu"
        elif may_reduce and end - start >= _EU_REDUCED_WEEKLY_REST and end > week_began:
            reduced = start, end
        if step.end > week_began + allowed and reduced:
            message = (
                f"it relies on a reduced weekly rest from {clock_text(reduced[0])} to {clock_text(reduced[1])}; "
                "that is allowed only every second week, and must be made up"
            )
            found.warn(where, message, "routes that rely on a reduced weekly rest")
            week_began, reduced, days, may_reduce = reduced[1], None, 0, False
        if step.end > week_began + allowed:
            counted = (
                f", counting {days} days worked before the plan (hours.start.days_worked)" if days else ""
            )
            message = (
                f"a weekly rest is due by {clock_text(max(since, week_began + allowed))}{counted}, but the driver "
                f"works until {clock_text(step.end)} without one"
            )
            if hours._weekly_rest_after:
                found.breach("weekly_rest_after_minutes", where, message)
            else:
                found.warn(where, message, "routes that run past the driver's weekly rest")
            return


def _periods_off_duty(work: Sequence[TruckActivity], since: int) -> Iterator[tuple[int, int]]:
    """The start and end of the period before each piece of work. Many have no length."""
    yield min(since, work[0].start), work[0].start
    for before, after in pairwise(work):
        yield before.end, after.start
