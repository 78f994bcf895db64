"""The benchmark sets. A folder holds their `data/`, `configs/` and published `values/`."""

import csv
import hashlib
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from runcut.instances.errors import InputError
from runcut.instances.files import read_text
from runcut.instances.section import suggest


@dataclass(frozen=True, slots=True)
class Case:
    """One instance, with the best published cost and whether that is a proven optimum."""

    name: str
    config: Path | Mapping[str, Any]
    published: float | None = None
    proven: bool = False

    def fingerprint(self) -> str:
        """It changes with the published value, and with the config file or else the data file."""
        path = self.config if isinstance(self.config, Path) else self.config["instance"]["path"]
        content = path.read_bytes() if path.is_file() else b""
        return hashlib.sha256(f"{self.published} {self.proven}".encode() + content).hexdigest()[:12]


def _schittekat(folder: Path) -> Iterator[Case]:
    for name, (cost, proven) in _values(folder / "values/schittekat.csv", "published", "proven"):
        instance = {"format": "schittekat", "path": folder / "data/schittekat" / name}
        yield Case(name, {"problem": "school", "instance": instance}, cost, bool(proven))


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


_SETS: dict[str, Callable[[Path], Iterator[Case]]] = {"schittekat": _schittekat, "gtfs": _gtfs}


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
            try:
                numbers.append(float(row[column]))
            except ValueError:
                numbers.append(math.nan)
            if not math.isfinite(numbers[-1]):
                raise InputError(
                    f"{path}, line {rows.line_num}: {column} should be a number (found {row[column][:60]!r})"
                )
        yield row["file"], numbers
