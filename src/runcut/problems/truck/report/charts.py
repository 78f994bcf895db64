"""The Gantt chart of the trucks' schedules, the map of their routes, and the chart of their loads."""

from collections.abc import Iterator

from runcut.instances.plan import Plan
from runcut.instances.timetable import clock
from runcut.problems.truck.check.trips import trips_of
from runcut.problems.truck.model.clock import DAY
from runcut.problems.truck.model.groups import room
from runcut.problems.truck.model.problem import TruckProblem
from runcut.problems.truck.report.activities import LOOKS, kind_of, time_words, what, where
from runcut.problems.truck.report.tables import load_columns
from runcut.report import maps
from runcut.report.charts import bars_against_capacity
from runcut.report.gantt import Bar, Gantt, lane_names
from runcut.report.page import Chart
from runcut.report.table import Row, Table
from runcut.report.ways import Ways

_MOST_LARGE_DOTS = (
    200  # With more customers than this, their dots are drawn smaller so as not to hide the routes.
)


def schedules_gantt(problem: TruckProblem, schedules: Table, paged: bool) -> Iterator[Chart]:
    """A lane for each truck, if the table has rows. Times name their day if any lies beyond the first."""
    if not schedules.rows:
        return
    last, customers = max(row["end"] for row in schedules.rows), {own.id: own for own in problem.customers}
    gantt = Gantt(LOOKS.values(), time_words(problem, last) if last > DAY else clock)

    def bar(row: Row) -> Bar:
        name = row.get("customer") or ""
        return gantt.bar(row, LOOKS[kind_of(row)], name, what(row, customers.get(name)), [where(row)])

    lane = "truck" if "truck" in schedules.columns and all(schedules.values("truck")) else "route"
    routes = schedules.groups(lane)
    bars = (list(map(bar, rows)) for rows in routes.values())
    lanes = list(zip(lane_names(lane, routes), bars, strict=True))
    yield gantt.chart("schedules", "Truck schedules", "A row is one truck and its driver.", lanes, paged)


def truck_map(problem: TruckProblem, plan: Plan, ways: Ways) -> Iterator[Chart]:
    """Places with no coordinates are left out, and if none has any there is no map."""
    points, captions = maps.points_of(problem.customers), maps.captions_of(problem.customers)
    places = {node: problem._places[node] for node in problem._depot_nodes.values()}
    depots = {node: (own.x, own.y) for node, own in places.items() if own.x is not None and own.y is not None}
    dot_size = 8 if len(points) <= _MOST_LARGE_DOTS else 5
    layers: list[maps.Trace] = []
    for trip in trips_of(problem, plan):
        calls = [
            (f"Customer {captions[name]}", points[name]) for name in trip.route.customers if name in points
        ]
        start, end = (
            [depots[node]] if node in depots else [] for node in (trip.group.depot, trip.group.end_depot)
        )
        layers += maps.route_layers(trip.number, calls, start, end, dot_size)
    named = [(each.name or each.id, points[each.id]) for each in problem.customers if each.id in points]
    layers += [
        maps.name_layer(named),
        maps.unserved_layer(plan, "Customer", points),
        maps.base_layer(
            "Depot",
            {
                f"Depot {places[node].id}" if problem.other_depots else "Depot": at
                for node, at in depots.items()
            },
        ),
    ]
    return maps.map_chart(layers, problem.degrees, ways)


def loads_chart(problem: TruckProblem, totals: Table) -> Iterator[Chart]:
    """For each dimension, a bar for each row of `route_totals`; nothing if it has none."""
    panels = {}
    for name, column in load_columns(problem, "load").items() if totals.rows else ():
        most = max(room(group.keys.capacity, name) for group in problem._trucks)
        loads = {row["route"]: row[column] for row in totals.rows}
        panels[name if problem._dimensions[1:] else ""] = bars_against_capacity(loads, "Route", "Load", most)
    if panels:
        note = "The most that each route has on board." if problem._features else "What each truck delivers."
        yield Chart("loads", "Loads", note, panels)
