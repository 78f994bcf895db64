"""The steps towards a first plan: insert the customers, fit those who are left into the fleet, and save trucks.

Each step takes and returns legal routes, which may leave customers waiting. The search kernel does the work.
"""

import math
from collections.abc import Sequence
from itertools import cycle
from random import Random

from runcut.alns.routing import Routing
from runcut.problems.truck.construct.reasons import lacks_room
from runcut.problems.truck.construct.router import Router, Task
from runcut.problems.truck.model.network import Stops
from runcut.run.budget import Budget

_REGRET_SHARE = 0.5  # Of the time for insertion. If regret takes longer, greedy insertion still has the rest.
_FITTING_STEPS_PER_CUSTOMER = 30  # In a first try to fit everyone into the fleet.
# The tries in a row that may gain nothing. Each is twice as long as the last, so the first figure allows 127
# times the steps of a first try, and the second 3 times.
_PATIENCE, _LITTLE_PATIENCE = 7, 2
_LEGS_WORTH_PATIENCE = 5  # A truck is worth the longer tries if its fixed cost is above so many mean legs.


def first_routing(
    router: Router, start: Sequence[Stops], by_regret: bool, random: Random, budget: Budget
) -> tuple[Routing, bool]:
    """Completes `start` as far as insertion can, and says whether time ran out meanwhile.

    With no time left, the kernel chains customers into new routes, each going on to its nearest neighbour. That
    is quick, and often better than insertion whose local search was cut short, so the cheaper of the two is taken.
    """
    routing = router.routing(start)
    is_lacking = routing.waiting or (router.optional and not start)
    # With optional customers, the plan that serves most is the better start, even if it costs more than none.
    record = -math.inf if router.optional else math.inf
    if is_lacking and by_regret:
        hurried = budget.part(_REGRET_SHARE)
        built, _ = router.rebuild(routing.routes, Task(by_regret=True, record=record), random, hurried)
        routing = routing if hurried.expired else built
    if not routing.waiting and (routing.routes or not is_lacking):
        return routing, False
    budget = budget.with_grace()
    inserted, _ = router.rebuild(routing.routes, Task(record=record), random, budget)
    if not budget.expired:
        return inserted, False
    chained, _ = router.rebuild(routing.routes, Task(record=record), random, Budget(0))
    return min(inserted, chained, key=lambda built: built.cost), True


def fitted_into_fleet(
    router: Router, routing: Routing, trucks: int, random: Random, budget: Budget, patient: bool
) -> Routing:
    """Serves as many as it can with that many `trucks`.

    A try that gains nothing is followed by a longer one, and by more of those if `patient`. In a fleet, every
    other try serves everyone at once, and mends the overloads and delays that this causes.
    """
    count, stalled, temperature = len(router.customers), 0, router.mean_leg(routing) / 2
    patience = _PATIENCE if patient else _LITTLE_PATIENCE
    overfilling = cycle((True, False) if router.network.fleet else (False,))
    while routing.waiting and stalled < patience and not budget.expired:
        steps = count * min(count, _FITTING_STEPS_PER_CUSTOMER) * 2**stalled
        task = Task(steps=steps, temperature=temperature, fleet_size=trucks, overfills=next(overfilling))
        again, _ = router.rebuild(routing.routes, task, random, budget)
        stalled = 0 if again.waiting < routing.waiting else stalled + 1
        routing = again
    return routing


def with_fewer_trucks(router: Router, routing: Routing, random: Random, budget: Budget) -> Routing:
    """Does away with the shortest route for as long as that pays. Small steps seldom empty a route."""
    fleet = router.network.fleet
    # Among trucks of several sizes, fewer is not cheaper as a rule.
    is_mixed = fleet and len({kind.capacity for kind in fleet.kinds}) > 1
    fixed_cost = min(kind.fixed_cost for kind in fleet.kinds) if fleet else router.fixed_cost
    patient = budget.timed and not is_mixed and fixed_cost > _LEGS_WORTH_PATIENCE * router.mean_leg(routing)
    while not routing.waiting and (trucks := len(routing.routes) - 1) > 0:
        if lacks_room(router.network, router.customers, trucks):
            break
        others = router.routing(sorted(routing.routes, key=len)[1:])
        fewer = fitted_into_fleet(router, others, trucks, random, budget, patient)
        if fewer.cost >= routing.cost:
            break
        routing = fewer
    return routing
