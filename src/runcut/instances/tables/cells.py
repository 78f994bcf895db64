"""Sheets, columns and cells. Every cell is text; its class keeps what else a workbook knew of it."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from runcut.instances.errors import InputError
from runcut.instances.notes import Notes, quote
from runcut.instances.tables.units import names_header

Value = TypeVar("Value")

_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f]")
_SPACES = re.compile("[\xa0\u2007\u2009\u202f]")
_EXCEL_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|#+)")
_ROUNDED_ID = re.compile(r"\d[.,]\d+E\+\d\d|\dE\+\d\d", re.IGNORECASE)


class StoredNumber(str):
    """A number that a workbook holds as one, so its point is a decimal point."""


class StoredDate(str):
    """A date or a time that a workbook holds as one."""


class UnsavedFormula(str):
    """A formula whose value was never saved."""


@dataclass(frozen=True, slots=True, eq=False)
class Sheet:
    """A CSV file, or one sheet of a workbook, as text.

    Attributes:
        name: The sheet's name, or the file's without its suffix.
        source: What errors call it.
        rows: The rows that are not empty, by their numbers from 1, as a spreadsheet shows them.
        delimiter: What parts the cells of a CSV file; None for a workbook.
        ignored: The headers that the config says are not to be read.
    """

    name: str
    source: str
    rows: dict[int, list[str]]
    delimiter: str | None = None
    ignored: tuple[str, ...] = ()

    def ignores(self, header: str) -> bool:
        """Whether `instance.ignore_columns` names this header or sheet."""
        return any(names_header(name, header) for name in self.ignored)

    @property
    def label(self) -> str:
        """Its name in warnings, which are saved in plans and so hold no folder."""
        return re.split(r"[/\\]", self.source)[-1] if self.delimiter else f"sheet {quote(self.name)}"

    def error(self, row: int, cause: str) -> InputError:
        """An error that names the sheet and the number of a row, for the caller to raise."""
        return InputError(f"{self.source}, row {row}: {cause}")


@dataclass(frozen=True)
class Column:
    """Cells that have one meaning, and what is needed to parse them and to point at one.

    Attributes:
        sheet: The sheet that they are from.
        title: Their header, for messages.
        cells: Their text.
        place: Gives, for a cell's position, its row number in the sheet and its column counted from 0.
        notes: Takes the warnings.
        unit: The unit that the header names.
        number_columns: The cells of the table's columns of numbers, which show whether a comma is a decimal mark.
        clock_columns: The cells of its columns of times of day, which show whether 830 is 08:30.
    """

    sheet: Sheet
    title: str
    cells: Sequence[str]
    place: Callable[[int], tuple[int, int]]
    notes: Notes
    unit: str | None = None
    number_columns: Sequence[Sequence[str]] = field(default=(), repr=False)
    clock_columns: Sequence[Sequence[str]] = field(default=(), repr=False)

    def error(self, at: int, cause: str) -> InputError:
        """An error that points at the cell in position `at`, for the caller to raise."""
        row, column = self.place(at)
        return InputError(f"{self.sheet.source}, row {row}, column {letters(column)} ({self.title}): {cause}")

    def note(self, kind: str, *cells: int) -> None:
        """Adds a warning of this kind for the rows of the cells in these positions."""
        self.notes.add(f"{self.sheet.label}: {kind}", *(self.place(at)[0] for at in cells))

    def filled(self) -> "Column":
        """Returns the column, or raises an error at its first blank cell."""
        if "" in self.cells:
            raise self.error(self.cells.index(""), "it is blank")
        return self

    def read(self, parse: Callable[[str], Value]) -> list[Value | None]:
        """Parses each cell, and gives None for a blank one. `parse` raises ValueError with the cause."""
        if self.sheet.delimiter is None:  # In a workbook, cells of equal text may differ in kind.
            return [self._parsed(cell, parse, at) for at, cell in enumerate(self.cells)]
        known = {cell: self._parsed(cell, parse) for cell in dict.fromkeys(self.cells)}
        return list(map(known.__getitem__, self.cells))

    def _parsed(self, cell: str, parse: Callable[[str], Value], at: int | None = None) -> Value | None:
        try:
            if isinstance(cell, UnsavedFormula):
                raise ValueError("is a formula with no saved value; open the workbook in Excel and save it")
            if cell.startswith("#") and _EXCEL_ERROR.fullmatch(cell):
                raise ValueError("is a spreadsheet's error, and no value")
            return parse(cell) if cell else None
        except ValueError as error:
            raise self.error(self.cells.index(cell) if at is None else at, f"{quote(cell)} {error}") from None

    def texts(self) -> list[str]:
        """The cells as text. A spreadsheet's error, or a formula with no value, is refused."""
        return [text or "" for text in self.read(str)]

    def ids(self) -> list[str]:
        """As `texts`, but refuses what a spreadsheet has made of an id."""
        return [text or "" for text in self.read(_id)]


def _id(cell: str) -> str:
    mend = "format the column as text and enter the ids again"
    if isinstance(cell, StoredDate):
        raise ValueError(f"is a date or a time, as Excel makes of an id such as 1-2; {mend}")
    if _ROUNDED_ID.fullmatch(cell) or (isinstance(cell, StoredNumber) and abs(float(cell)) >= 1e15):
        raise ValueError(f"is a long id that Excel has rounded as a number; {mend}")
    if kept := re.fullmatch(r'="(.*)"', cell):  # How exports keep leading zeros from Excel.
        return kept[1]
    return " ".join(cell.split())


def tidy(text: str) -> str:
    """Removes invisible marks, and unifies spaces and accents, so that texts that look the same are equal."""
    if text.isascii():
        return text
    return _SPACES.sub(" ", _INVISIBLE.sub("", unicodedata.normalize("NFC", text)))


def letters(column: int) -> str:
    """A spreadsheet's name for the column that is counted from 0: A, B, ..., AA."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
