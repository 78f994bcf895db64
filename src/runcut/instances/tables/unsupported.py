"""Refuses the columns and sheets that would change the problem, but that runcut cannot use yet.

A plan that leaves out pickups or a second school looks valid and is not, so a warning is too little. Each
`Feature` recognises such a column by its header, and then asks whether its cells change anything: a column
that is blank, or that names one school for all, is merely listed as unused. Each problem's
`read/features.py` has the features of its tables. `instance.ignore_columns` lets the user plan without a column.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from runcut.instances.errors import InputError
from runcut.instances.notes import quote
from runcut.instances.tables.cells import Column, Sheet, letters
from runcut.instances.tables.table import MOST_ROWS_ABOVE_HEADER, Table
from runcut.instances.tables.units import words

# Returns the first row that changes the problem, counted from 0, or None if no row does.
CellTest = Callable[[Sequence[str]], int | None]

_NOTHING = re.compile(
    r"(?i)|[-\u2013]+|0+([.,:]0+)*|no?|false|none|null|nan|n/?a|any|standard|normal|regular"
)
# These words make a header one of free text or of book-keeping, whatever else it says: "Pickup notes".
_HARMLESS = re.compile(
    r"\b(notes?|comments?|remarks?|instructions?|description|phone|telephone|tel|mobile|e ?mail|contact|url"
    r"|memo|info|ref|reference"
    r"|created|updated|modified|entered|exported|timestamp|invoiced?|payment|birth|dob|actual|eta|etd"
    r"|order (date|time)|ordered (on|at)|date ordered|last (visit|order|delivery))\b"
)


class UnsupportedError(InputError):
    """Data that cannot be used yet. `names` are what `instance.ignore_columns` must list to plan without it."""

    names: list[str]


@dataclass(frozen=True)
class Feature:
    """Something that a column may say, such as "pickups".

    `header` is a regular expression that is searched for in the header's words, which are in lower case
    and parted by single spaces, with digits as words of their own. `instead` says what to do other than
    leave the column out.
    """

    meaning: str
    header: str
    test: CellTest
    instead: str = ""


def any_value(cells: Sequence[str]) -> int | None:
    """Anything but a blank, a zero or a "no" changes the problem."""
    return next((row for row, cell in enumerate(cells) if not _NOTHING.fullmatch(cell)), None)


def varies(cells: Sequence[str]) -> int | None:
    """The column changes the problem if it treats some rows otherwise than others, even by a blank."""
    values = ["" if _NOTHING.fullmatch(cell) else " ".join(words(cell)) for cell in cells]
    return next((row for row, value in enumerate(values) if value != values[0]), None)


def several_values(cells: Sequence[str]) -> int | None:
    """The column changes the problem if it names two different things. Blanks do not count."""
    filled = [row for row, cell in enumerate(cells) if cell.strip("-\u2013")]
    return next((row for row in filled if words(cells[row]) != words(cells[filled[0]])), None)


def more_than_one(cells: Sequence[str]) -> int | None:
    """A count other than 1 or a blank changes the problem."""
    return next((row for row, cell in enumerate(cells) if not re.fullmatch(r"(1([.,]0+)?)?", cell)), None)


def matching(pattern: str) -> CellTest:
    """A cell that this regular expression matches in full, in any letter case, changes the problem."""
    matches = re.compile(pattern, re.IGNORECASE).fullmatch
    return lambda cells: next((row for row, cell in enumerate(cells) if matches(cell[:200])), None)


def columns_with(table: Table, feature: Feature) -> list[Column]:
    """The unused columns that have this feature, for a reader that can use them."""
    return [
        column
        for column in table.unused
        if re.search(feature.header, header := header_words(column.title))
        and not _HARMLESS.search(header)
        and feature.test(column.cells) is not None
    ]


def refuse_columns(table: Table, features: Sequence[Feature], only: Column | None = None) -> None:
    """Raises one error for all the table's unused columns that have such a feature; or for `only` that one."""
    faults = []
    for column in [only] if only else table.unused:
        header = header_words(column.title)
        for feature in () if _HARMLESS.search(header) else features:
            if re.search(feature.header, header) and (row := feature.test(column.cells)) is not None:
                faults.append((column, row, feature.meaning, feature.instead))
                break
    if faults:
        raise unsupported(*faults)


def unsupported(*faults: tuple[Column, int, str, str]) -> UnsupportedError:
    """Each fault is a column, a row that shows it, what the column means, and what to do instead, if anything."""
    lines = []
    for column, row, meaning, instead in faults:
        number, at = column.place(row)
        cell = quote(column.cells[row]) if column.cells[row] else "a blank"
        lines.append(
            f"{column.sheet.source}, row {number}, column {letters(at)} ({column.title}): this column seems to "
            f"give {meaning} (here {cell}), which runcut cannot use yet" + f"; {instead}" * bool(instead)
        )
    names = [column.title for column, *_ in faults]
    return _error(lines, names, "these columns" if names[1:] else "this column")


def sheets_like(sheets: Iterable[Sheet], name: str, header: str) -> list[Sheet]:
    """The sheets with data whose name matches `name` in full, and which have such a `header`."""
    return [
        sheet
        for sheet in sheets
        if re.fullmatch(name, header_words(sheet.name))
        for rows in [list(sheet.rows.values())[:-1][:MOST_ROWS_ABOVE_HEADER]]
        if any(re.search(header, header_words(cell)) for row in rows for cell in row)
    ]


def refuse_sheets(sheets: Iterable[Sheet], name: str, header: str, meaning: str, instead: str) -> None:
    """Raises an error for the first of `sheets_like` these patterns."""
    for sheet in sheets_like(sheets, name, header):
        line = f"{sheet.source}: this seems to be {meaning}, which runcut cannot use yet; {instead}"
        raise _error([line], [sheet.name], "this table")


def _error(lines: list[str], names: list[str], what: str) -> UnsupportedError:
    listed = ", ".join("'" + name.replace("'", "''") + "'" for name in names)
    advice = f"To plan without {what}, add to instance.ignore_columns in the config: [{listed}]"
    error = UnsupportedError("\n".join([*lines, advice]))
    error.names = names
    return error


def header_words(header: str) -> str:
    """A header as the patterns of a `Feature` see it."""
    return " ".join(re.findall(r"\d+|[^\d ]+", " ".join(words(header.replace("#", " number ")))))
