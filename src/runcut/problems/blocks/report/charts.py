"""The charts of blocks, drawn from the rows of their tables: Gantt, buses out, state of charge, and trips by block."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from runcut.instances.timetable import clock
from runcut.problems.blocks.report.activities import BUS_VOCABULARY, LOOKS
from runcut.problems.blocks.report.pull_outs import spells_out
from runcut.problems.transit.report.gantt import day_gantt
from runcut.report.charts import at_once, columns, counts_over_time, limit_line, panels, short, time_axis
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
    for spell in spells_out(rows):
        start, end = spell[0]["start"], spell[-1]["end"]
        yield Bar(start, end, LOOKS["out"], "", f"Out of the depot {clock(start)} to {clock(end)}")


def out_chart(blocks: Table, pull_outs: Table, on_duty: Sequence[tuple[int, int]]) -> Iterator[Chart]:
    """The buses and drivers that are out at each time. `on_duty` has the times for which each driver is."""
    served = (row for row in blocks.rows if row["kind"] == "trip" and "block" in row)
    trips = at_once((row["start"], row["end"]) for row in served)
    buses = at_once((row["pull_out"], row["pull_in"]) for row in pull_outs.rows)
    if not (trips and buses):
        return
    series = {"Buses on trips": trips, "Buses out of the depot": buses}
    title, note = "Buses out", f"The most buses out at once is {_highest(buses)}."
    if drivers := at_once(on_duty):
        series["Drivers on duty"] = drivers
        title = "Buses and drivers out"
        note += f" The most drivers on duty is {_highest(drivers)}; one in a split break is off duty."
    yield Chart("out", title, note, {"": counts_over_time(series)})


def _highest(counts: Mapping[int, int]) -> str:
    time = max(counts, key=counts.__getitem__)
    return f"{counts[time]:,}, first at {clock(time)}"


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
