"""A table of results, which becomes a CSV file, a sheet of the workbook or a data frame."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from runcut.instances.timetable import clock
from runcut.report.cells import as_text

Row = dict[str, Any]

TIMES = frozenset({"start", "arrive", "departs", "end", "opens", "closes"})  # Held as seconds.
_NUMBERS = {
    **dict.fromkeys(("order", "trips", "stops", "students", "customers", "demand", "load"), 0),
    **dict.fromkeys(("cost", "soc_percent", "least_soc_percent", "hours", "paid_hours", "driving_hours"), 2),
    **dict.fromkeys(("km", "empty_km", "distance", "ride", "walk", "longest_walk"), 3),
}


def decimals(column: str) -> int | None:
    """None for a column of text or of times."""
    return _NUMBERS.get(column)


@dataclass(frozen=True, slots=True)
class Table:
    """A row may leave out what does not apply. `editable` are the columns that a planner would change."""

    name: str
    columns: Sequence[str]
    rows: Sequence[Row]
    editable: Sequence[str] = ()
    _values: dict[str, list[Any]] = field(default_factory=dict, init=False, repr=False)

    def values(self, column: str) -> list[Any]:
        if column not in self._values:
            values, places = [row.get(column) for row in self.rows], decimals(column)
            self._values[column] = [value and round(value, places) for value in values] if places else values
        return self._values[column]

    def csv(self) -> bytes:
        """Excel takes a file for UTF-8 only by its byte-order mark, which plain ASCII can do without."""
        columns = []
        for name in self.columns:
            values = self.values(name)
            if decimals(name) is None:
                known = {v: as_text(clock(v) if name in TIMES else v) for v in set(values) - {None}}
                values = list(map(known.get, values))
            columns.append(values)
        text = io.StringIO()
        csv.writer(text).writerows([self.columns, *zip(*columns, strict=True)])
        return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig", "replace")

    def groups(self, column: str) -> dict[str, list[Row]]:
        """The rows by their value in a column, less those that have none."""
        groups: dict[str, list[Row]] = {}
        for row in self.rows:
            if row.get(column) is not None:
                groups.setdefault(row[column], []).append(row)
        return groups
