"""The benchmark sets. A folder holds their `data/`, `configs/` and published `values/`."""

import csv
import hashlib
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from runcut.instances.config_data import ConfigData
from runcut.instances.errors import InputError
from runcut.instances.files import read_text
from runcut.instances.section import suggest
from runcut.instances.values import number_or_nan


@dataclass(frozen=True, slots=True)
class Case:
    """One instance, with the best published cost and whether that is a proven optimum."""

    name: str
    config: Path | Mapping[str, Any]
    published: float | None = None
    proven: bool = False
    published_buses: int | None = None

    def fingerprint(self) -> str:
        """It changes with the published value, and with the config file or else the data file."""
        path = self.config if isinstance(self.config, Path) else self.config["instance"]["path"]
        content = path.read_bytes() if path.is_file() else b""
        return hashlib.sha256(f"{self.published} {self.proven}".encode() + content).hexdigest()[:12]

    def data_fingerprint(self) -> str:
        """It changes with the feed that a config file names."""
        if not isinstance(self.config, Path):
            return ""
        try:
            keys = ConfigData(self.config)
            path = keys.path(keys.keys["instance"]["path"])
            files = sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]
            return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]
        except (InputError, LookupError, TypeError, OSError):  # Its run will say what is wrong.
            return "unreadable"


def _listed(problem: str, format: str, folder: Path, more: Sequence[str] = ()) -> Iterator[Case]:
    """A set that is named for its format. `more` is the column of the published buses, if it has one."""
    for name, (cost, proven, *buses) in _values(
        folder / f"values/{format}.csv", "published", "proven", *more
    ):
        instance = {"format": format, "path": folder / "data" / format / name}
        yield Case(name, {"problem": problem, "instance": instance}, cost, bool(proven), *map(int, buses))


def _gtfs(folder: Path) -> Iterator[Case]:
    """Only the cheapest blocks have a published value."""
    for name, (cost,) in _values(folder / "values/gtfs.csv", "optimal_blocks_cost"):
        for problem in ("blocks", "duties", "integrated"):
            config = folder / "configs" / f"{Path(name).stem}-{problem}.yaml"
            if config.exists():
                yield (
                    Case(config.stem, config, cost, True)
                    if problem == "blocks"
                    else Case(config.stem, config)
                )


def _goel(folder: Path) -> Iterator[Case]:
    """Names such as R101-025, in which no size is the beginning of another."""
    for name, (customers, cost, proven) in _values(
        folder / "values/goel.csv", "customers", "published", "proven"
    ):
        path = folder / "data/solomon" / name
        instance = {"format": "solomon", "path": path, "customers": customers, "scaling": "goel"}
        config = {"problem": "truck", "instance": instance, "hours": "us2013"}
        yield Case(f"{path.stem}-{customers:03.0f}", config, cost, bool(proven))


def _best_known(name: str, suffix: str, folder: Path) -> Iterator[Case]:
    """Beside each file is its best known plan, with nothing to say whether that is proven."""
    files = sorted((folder / "data" / name).glob(f"*{suffix}"))
    if not files:
        raise InputError(f"{folder / 'data' / name}: it holds no {suffix} files")
    for path in files:
        plan, cost = path.with_suffix(".sol"), None
        if plan.exists():
            if not (stated := re.search(r"(?im)^\s*cost\s*:?\s*(\d+\.?\d*)\s*$", read_text(plan))):
                raise InputError(f"{plan}: it has no line `Cost NUMBER`")
            cost = float(stated[1])
        instance = {"path": path, "scaling": "dimacs"}
        yield Case(path.stem, {"problem": "truck", "instance": instance, "hours": "none"}, cost)


_SETS: dict[str, Callable[[Path], Iterator[Case]]] = {
    "schittekat": partial(_listed, "school", "schittekat"),
    "gtfs": _gtfs,
    "mdvsp": partial(_listed, "blocks", "mdvsp"),
    "wen": partial(_listed, "blocks", "wen", more=["vehicles"]),
    "bdsp": partial(_listed, "duties", "bdsp"),
    "goel": _goel,
    "solomon": partial(_best_known, "solomon", ".txt"),
    "homberger": partial(_best_known, "homberger", ".vrp"),
}


def read_set(folder: Path, name: str) -> list[Case]:
    if name not in _SETS:
        raise InputError(f"{name!r} is not a benchmark set; {suggest(name, list(_SETS))}")
    return list(_SETS[name](folder))


def _values(path: Path, *columns: str) -> Iterator[tuple[str, list[float]]]:
    """Each row's file, and its numbers in these columns."""
    rows = csv.DictReader(read_text(path).splitlines(), restval="")
    for column in ("file", *columns):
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
        yield row["file"], numbers
