"""A sheet's header, and the columns under it by their meaning."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from itertools import islice

from runcut.instances.errors import InputError
from runcut.instances.notes import Notes, quote
from runcut.instances.tables.cells import Column, Sheet, letters
from runcut.instances.tables.units import is_unit, names_a_form, parse_header, words

MOST_ROWS_ABOVE_HEADER = 30
_TOTALS = frozenset({"total", "totals", "sum", "grandtotal", "subtotal"})


class Field:
    """A meaning that a column may have, and its names. Of several in one header, the first listed counts."""

    def __init__(self, *names: str, numeric: bool = False) -> None:
        self.name, self.names, self.numeric = names[0], names, numeric
        self.keys = ["".join(words(name)) for name in names]


def find_header(sheet: Sheet, fields: Sequence[Field]) -> tuple[int, dict[str, int]]:
    """The number of the row that names the most fields, and the column of each of them."""
    best: tuple[int, dict[str, int]] = next(iter(sheet.rows), 1), {}
    for number, row in islice(sheet.rows.items(), MOST_ROWS_ABOVE_HEADER):
        keys = [parse_header(cell)[0] if cell else "" for cell in row]
        found: dict[str, int] = {}
        for field in fields:
            columns = (keys.index(key) for key in field.keys if key in keys)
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

    last = next(reversed(sheet.rows))
    for number, row in sheet.rows.items():
        if top < number < last and len(row) == len(header) and row[0] != header[0] and row[0][:1].isalnum():
            rows[number] = row  # Nearly every row, of which a matrix has millions.
            continue
        first = row[0] or next(filter(None, row))
        if number < top:
            leave_out("rows above the header", number)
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


class Table:
    """Rows count from 0, and `lines` has their numbers in the sheet. A field that the sheet lacks is blank."""

    def __init__(self, sheet: Sheet, fields: Sequence[Field], notes: Notes) -> None:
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
        cells = {name: [row[column] for row in rows] for name, column in self._positions.items()}
        kin = [cells[name] for name in cells if self._fields[name].numeric]
        self._columns = {
            name: replace(self._column(name, cells[name]), unit=units.get(at) or keys[at][1], kin=kin)
            for name, at in self._positions.items()
        }
        self._note_unused(rows)

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def __getitem__(self, name: str) -> Column:
        return self._columns[name] if name in self else self._column(name, [""] * len(self))

    def require(self, *names: str) -> None:
        for name in names:
            if name not in self:
                others = ", ".join(map(repr, self._fields[name].names[1:4]))
                found = ", ".join(quote(cell) for cell in self._header[:12] if cell)
                cause = f"the header has no column {name!r}" + f" (or {others})" * bool(others)
                raise self.sheet.error(self._top, f"{cause}; it has {found}")

    def only(self, rows: Sequence[int]) -> "Table":
        part = copy(self)
        part.lines = [self.lines[row] for row in rows]
        part._columns = {
            name: replace(
                part._column(name, [column.cells[row] for row in rows]), unit=column.unit, kin=column.kin
            )
            for name, column in self._columns.items()
        }
        return part

    def error(self, row: int, cause: str) -> InputError:
        return self.sheet.error(self.lines[row], cause)

    def _column(self, name: str, cells: list[str]) -> Column:
        at = self._positions.get(name, len(self._header))
        title = " ".join(self._header[at].split())[:40] if name in self._positions else name
        return Column(self.sheet, title, cells, lambda row: (self.lines[row], at), self.notes)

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

    def _note_unused(self, rows: Sequence[Sequence[str]]) -> None:
        """A misspelt header must not pass for a column that is not there."""
        for at in range(max(map(len, rows))):
            if at not in self._positions.values() and any(at < len(row) and row[at] for row in rows):
                title = self._header[at] if at < len(self._header) else ""
                self.notes.add(
                    f"{self.sheet.label}: columns that are not used", title or f"column {letters(at)}"
                )
