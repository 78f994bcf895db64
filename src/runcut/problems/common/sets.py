"""Reads the published values of benchmark sets, for the problems that have such sets."""

import csv
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from runcut.instances.errors import InputError
from runcut.instances.io.files import read_text
from runcut.instances.values import number_or_nan
from runcut.problems.records import Case


def listed_cases(problem: str, format: str, folder: Path, more: Sequence[str] = ()) -> Iterator[Case]:
    """A set that is named for its format. `more` is the column of the published buses, if it has one."""
    for name, (cost, proven, *buses) in published_values(
        folder / f"values/{format}.csv", "published", "proven", *more
    ):
        instance = {"format": format, "path": folder / "data" / format / name}
        yield Case(name, {"problem": problem, "instance": instance}, cost, bool(proven), *map(int, buses))


def best_known_cases(
    name: str, suffix: str, config_for: Callable[[Path], Mapping[str, Any]], folder: Path
) -> Iterator[Case]:
    """A set whose files each have their best known plan beside them, with nothing to say whether that is proven."""
    files = sorted((folder / "data" / name).glob(f"*{suffix}"))
    if not files:
        raise InputError(f"{folder / 'data' / name}: it holds no {suffix} files")
    for path in files:
        plan, cost = path.with_suffix(".sol"), None
        if plan.exists():
            if not (stated := re.search(r"(?im)^\s*cost\s*:?\s*(\d+\.?\d*)\s*$", read_text(plan))):
                raise InputError(f"{plan}: it has no line `Cost NUMBER`")
            cost = float(stated[1])
        yield Case(path.stem, config_for(path), cost)


def published_values(path: Path, *columns: str, key: str = "file") -> Iterator[tuple[str, list[float]]]:
    """Each row's file, from the column `key`, and its numbers in these columns."""
    rows = csv.DictReader(read_text(path).splitlines(), restval="")
    for column in (key, *columns):
        if column not in (rows.fieldnames or ()):
            raise InputError(f"{path}: it has no column {column!r}")
    for row in rows:
        numbers = []
        for column in columns:
            numbers.append(number_or_nan(row[column]))
            if not math.isfinite(numbers[-1]):
                raise InputError(
                    f"{path}, line {rows.line_num}: {column} should be a number (found {row[column][:60]!r})"
                )
        yield row[key], numbers
