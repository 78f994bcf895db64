"""One CSV file of a feed, as columns of trimmed text that remember their line numbers.

The reader finds the header and the delimiter, and leaves out blank and repeated rows. Every error names the file
and the line.
"""

import csv
import re
from collections.abc import Callable, Container, Iterable, Sequence
from itertools import compress
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from runcut.instances.errors import InputError
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.quotes import split_at_paired_quotes
from runcut.instances.gtfs.scan import CodedColumn, Ints, Scan, scan
from runcut.instances.notes import quote

Number = TypeVar("Number", int, float, bool)
# Gives the value of each cell, or NaN for one that it cannot be sure of.
BulkParser = Callable[[Sequence[str]], NDArray[np.float64]]

_MOST_LINES_ABOVE_HEADER = 20
# Stands between the cells of a quoted file once it is unquoted, so that `scan` can read it as any other.
_UNIT_SEPARATOR = "\x1f"


class FeedTable:
    """Some columns of a file. Rows count from 0, and `lines` has the line of each in the file `source`.

    `table[name]` gives a column's cells. An optional column that the file lacks is blank.
    """

    def __init__(self, source: str, lines: Ints, columns: dict[str, CodedColumn]) -> None:
        self.source = source
        self.lines = lines
        self.columns = columns
        self._texts: dict[str, list[str]] = {}

    def __getitem__(self, name: str) -> list[str]:
        if name not in self._texts:
            column = self.columns[name]
            self._texts[name] = np.array(column.values, dtype=object)[column.codes].tolist()
        return self._texts[name]

    def error(self, row: int, cause: str) -> InputError:
        """An error that names the file and the row's line, for the caller to raise."""
        return InputError(f"{self.source}, line {self.lines[row]}: {cause}")

    def parse(self, name: str, parser: Callable[[str], Number]) -> list[Number]:
        """A column's values. The parser raises ValueError with what the cell should be."""
        values: list[Number] = self.array(name, parser).tolist()
        return values

    def array(
        self, name: str, parser: Callable[[str], float], bulk: BulkParser | None = None
    ) -> NDArray[np.int64 | np.float64]:
        """As `parse`, for a long column. Each distinct cell is parsed once.

        `bulk` reads the usual cells all at once, and leaves the others to `parser`. The result is then of floats.
        """
        column = self.columns[name]
        used = np.bincount(column.codes) > 0
        distinct = list(compress(column.values, used.tolist()))
        try:
            if bulk is None:
                values = np.array(list(map(parser, distinct)))
            else:
                values = bulk(distinct)
                unusual = np.flatnonzero(np.isnan(values)).tolist()
                values[unusual] = [parser(distinct[at]) for at in unusual]
        except ValueError:
            for row in range(len(self.lines)):  # Again in file order, to name the first bad line.
                self.cell(row, name, parser)
            raise
        return np.take(values, np.cumsum(used)[column.codes] - 1)

    def cell(self, row: int, name: str, parser: Callable[[str], float]) -> float:
        """As `parse`, for one row."""
        cell = self[name][row]
        try:
            return parser(cell)
        except ValueError as error:
            found = f"found {quote(cell)}" if cell else "it is blank"
            raise self.error(row, f"{name} should be {error} ({found})") from None

    def take(self, rows: Ints | NDArray[np.bool_]) -> "FeedTable":
        """The table with only these rows, given by number or as a mask."""
        columns = {name: column.take(rows) for name, column in self.columns.items()}
        return FeedTable(self.source, self.lines[rows], columns)

    def index(self, name: str) -> dict[str, int]:
        """The row of each id in a column. A blank or repeated id is an error."""
        rows: dict[str, int] = {}
        for row, key in enumerate(self[name]):
            if not key:
                raise self.error(row, f"{name} is blank")
            if rows.setdefault(key, row) != row:
                raise self.conflict(name, rows[key], row)
        return rows

    def conflict(self, name: str, first: int, second: int) -> InputError:
        """The error for two rows that share an id and disagree, so that there is no telling which is meant."""
        cause = f"{name} {quote(self[name][first])} is also on line {self.lines[first]}, with other values"
        return self.error(second, cause)

    def groups(self, name: str) -> dict[str, list[int]]:
        """The rows of each value of a column."""
        rows: dict[str, list[int]] = {}
        for row, key in enumerate(self[name]):
            rows.setdefault(key, []).append(row)
        return rows

    def sequences(self, name: str, sequence: NDArray[np.int64 | np.float64]) -> tuple[Ints, dict[str, slice]]:
        """The rows sorted by an id and then by `sequence`, and the stretch of them that each id has."""
        column = self.columns[name]
        order = np.lexsort((sequence, column.codes))
        ends = np.cumsum(np.bincount(column.codes, minlength=len(column.values))).tolist()
        spans = zip(column.values, [0, *ends], ends, strict=False)
        return order, {key: slice(start, end) for key, start, end in spans if end > start}


