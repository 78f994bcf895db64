"""Chooses the day, and puts its timetable together."""

import datetime
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path

from runcut.instances import limits
from runcut.instances.errors import InputError
from runcut.instances.gtfs.calendar import Calendar
from runcut.instances.gtfs.cells import DAY
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.lengths import trip_km
from runcut.instances.gtfs.links import drop_shared_blocks, read_through
from runcut.instances.gtfs.patterns import Pattern, read_patterns
from runcut.instances.gtfs.stop_times import Run, StopTimes
from runcut.instances.gtfs.stops import Stops
from runcut.instances.notes import Notes
from runcut.instances.timetable import FeedSource, Timetable, Trip

_date = datetime.date.fromordinal


def read_gtfs(
    path: Path,
    date: datetime.date | None = None,
    detour: float = 1.3,
    calls_at: Collection[str] = (),
    named: Collection[str] = (),
) -> Timetable:
    """The bus trips of one date, by default the busiest, from a zip, a gzipped zip or a folder.

    `detour` scales the length of trips that have no shape. The timetable's `warnings` say what was left out
    or mended. Trips keep their calls at the stops `calls_at`. Of these and the `named` stops, the timetable
    has those that the feed has.
    """
    feed = Feed(Path(path))
    patterns, other_modes = read_patterns(feed)
    calendar = Calendar(feed)
    unknown = [pattern.id for pattern in patterns if pattern.service not in calendar]
    feed.notes.add("trips.txt: trips whose service is in no calendar, left out", *unknown)

    day, times = _choose_day(feed, calendar, patterns, date)
    services = calendar.services(day)
    routes = [route for service, route in other_modes if service in services]
    feed.notes.add("routes.txt: routes of other modes than bus, left out", *routes)
    today = _running(calendar, patterns, day)
    runs = _runs(times, today, feed.notes)
    today = [pattern for pattern in today if pattern.id in runs]
    count = sum(pattern.trips for pattern in today)
    limits.require_at_most(count, limits.TRIPS, f"bus trips on {_date(day)}", feed.path)

    stops = Stops(feed)
    ends = ((run.stops[end], trip) for trip, run in runs.items() for end in (0, -1))
    wanted = {stop for stop in (*calls_at, *named) if stops.point(stop)}
    terminals = stops.terminals([*((stop, "") for stop in wanted), *ends])
    reliefs = wanted.intersection(calls_at)
    km = trip_km(feed, today, runs, stops, detour)
    trips: list[Trip] = []
    expanded: set[str] = set()
    for pattern in today:
        calls = times.calls(pattern.id, runs[pattern.id], reliefs, feed.notes) if reliefs else ()
        departures = _expand(pattern, runs[pattern.id], km[pattern.id], calls)
        trips += departures
        if pattern.departures:
            expanded.update(trip.id for trip in departures)
    trips.sort(key=lambda trip: (trip.start, trip.end, trip.id))
    trips = drop_shared_blocks(feed, trips, expanded)
    through = read_through(feed, trips, {pattern.id for pattern in today if pattern.departures})
    _note_late_trips(feed, times, _running(calendar, patterns, day - 1), trips[0].start)
    idle = tuple(sorted({pattern.route for pattern in patterns} - {trip.route for trip in trips}))
    courses = dict.fromkeys((pattern.route, tuple(runs[pattern.id].stops)) for pattern in today)
    source = FeedSource(feed.path.absolute(), tuple(courses))
    try:
        warnings = feed.notes.warnings()
        return Timetable(tuple(terminals), tuple(trips), _date(day), tuple(through), warnings, idle, source)
    except InputError as error:
        raise InputError(f"{feed.path}: {error}") from None


def _choose_day(
    feed: Feed, calendar: Calendar, patterns: Sequence[Pattern], date: datetime.date | None
) -> tuple[int, StopTimes]:
    """A day that has trips, with stop times that cover it and the day before."""
    day = date.toordinal() if date else _survey(feed, calendar, patterns, feed.notes)[1]
    today = _running(calendar, patterns, day)
    if today:
        # stop_times.txt is most of a feed, so the other days' rows are read only if they can matter.
        times = StopTimes(feed, {pattern.id for pattern in today + _running(calendar, patterns, day - 1)})
        usable = len(_runs(times, today, Notes()))
        if usable == len(today) or (usable and date):
            return day, times

    times = StopTimes(feed, {pattern.id for pattern in patterns})
    faults = Notes()
    runs = _runs(times, patterns, faults)
    first, busiest, last = _survey(feed, calendar, [p for p in patterns if p.id in runs], feed.notes, faults)
    if date:
        raise InputError(
            f"{feed.path}: no bus trips run on {date:%A} {date}; the feed has them from {_date(first)} "
            f"to {_date(last)}, and its busiest date is {_date(busiest)}"
        )
    return busiest, times


def _survey(
    feed: Feed, calendar: Calendar, patterns: Iterable[Pattern], *notes: Notes
) -> tuple[int, int, int]:
    trips: Counter[str] = Counter()
    for pattern in patterns:
        trips[pattern.service] += pattern.trips
    if days := calendar.survey(trips):
        return days
    reasons = [warning for taken in notes for warning in taken.warnings()]
    raise InputError("\n  ".join([f"{feed.path}: no bus trips run on any date", *reasons]))


def _running(calendar: Calendar, patterns: Iterable[Pattern], day: int) -> list[Pattern]:
    services = calendar.services(day)
    return [pattern for pattern in patterns if pattern.service in services and pattern.trips]


def _runs(times: StopTimes, patterns: Iterable[Pattern], notes: Notes) -> Mapping[str, Run]:
    return {pattern.id: run for pattern in patterns if (run := times.run(pattern.id, notes))}


def _expand(pattern: Pattern, run: Run, km: float, calls: Sequence[tuple[str, int]] = ()) -> list[Trip]:
    starts = {f"{pattern.id}@{start}": start for start in pattern.departures or ()} or {pattern.id: run.start}
    origin, destination, duration = run.stops[0], run.stops[-1], run.end - run.start
    return [
        Trip(
            trip,
            origin,
            destination,
            start,
            start + duration,
            km,
            pattern.route,
            pattern.block or None,
            tuple((stop, time - run.start + start) for stop, time in calls),
        )
        for trip, start in starts.items()
    ]


def _note_late_trips(feed: Feed, times: StopTimes, yesterday: Sequence[Pattern], first_start: int) -> None:
    """Trips of the day before that are still out need buses that a plan for this day does not count."""
    runs = _runs(times, yesterday, Notes())
    late = [
        trip.id
        for pattern in yesterday
        if pattern.id in runs
        for trip in _expand(pattern, runs[pattern.id], 0)
        if trip.end - DAY > first_start
    ]
    feed.notes.add("trips of the day before that are still running after this day's first, left out", *late)
