"""A school problem as JSON, key for key as the plain objects. It can hold a matrix and lists of stops."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from runcut.instances.config.section import Section, describe
from runcut.instances.errors import InputError
from runcut.instances.io.json_loader import load_json
from runcut.problems.school.model.problem import SchoolProblem, SchoolStop, Student
from runcut.problems.school.model.rules import Fleet, SchoolRules


class _Stop(Section):
    id: str | None = None
    x: float | None = None
    y: float | None = None


class _Student(_Stop):
    stops: Any = None


class _File(Section):
    school: tuple[float, float] | None = None
    stops: tuple[_Stop, ...]
    students: tuple[_Student, ...]
    distances: Any = None
    fleet: Fleet = Fleet()
    rules: SchoolRules = SchoolRules()


def parse_json(text: str, path: Path) -> SchoolProblem:
    """The problem in `text`. Stops and students with no id count from 1. `path` names the file in errors."""
    keys = load_json(text, path)
    try:
        file = _File.model_validate(keys)
        return SchoolProblem(
            [SchoolStop(stop.id or str(number), stop.x, stop.y) for number, stop in enumerate(file.stops, 1)],
            [
                Student(student.id or str(number), student.x, student.y, student.stops)
                for number, student in enumerate(file.students, 1)
            ],
            school=file.school,
            distances=file.distances,
            fleet=file.fleet,
            rules=file.rules,
        )
    except ValidationError as error:
        raise InputError(describe(error, path)) from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def json_text(problem: SchoolProblem) -> str:
    """The problem as JSON, with a line for each stop, student and row of the matrix."""

    def keys(item: SchoolStop | Student) -> dict[str, Any]:
        values = {name: getattr(item, name, None) for name in ("id", "x", "y", "stops")}
        return {name: value for name, value in values.items() if value is not None}

    def lines(items: list[Any]) -> str:
        return "[\n" + ",\n".join(f"  {json.dumps(item)}" for item in items) + "\n ]"

    parts = {
        "school": json.dumps(problem.school),
        "fleet": problem.fleet.model_dump_json(),
        "rules": problem.rules.model_dump_json(),
        "stops": lines(list(map(keys, problem.stops))),
        "students": lines(list(map(keys, problem.students))),
        "distances": "null" if problem.distances is None else lines(np.asarray(problem.distances).tolist()),
    }
    return "{\n" + ",\n".join(f' "{name}": {text}' for name, text in parts.items()) + "\n}\n"
