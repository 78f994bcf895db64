"""The problem of a whole week or sign-up: the distinct timetables of its dates, and weekly lines for their duties."""

import datetime
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Literal

from runcut.instances.config.settings import Exact
from runcut.instances.config.units import Units
from runcut.instances.matrix import TravelMatrix
from runcut.instances.roads import Roads
from runcut.instances.timetable import Timetable
from runcut.problems.duties.model import DutiesProblem
from runcut.problems.integrated.model import IntegratedProblem
from runcut.problems.rosters.model.rules import Rosters
from runcut.problems.rosters.model.search import RosterSearch
from runcut.problems.transit.model.chargers import Charger
from runcut.problems.transit.model.fleet import Vehicles
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import Crew, Depot, Travel
from runcut.problems.transit.model.search import BusSearch

DAY_SECTIONS = ("travel", "vehicles", "chargers", "crew", "exact", "report_units")  # Every day has the same.


@dataclass(frozen=True)
class ServiceDay:
    """One timetable, and the dates on which it runs, in order."""

    dates: tuple[datetime.date, ...]
    timetable: Timetable
    matrix: TravelMatrix | None = None

    @property
    def name(self) -> str:
        """For people to read, such as "Mon 2026-01-05"."""
        return f"{self.dates[0]:%a} {self.dates[0]}"


@dataclass(frozen=True)
class SignUpProblem:
    """Each date from `first` to `last` is in one of the `days`, or has no trips. Other fields are config sections."""

    name: ClassVar[str] = "rosters"

    days: tuple[ServiceDay, ...] = field(repr=False)
    first: datetime.date
    last: datetime.date
    _: KW_ONLY
    depots: Sequence[Depot]
    travel: Travel
    vehicles: Vehicles
    chargers: Sequence[Charger]
    crew: Crew
    blocks: Literal["agency", "optimal"]
    method: Literal["alns", "sequential"]
    rosters: Rosters
    day_search: BusSearch
    search: RosterSearch
    exact: Exact
    report_units: Units = field(default="km", compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    roads: Roads | None = field(default=None, repr=False)

    @property
    def _dates(self) -> list[datetime.date]:
        return [self.first + datetime.timedelta(days) for days in range((self.last - self.first).days + 1)]

    @cached_property
    def _day_of(self) -> Mapping[datetime.date, int]:
        """The number among the `days` of each date that has trips."""
        return {date: number for number, day in enumerate(self.days) for date in day.dates}

    @cached_property
    def _usual(self) -> tuple[int | None, ...]:
        """From Monday on, the number of each weekday's commonest timetable; None if it mostly has no trips.

        A tie goes to the timetable with the most dates in all, and then to the earliest.
        """
        usual = []
        for weekday in range(7):
            counts = Counter(self._day_of.get(date) for date in self._dates if date.weekday() == weekday)
            ranks = {
                day: (count, 0 if day is None else len(self.days[day].dates)) for day, count in counts.items()
            }
            usual.append(max(ranks, key=ranks.__getitem__, default=None))
        return tuple(usual)

    @cached_property
    def _problems(self) -> tuple[BusProblem, ...]:
        """Each of the `days` as a problem of its own."""
        shared: dict[str, Any] = {name: getattr(self, name) for name in DAY_SECTIONS} | {
            "search": self.day_search,
            "roads": self.roads,
        }
        if self.rosters.days_by == "integrated":
            return tuple(
                IntegratedProblem(day.timetable, self.depots, matrix=day.matrix, method=self.method, **shared)
                for day in self.days
            )
        return tuple(
            DutiesProblem(day.timetable, self.depots, matrix=day.matrix, blocks=self.blocks, **shared)
            for day in self.days
        )
