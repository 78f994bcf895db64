"""The GeoJSON layers of a truck plan: its routes, and its depots and customers."""

from runcut.instances.plan import Plan
from runcut.problems.truck.check.trips import trips_of
from runcut.problems.truck.model.problem import TruckProblem
from runcut.report.geojson import Feature


def truck_features(problem: TruckProblem, plan: Plan) -> dict[str, list[Feature]]:
    """By the name of its file, the features of each layer. A customer that is unserved has no route."""
    places, depots = problem._places, set(problem._depot_nodes.values())
    points = {
        node: (own.x, own.y) for node, own in enumerate(places) if own.x is not None and own.y is not None
    }
    routes, calls = [], dict[int, dict[str, object]]()
    for trip in trips_of(problem, plan):
        lead = {"route": str(trip.number), "truck": trip.route.truck}
        totals = {"customers": len(trip.stops), "km": round(sum(trip.legs), 3)}
        routes.append(
            Feature(lead | totals, [points[node] for node in trip.path if node in points], "quickest")
        )
        calls |= {node: lead | {"order": order} for order, node in enumerate(trip.stops, 1)}
    stops = []
    for node, point in points.items():
        kind = "depot" if node in depots else "customer"
        place = {"id": places[node].id, "name": places[node].name or None, "kind": kind}
        stops.append(Feature(place | calls.get(node, {}), [point]))
    return {"routes": routes, "stops": stops}
