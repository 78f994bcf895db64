"""Tells from the look of some files which kind of problem can read them."""

from collections.abc import Sequence
from typing import Any

from runcut.instances.tables.source import File, are_tables
from runcut.problems.kind import Kind


def recognised(files: list[File], kinds: Sequence[Kind[Any]]) -> tuple[Kind[Any], str] | None:
    """The one of `kinds` that has a file format like that of the first file, and the name of that format.

    None for tables, which every problem reads, and for data that none of these kinds knows.
    """
    for kind in sorted(kinds, key=lambda kind: -kind.format_priority):
        if kind.format_priority <= 0 and are_tables(files):
            break
        if format := kind.format_of(files[0].path):
            return kind, format
    return None