def read_table(
    feed: Feed,
    name: str,
    required: Sequence[str],
    optional: Sequence[str] = (),
    *,
    only: Container[str] | None = None,
    may_be_absent: bool = False,
) -> FeedTable:
    """Reads some columns of a feed's file. Rows that are blank or repeated in those columns are left out.

    Args:
        feed: The feed, whose notes take the warnings.
        name: The file's GTFS name, such as "trips.txt".
        required: The columns that its header must have.
        optional: Columns that are read as blank if it lacks them.
        only: If given, only the rows whose first required column has one of these values are read.
        may_be_absent: Whether a file that is missing or empty counts as one with no rows.
    """
    source = feed.source(name)
    text = _text_with_header(feed, name, required, may_be_absent)
    head = text[:100_000].split("\n")[:_MOST_LINES_ABOVE_HEADER]
    top, delimiter, header = _find_header(head, source, required)
    titles = [number for number, line in enumerate(head[: top - 1], 1) if line.strip()]
    feed.notes.add(f"{name}: lines above the header, ignored", *titles)
    present = [column for column in (*required, *optional) if column in header]
    for column in present:
        if header.count(column) > 1:
            raise InputError(f"{source}, line {top}: the column {column} is there twice")

    body, separator = text[sum(len(line) + 1 for line in head[:top]) :], delimiter
    if '"' in body:
        body, separator = _unquote(body, delimiter, len(header), top, source), _UNIT_SEPARATOR
    by_trip = required[0] == "trip_id" and only is not None
    if by_trip and isinstance(only, Iterable):
        only = {"", *only}  # Rows with no trip_id are read too, so that they can be named.
    found = scan(body.encode(), separator, [header.index(column) for column in present], only)
    table = FeedTable(source, found.lines + top + 1, dict(zip(present, found.columns, strict=True)))
    if required[0] == "trip_id":
        _note_unknown_trips(feed, name, found.keys)

    blank = np.logical_and.reduce([column.among({""}) for column in found.columns])
    if by_trip:
        keyless = found.columns[0].among({""})
        feed.notes.add(f"{name}: rows with no trip_id, ignored", *table.lines[keyless & ~blank].tolist())
        blank |= keyless

    ragged = np.flatnonzero((found.widths != len(header)) & ~blank)
    if (row := _first_overfull_row(found, ragged, body, separator, len(header))) is not None:
        cause = f"{found.widths[row]} cells under a header of {len(header)}"
        advice = f"a cell that holds {delimiter!r} needs quotes, and a quote within it is written twice"
        raise table.error(row, f"{cause}; {advice}")
    feed.notes.add(f"{name}: rows with missing or spare cells at the end", *table.lines[ragged].tolist())

    # Files joined end to end repeat the header.
    repeated = (_repeats(found.columns) | found.columns[0].among({required[0]})) & ~blank
    feed.notes.add(f"{name}: duplicate rows, ignored", *table.lines[repeated].tolist())
    for column in optional:
        table.columns.setdefault(column, CodedColumn([""], np.zeros_like(table.lines)))
    return table.take(~(blank | repeated))


