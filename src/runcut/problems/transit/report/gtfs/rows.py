"""A feed's file with all its rows and columns, to be changed a little and written again."""

import csv
import io
from collections.abc import Iterable, Sequence
from functools import lru_cache

from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.quotes import split_at_paired_quotes
from runcut.instances.gtfs.table import _MOST_LINES_ABOVE_HEADER, _find_header


class Rows:
    """`key` is a column that the file must have. Every row is as wide as the header."""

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
        """Adds it if it is not there."""
        if name not in self.keys:
            self.keys.append(name)
            self.head.append(name)
            for row in self.rows:
                row.append("")
        return self.keys.index(name)

    def data(self) -> bytes:
        return gtfs_csv(self.head, self.rows)


def gtfs_csv(head: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """Programs read these, and match ids between files, so no text is guarded against spreadsheets."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(head)
    writer.writerows(rows)
    return text.getvalue().encode()


@lru_cache(maxsize=1 << 14)
def gtfs_time(seconds: int) -> str:
    return f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"


def unused(name: str, taken: Iterable[str]) -> str:
    """A name that none of those `taken` begins with, so that it can also be a prefix."""
    alike = [each for each in taken if each.startswith(name)]
    while any(each.startswith(name) for each in alike):
        name += "_"
    return name
