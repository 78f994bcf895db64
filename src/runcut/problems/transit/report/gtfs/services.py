"""The dates on which a plan holds, as TODS services."""

import datetime
from collections.abc import Sequence
from contextlib import suppress
from zoneinfo import ZoneInfo

from runcut.instances.gtfs.calendar import Calendar
from runcut.instances.gtfs.cells import DAY
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.patterns import Pattern
from runcut.instances.gtfs.table import read_table

_YEAR = 366  # In days.


class Services:
    """The services of a plan, which holds on each date within a year of its own that has the same trips.

    Only the planned routes count. GTFS has no negative times, so what starts before 00:00 gets a further service,
    `NAME-eve`, on the day before: a pull-out at -00:10 is written as 23:50.

    Args:
        feed: The feed, for its first agency and that agency's time zone.
        calendar: Its calendar.
        patterns: The rows of trips.txt on the planned routes.
        date: The planned day.
        earliest: The plan's earliest time, in seconds of the service day. It may be negative.
        among: Where a feed gets several plans, the only dates on which this one is to hold.

    Attributes:
        agency: The id of the feed's first agency, which may be blank.
        days: The dates on which the plan holds, as ordinals.
        tag: It keeps the ids of several plans' deadheads apart.
    """

    def __init__(
        self,
        feed: Feed,
        calendar: Calendar,
        patterns: Sequence[Pattern],
        date: datetime.date,
        earliest: int,
        among: Sequence[datetime.date] = (),
    ) -> None:
        self._calendar, self._day = calendar, date.toordinal()
        self._zone: datetime.tzinfo = datetime.UTC
        self.agency = ""
        # Planning needs no agency.txt, so it may be unsound.
        with suppress(ValueError, LookupError, OSError):
            agencies = read_table(feed, "agency.txt", ("agency_name",), ("agency_id", "agency_timezone"))
            self.agency = agencies["agency_id"][0]
            self._zone = ZoneInfo(agencies["agency_timezone"][0])
        self._name = f"runcut-{date:%Y%m%d}"
        while any(self._name + tail in calendar for tail in ("", "-eve")):
            self._name += "_"
        self._backs = [0]
        while earliest + self._lead(self._day, self._backs[-1]) < 0:
            self._backs.append(len(self._backs))
        self._leads = [self._lead(self._day, back) for back in self._backs]

        buses = {pattern.service for pattern in patterns if pattern.trips}
        running = calendar.services(self._day) & buses
        year = range(max(self._day - _YEAR, _YEAR), min(self._day + _YEAR, datetime.date.max.toordinal()) + 1)
        self.tag = f"{date:%Y%m%d}-" if among else ""
        self.days = [
            day
            for day in [each.toordinal() for each in among] or year
            if calendar.services(day) & buses == running
            # When the clocks change, the day before is an hour longer or shorter, and has other times.
            and [self._lead(day, back) for back in self._backs] == self._leads
        ]

    def place(self, start: int) -> tuple[str, int]:
        """The service_id for something that starts at this second of the day, and the seconds to add to its times."""
        back = next(back for back, lead in enumerate(self._leads) if start + lead >= 0)
        return self._name + "-eve" * back, self._leads[back]

    def meets(self, service: str) -> bool:
        """Whether one of the feed's services runs on a date on which the plan holds."""
        return any(service in self._calendar.services(day) for day in self.days)

    def dates(self) -> list[tuple[str, str]]:
        """A service_id and a date, as YYYYMMDD, for each day on which one of the plan's services runs."""
        return [
            (self._name + "-eve" * back, f"{datetime.date.fromordinal(day - back):%Y%m%d}")
            for back in self._backs
            for day in self.days
        ]

    def _lead(self, day: int, back: int) -> int:
        """The seconds by which the service day `day` starts after the one `back` days earlier.

        GTFS counts a day from twelve hours before noon, so this is not whole days where the clocks change in between.
        """
        noons = (datetime.datetime.fromordinal(each).replace(hour=12) for each in (day - back, day))
        before, now = (self._zone.utcoffset(noon) or datetime.timedelta() for noon in noons)
        return back * DAY + int((before - now).total_seconds())
