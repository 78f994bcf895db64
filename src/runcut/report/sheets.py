"""A printed sheet, such as the page that a driver takes along: a title, a few facts and one table."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from itertools import repeat
from typing import NamedTuple

from markupsafe import Markup, escape

from runcut.report.table import Row

# The styles of a row, as page.css names them: the work that the sheet is about, time off, and anything else.
MAIN, REST, PLAIN = "main", "rest", ""

Cells = dict[str, list[object]]  # Each column's cells from the top, by its heading.


class Sheet(NamedTuple):
    """Made by `sheet`. `rows` are HTML already, as a template is too slow over the cells of a city's sheets."""

    title: str
    facts: Mapping[str, object]
    head: Sequence[str]
    rows: Markup


def sheet(
    title: str, facts: Mapping[str, object], cells: Cells, styles: Sequence[str] | None = None
) -> Sheet:
    """Lays out a sheet, and escapes its text.

    Args:
        title: Its heading, which is also its name in the page's list of sheets.
        facts: What stands above the table, by caption. Those that are None are left out.
        cells: The table. A cell that is None, False or 0 is blank, and a column of blanks is left out.
        styles: `MAIN`, `REST` or `PLAIN` for each row; all are plain by default.
    """
    used = {head: map(_cell, column) for head, column in cells.items() if any(column)}
    rows = zip(styles or repeat(PLAIN), map("".join, zip(*used.values(), strict=True)), strict=False)
    html = "".join(f'<tr class="{style}">{row}</tr>\n' for style, row in rows)
    stated = {name: fact for name, fact in facts.items() if fact is not None}
    return Sheet(title, stated, list(used), Markup(html))


def start_and_end(total: Row, time: Callable[[int], str]) -> dict[str, str]:
    """The facts "Start" and "End" from a row of totals, if it has times. `time` puts seconds into words."""
    return {"Start": time(total["start"]), "End": time(total["end"])} if "start" in total else {}


def hours_and_minutes(hours: float) -> str:
    """A length of time such as "7 h 05 min"."""
    return "{} h {:02d} min".format(*divmod(round(60 * hours), 60))


@lru_cache(maxsize=1 << 14)
def _cell(value: object) -> str:
    return f"<td>{escape(value or '')}</td>"
