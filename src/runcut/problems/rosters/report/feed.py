"""One gtfs.zip and one set of TODS files for all the dates of a period.

Each timetable's deadheads and runs are on a TODS service of its own. A trip has one block_id for all its dates, so
one that is in different blocks on different dates gets none, and run_events.txt gives its block on each. Every block
of the feed is thus a part of a block of the plan on each date of the period, and no two of its trips overlap.
"""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from runcut.instances.gtfs.calendar import Calendar
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.patterns import Pattern, read_patterns
from runcut.instances.gtfs.routes import read_routes
from runcut.instances.notes import some
from runcut.instances.plan import Plan
from runcut.instances.timetable import DAY, Standing, Timetable
from runcut.problems.rosters.construct.calendar import Work
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.report.gtfs.block_ids import BlockIds
from runcut.problems.transit.report.gtfs.copy import FeedCopy
from runcut.problems.transit.report.gtfs.packing import pack
from runcut.problems.transit.report.gtfs.services import Services
from runcut.problems.transit.report.gtfs.standing import shortened
from runcut.problems.transit.report.gtfs.tods import Line, tods_files, tods_lines


class Day(NamedTuple):
    dates: Sequence[datetime.date]
    problem: BusProblem
    plan: Plan


def period_files(days: Sequence[Day], work: Sequence[Work], notes: list[str]) -> dict[str, bytes]:
    """By their paths in the results folder. Changes to the feed other than its blocks are added to `notes`."""
    whole = _all_trips([day.problem.timetable for day in days])
    assert whole._feed is not None
    feed, days = Feed(whole._feed.path), [day for day in days if day.plan.blocks]
    patterns, others = read_patterns(feed, read_routes(feed, whole._feed.selection))
    calendar, copy = Calendar(feed), FeedCopy(feed, patterns, whole)
    services = [list(_services(feed, calendar, patterns, day)) for day in days]
    ids = list(_block_ids(feed, calendar, [own[0] for own in services], days, copy, whole))

    blocks_of: defaultdict[str, set[str]] = defaultdict(set)
    for day, own in zip(days, ids, strict=True):
        planned = {trip: own.of[block.id] for block in day.plan.blocks for trip in block.trips}
        for trip in day.problem.timetable.trips:
            blocks_of[trip.id].add(planned.get(trip.id, ""))
    varying = {trip: None for trip, names in blocks_of.items() if len(names) > 1}
    copy.set_blocks({trip: min(names) for trip, names in blocks_of.items() if trip not in varying})
    running = {service for day in days for service in calendar.services(day.dates[0].toordinal())}
    blocks = [block for day in days for block in day.plan.blocks]
    copy.drop_parted_links(blocks, {pattern.id for pattern in others if pattern.service in running})
    between_trips = _shortened(days, whole._feed.standing, ("trip",))
    copy.set_standing(between_trips)
    by_deadheads = _shortened(days, {**whole._feed.standing, **between_trips}, ("trip", "deadhead"))

    # Days repeat the depots and the shared trips.
    lines: defaultdict[str, dict[Line, None]] = defaultdict(dict)
    for day, own, each in zip(days, ids, services, strict=True):
        for service in each:
            for name, rows in tods_lines(feed, service, day.problem, day.plan, own, by_deadheads).items():
                kept = (row for row in rows if name != "trips_supplement.txt" or row[2] not in varying)
                lines[name].update(dict.fromkeys(kept))
            lines["employee_run_dates.txt"].update(dict.fromkeys(_drivers(service, day, work)))
    notes += dict.fromkeys([*(note for own in ids for note in own.notes), *copy.notes])
    if varying:
        notes.append(
            "trips with no block_id in gtfs.zip, as their block differs by date; run_events.txt has each date's: "
            f"{len(varying)} ({some(varying)})"
        )
    return {
        "gtfs.zip": pack(feed, copy.changed()),
        **tods_files({name: list(rows) for name, rows in lines.items()}),
    }


def _all_trips(timetables: Sequence[Timetable]) -> Timetable:
    sources = [timetable._feed for timetable in timetables if timetable._feed]
    source = replace(
        sources[0],
        standing={trip: times for each in sources for trip, times in each.standing.items()},
        past_midnight=tuple(dict.fromkeys(trip for each in sources for trip in each.past_midnight)),
    )
    stops = {stop.id: stop for timetable in timetables for stop in timetable.stops}
    trips = {trip.id: trip for timetable in timetables for trip in timetable.trips}
    return Timetable(tuple(stops.values()), tuple(trips.values()), timetables[0].date, _feed=source)


def _services(feed: Feed, calendar: Calendar, patterns: Sequence[Pattern], day: Day) -> Iterator[Services]:
    """One, unless work starts before midnight and the clocks change: those dates have other times on their eve."""
    earliest = min(each.activities[0].start for each in (*day.plan.blocks, *day.plan.duties))  # type: ignore[attr-defined]
    dates = list(day.dates)
    while dates:
        services = Services(feed, calendar, patterns, dates[0], earliest, among=dates)
        yield services
        dates = [date for date in dates if date.toordinal() not in services.days]


def _block_ids(
    feed: Feed,
    calendar: Calendar,
    services: Sequence[Services],
    days: Sequence[Day],
    copy: FeedCopy,
    whole: Timetable,
) -> Iterator[BlockIds]:
    """All days get the same prefix, if any needs one, so that a block's id is the same in each."""
    planned, listed = {trip.id for trip in whole.trips}, copy.listed_trips()
    listed |= {id: listed[id]._replace(block="") for id in planned}
    siblings = {block.id for day in days for block in day.plan.blocks}
    for day, own in zip(days, services, strict=True):
        dated = replace(day.problem, timetable=replace(day.problem.timetable, date=whole.date))
        yield BlockIds(feed, calendar, own, dated, day.plan, listed, siblings)


def _shortened(
    days: Sequence[Day], standing: Mapping[str, Standing], kinds: Sequence[str]
) -> dict[str, Standing]:
    """A trip stands only for as long as its bus can on every day."""
    cut: dict[str, Standing] = {}
    for day in days:
        cut |= shortened(day.plan.blocks, {**standing, **cut}, kinds)
    return cut


def _drivers(services: Services, day: Day, work: Sequence[Work]) -> Iterator[Line]:
    """The rows of employee_run_dates.txt. A duty that starts before midnight is a run on the eve's service too."""
    parts = {
        duty.id: dict.fromkeys(services.place(step.start) for step in duty.activities)
        for duty in day.plan.duties
    }
    days = set(services.days)
    for each in work:
        if each.driver is not None and each.date.toordinal() in days:
            for service, lead in parts[each.duty.id]:
                date = each.date - datetime.timedelta(round(lead / DAY))
                yield f"{date:%Y%m%d}", service, each.duty.id, f"line-{each.driver}"
