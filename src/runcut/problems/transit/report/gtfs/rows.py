"""A feed's file with all its rows and columns, to be changed a little and written again."""

import csv
import io
from collections.abc import Iterable, Sequence
from functools import lru_cache

from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.quotes import split_at_paired_quotes
from runcut.instances.gtfs.table import _MOST_LINES_ABOVE_HEADER, _find_header


class Rows:
    """The file `name` of a feed. `key` is a column that it must have.

    Attributes:
        head: The header as the file writes it.
        keys: The same names in lower case and trimmed, by which columns are found.
        rows: The cells, as text. Every row is as wide as the header.
    """

    def __init__(self, feed: Feed, name: str, key: str) -> None:
        text = feed.text(name).removesuffix("\x1a")
        *above, body = (text if "\n" in text else text.replace("\r", "\n")).split(
            "\n", _MOST_LINES_ABOVE_HEADER
        )
        lines = [*above, body]
        top, delimiter, self.keys = _find_header(lines[:_MOST_LINES_ABOVE_HEADER], feed.source(name), [key])
        body = "\n".join(lines[top - 1 :])
        lines = io.StringIO(body, newline="").readlines()
        rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        self.head, self.rows = next(rows), list[list[str]]()
        width = len(self.head)
        for row in filter(None, rows):
            if len(row) > width:
                row = split_at_paired_quotes(lines[rows.line_num - 1], delimiter, width) or row
            self.rows.append(row if len(row) == width else (row + [""] * width)[:width])

    def column(self, name: str) -> int:
        """The position of a column. One that the file lacks is added, with blank cells."""
        if name not in self.keys:
            self.keys.append(name)
            self.head.append(name)
            for row in self.rows:
                row.append("")
        return self.keys.index(name)

    def data(self) -> bytes:
        """The file as CSV in UTF-8."""
        return gtfs_csv(self.head, self.rows)


def gtfs_csv(head: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """CSV in UTF-8. Programs match ids between these files, so no text is guarded against spreadsheets."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(head)
    writer.writerows(rows)
    return text.getvalue().encode()


@lru_cache(maxsize=1 << 14)
def gtfs_time(seconds: int) -> str:
    """A time of the service day, which must not be negative, as HH:MM:SS."""
    return f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"


def unused(name: str, taken: Iterable[str]) -> str:
    """`name`, with underscores added until none of those `taken` begins with it, so that it can also be a prefix."""
    alike = [each for each in taken if each.startswith(name)]
    while any(each.startswith(name) for each in alike):
        name += "_"
    return name
