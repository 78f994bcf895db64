"""What a problem's `edits` part supplies as its `EDITS`: which tables it reads, and how they become a plan."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from runcut.instances.tables.cells import Sheet

P = TypeVar("P")


@dataclass(frozen=True, slots=True)
class EditableTable:
    """How a table is recognised. Columns tell it, so that a planner may save it under any name.

    Attributes:
        name: Its usual name, under which it is looked for beside another CSV file.
        has: The columns that it must have.
        lacks: Columns that show a sheet to be some other table.
        suffices: Whether a plan can be read from it alone.
    """

    name: str
    has: Collection[str]
    lacks: Collection[str] = ()
    suffices: bool = True


class FoundTables(NamedTuple):
    """The file that the planner gave, and the sheets in or beside it by their tables' usual names."""

    path: Path
    sheets: Mapping[str, Sheet]


@dataclass(frozen=True, slots=True)
class Edits(Generic[P]):
    """A problem's reader of edited tables.

    Attributes:
        tables: Those that it recognises. A sheet that fits several is taken for the first.
        wanted: Describes the CSV file to give, for the error when a file has none of the tables.
        holder: What the tables assign work to, such as "block". Work with none is unserved.
        rebuild: From the problem and its tables, makes fields of the `Plan` by name. They need not be legal, as
            the check says what is wrong. It appends a note to its last argument for what it derives or overrules,
            and raises `InputError` for a row that it cannot read.
    """

    tables: Sequence[EditableTable]
    wanted: str
    holder: str
    rebuild: Callable[[P, FoundTables, list[str]], Mapping[str, Any]]
