"""A plan of school routes, as `plan.json` holds it. One school with no bell has only the `routes` of any `Plan`."""

from collections.abc import Mapping, Sequence

from pydantic import Field

from runcut.instances.plan import Plan, SchoolRoute, Units
from runcut.instances.plan.part import Part, is_null


class PlannedBus(Part):
    """The day of one bus: the ids of its `routes` in order. It has a `type` and a `yard` if the problem lists any."""

    id: str
    type: str | None = Field(default=None, exclude_if=is_null)
    yard: str | None = Field(default=None, exclude_if=is_null)
    routes: tuple[str, ...]


class SchoolPlan(Plan):
    """The result of a school problem.

    Attributes:
        least_buses: For a district, a number of buses that every plan needs to serve the students who can be served.
        buses: For a district, the day of each bus.
    """

    least_buses: int | None = Field(default=None, exclude_if=is_null)
    buses: tuple[PlannedBus, ...] = Field(default=(), exclude_if=lambda buses: not buses)

    def _units(self) -> list[Units]:
        """Routes through the same stops differ if they are for another school or period."""
        *others, routes = super()._units()
        contents = {
            name: calls if route.school is None else (route.school, route.period, calls)
            for (name, calls), route in zip(routes.contents.items(), self._routes(SchoolRoute), strict=True)
        }
        return [*others, routes._replace(contents=contents)]

    def _items(self, noun: str) -> Mapping[str, Sequence[str]]:
        """A student's ride home is other work than their ride to school."""
        if noun != "route":
            return super()._items(noun)
        return {
            str(number): list(map(ride_home, route._served)) if route.period == "afternoon" else route._served
            for number, route in enumerate(self._routes(SchoolRoute), 1)
        }


def ride_home(student: str) -> str:
    """What a comparison of plans calls a student's afternoon ride."""
    return f"{student} (pm)"


def named_routes(plan: Plan) -> list[tuple[str, SchoolRoute]]:
    """Each route with its id, or else its number from 1."""
    return [(route.id or str(number), route) for number, route in enumerate(plan._routes(SchoolRoute), 1)]


def buses_of(plan: Plan) -> tuple[PlannedBus, ...]:
    """The buses of a plan. One that lists none has a bus for each route."""
    if isinstance(plan, SchoolPlan) and plan.buses:
        return plan.buses
    return tuple(PlannedBus(id=name, routes=(name,)) for name, _ in named_routes(plan))
