"""The key figures of truck routes."""

from collections.abc import Iterator

from runcut.instances.plan import Plan, TruckRoute
from runcut.report.interface import KeyFigure
from runcut.report.words import counted, shares


def truck_figures(plan: Plan) -> Iterator[KeyFigure]:
    """Customers and trucks, and the hours of any schedules; nothing if the plan has no routes."""
    routes = plan._routes(TruckRoute)
    if routes:
        sizes = [len(route.customers) for route in routes]
        yield KeyFigure("Customers", f"{sum(sizes):,}")
        yield KeyFigure("Trucks", shares(sizes, "customer"))
    if activities := [activity for route in routes for activity in route.activities]:
        away = sum(step.end - step.start for step in activities) / 3600
        driving = sum(step.end - step.start for step in activities if step.kind == "drive") / 3600
        yield KeyFigure("Hours", f"{away:,.1f} on the road, {driving:,.1f} of them driving")
        breaks, rests = (sum(step.kind == kind for step in activities) for kind in ("break", "rest"))
        if breaks or rests:
            yield KeyFigure("Off duty", f"{counted(breaks, 'break')} and {counted(rests, 'rest')}")
