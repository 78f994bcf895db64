"""A table of results, which becomes a CSV file, a sheet of the workbook or a data frame.

Rows hold plain values: text, unrounded numbers, and times as seconds from the start of the first day. Each
column's `Format` says how its values are written.
"""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from runcut.instances.timetable import clock
from runcut.report.cells import as_text

Row = dict[str, Any]


@dataclass(frozen=True, slots=True)
class Format:
    """What a column holds. Numbers are rounded to `decimals` places, and with none are written as they are."""

    holds: Literal["text", "time", "number"]
    decimals: int = 0


TEXT = Format("text")
TIME = Format("time")
COUNT = Format("number")
AMOUNT = Format("number", decimals=2)  # Money, hours and percentages.
DISTANCE = Format("number", decimals=3)


def text_columns(*names: str) -> dict[str, Format]:
    """Several columns of text, to merge into a table's `columns`."""
    return dict.fromkeys(names, TEXT)


@dataclass(frozen=True, slots=True)
class Table:
    """Rows under named columns.

    Attributes:
        name: That of its file and its sheet, in lower-case letters and underscores.
        columns: The format of each column by its name, from the left.
        rows: A row may leave out what does not apply. Keys that are not columns are not written.
        editable: The columns that a planner would change, which the workbook marks.
    """

    name: str
    columns: Mapping[str, Format]
    rows: Sequence[Row]
    editable: Sequence[str] = ()
    _values: dict[str, list[Any]] = field(default_factory=dict, init=False, repr=False)

    def values(self, column: str) -> list[Any]:
        """A column from top to bottom, rounded, with None for a blank."""
        if column not in self._values:
            values, places = [row.get(column) for row in self.rows], self.columns[column].decimals
            self._values[column] = [value and round(value, places) for value in values] if places else values
        return self._values[column]

    def csv(self) -> bytes:
        """The CSV file. Excel takes a file for UTF-8 only by its byte-order mark, which ASCII can do without."""
        columns = []
        for name, form in self.columns.items():
            values = self.values(name)
            if form.holds != "number":
                written = {v: as_text(clock(v) if form == TIME else v) for v in set(values) - {None}}
                values = list(map(written.get, values))
            columns.append(values)
        text = io.StringIO()
        csv.writer(text).writerows([list(self.columns), *zip(*columns, strict=True)])
        return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig", "replace")

    def groups(self, column: str) -> dict[str, list[Row]]:
        """The rows by their value in a column, less those that have none."""
        groups: dict[str, list[Row]] = {}
        for row in self.rows:
            if row.get(column) is not None:
                groups.setdefault(row[column], []).append(row)
        return groups


Tables = dict[str, Table]  # By name.
