"""Which services run on which days, from calendar.txt and calendar_dates.txt.

A day is a date's ordinal, so day 1 is a Monday. Questions about all days are answered on a sample of them: those
within a week of a date that either file names. Every other day has the services of one of these.
"""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from runcut.instances.errors import InputError
from runcut.instances.gtfs import cells
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.table import FeedTable, read_table

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Calendar:
    """calendar.txt with the exceptions of calendar_dates.txt; either may be missing."""

    def __init__(self, feed: Feed) -> None:
        if "calendar.txt" not in feed and "calendar_dates.txt" not in feed:
            raise InputError(f"{feed.path}: the feed has neither calendar.txt nor calendar_dates.txt")
        self._periods: dict[str, list[tuple[int, int, list[bool]]]] = {}
        self._exceptions: dict[str, dict[int, bool]] = {}
        self._known_runs: dict[str, NDArray[np.bool_]] = {}

        columns = ("service_id", "start_date", "end_date", *_WEEKDAYS)
        table = read_table(feed, "calendar.txt", columns, may_be_absent=True)
        starts, ends = table.parse("start_date", cells.date), table.parse("end_date", cells.date)
        weekdays = [table.parse(weekday, cells.flag) for weekday in _WEEKDAYS]
        for service, start, end, *week in zip(table["service_id"], starts, ends, *weekdays, strict=True):
            if end < start:
                feed.notes.add("calendar.txt: periods that end before they start, ignored", service)
            if service in self._periods:
                feed.notes.add("calendar.txt: services with several rows, run on the days of each", service)
            self._periods.setdefault(service, []).append((start, end, week))
        _note_rows_with_no_service(feed, "calendar.txt", table)

        table = read_table(
            feed, "calendar_dates.txt", ("service_id", "date", "exception_type"), may_be_absent=True
        )
        days, changes = table.parse("date", cells.date), table.parse("exception_type", cells.is_added)
        for service, day, added in zip(table["service_id"], days, changes, strict=True):
            exceptions = self._exceptions.setdefault(service, {})
            if exceptions.setdefault(day, added) != added:
                feed.notes.add("calendar_dates.txt: services added and removed on one date, removed", service)
                exceptions[day] = False
        _note_rows_with_no_service(feed, "calendar_dates.txt", table)

    def __contains__(self, service: str) -> bool:
        return service in self._periods or service in self._exceptions

    def defines(self, service: str) -> bool:
        """Whether a service has a period or an added date. Dates that are only removed give it nothing to run on."""
        return service in self._periods or any(self._exceptions.get(service, {}).values())

    def services(self, day: int) -> set[str]:
        """The services that run on a day."""
        running = {
            service
            for service, periods in self._periods.items()
            if any(start <= day <= end and week[(day - 1) % 7] for start, end, week in periods)
        }
        changed = {service: days[day] for service, days in self._exceptions.items() if day in days}
        return {service for service in running | changed.keys() if changed.get(service, True)}

    def survey(self, trips: Mapping[tuple[str, ...], int]) -> tuple[int, int, int] | None:
        """The first, the busiest and the last day with trips.

        `trips` counts trips by their services: one for each copy of the trip. Copies that run on one day count
        once. Of equally busy days, the earliest of those with the fewest copies is taken.
        """
        days = self._sample_days
        runs = {service: self._runs(service) for service in set().union(*trips)}
        distinct, listed = np.zeros_like(days), np.zeros_like(days)
        for services, count in trips.items():
            copies = np.sum([runs[service] for service in services], axis=0)
            distinct += count * (copies > 0)
            listed += count * copies
        served = days[distinct > 0]
        if not len(served):
            return None
        return int(served[0]), int(days[np.lexsort((listed, -distinct))[0]]), int(served[-1])

    def services_of_busy_days(self, trips: Mapping[str, int], least: int) -> set[str]:
        """The services that run on a day with at least this many trips, given each service's number of trips."""
        totals = sum(count * self._runs(service) for service, count in trips.items())
        return {service for service in trips if (self._runs(service) & (totals >= least)).any()}

    def meet(self, one: str, other: str) -> bool:
        """Whether two services run together on some day."""
        return bool((self._runs(one) & self._runs(other)).any())

    def _runs(self, service: str) -> NDArray[np.bool_]:
        """Whether a service runs on each of the sample days."""
        if service in self._known_runs:
            return self._known_runs[service]
        days = self._sample_days
        runs = self._known_runs[service] = np.zeros(len(days), dtype=bool)
        for start, end, week in self._periods.get(service, ()):
            runs |= (start <= days) & (days <= end) & np.array(week)[(days - 1) % 7]
        if exceptions := self._exceptions.get(service):
            runs[np.searchsorted(days, list(exceptions))] = list(exceptions.values())
        return runs

    @cached_property
    def _sample_days(self) -> NDArray[np.int64]:
        """The days within a week of a change. The others repeat these, and some calendars run to 9999."""
        changes = {day for exceptions in self._exceptions.values() for day in exceptions}
        changes.update(day for periods in self._periods.values() for period in periods for day in period[:2])
        return np.array(sorted({day + step for day in changes for step in range(-7, 8)}), dtype=np.int64)


def _note_rows_with_no_service(feed: Feed, name: str, table: FeedTable) -> None:
    feed.notes.add(
        f"{name}: rows with no service_id", *table.lines[table.columns["service_id"].among({""})].tolist()
    )
