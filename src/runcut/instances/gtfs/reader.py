"""Puts one day's timetable together from the files of a feed.

The steps are: choose the routes and the day, read that day's stop times, find its terminals, measure and build its
trips, and read the links between them.
"""

import datetime
from collections.abc import Collection, Sequence
from pathlib import Path

from runcut.instances import limits
from runcut.instances.errors import InputError
from runcut.instances.gtfs.calendar import Calendar
from runcut.instances.gtfs.cells import DAY
from runcut.instances.gtfs.days import choose_day, running
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.lengths import trip_km
from runcut.instances.gtfs.links import drop_shared_blocks, read_through
from runcut.instances.gtfs.patterns import Pattern, read_patterns
from runcut.instances.gtfs.routes import read_routes
from runcut.instances.gtfs.stop_times import StopTimes
from runcut.instances.gtfs.stops import Stops
from runcut.instances.gtfs.trips import DayTrips, expand
from runcut.instances.notes import Notes
from runcut.instances.selection import EVERYTHING, Selection
from runcut.instances.timetable import FeedSource, Timetable

_date = datetime.date.fromordinal


def read_gtfs(
    path: Path,
    date: datetime.date | None = None,
    detour: float = 1.3,
    calls_at: Collection[str] = (),
    named: Collection[str] = (),
    selection: Selection = EVERYTHING,
    keep_links: bool = True,
) -> Timetable:
    """The bus trips of one date. The timetable's `warnings` say what was left out or mended.

    Args:
        path: A zip, a gzipped zip or a folder.
        date: The service day; by default the one on which the chosen routes have the most trips.
        detour: Road distance over straight distance, for trips that have no shape.
        calls_at: Ids of the stops at which trips keep their calls on the way.
        named: Ids of further stops to keep, if the feed has them, even though no trip starts or ends there.
        selection: The agencies and routes to read.
        keep_links: Whether to read same-vehicle transfers into the timetable's `through`.
    """
    feed = Feed(Path(path))
    routes = read_routes(feed, selection)
    patterns, others = read_patterns(feed, routes)
    calendar = Calendar(feed)
    unknown = [pattern.id for pattern in patterns if not calendar.defines(pattern.service)]
    feed.notes.add("trips.txt: trips whose service is in no calendar, left out", *unknown)

    # Choose the day, and keep the rows of trips.txt that run on it with usable times.
    subject = "bus trips" if selection == EVERYTHING else "bus trips of the chosen agencies and routes"
    day, times = choose_day(feed, calendar, patterns, date, subject)
    services = calendar.services(day)
    unplanned = [pattern for pattern in others if pattern.service in services]
    for pattern in unplanned:
        if reason := routes.left_out[pattern.route]:
            feed.notes.add(reason, pattern.route)
    today = running(calendar, patterns, day)
    runs = times.runs(today, feed.notes)
    today = [pattern for pattern in today if pattern.id in runs]
    selection.review({routes.planned[pattern.route] for pattern in today}, feed.notes)
    count = sum(pattern.trips for pattern in today)
    limits.require_at_most(count, limits.TRIPS, f"bus trips on {_date(day)}", feed.path)

    stops = Stops(feed)
    wanted = {stop for stop in (*calls_at, *named) if stops.point(stop)}
    ends = ((run.stops[end], trip) for trip, run in runs.items() for end in (0, -1))
    terminals = stops.terminals([*((stop, "") for stop in wanted), *ends])
    reliefs = wanted.intersection(calls_at)
    km = trip_km(feed, today, runs, stops, detour)
    built = DayTrips(today, times, runs, km, terminals, reliefs, feed.notes)

    # Read the agency's own ties between those trips.
    expanded = {trip for trip, pattern in built.patterns.items() if pattern.departures}
    trips = drop_shared_blocks(feed, built.trips, expanded)
    repeated = {pattern.id for pattern in today if pattern.departures}
    through = read_through(feed, trips, repeated, {pattern.id for pattern in unplanned}) if keep_links else []
    _note_late_trips(feed, times, running(calendar, patterns, day - 1), trips[0].start)

    idle = tuple(sorted({pattern.route for pattern in (*patterns, *others)} - {trip.route for trip in trips}))
    courses: dict[tuple[str, tuple[str, ...]], int] = {}
    numbers = {
        own.id: courses.setdefault((own.route, tuple(runs[own.id].stops)), len(courses)) for own in today
    }
    source = FeedSource(
        feed.path.absolute(),
        tuple(courses),
        selection,
        built.standing,
        built.departures,
        tuple(built.past_midnight),
        numbers,
    )
    try:
        warnings = feed.notes.warnings()
        return Timetable(
            tuple(terminals), tuple(trips), _date(day), tuple(through), warnings, idle, source, routes.names
        )
    except InputError as error:
        raise InputError(f"{feed.path}: {error}") from None


def _note_late_trips(feed: Feed, times: StopTimes, yesterday: Sequence[Pattern], first_start: int) -> None:
    """Trips of the day before that are still out need buses that a plan for this day does not count."""
    runs = times.runs(yesterday, Notes())
    late = []
    for pattern in yesterday:
        run = runs.get(pattern.id)
        # Building trips is slow, and a pattern with one departure shows by its run whether it is late.
        if run and (pattern.departures or run.end - DAY > first_start):
            late += [trip.id for trip in expand(pattern, run, 0) if trip.end - DAY > first_start]
    feed.notes.add("trips of the day before that are still running after this day's first, left out", *late)
