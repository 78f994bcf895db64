"""Holds a driver's work, on one route or several, against the rules on drivers' hours.

A period off duty can often be read in several ways: nine hours may be a reduced rest, the first part of a split
one, or a long break. The schedule is legal if some reading of all its periods is. If none is, the breaches named
are those of the reading with the fewest. Breaks leave no choice: a period that is long enough completes the break
and restarts the count of driving, and only a shorter one can be the first part of a split break.

Times are seconds from time 0. `since` is the time at which `hours.start` describes the driver.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import get_args

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import TruckActivity
from runcut.problems.truck.check.weekly_rests import check_weekly_rests, name_daily_rest, name_restarts
from runcut.problems.truck.model.clock import DAY, WEEK, clock_text, length_text
from runcut.problems.truck.model.hours import Hours, Weekday

_Faults = tuple[tuple[str, str], ...]  # Each a rule and a message.
_Gap = tuple[int, int]  # Before some work: when the last work ended, and when the last drive did.
_MOST_ILLEGAL_READINGS = (
    200  # Followed at a time. It bears on which breaches are named, never on whether any is.
)


@dataclass(frozen=True, slots=True)
class _Reading:
    """A driver's counters, by one reading of the periods off duty so far."""

    shift_start: int
    break_end: int
    week: int  # Of the last extension.
    extensions: int
    reduced_rests: int
    driving: int = 0
    driving_since_break: int = 0
    break_begun: bool = False
    rest_begun: bool = False
    work: int = 0
    work_since_pause: int = 0
    pauses: int = 0


def check_hours(hours: Hours, work: Sequence[TruckActivity], since: int, where: str, found: Findings) -> None:
    """Records the breaches of one driver's drives and services. All time between two of them is off duty."""
    if not hours.in_force:
        return
    gaps = list(_gaps(work))
    faults = () if _has_legal_reading(hours, work, gaps, since) else _fewest_faults(hours, work, gaps, since)
    faults = (*faults, *_weeks(hours, work, since), *_cycle(hours, work, since))
    for rule, message in faults:
        found.breach(rule, where, message)
    if not faults and _needs_weekly_rest(hours, work, gaps, since):
        name_restarts(hours, work, since, where, found)
    name_daily_rest(hours, work, since, where, found)
    check_weekly_rests(hours, work, since, where, found)


def _needs_weekly_rest(hours: Hours, work: Sequence[TruckActivity], gaps: Sequence[_Gap], since: int) -> bool:
    """Whether a legal route would be illegal if none of its rests counted as a weekly one."""
    periods = work[0].start - since, *(step.start - free for step, (free, _) in zip(work, gaps, strict=True))
    if not _lasts(max(periods), hours.weekly_rest_minutes):
        return False
    days = hours._days_worked(since)
    week_began = since - days * DAY if days else work[0].start
    if hours._weekly_rest_after and work[-1].end > week_began + 60 * hours._weekly_rest_after:
        return True
    without = hours.model_copy(update={"weekly_rest_minutes": None})
    return any(_cycle(without, work, since)) or not _has_legal_reading(without, work, gaps, since)


def _has_legal_reading(hours: Hours, work: Sequence[TruckActivity], gaps: Sequence[_Gap], since: int) -> bool:
    """Depth first: a long route has thousands of legal readings, and one will do."""
    stack, seen = [(0, _first_reading(hours, work, since))], set[tuple[int, _Reading]]()
    while stack:
        done, reading = state = stack.pop()
        if state in seen:
            continue
        seen.add(state)
        if done < len(work):
            options = _next_readings(hours, reading, gaps[done], work[done])
            stack += reversed([(done + 1, after) for after, faults in options if not faults])
        elif any(not faults for _, faults in _rests(hours, reading, work[-1].end, None)):
            return True
    return False


def _fewest_faults(hours: Hours, work: Sequence[TruckActivity], gaps: Sequence[_Gap], since: int) -> _Faults:
    """Every legal reading is followed, and some illegal ones."""
    readings: dict[_Reading, _Faults] = {_first_reading(hours, work, since): ()}
    for gap, step in zip(gaps, work, strict=True):
        options = [
            (after, faults + more)
            for reading, faults in readings.items()
            for after, more in _next_readings(hours, reading, gap, step)
        ]
        readings = {}
        for reading, faults in sorted(options, key=lambda option: len(option[1])):
            if not faults or len(readings) < _MOST_ILLEGAL_READINGS:
                readings.setdefault(reading, faults)
    endings = (
        faults + more
        for reading, faults in readings.items()
        for _, more in _rests(hours, reading, work[-1].end, None)
    )
    return min(endings, key=len)


