"""The problem of building weekly lines from given duties."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

from runcut.instances import limits
from runcut.instances.config.section import suggest
from runcut.instances.config.settings import Exact
from runcut.instances.errors import InputError
from runcut.instances.timetable import DAY, clock
from runcut.instances.values import coerce_lists, coerce_texts, is_number, require_kinds
from runcut.problems.rosters.model.plan import WEEKDAYS, Weekday, duty_name
from runcut.problems.rosters.model.rules import Rosters
from runcut.problems.rosters.model.search import RosterSearch

MOST_DUTIES = 50_000  # In a week: more than the largest agencies have.
EARLIEST, LATEST = -DAY, 3 * DAY  # Of a duty's times. A service day spans two days at most.


@dataclass(frozen=True, slots=True)
class RosterDuty:
    """One driver's work on one day of the week.

    Args:
        day: Such as "monday".
        id: Its name, which is unique within its day.
        start: In seconds from the start of its day.
        end: Likewise; after midnight it is over 86,400.
        paid_minutes: The time that it is paid for.
        type: Its kind, for a line's `duty_types`.
    """

    day: Weekday
    id: str
    start: int
    end: int
    paid_minutes: float
    type: str | None = None

    def __post_init__(self) -> None:
        coerce_texts(self, "id", type=None)
        if self.day not in WEEKDAYS:
            raise InputError(
                f"duty {self.id}: day: {self.day!r} is no weekday; {suggest(str(self.day), WEEKDAYS)}"
            )
        for key in ("start", "end"):
            value = getattr(self, key)
            if not (is_number(value) and EARLIEST <= value <= LATEST and value == int(value)):
                raise InputError(
                    f"duty {self._name}: {key}: should be whole seconds from the start of its day, "
                    f"and under three days (found {value!r})"
                )
            object.__setattr__(self, key, int(value))
        if self.end < self.start:
            raise InputError(
                f"duty {self._name}: it ends at {clock(self.end)}, before its start at {clock(self.start)}"
            )
        if not (is_number(self.paid_minutes) and 0 <= self.paid_minutes <= LATEST / 60):
            raise InputError(
                f"duty {self._name}: paid_minutes: should be from 0 to {LATEST // 60} (found {self.paid_minutes!r})"
            )

    @property
    def _name(self) -> str:
        return duty_name(self.day, self.id)


@dataclass(frozen=True)
class RostersProblem:
    """Puts a week's duties on weekly lines, at the least cost.

    Args:
        duties: Those of all seven days.
        rosters: The types of line, their pay and the rules between days.
        search: The parameters of the search.
        exact: The parameters of column generation and the tree.
        warnings: What was found doubtful while the duties were read.
    """

    name: ClassVar[str] = "rosters"

    duties: tuple[RosterDuty, ...] = field(repr=False)
    rosters: Rosters = field(default_factory=Rosters)
    search: RosterSearch = field(default_factory=RosterSearch)
    exact: Exact = field(default_factory=Exact)
    warnings: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        coerce_lists(self, duties=RosterDuty)
        require_kinds(self, rosters=Rosters, search=RosterSearch, exact=Exact)
        limits.require_at_most(len(self.duties), MOST_DUTIES, "duties")
        for duty in self.duties:
            if self._by_day_and_id[duty.day, duty.id] is not duty:
                raise InputError(f"the problem has several duties with the id {duty.id!r} on {duty.day}")
        if len(self._by_day_and_id) < len(self.duties):
            raise InputError("the problem lists one duty twice")

    @cached_property
    def _by_day_and_id(self) -> Mapping[tuple[Weekday, str], RosterDuty]:
        return {(duty.day, duty.id): duty for duty in self.duties}
