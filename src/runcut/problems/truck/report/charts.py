"""The Gantt chart of the trucks' schedules, the map of their routes, and the chart of their loads."""

from collections.abc import Iterator

from runcut.instances.plan import Plan, TruckRoute
from runcut.instances.timetable import clock
from runcut.problems.truck.model.problem import TruckProblem
from runcut.problems.truck.report.activities import LOOKS, kind_of, what, where
from runcut.report import maps
from runcut.report.charts import bars_against_capacity, day_clock
from runcut.report.gantt import Bar, Gantt, lane_names
from runcut.report.page import Chart
from runcut.report.table import Row, Table

_MOST_LARGE_DOTS = (
    200  # With more customers than this, their dots are drawn smaller so as not to hide the routes.
)


def schedules_gantt(schedules: Table, paged: bool) -> Iterator[Chart]:
    """A lane for each route, if the table has rows. Times name their day if any lies beyond the first."""
    if not schedules.rows:
        return
    has_several_days = max(row["end"] for row in schedules.rows) > 86_400
    gantt = Gantt(LOOKS.values(), day_clock if has_several_days else clock)

    def bar(row: Row) -> Bar:
        return gantt.bar(row, LOOKS[kind_of(row)], row.get("customer") or "", what(row), [where(row)])

    routes = schedules.groups("route")
    bars = (list(map(bar, rows)) for rows in routes.values())
    lanes = list(zip(lane_names("route", routes), bars, strict=True))
    yield gantt.chart("schedules", "Truck schedules", "A row is one truck and its driver.", lanes, paged)


def truck_map(problem: TruckProblem, plan: Plan) -> Iterator[Chart]:
    """Places with no coordinates are left out, and if none has any there is no map."""
    points, captions = maps.points_of(problem.customers), maps.captions_of(problem.customers)
    x, y = problem.depot.x, problem.depot.y
    depot = [] if x is None or y is None else [(x, y)]
    dot_size = 8 if len(points) <= _MOST_LARGE_DOTS else 5
    layers: list[maps.Trace] = []
    for number, route in enumerate(plan._routes(TruckRoute), 1):
        calls = [(f"Customer {captions[name]}", points[name]) for name in route.customers if name in points]
        layers += maps.route_layers(number, calls, depot, depot, dot_size)
    named = [(each.name or each.id, points[each.id]) for each in problem.customers if each.id in points]
    layers += [
        maps.name_layer(named),
        maps.unserved_layer(plan, "Customer", points),
        maps.base_layer("Depot", {"Depot": depot[0]} if depot else {}),
    ]
    return maps.map_chart(layers, problem.degrees)


def loads_chart(problem: TruckProblem, totals: Table) -> Iterator[Chart]:
    """A bar for each row of `route_totals`; nothing if it has none."""
    if loads := {row["route"]: row["load"] for row in totals.rows}:
        bars = bars_against_capacity(loads, "Route", "Load", problem.fleet.capacity or 0)
        yield Chart("loads", "Loads", "What each truck delivers.", {"": bars})
