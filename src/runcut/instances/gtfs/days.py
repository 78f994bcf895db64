"""Chooses the day to plan: the one asked for, or else the busiest. Days are date ordinals.

Reading stop times is the slowest step. So the day that lists the most trips is tried first, with its own stop
times and those of the day before. All are read only if lost or copied trips could make another day the busiest,
or if the day has no usable trip.
"""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from runcut.instances.errors import InputError
from runcut.instances.gtfs.calendar import Calendar
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.patterns import Pattern
from runcut.instances.gtfs.stop_times import StopTimes, TimedStops
from runcut.instances.notes import Notes

_date = datetime.date.fromordinal


def choose_day(
    feed: Feed, calendar: Calendar, patterns: Sequence[Pattern], date: datetime.date | None, subject: str
) -> tuple[int, StopTimes]:
    """A day that has trips, with stop times that cover it and the day before.

    The busiest day is that with the most usable trips, where copies of a trip count once. `subject` names the
    `patterns` in an error, as in "bus trips".
    """
    nothing = f"{feed.path}: no {subject} run on"
    listed = Counter[tuple[str, ...]]()
    for pattern in patterns:
        listed[pattern.service,] += pattern.trips
    day = date.toordinal() if date else _survey(calendar, listed, nothing, feed.notes)[1]
    if today := running(calendar, patterns, day):
        # stop_times.txt is most of a feed, so the other days' rows are read only if they can matter.
        times = StopTimes(feed, {pattern.id for pattern in today + running(calendar, patterns, day - 1)})
        runs = times.runs(today, Notes())
        if runs and (date or _is_busiest(calendar, day, listed, _distinct_trips(today, runs))):
            return day, times

    times, faults = StopTimes(feed, {pattern.id for pattern in patterns}), Notes()
    distinct = _distinct_trips(patterns, times.runs(patterns, faults))
    first, busiest, last = _survey(calendar, distinct, nothing, feed.notes, faults)
    if date:
        raise InputError(
            f"{nothing} {date:%A} {date}; the feed has them from {_date(first)} to {_date(last)}, "
            f"and its busiest date is {_date(busiest)}"
        )
    return busiest, times


def running(calendar: Calendar, patterns: Iterable[Pattern], day: int) -> list[Pattern]:
    """The patterns that have a trip on a day."""
    services = calendar.services(day)
    return [pattern for pattern in patterns if pattern.service in services and pattern.trips]


def _is_busiest(
    calendar: Calendar, day: int, listed: Mapping[tuple[str, ...], int], distinct: Counter[tuple[str, ...]]
) -> bool:
    """Whether the `distinct` trips of the day that lists the most are enough to show that it is the busiest.

    They are if none was lost or copied, or if every day that lists as many trips has only this day's services.
    """
    today = calendar.services(day)
    if distinct.total() == sum(count for (service,), count in listed.items() if service in today):
        return True
    rivals = calendar.services_of_busy_days(
        {service: count for (service,), count in listed.items()}, distinct.total()
    )
    days = calendar.survey(distinct)
    return rivals <= today and days is not None and days[1] == day


def _distinct_trips(patterns: Iterable[Pattern], runs: Mapping[str, TimedStops]) -> Counter[tuple[str, ...]]:
    """Counts the trips that differ in their stops or times, by the services of all their copies."""
    copies = defaultdict(list)
    for pattern in patterns:
        if run := runs.get(pattern.id):
            stops = tuple(run.stops)
            for start in (run.start,) if pattern.departures is None else pattern.departures:
                copies[stops, start, run.end - run.start].append(pattern.service)
    return Counter(map(tuple, copies.values()))


def _survey(
    calendar: Calendar, trips: Mapping[tuple[str, ...], int], nothing: str, *notes: Notes
) -> tuple[int, int, int]:
    if days := calendar.survey(trips):
        return days
    reasons = [warning for taken in notes for warning in taken.warnings()]
    raise InputError("\n  ".join([f"{nothing} any date", *reasons]))
