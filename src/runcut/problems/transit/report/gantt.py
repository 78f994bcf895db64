"""The Gantt chart of a table that has a row for each activity of a bus, a driver or a staff car."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from runcut.problems.transit.report.activities import Vocabulary, route_of, where
from runcut.report.gantt import UNSERVED, Bar, Gantt, Lane, Look, lane_names
from runcut.report.page import Chart
from runcut.report.table import Row, Table


def day_gantt(
    table: Table,
    holder: str,
    vocabulary: Vocabulary,
    route_names: Mapping[str, str],
    *,
    title: str,
    note: str,
    paged: bool,
    background: Callable[[Sequence[Row]], Iterable[Bar]] = lambda rows: (),
) -> Iterator[Chart]:
    """The chart, under the table's name; nothing if no row has times.

    Args:
        table: The activities.
        holder: The column that gives each row its lane, such as "block". Rows without it are unserved work.
        vocabulary: How the rows are shown.
        route_names: The routes' public names, by id.
        title: The chart's heading.
        note: How to read it.
        paged: Whether many lanes come in several panels.
        background: Gives further bars for a lane, from its rows.
    """
    timed = [row for row in table.rows if row.get("start") is not None]
    if not timed:
        return
    gantt = Gantt([*vocabulary.looks.values(), UNSERVED])
    references = [column for column in ("trip", "block", "duties") if column != holder]

    def bar(row: Row, look: Look, label: str) -> Bar:
        details = [f"{column.capitalize()} {row[column]}" for column in references if row.get(column)]
        return gantt.bar(row, look, label, vocabulary.what(row, route_names), [where(row), *details])

    def served(row: Row) -> Bar:
        kind = vocabulary.kind_of(row)
        return bar(row, vocabulary.looks[kind], route_of(row, route_names) if kind == "trip" else "")

    days = table.groups(holder)
    lanes: list[Lane] = [
        (name, [*background(rows), *(served(row) for row in rows if "end" in row)])
        for name, rows in zip(lane_names(holder, days, ("type", "depot")), days.values(), strict=True)
    ]
    lanes.append(("Unserved", [bar(row, UNSERVED, "") for row in timed if holder not in row]))
    yield gantt.chart(table.name, title, note, lanes, paged)