def _text_with_header(feed: Feed, name: str, required: Sequence[str], may_be_absent: bool) -> str:
    """The file's text. A header alone stands in for an optional file that is missing or empty."""
    text = "" if may_be_absent and name not in feed else feed.text(name)
    text = text.removesuffix("\x1a")  # DOS's end mark.
    if may_be_absent and (not text or text.isspace()):
        if name in feed:
            feed.note_empty(name)
        return ",".join(required)
    return text if "\n" in text else text.replace("\r", "\n")


def _note_unknown_trips(feed: Feed, name: str, trip_ids: set[str]) -> None:
    """Warns of trip_ids that trips.txt lacks: such a row may be the mistyped end of a real trip."""
    unknown = sorted(trip for trip in trip_ids - {"", "trip_id"} if trip not in feed.trip_ids)
    feed.notes.add(f"{name}: trip_ids that are not in trips.txt, ignored", *unknown)


def _first_overfull_row(found: Scan, rows: Ints, body: str, separator: str, width: int) -> int | None:
    """The first of these rows that has text beyond the header's `width`. Its cells have probably shifted."""
    if (found.widths[rows] > width).any():
        lines = body.split("\n")
        for row in rows.tolist():
            if "".join(lines[found.lines[row]].split(separator)[width:]).strip():
                return int(row)
    return None


def _find_header(lines: Sequence[str], source: str, required: Sequence[str]) -> tuple[int, str, list[str]]:
    """The header's line number, its delimiter and its column names."""
    nearest: tuple[int, Sequence[str]] | None = None
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        delimiter = max(",;\t|", key=line.count)
        names = (cell.lower().strip('\ufeff" \t\r\xa0') for cell in line.split(delimiter))
        header = [re.sub(r"[\s-]+", "_", name) for name in names]
        missing = [column for column in required if column not in header]
        if not missing:
            return number, delimiter, header
        if nearest is None or len(missing) < len(nearest[1]):
            nearest = number, missing
    if nearest is None:
        raise InputError(f"{source}: the file is empty")
    raise InputError(f"{source}, line {nearest[0]}: the header has no column {', '.join(nearest[1])}")


def _unquote(body: str, delimiter: str, width: int, above: int, source: str) -> str:
    """The same cells on the same lines, between separators that need no quotes."""
    # A space ends each line, to part the words of a cell that holds a line break.
    lines = body.replace(_UNIT_SEPARATOR, " ").replace("\r", "").replace("\n", " \n").split("\n")
    rows = csv.reader([*lines, ""], delimiter=delimiter, skipinitialspace=True)
    plain: list[str] = []
    try:
        for cells in rows:
            if more := rows.line_num - len(plain) - 1:
                # A stray quote is harmless within a line, but one left open swallows the rows below it.
                record = (line.rstrip() for line in lines[len(plain) : rows.line_num])
                next(csv.reader(record, rows.dialect, strict=True))
            elif len(cells) > width:
                cells = split_at_paired_quotes(lines[len(plain)], delimiter, width) or cells
            plain.append(_UNIT_SEPARATOR.join(cells))
            plain += [""] * more
    except csv.Error:
        raise InputError(
            f"{source}, line {above + len(plain) + 1}: not valid CSV; is a quote left open?"
        ) from None
    return "\n".join(plain)


def _repeats(columns: Sequence[CodedColumn]) -> NDArray[np.bool_]:
    """Which rows equal an earlier one."""
    keys = np.zeros_like(columns[0].codes)
    for column in columns:
        if int(keys.max(initial=0)) * len(column.values) >= 2**62:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * len(column.values) + column.codes
    repeated = np.ones(len(keys), dtype=bool)
    repeated[np.unique(keys, return_index=True)[1]] = False
    return repeated
