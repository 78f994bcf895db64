"""The charts that a plan has."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import TypeVar

from runcut.instances.plan import Plan
from runcut.instances.timetable import clock
from runcut.problems.kind import Problem
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.report.gtfs.lines import Lines
from runcut.problems.truck.model.problem import TruckProblem
from runcut.report import charts
from runcut.report.activities import LOOKS, kind_of, route_of, what, where
from runcut.report.maps import map_chart
from runcut.report.page import Chart, Figure, plain
from runcut.report.sheets import wait_and_drive
from runcut.report.table import Row, Table
from runcut.report.tables import Tables
from runcut.report.words import counted, saving, scope_of

T = TypeVar("T")

_ROWS_IN_A_PANEL, _LINES_IN_A_PANEL = 30, 12
_ZOOM = "Point at a bar for its details, drag to zoom in, and double-click to zoom out."
_GANTTS = {
    "blocks": (
        "block",
        "Blocks",
        "A block is the day of one bus. A trip shows its route, where there is room.",
    ),
    "duties": ("duty", "Duties", "A duty is the day of one driver."),
    "cars": ("car", "Staff cars", "They take drivers to and from their buses."),
    "schedules": ("route", "Truck schedules", "A row is one truck and its driver."),
}


def plan_charts(problem: Problem, plan: Plan, tables: Tables, lines: Lines, paged: bool) -> Iterator[Chart]:
    """With `paged`, a chart of many rows comes in panels."""
    if (before := plan.sequential) and plan.cost is not None:
        costs = {
            "Buses first": _costed(before.cost, before.buses, before.duties),
            "This plan": _costed(plan.cost, len(plan.blocks), len(plan.duties)),
        }
        yield Chart("saving", "Saving", saving(plan), {"": charts.comparison(costs)})
    gantts = [chart for name in _GANTTS if (chart := _gantt(name, tables, lines.names, paged))]
    yield from gantts
    yield from _charge(problem, tables, paged)
    yield from map_chart(problem, plan, lines)
    totals = tables.get("route_totals") or (None if gantts else tables.get("block_totals"))
    if totals and totals.rows:
        yield _loads(problem, totals)
    if plan._history and plan._history[-1].cost is not None:
        note = "The cost falls as better plans are found."
        if plan.lower_bound is not None:
            cheapest = (
                "the cheapest plan with these blocks" if scope_of(plan) == "blocks" else "the cheapest plan"
            )
            note += f" The proven least cost rises to meet it; {cheapest} lies between the two lines."
        yield Chart("progress", "Progress", note, {"": charts.progress(plan._history)})
    if plan.search and plan.search.iterations and plan.search.operators:
        note = (
            f"In each of its rounds, {plan.search.iterations:,} here, the search takes some work out of the plan and "
            "puts it back another way. Each way of doing so is an operator, and gains weight when it helps. "
            "This matters only for tuning."
        )
        yield Chart("operators", "Operator weights", note, {"": charts.weights(plan.search.operators)})


def _costed(cost: float, buses: int, duties: int) -> tuple[float, str]:
    return cost, f"{counted(buses, 'bus', 'buses')}, {counted(duties, 'duty', 'duties')}: {cost:,.2f} "


def _panels(
    items: Sequence[tuple[str, T]], most: int | None, draw: Callable[[Sequence[tuple[str, T]]], Figure]
) -> dict[str, Figure]:
    size = -(-len(items) // -(-len(items) // (most or len(items))))  # As even as they can be.
    starts = range(0, len(items), size)
    return {
        f"{k + 1} to {min(k + size, len(items))} of {len(items)}": draw(items[k : k + size]) for k in starts
    }


def _gantt(name: str, tables: Tables, routes: Mapping[str, str], paged: bool) -> Chart | None:
    key, title, note = _GANTTS[name]
    timed = [row for row in tables[name].rows if row.get("start") is not None] if name in tables else []
    if not timed:
        return None
    end = max(row["end"] for row in timed)
    words = charts.day_clock if name == "schedules" and end > 86_400 else clock
    time, safe = cache(words), cache(plain)

    def bar(row: Row, look: str) -> charts.Bar:
        hover = f"<b>{safe(what(row, routes))}</b> {time(row['start'])} to {time(row['end'])}"
        hover += f"<br>{safe(where(row))}"
        for noun in ("trip", "block", "duties"):
            if noun != key and row.get(noun):
                hover += f"<br>{noun.capitalize()} {safe(row[noun])}"
        label = route_of(row, routes) if look == "trip" else row.get("customer") or ""
        return charts.Bar(row["start"], row["end"], LOOKS[look], safe(label), hover)

    days = tables[name].groups(key)
    lanes = [
        (
            label,
            [
                *_outings(rows if name == "blocks" else ()),
                *(bar(part, kind_of(part)) for row in rows if "end" in row for part in wait_and_drive(row)),
            ],
        )
        for label, rows in zip(_lane_names(key, days), days.values(), strict=True)
    ]
    if left_out := [bar(row, "unserved") for row in timed if key not in row]:
        lanes.append(("Unserved", left_out))
    lanes = [(label, bars) for label, bars in lanes if bars]
    panels = _panels(
        lanes, _ROWS_IN_A_PANEL if paged else None, lambda part: charts.gantt(part, LOOKS.values(), words)
    )
    return Chart(name, title, note, panels, _ZOOM)


def _outings(rows: Sequence[Row]) -> Iterator[charts.Bar]:
    """A line under a block's bars tells standing at a terminal from standing in the depot."""
    leaves = (row["start"] for row in rows if row["kind"] == "deadhead" and row["from"] == row["depot"])
    returns = (row["end"] for row in rows if row["kind"] == "deadhead" and row["to"] == row["depot"])
    for start, end in zip(leaves, returns, strict=False):
        yield charts.Bar(start, end, LOOKS["out"], "", f"Out of the depot {clock(start)} to {clock(end)}")


