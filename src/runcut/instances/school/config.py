"""The config of a school problem, and the problem that it describes."""

import os
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, ValidationError, field_validator

from runcut.instances.config_data import ConfigData, PathText
from runcut.instances.errors import InputError
from runcut.instances.files import read_bytes, read_text
from runcut.instances.school.json_file import parse_json
from runcut.instances.school.problem import SchoolProblem
from runcut.instances.school.rules import Fleet, SchoolRules
from runcut.instances.school.schittekat import parse_schittekat
from runcut.instances.school.search import SchoolSearch
from runcut.instances.section import Section, describe
from runcut.instances.settings import Exact

Format = Literal["schittekat", "json"]


class SchoolInstance(Section):
    """The stops and students to plan for."""

    format: Format | None = Field(default=None, description="The kind of file; by default as it looks.")
    path: PathText = Field(description="The file, relative to the config.")

    @field_validator("format", mode="before")
    @classmethod
    def _refuse_tables(cls, value: Any) -> Any:
        if value == "table":
            raise ValueError("'table' is not supported in this release; use schittekat or json")
        return value


class SchoolConfig(Section):
    """A key under `fleet` or `rules` overrides what the file says."""

    problem: Literal["school"] = Field(description="What to decide.")
    instance: SchoolInstance
    fleet: Fleet = Field(default_factory=Fleet)
    rules: SchoolRules = Field(default_factory=SchoolRules)
    search: SchoolSearch = Field(default_factory=SchoolSearch)
    exact: Exact = Field(default_factory=Exact)


def load_school_problem(data: ConfigData) -> SchoolProblem:
    config = data.validate(SchoolConfig)
    path = data.path(config.instance.path, "instance", "path")
    if not os.path.exists(path):
        raise InputError(f"{data.origin('instance', 'path')}: instance.path: there is no file {path}")
    problem = read_school(path, config.instance.format)
    try:
        fleet = Fleet(**problem.fleet.model_dump() | config.fleet.model_dump(exclude_unset=True))
    except ValidationError as error:
        raise InputError(
            describe(error, f"{data.origin('fleet')}: fleet, laid over that of {path}")
        ) from None
    rules = problem.rules.model_copy(update=config.rules.model_dump(exclude_unset=True))
    return replace(problem, fleet=fleet, rules=rules, search=config.search, exact=config.exact)


def read_school(path: Path, format: Format | None = None) -> SchoolProblem:
    parse = parse_json if (format or school_format(path)) == "json" else parse_schittekat
    return parse(read_text(path), path)


def school_format(path: Path) -> Format | None:
    """What a file looks like, if it looks like a school problem at all."""
    if not path.is_file() or zipfile.is_zipfile(path):
        return None
    first = read_bytes(path)[:4096].lstrip(b" \t\r\n\0\xef\xbb\xbf\xfe\xff")[:1]  # Past any byte-order mark.
    return "json" if first == b"{" else "schittekat" if first.isdigit() else None
