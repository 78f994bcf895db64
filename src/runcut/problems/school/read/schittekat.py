"""The benchmark format of Schittekat and others (2013): a header, then the school, stops and students.

The header has the counts of stops, students and buses, the seats of a bus, and the longest walk. Each further
line is a point on a plane. Distances are straight lines, in the file's own unit.
"""

from pathlib import Path

from runcut.instances.errors import InputError
from runcut.instances.values import LARGEST, number_or_nan
from runcut.problems.school.model.problem import SchoolProblem, SchoolStop, Student, require_school_size
from runcut.problems.school.model.rules import Fleet, SchoolRules

_HEADER = ("stops", "students", "vehicles", "capacity", "walk")


def parse_schittekat(text: str, path: Path) -> SchoolProblem:
    """The problem in `text`, with stops and students numbered from 1. `path` names the file in errors."""
    rows = [
        (f"{path}, line {number}", line.split())
        for number, line in enumerate(text.splitlines(), 1)
        if line.strip()
    ]
    if not rows:
        raise InputError(f"{path}: it is empty")
    *counts, walk = _numbers(*rows[0], _HEADER)
    for name, count, least in zip(_HEADER, counts, (1, 1, 0, 1), strict=False):
        if count % 1 or not least <= count <= 10**6:
            raise InputError(
                f"{rows[0][0]}: {name} should be a whole number from {least} to 1,000,000 (found {count:g})"
            )
    if walk < 0:
        raise InputError(f"{rows[0][0]}: walk should be 0 or more (found {walk:g})")
    stops, students, vehicles, capacity = map(int, counts)
    require_school_size(stops, students, rows[0][0])
    points = [(x, y) for x, y in (_numbers(*row, ("x", "y")) for row in rows[1:])]
    if len(points) != (expected := 1 + stops + students):
        where = rows[min(expected + 1, len(rows) - 1)][0]
        raise InputError(
            f"{where}: the header calls for {expected} points (the school, {stops} stops and "
            f"{students} students), but the file has {len(points)}"
        )
    return SchoolProblem(
        [SchoolStop(str(number), *point) for number, point in enumerate(points[1 : stops + 1], 1)],
        [Student(str(number), *point) for number, point in enumerate(points[stops + 1 :], 1)],
        school=points[0],
        fleet=Fleet(capacity=capacity, max_buses=vehicles),
        rules=SchoolRules(max_walk_distance=walk),
    )


def schittekat_text(problem: SchoolProblem) -> str:
    """The text of a file, for a problem that the format can hold: points, a fleet and a longest walk."""
    assert problem.school is not None
    fleet = problem.fleet
    items: list[SchoolStop | Student] = [*problem.stops, *problem.students]
    counts = (len(problem.stops), len(problem.students), fleet.max_buses, fleet.capacity)
    header = (*counts, str(problem.rules.max_walk_distance).removesuffix(".0"))
    rows = [header, problem.school, *((item.x, item.y) for item in items)]
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def _numbers(where: str, words: list[str], names: tuple[str, ...]) -> list[float]:
    if len(words) != len(names):
        found = " ".join(words)[:60]
        raise InputError(f"{where}: should be {len(names)} numbers, `{' '.join(names)}` (found {found!r})")
    numbers = []
    for name, word in zip(names, words, strict=True):
        number = number_or_nan(word)
        if not abs(number) <= LARGEST:
            raise InputError(f"{where}: {name} should be a number within ±{LARGEST:g} (found {word[:60]!r})")
        numbers.append(number)
    return numbers
