"""The GeoJSON layers of a district's plan: its routes, each bus's day, and its schools, yards and stops in use."""

from collections.abc import Iterator

from runcut.instances.plan import Plan
from runcut.problems.school.model.plan import buses_of, named_routes
from runcut.problems.school.model.problem import SchoolProblem
from runcut.report.geojson import Feature
from runcut.report.maps import Point, points_of
from runcut.report.table import Row, Tables


def district_features(problem: SchoolProblem, plan: Plan, tables: Tables) -> dict[str, list[Feature]]:
    """By the name of its file, the features of each layer. `tables` are those of the plan's report."""
    sites = problem._sites
    stops, schools, yards = points_of(sites.stops), points_of(sites.schools), points_of(sites.yards)
    courses: dict[str, list[Point]] = {}
    school_of: dict[str, list[Point]] = {}
    for name, route in named_routes(plan):
        calls = [stops[call.stop] for call in route.stops if call.stop in stops]
        school = school_of[name] = [
            schools[own] for own in [route.school or sites.schools[0].id] if own in schools
        ]
        courses[name] = [*school, *calls] if route.period == "afternoon" else [*calls, *school]
    routes = [
        Feature(_values(row, "route bus school period stops students"), courses[row["route"]], "quickest")
        for row in tables["route_totals"].rows
    ]
    days = []
    for bus, row in zip(buses_of(plan), tables["bus_totals"].rows, strict=True):
        course = [point for name in bus.routes for point in courses.get(name, ())]
        start = end = [yards[bus.yard]] if bus.yard in yards else []
        if bus.routes and not (problem.yards or problem.rules.open_routes):
            start, end = (school_of.get(bus.routes[at], []) for at in (0, -1))
        days.append(Feature(_values(row, "bus type yard routes"), [*start, *course, *end], "quickest"))
    return {"routes": routes, "blocks": days, "stops": list(_places(problem, plan))}


def _values(row: Row, columns: str) -> Row:
    km = round(row["distance"], 3) if "distance" in row else None
    return {column: row.get(column) for column in columns.split()} | {"km": km}


def _places(problem: SchoolProblem, plan: Plan) -> Iterator[Feature]:
    """A stop has a feature for each route that calls there."""
    sites = problem._sites
    for kind, places in (("school", sites.schools), ("yard", sites.yards)):
        for place in places:
            for point in points_of([place]).values():
                yield Feature({"id": place.id, "name": place.name or None, "kind": kind}, [point])
    points, names = points_of(sites.stops), {stop.id: stop.name or None for stop in sites.stops}
    for name, route in named_routes(plan):
        for order, call in enumerate(route.stops, 1):
            if call.stop in points:
                stop = {"id": call.stop, "name": names[call.stop], "kind": "stop"}
                served = {"route": name, "order": order, "students": len(call.students)}
                yield Feature(stop | served, [points[call.stop]])
