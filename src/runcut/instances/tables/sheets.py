"""A CSV file, or each sheet of a workbook, as rows of trimmed text.

The delimiter of a CSV file is the one that a first line such as `sep=;` states, or else the one that parts the
first rows most evenly.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from runcut.instances import limits
from runcut.instances.errors import InputError
from runcut.instances.io.files import decode, read_bytes
from runcut.instances.notes import Notes
from runcut.instances.tables.cells import Sheet, tidy
from runcut.instances.tables.workbook import read_workbook

_DELIMITERS = "\t;|,"  # On a tie the comma loses, as it may be a decimal comma.
_ROWS_SAMPLED = 60  # The first rows, from which the delimiter is chosen.
_REPLY = re.compile(r'\s*\{\s*"\w+"\s*:')
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def read_sheets(path: Path, notes: Notes) -> list[Sheet]:
    """The sheets of a file. Its content tells a workbook from text, whatever the file is called."""
    data = read_bytes(path)
    if data.startswith(_OLD_OFFICE):
        raise InputError(f"{path}: an old .xls workbook, or one with a password; save it as a plain .xlsx")
    if data.startswith(b"PK\x03\x04"):
        return read_workbook(data, path)
    text, guessed = decode(data, path)
    if guessed:
        notes.add("files that are not UTF-8, read as Windows-1252 or Latin-1", path.name)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}, row {line}: not text, as it holds a zero byte; save it as CSV or .xlsx")
    name = Path(re.sub(r"(?i)\.gz$", "", path.name)).stem
    if _REPLY.match(text):  # A routing server's JSON is kept whole, for the reader of travel matrices.
        limits.require_at_most(text.count(","), limits.CELLS, "cells", path)
        return [Sheet(name, str(path), {1: [text.strip()]}, ",")]
    text = tidy(text).removesuffix("\x1a")  # DOS's end mark.
    if stated := re.match(r'"?sep=([^"\r\n\w])"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE):
        text, delimiter = text[stated.end() :], stated[1]
    else:
        delimiter = max(_DELIMITERS, key=lambda delimiter: _regularity(text[:200_000], delimiter))
    cells = text.count(delimiter) + max(text.count("\n"), text.count("\r"))
    limits.require_at_most(cells, limits.CELLS, "cells", path)
    return [Sheet(name, str(path), _rows(text, delimiter, path), delimiter)]


def _reader(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=delimiter != " ")


def _regularity(text: str, delimiter: str) -> int:
    """How many of the first rows this delimiter parts into one and the same number of cells."""
    try:
        widths = Counter(len(row) for row in islice(_reader(text, delimiter), _ROWS_SAMPLED) if row[1:])
    except csv.Error:
        return 0
    return max(widths.values(), default=0)


def _rows(text: str, delimiter: str, path: Path) -> dict[int, list[str]]:
    rows: dict[int, list[str]] = {}
    number = 0
    try:
        # The added row comes out on its own only if every quote was closed.
        for number, row in enumerate(_reader(text + "\n\0", delimiter), 1):
            if any(cells := list(map(str.strip, row))):
                rows[number] = cells
    except csv.Error:
        number += 1
    if rows.pop(number, None) != ["\0"]:
        raise InputError(f"{path}, row {number}: not valid CSV; is a quote left open?")
    for number, row in rows.items() if '"' in text else ():
        # Two stray quotes would make one cell of all the rows between them.
        if any(cell.count(delimiter) >= max(1, len(row) - 1) for cell in row if "\n" in cell or "\r" in cell):
            raise InputError(f"{path}, row {number}: a cell runs on into the next row; is a quote left open?")
    return rows
