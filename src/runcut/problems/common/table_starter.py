"""The commented config that `runcut init` writes for tables of a school or of trucks."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from runcut.instances.errors import InputError
from runcut.instances.plausibility.coordinates import outliers
from runcut.instances.tables.book import UNUSED_SHEETS, Book, SeveralSheetsError
from runcut.instances.tables.source import File
from runcut.instances.tables.table import UNUSED_COLUMNS
from runcut.instances.tables.unsupported import UnsupportedError
from runcut.instances.yaml_lines import comment_lines, key_lines, quoted
from runcut.problems.school.model.rules import SchoolRules
from runcut.problems.school.read.tables import STUDENTS, read_school_tables
from runcut.problems.transit.read.columns import TRIPS
from runcut.problems.transit.read.tables import read_bus_tables
from runcut.problems.truck.model.problem import TruckFleet
from runcut.problems.truck.read.columns import CUSTOMERS
from runcut.problems.truck.read.tables import read_truck_tables

_CUSTOMERS_ON_A_TRUCK = 10


def problem_of(files: Sequence[File]) -> str | None:
    """None for a timetable, which suits several."""
    book = Book(files, (TRIPS, STUDENTS, CUSTOMERS))
    if book.sheets(STUDENTS):
        return "school"
    trips = book.sheets(TRIPS)
    if not any(map(TRIPS.is_shown_by, trips)) and any(
        map(CUSTOMERS.is_shown_by, trips + book.sheets(CUSTOMERS))
    ):
        return "truck"
    places = (cell for sheet in book.sheets(CUSTOMERS) for row in sheet.rows.values() for cell in row)
    if not trips and {"school", "depot"}.intersection(map(str.casefold, places)) == {"school"}:
        return "school"  # Stops around a school, whose table of students is missing.
    if trips or book.sheets(CUSTOMERS):
        return None if trips else "truck"
    raise InputError(
        f"{book.source}: no table is one of trips, students or customers; name the problem with --problem, "
        "or see the tables that `runcut init --problem NAME` writes"
    )


class Survey(NamedTuple):
    """`files` can be read as they stand. `keys` are lines under `instance`, and `remarks` are for the user."""

    files: list[File]
    keys: list[str]
    remarks: list[str]


def survey(files: Sequence[File], problem: str | None) -> Survey:
    """Reads the tables, choosing a sheet where several would do and passing over what cannot be used yet.

    The config names the chosen sheet. It has `ignore_columns` only as a comment, so that `solve` refuses the
    tables until the user has decided to plan without those columns.
    """
    readers: dict[str | None, Callable[[Sequence[File]], Sequence[str]]] = {
        "school": lambda files: read_school_tables(files).warnings,
        "truck": lambda files: read_truck_tables(files).warnings,
    }
    read = readers.get(problem, lambda files: read_bus_tables(files).timetable.warnings)
    ignored: list[str] = []
    sheets: dict[str, str] = {}
    remarks: list[str] = []
    while True:
        files = [file._replace(ignored=tuple(ignored), sheets=tuple(sheets.items())) for file in files]
        try:
            warnings = read(files)
            break
        except SeveralSheetsError as error:
            if error.table in sheets:
                raise
            sheets[error.table] = error.sheets[0]
            remarks.append(
                f"{len(error.sheets)} sheets look like the {error.table} table; instance.sheets names the first"
            )
        except UnsupportedError as error:
            if set(error.names) <= set(ignored):
                raise
            ignored += error.names
            remarks += str(error).splitlines()[:-1]
        except InputError as error:
            if not ignored:
                raise
            raise InputError("\n".join([*remarks, str(error)])) from None
    keys = []
    if sheets:
        pairs = ", ".join(f"{table}: {quoted(name)}" for table, name in sheets.items())
        keys.append(f"  sheets: {{{pairs}}}  # GUESS: other sheets would do too.")
    if ignored:
        remarks.append("`solve` refuses these tables until you mend them, or turn on instance.ignore_columns")
        keys.append(
            "  # These would change the problem, and cannot be used yet. To plan without them, remove the #:"
        )
        keys.append(f"  # ignore_columns: [{', '.join(map(quoted, ignored))}]")
    unused = [w for w in warnings if getattr(w, "kind", "").endswith((UNUSED_COLUMNS, UNUSED_SHEETS))]
    keys += [f"  {line}" for warning in unused for line in comment_lines(warning)]
    return Survey(files, keys, [*remarks, *warnings])


def school_lines(files: Sequence[File], path: str, keys: Sequence[str] = ()) -> list[str]:
    school = read_school_tables(files)
    # With no limit, everybody would walk to the one stop beside the school.
    homes = np.array([(student.x, student.y) for student in school.students], dtype=np.float64)
    far = outliers(np.vstack([homes, school._points]), school.degrees)[: len(homes)]
    near = (student for student, is_far in zip(school.students, far, strict=True) if not is_far)
    nearest = max((school._walks(student).min() for student in near), default=0)
    step = 10 ** math.floor(math.log10(nearest)) if 0 < nearest < math.inf else None
    walk = step and round(math.ceil(1.5 * nearest / step) * step, 9)
    return [
        f"# A runcut config for {len(school.students):,} students and {len(school.stops):,} possible stops.",
        "problem: school",
        "",
        *_instance(path, school.degrees),
        *keys,
        "",
        "# GUESS: the buses.",
        "fleet:",
        *key_lines(school.fleet, "  "),
        "",
        f"# GUESS: the longest walk. Distances are in {_unit(school.degrees)}. A limit of null does not apply.",
        "rules:",
        *key_lines(SchoolRules(max_walk_distance=walk), "  "),
    ]


def truck_lines(files: Sequence[File], path: str, hours: str, keys: Sequence[str] = ()) -> list[str]:
    truck = read_truck_tables(files)
    demands = [customer.demand for customer in truck.customers]
    share = min(_CUSTOMERS_ON_A_TRUCK / len(demands), 0.5)
    capacity = max(*demands, math.ceil(sum(demands) * share)) or None
    return [
        f"# A runcut config for {len(demands):,} customers.",
        "problem: truck",
        "",
        *_instance(path, truck.degrees),
        f"  speed: {truck.speed:g}  # GUESS: {_unit(truck.degrees)} an hour, where no travel matrix has a time.",
        *keys,
        "",
        "# GUESS: the trucks. Their capacity is in the unit of the demands.",
        "fleet:",
        *key_lines(TruckFleet(capacity=capacity), "  "),
        "",
        *hours_lines(hours),
    ]


def hours_lines(hours: str) -> list[str]:
    return [
        "# GUESS: the rules on drivers' hours: none, us2013, us2020 or eu. Any of their numbers can be changed,",
        "# as in `hours: {rules: eu, max_driving_minutes: 480}`. A plan is no legal advice.",
        f"hours: {hours}",
    ]


def _instance(path: str, degrees: bool) -> list[str]:
    return [
        "instance:",
        "  format: table  # docs/tables.md lists the columns.",
        f"  path: {path}  # Relative to this file.",
        f"  detour: {1.3 if degrees else 1}  # GUESS: road over straight distance, where no travel matrix has one.",
    ]


def _unit(degrees: bool) -> str:
    return "km" if degrees else "the tables' units"
