"""The config of a week or a period, and the distinct timetables of its dates.

Each timetable is read as the config of `duties` or `integrated` would read its first date.
"""

import datetime
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from copy import copy
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from runcut.instances.config.data import ConfigData
from runcut.instances.errors import InputError
from runcut.instances.gtfs.calendar import Calendar
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.patterns import read_patterns
from runcut.instances.gtfs.routes import read_routes
from runcut.instances.notes import Note, note
from runcut.instances.selection import Selection
from runcut.instances.tables.book import Book
from runcut.instances.tables.source import File, are_tables, files_of, only_file
from runcut.instances.tables.times import dates as read_dates
from runcut.instances.tables.travel import TRAVEL
from runcut.problems.common.keys import validated
from runcut.problems.kind import kind_named
from runcut.problems.rosters.model.rules import Rosters
from runcut.problems.rosters.model.search import RosterSearch
from runcut.problems.rosters.model.sign_up import DAY_SECTIONS, ServiceDay, SignUpProblem
from runcut.problems.rosters.read.config import RostersInstance, unknown_duty_types
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.search import BusSearch
from runcut.problems.transit.read.columns import STOPS, TRIPS
from runcut.problems.transit.read.config import BusConfig, Instance

Dates = tuple[datetime.date, ...]
_WEEK = datetime.timedelta(7)


class SignUpInstance(RostersInstance, Instance):
    """The timetable, and its dates to plan."""

    @model_validator(mode="after")
    def _has_one_range_of_dates(self) -> Self:
        if sum(each is not None for each in (self.date, self.week, self.period)) > 1:
            raise ValueError("give only one of week and period, and no date")
        if (
            self.week
            and not _WEEK <= self.week - datetime.date.min <= datetime.date.max - datetime.date.min - _WEEK
        ):
            raise ValueError(f"there is no whole week around {self.week}")
        return self


class SignUpConfig(BusConfig):
    """The keys of the days' problem, and those of their lines."""

    problem: Literal["rosters"] = Field(description="What to decide.")  # type: ignore[assignment]
    instance: SignUpInstance
    blocks: Literal["agency", "optimal"] = Field(default="optimal", description="For days by duties.")
    rosters: Rosters = Field(default_factory=Rosters)
    day_search: BusSearch = Field(default_factory=BusSearch)
    search: RosterSearch = Field(default_factory=RosterSearch)  # type: ignore[assignment]


def is_sign_up(data: ConfigData) -> bool:
    """Whether a config, which may be faulty, names a week or a period. A feed with neither is an error."""
    instance = data.keys.get("instance")
    if not isinstance(instance, Mapping):
        return False
    if instance.get("week") is not None or instance.get("period") is not None:
        return True
    path = instance.get("path")
    is_feed = instance.get("format") is None and isinstance(path, str) and path.lower().endswith(".zip")
    if (
        is_feed
        or instance.get("format") == "gtfs"
        or "date" in instance
        or {"depots", "vehicles", "crew"} & data.keys.keys()
    ):
        raise InputError(
            f"{data.origin('instance')}: instance: rosters from a timetable need `week: DATE`, or "
            "`period: {start: DATE, end: DATE}`"
        )
    return False


def load_sign_up(data: ConfigData) -> SignUpProblem:
    """Validates the whole config first, as the timetables take a while to read."""
    config = validated(data, SignUpConfig)
    instance = config.instance
    if instance.week:
        first = instance.week - datetime.timedelta(instance.week.weekday())
        key, last = "week", first + datetime.timedelta(6)
    else:
        assert instance.period
        key, first, last = "period", instance.period.start, instance.period.end
    files = files_of(data, "path", instance.path)
    where = f"{data.origin('instance', key)}: instance.{key}"
    if (instance.format or ("table" if are_tables(files) else "gtfs")) == "gtfs":
        selection = Selection(instance.agencies or (), instance.routes or ())
        groups = data.read(_dates_of_feed, only_file(data, files, "gtfs"), selection, first, last, where)
    else:
        groups = data.read(_dates_of_table, files, first, last, where)

    # Reading a table is the only way to tell its dates apart, so equal timetables are joined afterwards.
    problems: dict[Hashable, tuple[Dates, BusProblem]] = {}
    for dates in groups:
        problem = _problem_on(dates[0], data, config.rosters.days_by)
        content = (tuple(problem.timetable.trips), dates if problem.timetable._feed else None)
        known, problem = problems.get(content, ((), problem))
        problems[content] = (*known, *dates), problem
    days = tuple(ServiceDay(dates, problem.timetable, problem.matrix) for dates, problem in problems.values())
    # A guessed depot is the same on every day.
    main = max(problems.values(), key=lambda pair: (len(pair[0]), len(pair[1].timetable.trips)))[1]
    duty_types = {kind.name for kind in main.crew.duty_types}
    sign_up = SignUpProblem(
        days,
        first,
        last,
        depots=main.depots,
        **{
            name: getattr(config, name)
            for name in (*DAY_SECTIONS, "blocks", "method", "day_search", "search")
        },
        rosters=config.rosters,
        roads=main.roads,
        warnings=(*_warnings(main, days), *unknown_duty_types(config.rosters, duty_types)),
    )
    _ = sign_up._problems
    return sign_up


