"""Finds a sheet's header and its rows of data, and gives each column by its meaning.

The header is the one among the first rows that names the most fields. Titles above it, and comments, totals and
footnotes below it, are left out with a warning.
"""

import re
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from itertools import islice

from runcut.instances.errors import InputError
from runcut.instances.notes import Notes, quote
from runcut.instances.tables.cells import Column, Sheet, letters
from runcut.instances.tables.units import is_unit, names_a_form, names_header, parse_header, words

MOST_ROWS_ABOVE_HEADER = 30
_TOTALS = frozenset({"total", "totals", "sum", "grandtotal", "subtotal"})
_FOOTNOTE_MARK = re.compile(
    r"(?i)([*†‡§¹²³]+|\(\w\)|\[\w\]|\w\)|\w ?=|(notes?|source|key|legend|nb) ?:) ?\S*.* "
)
UNUSED_COLUMNS = "columns that are not used"


class Field:
    """A meaning that a column may have, and its names. Of several in one header, the first listed counts."""

    def __init__(self, *names: str, numeric: bool = False, clock: bool = False) -> None:
        """The cells of a `numeric` field are numbers, and those of a `clock` field are times of day."""
        self.name, self.names, self.numeric, self.clock = names[0], names, numeric, clock
        self.keys = ["".join(words(name)) for name in names]


def find_header(sheet: Sheet, fields: Sequence[Field]) -> tuple[int, dict[str, int]]:
    """The number of the row that names the most fields, and the column of each of them."""
    best: tuple[int, dict[str, int]] = next(iter(sheet.rows), 1), {}
    for number, row in islice(sheet.rows.items(), MOST_ROWS_ABOVE_HEADER):
        headers = [(at, cell) for at, cell in enumerate(row) if cell and not sheet.ignores(cell)][::-1]
        # The last word of "Opening hours" is a part of its name, though it looks like a unit.
        keys = {"".join(words(cell)): at for at, cell in headers}
        keys |= {parse_header(cell)[0]: at for at, cell in headers}
        found: dict[str, int] = {}
        for field in fields:
            columns = (keys[key] for key in field.keys if key in keys)
            if (column := next((at for at in columns if at not in found.values()), None)) is not None:
                found[field.name] = column
        if len(found) > len(best[1]):
            best = number, found
    return best


def body_of(sheet: Sheet, top: int, notes: Notes) -> dict[int, list[str]]:
    """The rows of data under the header in row `top`, each at least as wide as it."""
    header, rows = sheet.rows[top], {}
    named = max(column for column, cell in enumerate(header) if cell) + 1

    def leave_out(kind: str, number: int) -> None:
        notes.add(f"{sheet.label}: {kind}, left out", number)

    last = _last_above_footnotes(sheet, top)
    for number, row in sheet.rows.items():
        if top < number < last and len(row) == len(header) and row[0] != header[0] and row[0][:1].isalnum():
            rows[number] = row  # Nearly every row, of which a matrix has millions.
            continue
        first = row[0] or next(filter(None, row))
        if number < top:
            leave_out("rows above the header", number)
        elif number > last:
            notes.add(f"{sheet.label}: footnotes, left out", ", ".join(filter(None, row)))
        elif row == header:
            if number > top:
                leave_out("rows that repeat the header", number)
        elif first.startswith(("# ", "```")) and sum(map(bool, row)) == 1:
            leave_out("comments", number)
        elif number == last and "".join(words(first)) in _TOTALS:
            leave_out("rows of totals", number)
        else:
            if sheet.delimiter and any(row[len(header) :]):
                cause = f"{len(row)} cells under a header of {len(header)}"
                raise sheet.error(number, f"{cause}; a cell that holds {sheet.delimiter!r} needs quotes")
            if sheet.delimiter and not named <= len(row) <= len(header):
                notes.add(f"{sheet.label}: rows with missing or spare cells at the end", number)
            rows[number] = row if len(row) >= len(header) else [*row, *[""] * (len(header) - len(row))]
    return rows


