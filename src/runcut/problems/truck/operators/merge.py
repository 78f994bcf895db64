"""Joins the changes that two workers made to one plan.

A change falls into trades, each of which replaces some routes by others for the same customers. Routes do not
affect one another, so a trade is legal in any plan that still has its old routes and enough trucks.
"""

from collections.abc import Iterator

from runcut.alns.routing import Routing
from runcut.problems.truck.construct.router import Router
from runcut.problems.truck.model.network import Stops
from runcut.problems.truck.model.tours import customers_of


def merge(router: Router, before: Routing, after: Routing, current: Routing) -> Routing | None:
    """Redoes on `current` the trades that led from `before` to `after`, as far as it still has their routes.

    None if a plan leaves customers waiting, or if a trade was lost and the result is dearer than `after`.
    """
    if before.waiting or after.waiting or current.waiting:
        return None
    routes = set(current.routes)
    clashed = False
    for old, new in _trades(set(before.routes) - set(after.routes), set(after.routes) - set(before.routes)):
        if old <= routes and router.has_trucks_for([*routes - old, *new]):
            routes = routes - old | new
        else:
            clashed = True
    merged = router.routing(routes)
    return None if clashed and after.cost < merged.cost else merged


def _trades(gone: set[Stops], come: set[Stops]) -> Iterator[tuple[set[Stops], set[Stops]]]:
    """The least groups of old and new routes that serve the same customers."""
    was_on = {customer: route for route in gone for customer in customers_of(route)}
    groups: list[tuple[set[Stops], set[Stops]]] = []
    for route in sorted(come):
        old, new = {was_on[customer] for customer in customers_of(route)}, {route}
        for group in [group for group in groups if not old.isdisjoint(group[0])]:
            groups.remove(group)
            old, new = old | group[0], new | group[1]
        groups.append((old, new))
    return iter(groups)