def _problem_on(date: datetime.date, data: ConfigData, days_by: str) -> BusProblem:
    own = {key: value for key, value in data.section("instance").items() if key not in ("week", "period")}
    keys: dict[str, Any] = {
        key: value for key, value in data.keys.items() if key not in ("rosters", "search")
    }
    day = copy(data)
    day.keys = keys | {"problem": days_by, "instance": {**own, "date": date}}
    day.keys["search"] = day.keys.pop("day_search", None)
    try:
        problem = kind_named(days_by).load(day)
    except InputError as error:
        raise InputError(f"{error} (on {date:%A} {date})") from None
    assert isinstance(problem, BusProblem)
    return problem


def _dates_of_feed(
    path: Path, selection: Selection, first: datetime.date, last: datetime.date, where: str
) -> list[Dates]:
    """The dates that have trips, grouped by the services that run."""
    feed = Feed(path)
    patterns, _ = read_patterns(feed, read_routes(feed, selection))
    calendar, buses = Calendar(feed), {pattern.service for pattern in patterns if pattern.trips}
    if (span := calendar.survey({(service,): 1 for service in buses})) is None:
        raise InputError(f"{path}: no bus trips run on any date")
    known = datetime.date.fromordinal(span[0]), datetime.date.fromordinal(span[2])
    return _grouped(
        lambda date: frozenset(calendar.services(date.toordinal()) & buses), known, first, last, where, path
    )


def _dates_of_table(
    files: Sequence[File], first: datetime.date, last: datetime.date, where: str
) -> list[Dates]:
    """Each date that has trips, by itself."""
    table = Book(files, (TRAVEL, TRIPS, STOPS)).table(TRIPS, alone=True)
    if "date" not in table:
        raise InputError(
            f"{where}: it needs a feed, or trips with a column date, and {table.sheet.source} has none; "
            "for a table of duties, remove this key"
        )
    dates = set(filter(None, read_dates(table["date"].filled())))
    known = min(dates), max(dates)
    return _grouped(lambda date: date in dates and date, known, first, last, where, table.sheet.source)


def _grouped(
    service: Callable[[datetime.date], Hashable],
    known: tuple[datetime.date, datetime.date],
    first: datetime.date,
    last: datetime.date,
    where: str,
    source: object,
) -> list[Dates]:
    """`service` is false for a date with no trips, and `known` has the first and the last with some.

    A period may reach over those by the days of the week that have no trips anyway, such as a last Sunday.
    """
    groups: dict[Hashable, Dates] = {}
    for date in (first + datetime.timedelta(days) for days in range((last - first).days + 1)):
        if own := service(date):
            groups[own] = (*groups.get(own, ()), date)
        elif not known[0] <= date <= known[1]:
            is_near = min(abs(date - end) for end in known) < _WEEK
            if not is_near or service(date + _WEEK if date < known[0] else date - _WEEK):
                raise InputError(
                    f"{where}: {first} to {last} is not within the calendar of {source}, whose trips run from "
                    f"{known[0]} to {known[1]}; it has none on {date:%A} {date}"
                )
    if not groups:
        raise InputError(f"{where}: {source} has no trips from {first} to {last}")
    return list(groups.values())


def _warnings(main: BusProblem, days: Sequence[ServiceDay]) -> Iterator[str]:
    """Those of the commonest day, and from the others each further kind, with its day."""
    yield from main.timetable.warnings
    seen = {_kind_of(warning) for warning in main.timetable.warnings}
    for day in days:
        for warning in day.timetable.warnings:
            if _kind_of(warning) not in seen:
                seen.add(_kind_of(warning))
                text = f"{day.name}: {warning}"
                yield (
                    note(text, f"{day.name}: {warning.kind}", warning.cases)
                    if isinstance(warning, Note)
                    else text
                )


def _kind_of(warning: str) -> str:
    return warning.kind if isinstance(warning, Note) else warning.partition(": ")[0]
