"""The commented config that `runcut init` writes for a school's file or tables."""

from functools import cache

import numpy as np

from runcut.instances.config.section import Section
from runcut.instances.config.yaml_lines import key_lines
from runcut.instances.plausibility.coordinates import outliers
from runcut.instances.tables.source import are_tables
from runcut.problems.common.starter import (
    distance_unit,
    path_line,
    routing_instance_lines,
)
from runcut.problems.common.table_starter import survey_for
from runcut.problems.records import StarterRequest
from runcut.problems.school.model.rules import SchoolRules
from runcut.problems.school.read.config import read_school, school_format
from runcut.problems.school.read.district import DistrictTables
from runcut.problems.school.read.district_starter import district_lines, walk_guess
from runcut.problems.school.read.tables import read_tables

_ONE_SCHOOL_KEYS = (
    *("capacity", "min_buses", "max_buses"),
    *("max_walk_distance", "max_ride_distance", "max_stops_per_route", "open_routes"),
)


def _is_for_one_school(section: Section, key: str) -> bool:
    return key in _ONE_SCHOOL_KEYS


def starter_lines(request: StarterRequest) -> list[str]:
    """The lines of a config that solves as it stands."""
    return _for_tables(request) if are_tables(request.files) else _for_file(request)


def _for_file(request: StarterRequest) -> list[str]:
    data = request.files[0].path
    school = read_school(data)
    return [
        f"# A runcut config for {len(school.students):,} students and {len(school.stops):,} possible stops.",
        "problem: school",
        "",
        "instance:",
        f"  format: {school_format(data) or 'schittekat'}",
        path_line(request),
        "",
        "# These are the file's own values, or else the defaults. What stands here overrides the file.",
        "fleet:",
        *key_lines(school.fleet, "  ", _is_for_one_school),
        "",
        "# Distances are in the file's unit. A limit of null does not apply.",
        "rules:",
        *key_lines(school.rules, "  ", _is_for_one_school),
    ]


def _for_tables(request: StarterRequest) -> list[str]:
    read = cache(lambda files: read_tables(files, as_district=request.preset is not None))
    files, keys = survey_for(request, lambda files: read(tuple(files)).warnings)
    school = read(tuple(files))
    if isinstance(school, DistrictTables):
        return district_lines(request, school, keys)
    # With no limit, everybody would walk to the one stop beside the school. The guess leaves out homes that
    # lie far from all others.
    homes = np.array([(student.x, student.y) for student in school.students], dtype=np.float64)
    far = outliers(np.vstack([homes, school._points]), school.degrees)[: len(homes)]
    near = (student for student, is_far in zip(school.students, far, strict=True) if not is_far)
    walk = walk_guess(max((school._walks(student).min() for student in near), default=0))
    return [
        f"# A runcut config for {len(school.students):,} students and {len(school.stops):,} possible stops.",
        "problem: school",
        "",
        *routing_instance_lines(request, school.degrees),
        *keys,
        "",
        "# GUESS: the buses.",
        "fleet:",
        *key_lines(school.fleet, "  ", _is_for_one_school),
        "",
        f"# GUESS: the longest walk. Distances are in {distance_unit(school.degrees)}. A limit of null does not apply.",
        "rules:",
        *key_lines(SchoolRules(max_walk_distance=walk), "  ", _is_for_one_school),
    ]