def _lane_names(key: str, days: Mapping[str, Sequence[Row]]) -> list[str]:
    """With the type, or else the depot, where these differ."""
    for column in ("type", "depot"):
        kinds = [str(rows[0].get(column)) for rows in days.values()]
        if len(set(kinds)) > 1:
            return [
                f"{name} · {f'{column} ' * kind.isdecimal()}{kind}"
                for name, kind in zip(days, kinds, strict=True)
            ]
    return [f"{key.capitalize()} {name}" for name in days]


def _charge(problem: Problem, tables: Tables, paged: bool) -> Iterator[Chart]:
    blocks = tables["blocks"].groups("block") if "blocks" in tables else {}
    electric = [
        (name, rows) for name, rows in blocks.items() if None not in (r.get("soc_percent") for r in rows)
    ]
    if not electric:
        return
    types = problem._bus_types if isinstance(problem, BusProblem) else ()
    reserve = min((kind.reserve_percent for kind in types if kind.electric), default=0)
    axis = charts.time_axis(
        min(rows[0]["start"] for _, rows in electric), max(rows[-1]["end"] for _, rows in electric)
    )
    panels = _panels(
        electric,
        _LINES_IN_A_PANEL if paged else None,
        lambda part: charts.charge_levels(dict(part), reserve, axis),
    )
    hint = "Double-click a block in the legend to see it alone."
    yield Chart("charge", "State of charge", "What is left in each electric bus.", panels, hint)


def _loads(problem: Problem, totals: Table) -> Chart:
    if isinstance(problem, SchoolProblem):
        column, up, limit, note = "students", "Students", problem.fleet.capacity, "The students on each bus."
    elif isinstance(problem, TruckProblem):
        column, up, limit, note = "load", "Load", problem.fleet.capacity or 0, "What each truck delivers."
    else:
        column, up, limit = "trips", "Trips", 0
        note = "The trips of each bus. This data has no times or places."
    key = "block" if column == "trips" else "route"
    values = {row[key]: row[column] for row in totals.rows}
    if limit > 2 * max(values.values()):  # The line would flatten the bars.
        limit = 0
    title = "Blocks" if key == "block" else "Loads"
    return Chart("loads", title, note, {"": charts.columns(values, key.capitalize(), up, limit)})
