"""A table on the page with a line for each of many things, such as the run guide that is put up in a depot."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from markupsafe import Markup, escape


class Listing(NamedTuple):
    """Made by `listing`. `head` and `rows` are HTML already, as a template is too slow over a city's cells."""

    name: str
    title: str
    note: str
    head: Markup
    rows: Markup
    columns: int
    is_wide: bool


def listing(
    name: str,
    title: str,
    note: str,
    cells: Mapping[str, Sequence[str | Sequence[str] | None]],
    *,
    numbers: Collection[str] = (),
    totals: Mapping[str, str] | None = None,
    is_wide: bool = False,
) -> Listing:
    """Lays out a listing, and escapes its text.

    Args:
        name: Its anchor on the page.
        title: Its heading.
        note: How to read it.
        cells: Each column's cells from the top, by its heading. A cell is text, or several lines of it. A column
            of blanks is left out.
        numbers: The headings of the columns that are aligned right.
        totals: The cells of a last row, by heading.
        is_wide: Whether it is printed across the page's long side.
    """
    used = {head: column for head, column in cells.items() if any(column)}
    styles = {head: ' class="number"' * (head in numbers) for head in used}
    columns = ([f"<td{styles[head]}>{_lines(cell)}</td>" for cell in used[head]] for head in used)
    rows = [f"<tr>{''.join(row)}</tr>\n" for row in zip(*columns, strict=True)]
    if totals:
        last = (f"<td{styles[head]}>{_lines(totals.get(head))}</td>" for head in used)
        rows.append(f'<tr class="total">{"".join(last)}</tr>\n')
    head = "".join(f"<th{style}>{escape(heading)}</th>" for heading, style in styles.items())
    return Listing(name, title, note, Markup(head), Markup("".join(rows)), len(used), is_wide)


def _lines(cell: str | Sequence[str] | None) -> str:
    return escape(cell) if isinstance(cell, str) else "".join(f"<p>{escape(line)}</p>" for line in cell or ())
