"""A printed sheet, such as the page that a driver takes along: a title, a few facts and one table."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from itertools import repeat
from typing import NamedTuple

from markupsafe import Markup, escape

from runcut.report.table import Row

# The styles of a row, as page.css names them: the work that the sheet is about, time off, a change of
# driver, and anything else.
MAIN, REST, HANDOVER, PLAIN = "main", "rest", "handover", ""

Cells = dict[str, list[object]]  # Each column's cells from the top, by its heading.


class Detail(NamedTuple):
    """A line under a row, across its columns: a `lead` that stands out, and then pairs of a time and a place."""

    lead: str
    calls: Sequence[tuple[str, str]]


class Sheet(NamedTuple):
    """Made by `sheet`. `rows` are HTML already, as a template is too slow over the cells of a city's sheets."""

    title: str
    facts: Mapping[str, object]
    head: Sequence[str]
    rows: Markup


def sheet(
    title: str,
    facts: Mapping[str, object],
    cells: Cells,
    styles: Sequence[str] | None = None,
    details: Sequence[Detail | None] | None = None,
) -> Sheet:
    """Lays out a sheet, and escapes its text.

    Args:
        title: Its heading, which is also its name in the page's list of sheets.
        facts: What stands above the table, by caption. Those that are None are left out.
        cells: The table. A cell that is None, False or 0 is blank, and a column of blanks is left out.
        styles: `MAIN`, `REST`, `HANDOVER` or `PLAIN` for each row; all are plain by default.
        details: What stands under each row, if anything.
    """
    used = {head: map(_cell, column) for head, column in cells.items() if any(column)}
    lines = map("".join, zip(*used.values(), strict=True))
    rows = zip(styles or repeat(PLAIN), lines, details or repeat(None), strict=False)
    # A row and its detail are one group, which no page break parts.
    html = "".join(
        f'<tbody><tr class="{style}">{row}</tr>{_detail(detail, len(used))}</tbody>\n'
        for style, row, detail in rows
    )
    stated = {name: fact for name, fact in facts.items() if fact is not None}
    return Sheet(title, stated, list(used), Markup(html))


def start_and_end(total: Row, time: Callable[[int], str]) -> dict[str, str]:
    """The facts "Start" and "End" from a row of totals, if it has times. `time` puts seconds into words."""
    return {"Start": time(total["start"]), "End": time(total["end"])} if "start" in total else {}


def whole_minutes(hours: float) -> int:
    """To the nearest minute. Half a minute, which a premium often gives, is rounded up."""
    return math.floor(round(60 * hours, 6) + 0.5)


def hours_and_minutes(hours: float) -> str:
    """A length of time such as "7 h 05 min"."""
    return "{} h {:02d} min".format(*divmod(whole_minutes(hours), 60))


def _detail(detail: Detail | None, columns: int) -> str:
    """It starts under the third column, as the first two hold the row's own times."""
    if not (detail and any(detail)):
        return ""
    lead = f"<em>{_escaped(detail.lead)}</em> " if detail.lead else ""
    calls = " ".join(
        [f"<span><b>{_escaped(time)}</b> {_escaped(stop)}</span>" for time, stop in detail.calls]
    )
    return f'<tr class="detail"><td></td><td></td><td colspan="{columns - 2}">{lead}{calls}</td></tr>'


@lru_cache(maxsize=1 << 14)
def _escaped(text: str) -> str:
    return str(escape(text))


@lru_cache(maxsize=1 << 14)
def _cell(value: object) -> str:
    return f"<td>{escape(value or '')}</td>"