def _gaps(work: Sequence[TruckActivity]) -> Iterator[_Gap]:
    free = drove_until = work[0].start
    for step in work:
        yield free, drove_until
        free, drove_until = step.end, step.end if step.kind == "drive" else drove_until


def _first_reading(hours: Hours, work: Sequence[TruckActivity], since: int) -> _Reading:
    begins = work[0].start
    reduced_rests = 0 if _lasts(begins - since, hours.weekly_rest_minutes) else hours.start.reduced_rests
    return _Reading(begins, begins, _week(hours, since), hours.start.extensions, reduced_rests)


def _next_readings(
    hours: Hours, reading: _Reading, gap: _Gap, step: TruckActivity
) -> Iterator[tuple[_Reading, _Faults]]:
    free, drove_until = gap
    for rested, faults in _off_duty(hours, reading, free, step.start):
        if hours.service_counts_as_break and _lasts(step.start - drove_until, hours.break_minutes):
            rested = _after_break(rested, step.start)
        after, more = _worked(hours, rested, step)
        yield after, faults + more


def _off_duty(hours: Hours, reading: _Reading, start: int, end: int) -> Iterator[tuple[_Reading, _Faults]]:
    """Each reading of a period off duty: as each kind of rest that it is long enough for, and as no rest."""
    length = end - start
    yield from _rests(hours, reading, start, end)
    piece = 60 * hours.work_break_piece_minutes
    if length >= piece:
        reading = replace(reading, work_since_pause=0, pauses=reading.pauses + length // piece * piece)
    if hours.split_rest_minutes and _lasts(length, hours.split_rest_minutes[0]):
        reading = replace(reading, rest_begun=True)
    first, second = hours.split_break_minutes or (None, None)
    if _lasts(length, hours.break_minutes) or (reading.break_begun and _lasts(length, second)):
        yield _after_break(reading, end), ()
    elif _lasts(length, first):
        yield replace(reading, break_begun=True), ()
    else:
        yield reading, ()


def _after_break(reading: _Reading, end: int) -> _Reading:
    return replace(reading, break_end=end, driving_since_break=0, break_begun=False)


def _rests(
    hours: Hours, reading: _Reading, start: int, end: int | None
) -> Iterator[tuple[_Reading, _Faults]]:
    """The ways to end the shift at `start`. The rest after a route has no `end`."""
    second_part = hours.split_rest_minutes[1] if hours.split_rest_minutes and reading.rest_begun else None
    for minutes, reduced in ((hours.rest_minutes, 0), (second_part, 0), (hours.reduced_rest_minutes, 1)):
        if minutes is None or (end is not None and not _lasts(end - start, minutes)):
            continue
        shift, faults = f"the shift from {clock_text(reading.shift_start)}", []
        span = start - reading.shift_start
        if hours.rest_deadline_minutes and span > (most := 60 * (hours.rest_deadline_minutes - minutes)):
            message = f"{shift} lasts {length_text(span)}; the most before its rest is {length_text(most)}"
            faults.append(("rest_deadline_minutes", message))
        if reduced and reading.reduced_rests >= hours.reduced_rests:
            message = f"{shift} ends in a reduced rest, after {hours.reduced_rests} since a weekly rest"
            faults.append(("reduced_rests", message))
        due = max((60 * pause for work, pause in hours.work_breaks if reading.work > 60 * work), default=0)
        if reading.pauses < due:
            taken = f"{length_text(reading.work)} of work and {length_text(reading.pauses)} of breaks"
            faults.append(("work_breaks", f"{shift} has {taken}; it needs {length_text(due)}"))
        begins = start if end is None else end
        count = 0 if _lasts(begins - start, hours.weekly_rest_minutes) else reading.reduced_rests + reduced
        yield _Reading(begins, begins, reading.week, reading.extensions, count), tuple(faults)


def _worked(hours: Hours, before: _Reading, step: TruckActivity) -> tuple[_Reading, _Faults]:
    """The counters after a drive or a service, and the limits that it breaks."""
    length, faults = step.end - step.start, []
    after = replace(before, work=before.work + length, work_since_pause=before.work_since_pause + length)

    def limit(rule: str, amount: int, what: str) -> None:
        if (minutes := getattr(hours, rule)) is not None and amount > 60 * minutes:
            at = f"by {clock_text(step.end)} the driver {what.format(length_text(amount))}"
            faults.append((rule, f"{at}; the most is {length_text(60 * minutes)}"))

    limit("max_work_minutes", after.work_since_pause, "has worked {} with no break")
    if step.kind != "drive":
        return after, tuple(faults)
    after = replace(
        after, driving=after.driving + length, driving_since_break=after.driving_since_break + length
    )
    limit("driving_window_minutes", step.end - after.shift_start, "is still driving, {} into the shift")
    if hours.break_clock == "elapsed":
        limit("break_after_minutes", step.end - after.break_end, "is still driving, {} after a break")
    else:
        limit(
            "break_after_minutes",
            after.driving_since_break,
            "has driven {} since the last completed break or rest",
        )
    usual = hours.max_driving_minutes
    if not (usual and hours.extensions_per_week and (hours.extended_driving_minutes or 0) > usual):
        limit("max_driving_minutes", after.driving, "has driven {} in the shift")
        return after, tuple(faults)

    limit("extended_driving_minutes", after.driving, "has driven {} in the shift")
    if before.driving <= 60 * usual < after.driving:
        week = _week(hours, step.start + 60 * usual - before.driving)
        after = replace(after, week=week, extensions=1 + (after.extensions if week == after.week else 0))
        if after.extensions > hours.extensions_per_week:
            message = (
                f"the shift from {clock_text(after.shift_start)} is extended, which makes "
                f"{after.extensions} in its week; the most is {hours.extensions_per_week}"
            )
            faults.append(("extensions_per_week", message))
    return after, tuple(faults)


def _weeks(hours: Hours, work: Sequence[TruckActivity], since: int) -> Iterator[tuple[str, str]]:
    """The breaches of the limit on driving in a calendar week."""
    if hours.weekly_driving_minutes is None:
        return
    most, drives = 60 * hours.weekly_driving_minutes, [step for step in work if step.kind == "drive"]
    # A drive that covers a whole week besides these has broken a daily limit, or there is no limit to speak of.
    ends = {_week(hours, time) for step in drives for time in (step.start, step.end - 1)}
    for week in sorted(ends | {week + 1 for week in ends}):
        monday = week * WEEK - _into_week(hours)
        driven = _overlap(drives, monday, monday + WEEK)
        total = driven + (60 * hours.start.week_driving_minutes if week == _week(hours, since) else 0)
        if driven and total > most:
            message = (
                f"the driver drives {length_text(total)} in week {week + 1}; the most is {length_text(most)}"
            )
            yield "weekly_driving_minutes", message


def _cycle(hours: Hours, work: Sequence[TruckActivity], since: int) -> Iterator[tuple[str, str]]:
    """The total over the rolling period never falls during a drive, so it is greatest at the drive's end."""
    if hours.cycle_on_duty_minutes is None:
        return
    most, earlier = 60 * hours.cycle_on_duty_minutes, 60 * hours.start.on_duty_minutes
    since_restart = [TruckActivity(kind="service", start=since - earlier, end=since)]
    for step in work:
        if _lasts(step.start - since_restart[-1].end, hours.weekly_rest_minutes):
            since_restart = []
        since_restart.append(step)
        total = _overlap(since_restart, step.end - hours.cycle_days * DAY, step.end)
        if step.kind == "drive" and total > most:
            message = (
                f"by {clock_text(step.end)} the driver is still driving, after {length_text(total)} on duty "
                f"in {hours.cycle_days} days; the most is {length_text(most)}"
            )
            yield "cycle_on_duty_minutes", message


def _overlap(steps: Sequence[TruckActivity], start: int, end: int) -> int:
    return sum(max(0, min(step.end, end) - max(step.start, start)) for step in steps)


def _into_week(hours: Hours) -> int:
    return DAY * get_args(Weekday).index(hours.start.weekday)


def _week(hours: Hours, time: int) -> int:
    return (time + _into_week(hours)) // WEEK


def _lasts(seconds: int, minutes: int | None) -> bool:
    return minutes is not None and seconds >= 60 * minutes
