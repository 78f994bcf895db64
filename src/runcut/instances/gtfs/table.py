"""One CSV file of a feed, as columns of trimmed text that remember their line numbers."""

import csv
import re
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import TypeVar

from runcut.instances.errors import InputError
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.notes import quote

T = TypeVar("T")
_Record = tuple[int, list[str]]

_MOST_LINES_ABOVE_HEADER = 20


@dataclass(frozen=True, slots=True)
class Table:
    """Rows are numbered from 0. An optional column that the file lacks is blank."""

    source: str
    lines: Sequence[int]
    columns: dict[str, list[str]]

    def __getitem__(self, column: str) -> list[str]:
        return self.columns[column]

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.source}, line {self.lines[row]}: {cause}")

    def parse(self, column: str, parser: Callable[[str], T]) -> list[T]:
        """A column's values. The parser raises ValueError with what the cell should be."""
        cells = self[column]
        values = {}
        for cell in dict.fromkeys(cells):  # Times and sequence numbers repeat a great deal.
            try:
                values[cell] = parser(cell)
            except ValueError as error:
                found = f"found {quote(cell)}" if cell else "it is blank"
                raise self.error(cells.index(cell), f"{column} should be {error} ({found})") from None
        return list(map(values.__getitem__, cells))

    def take(self, rows: Sequence[int]) -> "Table":
        columns = {name: [cells[row] for row in rows] for name, cells in self.columns.items()}
        return Table(self.source, [self.lines[row] for row in rows], columns)

    def index(self, column: str) -> dict[str, int]:
        """The row of each id. Rows that share an id and disagree leave no way to tell which is meant."""
        rows: dict[str, int] = {}
        for row, key in enumerate(self[column]):
            if not key:
                raise self.error(row, f"{column} is blank")
            if rows.setdefault(key, row) != row:
                earlier = self.lines[rows[key]]
                raise self.error(row, f"{column} {quote(key)} is also on line {earlier}, with other values")
        return rows

    def groups(self, column: str) -> dict[str, list[int]]:
        """The rows of each value of a column."""
        rows: dict[str, list[int]] = {}
        for row, key in enumerate(self[column]):
            rows.setdefault(key, []).append(row)
        return rows


def read_table(
    feed: Feed,
    name: str,
    required: Sequence[str],
    optional: Sequence[str] = (),
    *,
    only: Container[str] | None = None,
    may_be_absent: bool = False,
) -> Table:
    """Reads the named columns, of the rows whose first required column is in `only`, without repeats."""
    source = feed.source(name)
    text = "" if may_be_absent and name not in feed else feed.text(name)
    if may_be_absent and not text.strip():
        return Table(source, [], {column: [] for column in (*required, *optional)})
    lines = text.removesuffix("\x1a").split("\n" if "\n" in text else "\r")  # Ctrl-Z ends old DOS files.
    top, delimiter, header = _find_header(lines, source, required)
    feed.notes.add(
        f"{name}: lines above the header, ignored", *(n for n in range(1, top) if lines[n - 1].strip())
    )
    present = [column for column in (*required, *optional) if column in header]
    for column in present:
        if header.count(column) > 1:
            raise InputError(f"{source}, line {top}: the column {column} is there twice")

    key, width = header.index(required[0]), len(header)
    pick = itemgetter(*map(header.index, present), key)  # The spare item makes one column a tuple too.
    if '"' in text:
        records = _split_quoted(lines, top, delimiter, key, only, source)
    else:
        records = _split_plain(lines, top, delimiter, key, only)
    numbers: dict[tuple[str, ...], int] = {}
    for line, cells in records:
        if len(cells) != width or not cells[key].strip():
            if not "".join(cells).strip():
                continue
            if "".join(cells[width:]).strip():
                raise InputError(
                    f"{source}, line {line}: {len(cells)} cells under a header of {width}; "
                    f"a cell that holds {delimiter!r} needs quotes"
                )
            if len(cells) != width:
                feed.notes.add(f"{name}: rows with missing or spare cells at the end, taken as blank", line)
                cells += [""] * width
        # Files joined end to end repeat the header.
        if cells[key] == required[0] or numbers.setdefault(pick(cells), line) != line:
            feed.notes.add(f"{name}: duplicate rows, ignored", line)

    columns = {column: [""] * len(numbers) for column in optional}
    for position, column in enumerate(present):
        columns[column] = list(map(str.strip, map(itemgetter(position), numbers)))
    return Table(source, list(numbers.values()), columns)


def _find_header(lines: Sequence[str], source: str, required: Sequence[str]) -> tuple[int, str, list[str]]:
    """The header's line number, its delimiter and its column names."""
    nearest: tuple[int, Sequence[str]] | None = None
    for number, line in enumerate(lines[:_MOST_LINES_ABOVE_HEADER], 1):
        if not line.strip():
            continue
        delimiter = max(",;\t|", key=line.count)
        header = [
            re.sub(r"[\s-]+", "_", cell.lower().strip('\ufeff" \t\r\xa0')) for cell in line.split(delimiter)
        ]
        missing = [column for column in required if column not in header]
        if not missing:
            return number, delimiter, header
        if nearest is None or len(missing) < len(nearest[1]):
            nearest = number, missing
    if nearest is None:
        raise InputError(f"{source}: the file is empty")
    raise InputError(f"{source}, line {nearest[0]}: the header has no column {', '.join(nearest[1])}")


def _split_plain(
    lines: Sequence[str], top: int, delimiter: str, key: int, only: Container[str] | None
) -> Iterator[_Record]:
    """With no quotes a line is a row, so most of a large file is passed over without being split in full."""
    for number, line in enumerate(lines[top:], top + 1):
        if only is not None:
            start = line.split(delimiter, key + 1)
            if len(start) <= key or start[key].strip() not in only:
                continue
        yield number, line.split(delimiter)


def _split_quoted(
    lines: Sequence[str], top: int, delimiter: str, key: int, only: Container[str] | None, source: str
) -> Iterator[_Record]:
    rows = csv.reader([*lines[top:], ""], delimiter=delimiter, skipinitialspace=True)
    first = top + 1
    try:
        for cells in rows:
            last = top + rows.line_num
            if last > first:
                # A stray quote is harmless within a line, but one left open swallows the rows below it.
                next(csv.reader(lines[first - 1 : last], rows.dialect, strict=True))
            if only is None or (len(cells) > key and cells[key].strip() in only):
                yield first, cells
            first = last + 1
    except csv.Error:
        raise InputError(f"{source}, line {first}: not valid CSV; is a quote left open?") from None
