"""A first plan, by greedy insertion."""

from collections.abc import Callable, Sequence
from random import Random

from runcut.alns.routing import Routing
from runcut.problems.school.construct.router import Router
from runcut.problems.school.model.network import Stops
from runcut.run.budget import Budget

_MANY_STOPS = 300
_RETRIES = 100
_PATIENCE = 30


def first_routing(
    router: Router,
    start: Sequence[Stops] | None,
    random: Random,
    budget: Budget,
    offer: Callable[[Routing], object] | None = None,
) -> Routing | None:
    """Completes `start`, or builds from nothing. None if there cannot be as many routes as there must be.

    With many stops the local search is slow, so `offer` first gets a complete plan that has had none.
    """
    if start is None:
        # A route's last stop is a legal route on its own, so no plan has more routes than there are of these.
        lone = sorted((way for way in router.ways if len(way) == 1), key=router.network.length)
        start = lone[: router.network.least_buses]
        if len(start) < router.network.least_buses:
            return None
    best = router.routing(start)
    if best.waiting:
        rough = router.network.stops > _MANY_STOPS
        best = router.rebuild(best.routes, (), 0, 0, random, budget.with_grace(), descend=not rough)
        if rough:
            if offer and not (best.waiting or router.stranded):
                offer(best)
            best = router.rebuild(best.routes, (), 0, 0, random, budget)

    # With few buses, seating everyone is a packing problem, and has to be searched for.
    stalled = 0
    while best.waiting > router.least_waiting and stalled < _PATIENCE and not budget.expired:
        again = router.rebuild(
            best.routes if stalled % 2 else start, (), _RETRIES, 0.05 * best.length, random, budget
        )
        stalled = 0 if again.waiting < best.waiting else stalled + 1
        best = min(best, again, key=lambda routing: routing.cost)
    return best