def _last_above_footnotes(sheet: Sheet, top: int) -> int:
    """The number of the last row that is no footnote.

    A footnote is text at the foot of a table. A row with only an id may be data, so the text must also start
    with a mark such as `*`, or stand below an empty row in a table whose rows have several cells.
    """
    last, has_wide_rows = top, False
    lone: list[int] = []
    for number, row in reversed(sheet.rows.items()):
        cells = list(filter(None, row))
        is_marked = bool(_FOOTNOTE_MARK.match(cells[0][:200])) and not any(map(_is_value, cells[1:]))
        if number <= top or not (is_marked or (len(cells) == 1 and not _is_value(cells[0]))):
            last, has_wide_rows = number, number > top and len(cells) > 2
            break
        lone.append(number)
    for number in reversed(lone):
        text = next(filter(None, sheet.rows[number]))
        is_apart = number > last + 1 and (" " in text or text.endswith(":"))
        if text.startswith(("# ", "```")):
            last = number
        elif _FOOTNOTE_MARK.match(text[:200]) or (has_wide_rows and (is_apart or text.count(" ") >= 4)):
            break
        else:
            last = number
    return last


def _is_value(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+\d.,: ]+", cell))


class Table:
    """Rows count from 0, and `lines` has their numbers in the sheet. A field that the sheet lacks is blank.

    `unused` has the columns that hold something, but are no field and are not ignored by the config.
    """

    def __init__(
        self,
        sheet: Sheet,
        fields: Sequence[Field],
        notes: Notes,
        review_unused: Callable[["Table"], None] | None = None,
    ) -> None:
        """`review_unused` may find a use for the unused columns, or refuse them. The rest are named in a warning."""
        if not sheet.rows:
            raise InputError(f"{sheet.source}: it is empty")
        self.sheet, self.notes, self._fields = sheet, notes, {field.name: field for field in fields}
        self._top, self._positions = find_header(sheet, fields)
        self._header = sheet.rows[self._top]
        if not self._positions:
            names = ", ".join(self._fields)
            raise InputError(f"{sheet.source}: it has no header; one of its first rows should name: {names}")
        keys = [parse_header(cell) for cell in self._header]
        for column in self._positions.values():
            if keys.count(keys[column]) > 1:
                raise sheet.error(self._top, f"the column {quote(self._header[column])} is there twice")
        body = body_of(sheet, self._top, notes)
        units = self._take_units(body)
        self.lines, rows = list(body), list(body.values())
        if not rows:
            raise sheet.error(self._top, "there are no rows under this header")
        self._columns = self._field_columns(
            rows, {at: units.get(at) or unit for at, (_, unit) in enumerate(keys)}
        )
        others = self._other_columns(rows)
        self.unused = [column for column in others if not sheet.ignores(column.title)]
        self._ignored = [column for column in others if sheet.ignores(column.title)]
        if review_unused:
            review_unused(self)
        # A misspelt header must not pass for a column that is not there.
        notes.add(f"{sheet.label}: {UNUSED_COLUMNS}", *(column.title for column in self.unused))

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def __getitem__(self, name: str) -> Column:
        return self._columns[name] if name in self else self._column(name, [""] * len(self))

    def __setitem__(self, name: str, column: Column) -> None:
        """Lets a column stand for a field. It may be an unused one, or be derived from others."""
        self._columns[name] = column
        self.unused = [other for other in self.unused if other.place(0) != column.place(0)]

    def adopt(self, name: str, column: Column, clock: bool = False) -> None:
        """Makes an unused column a field, whose numbers and times are read in the light of the other fields'."""
        model = next(iter(self._columns.values()))
        clocks = [*model.clock_columns, column.cells] if clock and not column.unit else model.clock_columns
        self[name] = replace(column, number_columns=model.number_columns, clock_columns=clocks)

    def numbered(self, name: str) -> list[str]:
        """The fields that it has of `name`, `name 2`, `name 3` and so on."""
        return [own for own in self._columns if re.fullmatch(rf"{name}( \d+)?", own)]

    def spare(self, *names: str) -> list[Column]:
        """The unused columns that have one of these headers, in the order of the names."""
        return [column for name in names for column in self.unused if names_header(name, column.title)]

    def keep_mark(self, mark: str) -> None:
        """An ignored column `type` still says which row is the depot or the school, as there must be one."""
        for column in self._ignored if "type" in self._fields and "type" not in self else ():
            if parse_header(column.title)[0] in self._fields["type"].keys:
                cells = [cell if words(cell) == [mark] else "" for cell in column.cells]
                self["type"] = replace(column, cells=cells)

    def require(self, *names: str) -> None:
        """Raises an error, which lists other headers that would do, unless the table has all these fields."""
        for name in names:
            if name not in self:
                others = ", ".join(map(repr, self._fields[name].names[1:4]))
                found = ", ".join(quote(cell) for cell in self._header[:12] if cell)
                cause = f"the header has no column {name!r}" + f" (or {others})" * bool(others)
                raise self.sheet.error(self._top, f"{cause}; it has {found}")

    def only(self, rows: Sequence[int]) -> "Table":
        """The table with only these rows. Errors still name the rows of the sheet."""
        part = copy(self)
        part.lines = [self.lines[row] for row in rows]

        def cut(column: Column) -> Column:
            cells = [column.cells[row] for row in rows]
            return replace(column, cells=cells, place=lambda row: column.place(rows[row]))

        part._columns = {name: cut(column) for name, column in self._columns.items()}
        part.unused = list(map(cut, self.unused))
        return part

    def error(self, row: int, cause: str) -> InputError:
        """An error that names a row, counted from 0, by its number in the sheet; for the caller to raise."""
        return self.sheet.error(self.lines[row], cause)

    def _field_columns(
        self, rows: Sequence[Sequence[str]], units: dict[int, str | None]
    ) -> dict[str, Column]:
        """The column of each field that the header names. `units` has the unit at each position."""
        cells = {name: [row[at] for row in rows] for name, at in self._positions.items()}
        unit_of = {name: units[at] for name, at in self._positions.items()}
        number_columns = [cells[name] for name in cells if self._fields[name].numeric]
        clock_columns = [cells[name] for name in cells if self._fields[name].clock and not unit_of[name]]
        return {
            name: replace(
                self._column(name, cells[name]),
                unit=unit_of[name],
                number_columns=number_columns,
                clock_columns=clock_columns,
            )
            for name in cells
        }

    def _column(self, name: str, cells: list[str]) -> Column:
        at = self._positions.get(name, len(self._header))
        title = " ".join(self._header[at].split())[:40] if name in self._positions else name
        return Column(self.sheet, title, cells, self._place(at), self.notes)

    def _place(self, at: int) -> Callable[[int], tuple[int, int]]:
        return lambda row: (self.lines[row], at)

    def _take_units(self, body: dict[int, list[str]]) -> dict[int, str]:
        """Removes a first row that holds nothing but units, and returns them by column."""
        number, row = next(iter(body.items()), (0, ()))
        units = {at: unit for at, cell in enumerate(row) if is_unit(unit := "".join(words(cell)))}
        of_numbers = {at for name, at in self._positions.items() if self._fields[name].numeric}
        others = [cell for at, cell in enumerate(row) if at not in units]
        if not row or not all(map(names_a_form, others)) or (units and not of_numbers.intersection(units)):
            return {}
        del body[number]
        self.notes.add(f"{self.sheet.label}: rows of units, read as a part of the header", number)
        return units

    def _other_columns(self, rows: Sequence[Sequence[str]]) -> list[Column]:
        """The columns that hold something but are no field."""
        columns = []
        for at in range(max(map(len, rows))):
            header = " ".join(self._header[at].split()) if at < len(self._header) else ""
            title = header or f"column {letters(at)}"
            if at not in self._positions.values():
                cells = [row[at] if at < len(row) else "" for row in rows]
                if any(cells):
                    unit = parse_header(header)[1]
                    columns.append(Column(self.sheet, title, cells, self._place(at), self.notes, unit))
        return columns
