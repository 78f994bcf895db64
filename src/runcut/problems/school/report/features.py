"""The GeoJSON layers of one school's plan: its routes, and the school and its stops. No student's home is in them."""

from runcut.instances.plan import Plan, SchoolRoute
from runcut.problems.school.model.problem import SchoolProblem
from runcut.report.geojson import Feature
from runcut.report.maps import points_of
from runcut.report.table import Table


def school_features(problem: SchoolProblem, plan: Plan, totals: Table) -> dict[str, list[Feature]]:
    """By the name of its file, the features of each layer. `totals` is the table `route_totals`."""
    points = points_of(problem.stops)
    school = [problem.school] if problem.school and problem.school[0] is not None else []
    routes, calls = [], {}
    for route, total in zip(plan._routes(SchoolRoute), totals.rows, strict=True):
        course = [points[call.stop] for call in route.stops if call.stop in points]
        course = [*([] if problem.rules.open_routes else school), *course, *school]
        counts = {key: total[key] for key in ("route", "stops", "students")}
        routes.append(Feature(counts | {"km": round(total["distance"], 3)}, course, "quickest"))
        for order, call in enumerate(route.stops, 1):
            calls[call.stop] = {"route": total["route"], "order": order, "students": len(call.students)}
    stops = [Feature({"id": "school", "kind": "school"}, school)] if school else []
    for stop in problem.stops:
        if stop.id in points:
            place = {"id": stop.id, "name": stop.name or None, "kind": "stop"}
            stops.append(Feature(place | calls.get(stop.id, {}), [points[stop.id]]))
    return {"routes": routes, "stops": stops}
