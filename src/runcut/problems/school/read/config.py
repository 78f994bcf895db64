"""The config of a school problem, and the problem that it describes."""

import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Literal

from pydantic import Field, ValidationError

from runcut.instances.config.data import ConfigData
from runcut.instances.config.section import Section, describe, restated
from runcut.instances.config.settings import Exact
from runcut.instances.config.units import ReportUnits
from runcut.instances.errors import InputError
from runcut.instances.io.files import read_head, read_text
from runcut.instances.tables.source import RoutingInstance, files_of, only_file, refuse_table_keys
from runcut.problems.common.keys import idle_engine_keys, idle_route_keys, idle_warnings, validated
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.school.model.rules import Fleet, SchoolRules
from runcut.problems.school.model.search import SchoolSearch
from runcut.problems.school.read.json_file import parse_json
from runcut.problems.school.read.schittekat import parse_schittekat
from runcut.problems.school.read.tables import read_school_tables

Format = Literal["schittekat", "json"]

IDLE_KEYS = idle_route_keys("school")


class SchoolInstance(RoutingInstance):
    """The stops and students to plan for."""

    format: Literal[Format, "table"] | None = restated(RoutingInstance, "format", None)


class SchoolConfig(Section):
    """A key under `fleet` or `rules` overrides what the file says."""

    problem: Literal["school"] = Field(description="What to decide.")
    instance: SchoolInstance
    fleet: Fleet = Field(default_factory=Fleet)
    rules: SchoolRules = Field(default_factory=SchoolRules)
    report_units: ReportUnits = "km"
    search: SchoolSearch = Field(default_factory=SchoolSearch)
    exact: Exact = Field(default_factory=Exact)


def load_school_problem(data: ConfigData) -> SchoolProblem:
    """Validates a config and reads its file or tables."""
    config = validated(data, SchoolConfig)
    instance = config.instance
    files = files_of(data, "path", instance.path)
    path = files[0].path
    if tables := instance.tables(data, files):
        problem = data.read(read_school_tables, tables, instance.detour)
    else:
        assert instance.format != "table"
        format = instance.format or school_format(path) or "schittekat"
        refuse_table_keys(data, instance, format, "matrix", "detour")
        problem = data.read(read_school, only_file(data, files, format), format)
        problem = replace(problem, warnings=(*problem.warnings, *instance.idle_table_keys()))
    try:
        fleet = Fleet(**problem.fleet.model_dump() | config.fleet.model_dump(exclude_unset=True))
    except ValidationError as error:
        raise InputError(
            describe(error, f"{data.origin('fleet')}: fleet, laid over that of {path}")
        ) from None
    rules = problem.rules.model_copy(update=config.rules.model_dump(exclude_unset=True))
    idle = idle_warnings(
        config, data, [*IDLE_KEYS, *idle_engine_keys(config.search, config.exact, simplex_only=True)]
    )
    return replace(
        problem,
        fleet=fleet,
        rules=rules,
        search=config.search,
        exact=config.exact,
        report_units=config.report_units,
        warnings=(*problem.warnings, *idle),
    )


def read_school(path: Path, format: Format | None = None) -> SchoolProblem:
    """The problem in a file, whose `format` is by default what it looks like."""
    parse = parse_json if (format or school_format(path)) == "json" else parse_schittekat
    return parse(read_text(path), path)


def school_format(path: Path) -> Format | None:
    """What a file looks like, if it looks like a school problem at all."""
    if not path.is_file() or zipfile.is_zipfile(path):
        return None
    first = read_head(path)[:4096].lstrip(b" \t\r\n\0\xef\xbb\xbf\xfe\xff")[:1]  # Past any byte-order mark.
    return "json" if first == b"{" else "schittekat" if first.isdigit() else None
