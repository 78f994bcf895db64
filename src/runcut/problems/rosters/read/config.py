"""The config of a rosters problem, and the problem that it describes."""

import datetime
from collections.abc import Collection, Iterator
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from runcut.instances.config.data import ConfigData
from runcut.instances.config.section import Section, suggest
from runcut.instances.config.settings import Exact
from runcut.instances.tables.source import Paths, TableKeys, files_of
from runcut.problems.common.keys import idle_engine_keys, idle_warnings, validated
from runcut.problems.records import IdleKeys
from runcut.problems.rosters.model.problem import RostersProblem
from runcut.problems.rosters.model.rules import Rosters
from runcut.problems.rosters.model.search import RosterSearch
from runcut.problems.rosters.read.tables import read_duties
from runcut.problems.transit.read.config import read_date

_MOST_DAYS = 731

Date = Annotated[datetime.date, BeforeValidator(read_date)]

IDLE_KEYS = [
    IdleKeys(
        "on the search for lines",
        [
            "exact.joint",
            "exact.dive.narrow_share",
            "exact.dive.mip_columns",
            "exact.quick_labels",
            "exact.new_columns_per_row",
        ],
    )
]


class Period(Section):
    """The dates of a sign-up."""

    start: Date = Field(description="Its first date.")
    end: Date = Field(description="Its last date.")

    @model_validator(mode="after")
    def _lasts_a_while(self) -> Self:
        if self.end < self.start:
            raise ValueError(f"its end ({self.end}) is before its start ({self.start})")
        if (self.end - self.start).days >= _MOST_DAYS:
            raise ValueError(f"{self.start} to {self.end} is over {_MOST_DAYS} days, which is the limit")
        return self


class RostersInstance(TableKeys):
    """The duties to put on lines, or the timetable whose days give them."""

    format: Literal["table", "gtfs"] | None = Field(
        default=None, description="The kind of data; by default what it looks like."
    )
    path: Paths = Field(description="The table of duties, or the timetable, relative to the config.")
    week: Date | None = Field(
        default=None,
        description="Plans a timetable from the Monday to the Sunday around this date. The config then takes the "
        "keys of `duties` too, with their `search` as `day_search`.",
    )
    period: Period | None = Field(default=None, description="The same for all the dates of a sign-up.")


class RostersConfig(Section):
    """A week of duties, and the rules for its lines."""

    problem: Literal["rosters"] = Field(description="What to decide.")
    instance: RostersInstance
    rosters: Rosters = Field(default_factory=Rosters)
    search: RosterSearch = Field(default_factory=RosterSearch)
    exact: Exact = Field(default_factory=Exact)


def load_rosters_problem(data: ConfigData) -> RostersProblem:
    """Validates a config and reads its table."""
    config = validated(data, RostersConfig)
    duties, warnings = data.read(read_duties, files_of(data, "path", config.instance.path))
    idle = [
        *IDLE_KEYS,
        IdleKeys(
            "on a table of duties, whose days are planned already",
            ["rosters.days_by", "rosters.day_change_cost"],
        ),
        *idle_engine_keys(config.search, config.exact),
    ]
    warnings = (
        *warnings,
        *unknown_duty_types(config.rosters, {duty.type for duty in duties}),
        *idle_warnings(config, data, idle),
    )
    return RostersProblem(duties, config.rosters, config.search, config.exact, warnings)


def unknown_duty_types(rules: Rosters, known: Collection[str | None]) -> Iterator[str]:
    """A warning for each name under `duty_types` that no duty has, as it may be mistyped."""
    names = sorted(filter(None, known))
    for number, kind in enumerate(rules.types):
        for name in kind.duty_types or ():
            if name not in names:
                hint = suggest(name, names) if names else "the table has no column type"
                yield f"rosters.types.{number}.duty_types: no duty has the type {name!r}; {hint}"
