"""Joins the changes that two workers made to one plan."""

from collections.abc import Iterator

from runcut.alns.routing import Routing
from runcut.problems.truck.construct.router import Router
from runcut.problems.truck.model.network import Stops


def merge(router: Router, before: Routing, after: Routing, current: Routing) -> Routing | None:
    """Redoes on `current` each trade between routes that it still has. None if that is worse than `after`."""
    if before.waiting or after.waiting or current.waiting:
        return None
    routes = set(current.routes)
    clashed = False
    for old, new in _trades(set(before.routes) - set(after.routes), set(after.routes) - set(before.routes)):
        if old <= routes and len(routes) - len(old) + len(new) <= router.network.trucks:
            routes = routes - old | new
        else:
            clashed = True
    merged = router.routing(routes)
    return None if clashed and after.cost < merged.cost else merged


def _trades(gone: set[Stops], come: set[Stops]) -> Iterator[tuple[set[Stops], set[Stops]]]:
    """The least groups of old and new routes that serve the same customers."""
    was_on = {customer: route for route in gone for customer in route}
    groups: list[tuple[set[Stops], set[Stops]]] = []
    for route in sorted(come):
        old, new = {was_on[customer] for customer in route}, {route}
        for group in [group for group in groups if not old.isdisjoint(group[0])]:
            groups.remove(group)
            old, new = old | group[0], new | group[1]
        groups.append((old, new))
    return iter(groups)
