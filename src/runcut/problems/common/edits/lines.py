"""The rows of an edited table, with their ids looked up in the problem and their times in seconds.

Each reader asks for its own columns, and ignores the rest. The columns that are named here are attributes of a
`Line`. A reader may ask for any other too, and then finds it as `line["name"]`.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from runcut.instances.errors import InputError
from runcut.instances.notes import Notes
from runcut.instances.tables.cells import Sheet, tidy
from runcut.instances.tables.numbers import numbers
from runcut.instances.tables.table import Field, Table, find_header
from runcut.instances.tables.times import moments
from runcut.report.cells import from_text

_NAMES = ("block", "duty", "car", "route", "depot", "type", "kind", "mark")
_IDS = ("trip", "stop", "student", "customer", "from", "to", "towards")
RUN = Field("run", "run_id", "run_number", "run_no")  # An agency's word for a duty.
_FIELDS = [
    *(Field(name, f"{name}_id") for name in (*_NAMES, *_IDS)),
    *map(Field, ("start", "end", "order")),
    Field("soc_percent", "soc"),
]
_COLUMNS = frozenset(column.name for column in _FIELDS)
_ATTRIBUTES = {"from": "origin", "to": "destination"}
# An error lists the ids that a cell may hold if they are no more than this, and fit on a line.
_MOST_CHOICES = 12


@dataclass(slots=True)
class Line:
    """One row of a sheet, with its number. A cell that is blank, or in no column that was asked for, is None."""

    sheet: Sheet
    row: int
    block: str | None = None
    duty: str | None = None
    car: str | None = None
    route: str | None = None
    depot: str | None = None
    type: str | None = None
    kind: str | None = None
    mark: str | None = None
    trip: str | None = None
    stop: str | None = None
    student: str | None = None
    customer: str | None = None
    origin: str | None = None
    destination: str | None = None
    start: int | None = None
    end: int | None = None
    order: float | None = None
    soc_percent: float | None = None
    others: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, column: str) -> Any:
        """The value in a column, by the name of its attribute if it has one."""
        return self.others[column] if column in self.others else getattr(self, column)

    def __str__(self) -> str:
        return f"{self.sheet.label}, row {self.row}"

    def error(self, cause: str) -> InputError:
        """The error to raise for this row, which names its file and its number."""
        return self.sheet.error(self.row, cause)

    def course(self) -> tuple[str, str, int, int]:
        """The origin, destination, start and end of a row that must have them all, or else an `InputError`."""
        if self.origin is None or self.destination is None or self.start is None or self.end is None:
            raise self.error(
                f"a {self.kind or 'leg'} needs its start, end, from and to; fill them in, or delete the row"
            )
        if self.end < self.start:
            raise self.error("it ends before it starts; write a time after midnight as 24:30")
        return self.origin, self.destination, self.start, self.end


def columns_of(sheet: Sheet, more: Iterable[str] = ()) -> Collection[str]:
    """Which of this module's columns, and of `more`, a sheet's header has, by their usual names."""
    return find_header(sheet, _fields_with(more))[1].keys()


def _fields_with(names: Iterable[str]) -> list[Field]:
    more = (name for name in dict.fromkeys(names) if name not in _COLUMNS)
    return [*_FIELDS, *(RUN if name == RUN.name else Field(name, f"{name}_id") for name in more)]


def read_lines(sheet: Sheet, known: Mapping[str, Iterable[str] | None], *others: str) -> list[Line]:
    """Reads the rows under a sheet's header.

    Args:
        sheet: The sheet.
        known: The columns of text to read, each with the names that it may hold, or None for any.
        others: The columns of times and numbers to read.

    Raises:
        InputError: A cell cannot be read, or holds a name that is not known.
    """
    fields = _fields_with([*known, *others])
    if find_header(sheet, fields)[0] == max(sheet.rows):
        return []
    if sheet.delimiter:
        guarded = {n: row for n, row in sheet.rows.items() if "'" in "".join(row)}
        sheet = replace(
            sheet, rows={**sheet.rows, **{n: list(map(from_text, row)) for n, row in guarded.items()}}
        )
    table = Table(sheet, fields, Notes())
    lines = [Line(sheet, row) for row in table.lines]
    for name in (*known, *others):
        values: Sequence[Any]
        if name in known:
            values = table[name].read(finder(name, known[name]))
        elif name in ("start", "end"):
            values = moments(table[name])
        else:
            values = [None if value != value else value for value in numbers(table[name], -1e9).tolist()]
        for line, value in zip(lines, values, strict=True):
            if name in _COLUMNS:
                setattr(line, _ATTRIBUTES.get(name, name), value)
            else:
                line.others[name] = value
    return lines


def finder(noun: str, names: Iterable[str] | None) -> Callable[[str], str]:
    """Reads a cell as one of the `names`, or as any text if they are None. Any other raises ValueError.

    A spreadsheet trims an id and drops its leading zeros, which is undone if only one id can be meant.
    """
    exact = dict.fromkeys(names or ())
    alike: dict[str, list[str]] = {}
    for name in exact:
        alike.setdefault(_likeness(name), []).append(name)

    def find(cell: str) -> str:
        text = str(cell)
        if names is None or text in exact:
            return text
        near = alike.get(_likeness(text), [])
        if len(near) > 1:
            raise ValueError(
                f"may be {near[0]!r} or {near[1]!r}; format the column as text and enter it again"
            )
        if near:
            return near[0]
        if 0 < len(exact) <= _MOST_CHOICES:
            raise ValueError(f"is none of {', '.join(exact)}")
        raise ValueError(f"is no {'terminal or depot' if noun in _ATTRIBUTES else noun} of this problem")

    return find


def _likeness(name: str) -> str:
    return re.sub(r"[\x00-\x20]+", " ", tidy(name)).strip().casefold().lstrip("0")


def require_once(lines: Iterable[Line], noun: str) -> None:
    """Raises `InputError` if two rows have the same id in the column `noun`."""
    first: dict[str, Line] = {}
    for line in lines:
        if (name := line[noun]) is not None and first.setdefault(name, line) is not line:
            raise line.error(f"{noun} {name!r} is also in row {first[name].row}; keep one of the two rows")


def grouped(lines: Iterable[Line], column: str) -> dict[str, list[Line]]:
    """The rows by their value in a column, less those with a blank. Numbered groups come first, in order."""
    groups: dict[str, list[Line]] = {}
    for line in lines:
        if (name := line[column]) is not None:
            groups.setdefault(name, []).append(line)
    return dict(sorted(groups.items(), key=lambda group: group[0].zfill(20) if group[0].isdecimal() else "~"))


def commonest(lines: Sequence[Line], column: str, owner: str, notes: list[str]) -> str | None:
    """The value that most rows have in a column, or None if all are blank.

    A moved row still shows the depot and the type of where it came from, so the others outvote it. A note then
    says so of the `owner`, such as "block 7".
    """
    votes = Counter(value for line in lines if (value := line[column]) is not None)
    chosen: str | None = max(votes, key=votes.__getitem__, default=None)
    if odd := [line for line in lines if line[column] not in (None, chosen)]:
        notes.append(
            f"{odd[0]}: {owner} has the {column} {chosen}, as most of its rows say, not {odd[0][column]}"
        )
    return chosen
