"""The config of a school problem, and the problem that it describes."""

import zipfile
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, ValidationError

from runcut.instances.config.data import ConfigData
from runcut.instances.config.section import Section, describe, restated
from runcut.instances.config.settings import Exact
from runcut.instances.config.units import ReportUnits
from runcut.instances.errors import InputError
from runcut.instances.io.files import read_head, read_text
from runcut.instances.roads import Roads
from runcut.instances.tables.routing import ROAD_DETOUR
from runcut.instances.tables.source import RoutingInstance, files_of, only_file, refuse_table_keys
from runcut.problems.common.keys import (
    idle_engine_keys,
    idle_route_keys,
    idle_warnings,
    keys_of_other_searches,
    validated,
)
from runcut.problems.records import IdleKeys
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.school.model.rules import Fleet, SchoolRules, ask_for_a_district
from runcut.problems.school.model.search import SchoolSearch
from runcut.problems.school.model.travel import Metric
from runcut.problems.school.read.district import DistrictTables
from runcut.problems.school.read.doubts import idle_rules, setting_doubts, stranded_warnings
from runcut.problems.school.read.footpaths import with_footpaths
from runcut.problems.school.read.json_file import parse_json
from runcut.problems.school.read.schittekat import parse_schittekat
from runcut.problems.school.read.tables import read_tables

Format = Literal["schittekat", "json"]

IDLE_KEYS = idle_route_keys("school")


class SchoolInstance(RoutingInstance):
    """The stops and students to plan for."""

    format: Literal[Format, "table"] | None = restated(RoutingInstance, "format", None)
    speed: float | None = Field(
        default=None, gt=0, le=10**9, description="In km/h, or the data's units an hour; by default 30."
    )
    metric: Metric = Field(
        default="straight", description="For tables: `manhattan` measures drives and walks along a grid."
    )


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
    roads = instance.open_roads(data, "bus")
    if tables := instance.tables(data, files):
        found = data.read(read_tables, tables, instance.detour, _has_district_keys(config), roads)
    else:
        assert instance.format != "table"
        format = instance.format or school_format(path) or "schittekat"
        refuse_table_keys(data, instance, format, "matrix", "detour", "roads")
        found = data.read(read_school, only_file(data, files, format), format)
        found = replace(found, warnings=(*found.warnings, *instance.idle_table_keys()))
    try:
        if isinstance(found, DistrictTables):
            problem = _district(config, found, roads)
        else:
            problem = _one_school(config, found, bool(tables))
    except ValidationError as error:
        raise InputError(
            describe(error, f"{data.origin('fleet')}: fleet, laid over that of {path}")
        ) from None
    except InputError as error:
        raise InputError(f"{data.name}: {error}") from None
    engine = idle_engine_keys(config.search, config.exact, simplex_only=True)
    trait, where = (
        ("district", "in a district") if problem._is_district else ("one_school", "outside a district")
    )
    other = IdleKeys(where, keys_of_other_searches(SchoolSearch, [trait]))
    warnings = idle_warnings(config, data, [*IDLE_KEYS, *idle_rules(problem), *engine, other])
    if isinstance(found, DistrictTables):
        warnings += [*stranded_warnings(problem, found.sources), *setting_doubts(problem, instance.speed)]
    if problem._is_district and (measured := problem._sites.drives.roads):
        warnings += measured.warnings
    # A copy would work out every student's stops again.
    object.__setattr__(problem, "warnings", (*problem.warnings, *warnings))
    return problem


def _has_district_keys(config: SchoolConfig) -> bool:
    """Whether the config has keys that one school with no bell cannot honour."""
    rules = config.rules
    return (
        ask_for_a_district(config.fleet, rules)
        or config.instance.metric != "straight"
        or any(
            getattr(rules, key)
            for key in ("stop_seconds", "student_seconds", "unload_seconds", "max_early_minutes")
        )
    )


def _settings(config: SchoolConfig) -> dict[str, Any]:
    """The arguments of a problem that come from the config alone."""
    return {
        "search": config.search,
        "exact": config.exact,
        "report_units": config.report_units,
        "speed": config.instance.speed or SchoolProblem.speed,
        "metric": config.instance.metric,
    }


def _one_school(config: SchoolConfig, found: SchoolProblem, is_from_tables: bool) -> SchoolProblem:
    fleet = Fleet(**found.fleet.model_dump() | config.fleet.model_dump(exclude_unset=True))
    rules = found.rules.model_copy(
        update={key: getattr(config.rules, key) for key in config.rules.model_fields_set}
    )
    problem = with_footpaths(replace(found, fleet=fleet, rules=rules, **_settings(config)))
    # Second buses are allowed only where no plan could do without, so that any other problem stays as it was.
    if is_from_tables and rules.split_stops is None and not fleet.min_buses and _needs_second_bus(problem):
        return replace(problem, rules=rules.model_copy(update={"split_stops": "crowded"}))
    return problem


def _needs_second_bus(problem: SchoolProblem) -> bool:
    """Whether more students than a bus holds have one stop, and no other, in reach."""
    captives = Counter(int(own.nodes[0]) for own in problem._reach if len(own.nodes) == 1)
    return max(captives.values(), default=0) > problem.fleet.capacity


def _district(config: SchoolConfig, found: DistrictTables, roads: Roads | None) -> SchoolProblem:
    if found.buses and config.fleet.buses:
        raise InputError("fleet.buses: the tables list buses too; remove one of the two")
    problem = SchoolProblem(
        found.stops,
        found.students,
        schools=found.schools,
        yards=found.yards,
        degrees=found.degrees,
        detour=config.instance.detour or (ROAD_DETOUR if found.degrees else 1),
        matrix=found.matrix,
        roads=roads,
        fleet=config.fleet.model_copy(update={"buses": found.buses}) if found.buses else config.fleet,
        rules=config.rules,
        warnings=found.warnings,
        **_settings(config),
    )
    _ = problem._district  # It may exceed a limit on size, which is an error of the input.
    return problem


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
