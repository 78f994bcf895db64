"""The key figures of school routes."""

from collections.abc import Iterator

from runcut.instances.plan import Plan, SchoolRoute
from runcut.report.interface import KeyFigure
from runcut.report.words import shares


def school_figures(plan: Plan) -> Iterator[KeyFigure]:
    """Students, buses and stops; nothing if the plan has no routes."""
    if routes := plan._routes(SchoolRoute):
        loads = [sum(len(call.students) for call in route.stops) for route in routes]
        calls = [call for route in routes for call in route.stops]
        passed = sum(not call.students for call in calls)
        yield KeyFigure("Students", f"{sum(loads):,}")
        yield KeyFigure("Buses", shares(loads, "student"))
        yield KeyFigure("Stops", f"{len(calls):,}" + (f" ({passed:,} with no pick-up)" if passed else ""))
