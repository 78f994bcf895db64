"""The maps of a district's plan: one of all schools, and one of each school with its routes and walks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from runcut.instances.plan import Plan, SchoolRoute
from runcut.instances.timetable import clock
from runcut.problems.school.model.places import School
from runcut.problems.school.model.problem import SchoolProblem
from runcut.report import maps
from runcut.report.page import INK, Chart, plain
from runcut.report.ways import Ways
from runcut.report.words import caption, counted

_MOST_LABELLED = 25  # The names of more schools would cover the map of all of them.


def district_map(problem: SchoolProblem, plan: Plan, paged: bool, ways: Ways) -> Iterator[Chart]:
    """With `paged`, it has a panel for each school. Places with no coordinates are left out."""
    drawing, schools = _Drawing(problem, plan), problem._sites.schools
    views = {"All schools": drawing.overview()} if schools[1:] else {}
    if paged or not views:
        for school in schools:
            views[f"School {caption(school.id, school.name)}"] = drawing.school(school)
    charts = {
        name: chart
        for name, layers in views.items()
        for chart in maps.map_chart(layers, problem.degrees, ways)
    }
    if charts:
        yield replace(
            next(iter(charts.values())), panels={name: chart.panels[""] for name, chart in charts.items()}
        )


class _Drawing:
    """Makes the layers of each map."""

    def __init__(self, problem: SchoolProblem, plan: Plan) -> None:
        self._sites, self._plan = problem._sites, plan
        self._stops, self._homes = maps.points_of(self._sites.stops), maps.points_of(problem.students)
        self._schools = maps.points_of(self._sites.schools)
        self._stop_captions = {
            stop.id: caption(stop.id, stop.name or stop.address) for stop in self._sites.stops
        }
        self._student_captions = maps.captions_of(problem.students)
        self._routes: dict[str, list[tuple[int, SchoolRoute]]] = {}
        for number, route in enumerate(plan._routes(SchoolRoute), 1):
            self._routes.setdefault(route.school or self._sites.schools[0].id, []).append((number, route))

    def overview(self) -> Iterator[maps.Trace]:
        """The morning routes, in a colour for each school."""
        schools = [school for school in self._sites.schools if school.id in self._schools]
        for number, school in enumerate(schools, 1):
            ways = [
                [
                    *(self._stops[call.stop] for call in route.stops if call.stop in self._stops),
                    self._schools[school.id],
                ]
                for _, route in self._routes.get(school.id, ())
                if route.period != "afternoon"
            ]
            width = 1.5 if len(schools) <= _MOST_LABELLED else 0.7
            yield maps.line_layer(
                plain(school.name or school.id), ways, maps.route_colour(number), "quickest", width=width
            )
        yield maps.unserved_layer(self._plan, "Student", self._homes)
        yards = [
            (f"Yard {caption(yard.id, yard.name)}", point)
            for yard in self._sites.yards
            for point in maps.points_of([yard]).values()
        ]
        yield maps.dot_layer("Yard", yards, color=INK, size=12, symbol="triangle-up")
        layer = maps.base_layer(
            "School", {caption(own.id, own.name): self._schools[own.id] for own in schools}
        )
        yield (
            layer
            if len(schools) <= _MOST_LABELLED
            else layer | {"mode": "markers", "marker": layer["marker"] | {"size": 7}}
        )

    def school(self, school: School) -> Iterator[maps.Trace]:
        """One school's routes. Those of the afternoon are hidden until they are chosen in the legend."""
        base = [self._schools[school.id]] if school.id in self._schools else []
        routes = sorted(self._routes.get(school.id, ()), key=lambda own: own[1].period == "afternoon")
        for turn, (number, route) in enumerate(routes, 1):
            colour = maps.route_colour(turn)
            calls = [call for call in route.stops if call.stop in self._stops]
            captioned = [
                (
                    ("" if call.time is None else f"{clock(call.time // 60 * 60)} ")
                    + f"Stop {self._stop_captions[call.stop]}: {counted(len(call.students), 'student')}",
                    self._stops[call.stop],
                )
                for call in calls
            ]
            if route.period == "afternoon":
                for layer in maps.route_layers(number, captioned, base, [], 8, colour):
                    yield layer | {"visible": "legendonly", "name": f"Route {number}, afternoon"}
            else:
                yield from self._walks(
                    number, colour, [(name, call.stop) for call in calls for name in call.students]
                )
                yield from maps.route_layers(number, captioned, [], base, 8, colour)
        enrolled = (
            self._sites.students[own].id for own in self._sites.enrolled[self._sites.school_places[school.id]]
        )
        homes = {name: self._homes[name] for name in enrolled if name in self._homes}
        yield maps.unserved_layer(self._plan, "Student", homes)
        yield maps.base_layer("School", dict.fromkeys([school.name or school.id] * len(base), *base))

    def _walks(self, number: int, colour: str, boardings: Sequence[tuple[str, str]]) -> Iterator[maps.Trace]:
        """The homes of a route's students, each joined to its stop."""
        walks = [
            (name, stop)
            for name, stop in boardings
            if self._homes.get(name, self._stops[stop]) != self._stops[stop]
        ]
        group = {"legendgroup": str(number), "showlegend": False}
        lines = maps.line_layer(
            "", ([self._homes[name], self._stops[stop]] for name, stop in walks), colour, width=0.7
        )
        yield lines | group | {"opacity": 0.45, "hoverinfo": "skip"}
        students = [
            (
                f"Student {self._student_captions[name]} walks to stop {self._stop_captions[stop]}",
                self._homes[name],
            )
            for name, stop in walks
        ]
        yield maps.dot_layer("", students, color=colour, size=4) | group
