"""The sheets of an Excel workbook, with each cell as the text that it stands for.

openpyxl reads the file, and is imported only when a workbook is met. A formula is read as its saved value.
Numbers and dates become subclasses of `str`, so that parsers know how the workbook held them.
"""

import datetime
import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from runcut.instances import limits
from runcut.instances.errors import InputError
from runcut.instances.io.files import ZIP_ERRORS, require_unpackable, unzip
from runcut.instances.notes import quote
from runcut.instances.tables.cells import Sheet, StoredDate, StoredNumber, UnsavedFormula, tidy

_Rows = dict[int, list[str]]

_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_MERGED = re.compile(rb"mergeCell ref=[\"']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})")
# A format such as 00\:00 shows the whole number 630 as the time 06:30.
_CLOCK_FORMAT = re.compile(r'[0#]{1,2}(?:\\[:.h]|"[:.h]"|:)00((?:\\:|":"|:)00)?')
_MOST_DAYS = 59  # Excel shows a time past 24:00 as a date early in 1900.
_LAST_ROW = 1 << 20


def read_workbook(data: bytes, path: Path) -> list[Sheet]:
    """The sheets of the workbook whose bytes are `data`. `path` names it in errors."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except ZIP_ERRORS:
        raise InputError(f"{path}: the workbook is damaged or cut short") from None
    if "[Content_Types].xml" not in archive.namelist():
        raise InputError(f"{path}: not an Excel workbook; save it as .xlsx or CSV, or unzip it")
    require_unpackable(sum(entry.file_size for entry in archive.infolist()), len(data), path)
    has_formulas = [bool(_FORMULA.search(unzip(archive, part, path))) for part in archive.namelist()]
    try:
        with warnings.catch_warnings(action="ignore"):  # Of styles and extensions, which are not read.
            return list(_sheets(data, path, any(has_formulas)))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part makes it trip over.
        raise InputError(f"{path}: not a workbook that can be read: {quote(str(error))}") from None


def _sheets(data: bytes, path: Path, has_formulas: bool) -> Iterator[Sheet]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    formulas = load_workbook(io.BytesIO(data), read_only=True, keep_links=False) if has_formulas else None
    limits.require_at_most(len(book.worksheets), limits.TABLES, "sheets", path)
    count = 0
    for sheet in book.worksheets:
        source = f"{path}, sheet {quote(sheet.title)}"
        rows: _Rows = {}
        written = _cells(formulas[sheet.title]) if formulas else None
        for number, cells in enumerate(_cells(sheet), 1):
            count += len(cells)
            if count > limits.CELLS or number > _LAST_ROW:
                raise InputError(f"{source}: over the limit of {limits.CELLS:,} cells or {_LAST_ROW:,} rows")
            row = [_text(cell, book.epoch) for cell in cells]
            for column, cell in enumerate(next(written) if written else ()):
                # A formula that gave empty text has the type "str".
                if cell.data_type == "f" and cells[column].value is None and cells[column].data_type != "str":
                    row[column] = UnsavedFormula(cell.value if isinstance(cell.value, str) else "=")
            if any(row):
                rows[number] = row
        _fill_merged(sheet, rows)
        yield Sheet(tidy(sheet.title), source, rows)


def _cells(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # Some programs state too few rows.
    yield from sheet.iter_rows()


def _text(cell: Any, epoch: datetime.datetime) -> str:
    """A cell's value as text. A time is written HH:MM:SS, with hours past 24 if need be, and a date in ISO form."""
    value = cell.value
    if value is None or isinstance(value, str | bool):
        return "" if value is None else tidy(str(value)).strip()
    if isinstance(value, int | float):
        text = f"{value:.15g}"
        if text.isdecimal() and (shown := _CLOCK_FORMAT.fullmatch(cell.number_format)):
            digits = text.zfill(6) if shown[1] else text.zfill(4) + "00"
            return StoredDate(f"{digits[:-4]}:{digits[-4:-2]}:{digits[-2:]}")
        if isinstance(value, int) and re.fullmatch("00+", cell.number_format):  # An id shown as 007.
            text = text.zfill(len(cell.number_format))
        return StoredNumber(text) if math.isfinite(value) else text
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(epoch, value) - epoch
    elif isinstance(value, datetime.datetime) and (value - epoch).days <= _MOST_DAYS:
        value = value - epoch - datetime.timedelta(days=1 if epoch.year == 1899 else 0)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(abs(round(value.total_seconds())), 60)
        return StoredDate(f"{'-' * (value.days < 0)}{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}")
    if isinstance(value, datetime.datetime):
        value = (value + datetime.timedelta(seconds=0.5)).replace(microsecond=0)
        if value.time() == datetime.time() and "h" not in cell.number_format.lower():
            value = value.date()
    return StoredDate(value)


def _fill_merged(sheet: Any, rows: _Rows) -> None:
    """A cell that is merged down some rows, such as the route of several trips, holds for each."""
    from openpyxl.utils import column_index_from_string

    with sheet._get_source() as source:  # A sheet that is read row by row does not tell its merged cells.
        merged = _MERGED.findall(source.read())
    left = limits.CELLS
    for name, first, last in merged:
        column, top = column_index_from_string(name.decode()) - 1, rows.get(int(first), [])
        below = range(int(first) + 1, min(int(last), next(reversed(rows), 0)) + 1)
        if (left := left - len(below) * (column + 1)) < 0:
            raise ValueError("its merged cells overlap")
        for row in filter(None, map(rows.get, below)) if column < len(top) else ():
            row += [""] * (column + 1 - len(row))
            row[column] = top[column]
