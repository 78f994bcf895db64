"""A first plan, by greedy insertion."""

from collections.abc import Sequence
from random import Random

from runcut.construct.school.router import Router, Routing
from runcut.instances.school.network import Stops
from runcut.kernels.budget import Budget

_RETRIES = 100
_PATIENCE = 30


def first_routing(
    router: Router, start: Sequence[Stops] | None, random: Random, budget: Budget
) -> Routing | None:
    """Completes `start`, or builds from nothing. None if there cannot be as many routes as there must be."""
    if start is None:
        # A route's last stop is a legal route on its own, so no plan has more routes than there are of these.
        lone = sorted((way for way in router.ways if len(way) == 1), key=router.network.length)
        start = lone[: router.network.least_buses]
        if len(start) < router.network.least_buses:
            return None
    best = router.routing(start)
    if best.waiting:
        best = router.rebuild(best.routes, (), 0, 0, random, budget.with_grace())

    # With few buses, seating everyone is a packing problem, and has to be searched for.
    stalled = 0
    while best.waiting > router.least_waiting and stalled < _PATIENCE and not budget.expired:
        again = router.rebuild(
            best.routes if stalled % 2 else start, (), _RETRIES, 0.05 * best.length, random, budget
        )
        stalled = 0 if again.waiting < best.waiting else stalled + 1
        best = min(best, again, key=lambda routing: routing.cost)
    return best
