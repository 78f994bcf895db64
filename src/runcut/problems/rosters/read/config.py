"""The config of a rosters problem, and the problem that it describes."""

from collections.abc import Collection, Iterator
from typing import Literal

from pydantic import Field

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


class RostersInstance(TableKeys):
    """The duties to put on lines."""

    format: Literal["table"] | None = Field(default=None, description="The kind of data.")
    path: Paths = Field(description="The table of duties, relative to the config.")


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
        IdleKeys("on a table of duties, whose days are planned already", ["rosters.days_by"]),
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
