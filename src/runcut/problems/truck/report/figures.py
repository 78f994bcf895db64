"""The key figures of truck routes."""

from collections.abc import Iterator

from runcut.instances.plan import Plan, TruckRoute
from runcut.problems.truck.check.trips import by_truck, trips_of
from runcut.problems.truck.model.problem import TruckProblem
from runcut.report.interface import KeyFigure
from runcut.report.words import counted, shares


def truck_figures(problem: TruckProblem, plan: Plan) -> Iterator[KeyFigure]:
    """Customers and trucks, and the hours of any schedules; nothing if the plan has no routes."""
    routes = plan._routes(TruckRoute)
    if routes:
        sizes = [len(route.customers) for route in routes]
        yield KeyFigure("Customers", f"{sum(sizes):,}")
        if problem._features:
            yield from _fleet_figures(problem, plan)
        yield KeyFigure("Routes" if problem._features else "Trucks", shares(sizes, "customer"))
    if activities := [activity for route in routes for activity in route.activities]:
        away = sum(step.end - step.start for step in activities) / 3600
        driving = sum(step.end - step.start for step in activities if step.kind == "drive") / 3600
        paid = (
            sum(trip.paid_seconds for trip in trips_of(problem, plan)) / 3600 if problem._features else away
        )
        working = f"{paid:,.1f} without rests, " * (paid < away)
        yield KeyFigure("Hours", f"{away:,.1f} on the road, {working}{driving:,.1f} of them driving")
        breaks, rests = (sum(step.kind == kind for step in activities) for kind in ("break", "rest"))
        if breaks or rests:
            yield KeyFigure("Off duty", f"{counted(breaks, 'break')} and {counted(rests, 'rest')}")


def _fleet_figures(problem: TruckProblem, plan: Plan) -> Iterator[KeyFigure]:
    trips = trips_of(problem, plan)
    tours = by_truck(trips)
    is_counted = all(group.keys.count is not None for group in problem._trucks)
    listed = f" of {sum(len(group.names) for group in problem._trucks):,}" * is_counted
    yield KeyFigure("Trucks", f"{len(tours):,}{listed}")
    if problem.report_units == "km":
        yield KeyFigure("Distance", problem._how_far(sum(sum(trip.legs) for trip in trips)))
    parts = {
        "distance": sum(trip.group.keys.cost_per_km * sum(trip.legs) for trip in trips),
        "hours": sum(trip.group.keys.cost_per_hour * trip.paid_seconds for trip in trips) / 3600,
        "nights": sum(trip.group.keys.cost_per_night * trip.nights for trip in trips),
        "trucks": sum(tour[0].group.keys.fixed_cost for tour in tours),
        "penalties": sum(entry.penalty or 0 for entry in plan.unserved),
    }
    if sum(map(bool, parts.values())) > 1:
        yield KeyFigure("Cost of", ", ".join(f"{name} {cost:,.2f}" for name, cost in parts.items() if cost))
    if nights := sum(trip.nights for trip in trips):
        yield KeyFigure("Nights away", f"{nights:,}")
