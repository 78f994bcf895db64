"""A first plan by greedy insertion, which seats as many students as it can find seats for.

Its routes are always legal, but may leave students waiting where buses or stops are scarce.
"""

from collections.abc import Callable, Sequence
from random import Random

from runcut.alns.routing import Routing
from runcut.problems.school.construct.router import Router
from runcut.problems.school.model.network import Stops
from runcut.run.budget import Budget

# Above this many stops the first local search takes long enough for a plan without it to be worth saving first.
_MANY_STOPS = 300
# While students are left waiting: the small removals in one attempt, the attempts in a row that may seat nobody more,
# and the temperature as a share of the plan's length. They trade time against giving up on a plan that exists.
_RETRIES = 100
_PATIENCE = 30
_TEMPERATURE = 0.05


def first_routing(
    router: Router,
    start: Sequence[Stops] | None,
    random: Random,
    budget: Budget,
    offer: Callable[[Routing], object] | None = None,
) -> Routing | None:
    """The first plan, or None if there cannot be as many routes as `min_buses` asks for.

    Args:
        router: That of the problem.
        start: Legal routes to complete, or None to build from nothing.
        random: It seeds the kernel.
        budget: The first insertion may overrun it a little, so that there is always a plan.
        offer: On a large problem, it gets a complete plan before the slow local search begins.
    """
    if start is None:
        # A route's last stop is a legal route on its own, so no plan has more routes than there are of these.
        lone = sorted(
            (route for route in router.minimal_routes if len(route) == 1), key=router.network.length
        )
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
            best.routes if stalled % 2 else start, (), _RETRIES, _TEMPERATURE * best.length, random, budget
        )
        stalled = 0 if again.waiting < best.waiting else stalled + 1
        best = min(best, again, key=lambda routing: routing.cost)
    return best
