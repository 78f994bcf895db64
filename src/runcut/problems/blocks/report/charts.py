"""The charts of blocks, drawn from the rows of their tables: Gantt, state of charge, and trips by block."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from runcut.instances.timetable import clock
from runcut.problems.blocks.report.activities import BUS_VOCABULARY, LOOKS
from runcut.problems.transit.report.gantt import day_gantt
from runcut.report.charts import columns, limit_line, panels, short, time_axis
from runcut.report.gantt import Bar
from runcut.report.page import Chart, Figure, figure, plain
from runcut.report.table import Row, Table

_LINES_IN_A_PANEL = 12  # As many as there are colours.


def blocks_gantt(blocks: Table, route_names: Mapping[str, str], paged: bool) -> Iterator[Chart]:
    """A lane for each block, if the table has times."""
    note = "A block is the day of one bus. A trip shows its route, where there is room."
    return day_gantt(
        blocks,
        "block",
        BUS_VOCABULARY,
        route_names,
        title="Blocks",
        note=note,
        paged=paged,
        background=_time_out_of_the_depot,
    )


def _time_out_of_the_depot(rows: Sequence[Row]) -> Iterator[Bar]:
    """A line under a block's bars tells standing at a terminal from standing in the depot."""
    leaves = (row["start"] for row in rows if row["kind"] == "deadhead" and row["from"] == row["depot"])
    returns = (row["end"] for row in rows if row["kind"] == "deadhead" and row["to"] == row["depot"])
    for start, end in zip(leaves, returns, strict=False):
        yield Bar(start, end, LOOKS["out"], "", f"Out of the depot {clock(start)} to {clock(end)}")


def trips_chart(totals: Table) -> Iterator[Chart]:
    """A bar for each block, which stands in for the Gantt chart where the data has no times."""
    if trips := {row["block"]: row["trips"] for row in totals.rows}:
        note = "The trips of each bus. This data has no times or places."
        yield Chart("loads", "Blocks", note, {"": columns(trips, "Block", "Trips")})


def charge_chart(blocks: Table, reserve_percent: float, paged: bool) -> Iterator[Chart]:
    """A line for each block that has a state of charge in every row, if there is such a block."""
    electric = [
        (name, rows)
        for name, rows in blocks.groups("block").items()
        if all(row.get("soc_percent") is not None for row in rows)
    ]
    if not electric:
        return
    start = min(rows[0]["start"] for _, rows in electric)
    end = max(rows[-1]["end"] for _, rows in electric)
    axis = time_axis(start, end)
    drawn = panels(
        electric,
        _LINES_IN_A_PANEL if paged else None,
        lambda part: _charge_levels(dict(part), reserve_percent, axis),
    )
    hint = "Double-click a block in the legend to see it alone."
    yield Chart("charge", "State of charge", "What is left in each electric bus.", drawn, hint)


def _charge_levels(blocks: Mapping[str, Sequence[Row]], reserve: float, axis: dict[str, Any]) -> Figure:
    traces = []
    for name, rows in blocks.items():
        level, points = 100.0, []
        for row in rows:
            points += [(row["start"], level), (row["end"], level := row["soc_percent"])]
        traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "name": f"Block {short(name)}",
                "line": {"width": 1.8},
                "x": [round(time / 3600, 4) for time, _ in points],
                "y": [round(level, 1) for _, level in points],
                "hovertext": [
                    f"Block {plain(name)}: {level:.0f}% at {clock(time)}" for time, level in points
                ],
                "hoverinfo": "text",
            }
        )
    y = {"range": [0, 103], "ticksuffix": "%"}
    return figure(traces, 360, showlegend=True, xaxis=axis, yaxis=y, **limit_line(reserve, "Reserve", "top"))
