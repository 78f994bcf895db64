"""The map of school routes with the students' walks, and the chart of each bus's load."""

from collections.abc import Iterator

from runcut.instances.plan import Plan, SchoolRoute
from runcut.problems.school.model.problem import SchoolProblem
from runcut.report import maps
from runcut.report.charts import bars_against_capacity
from runcut.report.page import Chart
from runcut.report.table import Table
from runcut.report.ways import Ways
from runcut.report.words import counted


def school_map(problem: SchoolProblem, plan: Plan, ways: Ways) -> Iterator[Chart]:
    """Places with no coordinates are left out, and if none has any there is no map."""
    return maps.map_chart(_layers(problem, plan), problem.degrees, ways)


def loads_chart(problem: SchoolProblem, totals: Table) -> Iterator[Chart]:
    """A bar for each row of `route_totals`; nothing if it has none."""
    if loads := {row["route"]: row["students"] for row in totals.rows}:
        bars = bars_against_capacity(loads, "Route", "Students", problem.fleet.capacity)
        yield Chart("loads", "Loads", "The students on each bus.", {"": bars})


def _layers(problem: SchoolProblem, plan: Plan) -> Iterator[maps.Trace]:
    stops, homes = maps.points_of(problem.stops), maps.points_of(problem.students)
    stop_captions, student_captions = maps.captions_of(problem.stops), maps.captions_of(problem.students)
    school = [problem.school] if problem.school and problem.school[0] is not None else []
    routes = plan._routes(SchoolRoute)
    used = {call.stop for route in routes for call in route.stops}

    def route_layers(number: int, route: SchoolRoute) -> Iterator[maps.Trace]:
        calls = [call for call in route.stops if call.stop in stops]
        colour, group = maps.route_colour(number), {"legendgroup": str(number), "showlegend": False}
        walks = [(name, call.stop) for call in calls for name in call.students if name in homes]
        lines = maps.line_layer("", ([homes[name], stops[stop]] for name, stop in walks), colour, width=0.7)
        yield lines | group | {"opacity": 0.45, "hoverinfo": "skip"}
        students = [
            (f"Student {student_captions[name]} walks to stop {stop_captions[stop]}", homes[name])
            for name, stop in walks
        ]
        yield maps.dot_layer("", students, color=colour, size=4) | group
        captioned = [
            (f"Stop {stop_captions[call.stop]}: {counted(len(call.students), 'student')}", stops[call.stop])
            for call in calls
        ]
        yield from maps.route_layers(
            number, captioned, [] if problem.rules.open_routes else school, school, 10
        )

    idle = [(f"Stop {stop_captions[name]}", point) for name, point in stops.items() if name not in used]
    yield maps.dot_layer("Stop not used", idle, color=maps.FAINT, size=8, symbol="circle-open")
    for number, route in enumerate(routes, 1):
        yield from route_layers(number, route)
    named = (stop for stop in problem.stops if stop.id in used and stop.id in stops)
    yield maps.name_layer([(stop.name or stop.id, stops[stop.id]) for stop in named])
    yield maps.unserved_layer(plan, "Student", homes)
    yield maps.base_layer("School", {"School": school[0]} if school else {})
