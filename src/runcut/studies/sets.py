"""Finds a benchmark set by name, among those that the problems supply."""

from pathlib import Path

from runcut.instances.config.section import suggest
from runcut.instances.errors import InputError
from runcut.problems.kind import kinds
from runcut.problems.records import Case


def read_set(folder: Path, name: str) -> list[Case]:
    """The instances of a set. `folder` holds the `data/`, `configs/` and published `values/` of all sets."""
    sets = {own: reader for kind in kinds() for own, reader in kind.benchmark_sets().items()}
    if name not in sets:
        raise InputError(f"{name!r} is not a benchmark set; {suggest(name, list(sets))}")
    return list(sets[name](folder))
