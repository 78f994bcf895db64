"""A plan of weekly lines, as `plan.json` holds it."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any, Literal, get_args

from pydantic import Field

from runcut.instances.plan import Block, Car, Duty, Plan, Units
from runcut.instances.plan.part import Part

Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)


def duty_name(day: str, id: str) -> str:
    """What a duty goes by in messages and among the unserved work, as ids are unique only within a day."""
    return f"{day} {id}"


class Roster(Part):
    """One weekly line. `days` has the id of each day's duty from Monday on, or None for a day off."""

    id: str
    type: str
    days: tuple[str | None, ...]

    @property
    def _work(self) -> list[tuple[Weekday, str]]:
        return [(day, id) for day, id in zip(WEEKDAYS, self.days, strict=False) if id is not None]


class OpenDuty(Part):
    """A duty that is on no line, and is worked at a premium."""

    day: Weekday
    duty: str


def trip_name(dates: Sequence[datetime.date], trip: str) -> str:
    """Likewise for a trip of a period, which may be in several timetables: it has the first of the `dates`."""
    return f"{min(dates)} {trip}"


class PlannedDay(Part):
    """The buses and drivers of one timetable, on each of its `dates`.

    `cost` and `lower_bound` are one day's, as `problem: duties` or `integrated` states them. `derived_from` is the
    first date of the timetable whose plan was changed into this one.
    """

    dates: tuple[datetime.date, ...] = Field(min_length=1)
    derived_from: datetime.date | None = None
    cost: float | None = None
    lower_bound: float | None = None
    blocks: tuple[Block, ...] = ()
    duties: tuple[Duty, ...] = ()
    cars: tuple[Car, ...] = ()


class RostersPlan(Plan):
    """The result of a rosters problem. Its cost and bound are those of one week.

    Attributes:
        rosters: The lines. Under rotation, a driver goes from each to the next of its type, and from the last to
            the first.
        open_duties: The duties that are on no line.
        days: From a timetable, the plan of each distinct day.
    """

    rosters: tuple[Roster, ...] = ()
    open_duties: tuple[OpenDuty, ...] = ()
    days: tuple[PlannedDay, ...] = Field(default=(), exclude_if=lambda days: not days)

    def _served(self) -> set[str]:
        on_lines = {duty_name(*work) for line in self.rosters for work in line._work}
        trips = {
            trip_name(day.dates, trip) for day in self.days for block in day.blocks for trip in block.trips
        }
        return on_lines | trips | {duty_name(each.day, each.duty) for each in self.open_duties}

    def _units(self) -> list[Units]:
        return [Units("roster", "rosters", {line.id: (line.type, line.days) for line in self.rosters})]

    def _items(self, noun: str) -> Mapping[str, Sequence[str]]:
        return {line.id: [duty_name(*work) for work in line._work] for line in self.rosters}

    def _parts_without_bounds(self) -> Mapping[str, Any]:
        return {"days": tuple(day.model_copy(update={"lower_bound": None}) for day in self.days)}


def as_rosters(plan: Plan) -> RostersPlan:
    """The plan itself, or an empty one in place of another problem's."""
    return plan if isinstance(plan, RostersPlan) else RostersPlan(problem="rosters")
