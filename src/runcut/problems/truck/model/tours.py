"""A tour is all of one truck's work, as a flat tuple that the search, its pool and its kernel share.

It lists the customers in order, with a 0 wherever the truck goes back to load again. A truck of any kind but the
fleet's first has minus its kind's number at the head. So a plain problem's tour is just its route.
"""

from collections.abc import Iterable, Sequence
from itertools import groupby

from runcut.problems.truck.model.network import Stops


def tour_of(kind: int, routes: Iterable[Sequence[int]]) -> Stops:
    """The tour of a truck of this `kind` that runs the `routes` in order. None of them may be empty."""
    stops = tuple(stop for route in routes for stop in (0, *route))[1:]
    return (-kind, *stops) if kind else stops


def kind_of(tour: Stops) -> int:
    """Its index in `Fleet.kinds`."""
    return max(0, -tour[0])


def stops_of(tour: Stops) -> Stops:
    """Its customers and reloads."""
    return tour[1:] if tour[0] < 0 else tour


def routes_of(tour: Stops) -> list[Stops]:
    """Its routes, in order of time."""
    return [tuple(route) for is_route, route in groupby(stops_of(tour), bool) if is_route]


def customers_of(tour: Stops) -> Stops:
    """Its customers, in order."""
    stops = stops_of(tour)
    return tuple(filter(None, stops)) if 0 in stops else stops
