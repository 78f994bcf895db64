"""Lower bounds and proofs of optimality for `problem: truck`."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import islice

from runcut.exact.master import Master
from runcut.exact.routes.graph import stops_of
from runcut.exact.routes.radial import least_round_trips, radial_bound
from runcut.exact.tree import Tree
from runcut.exact.turns import take_turns
from runcut.problems.truck.model.network import Stops
from runcut.problems.truck.model.problem import TruckProblem
from runcut.problems.truck.pricing.assignment import assignment_bound
from runcut.problems.truck.pricing.kernel import kernel_of
from runcut.problems.truck.pricing.model import route_column, truck_model
from runcut.run.budget import Budget
from runcut.run.incumbent import S
from runcut.run.run import Run

_MOST_ASSIGNED, _MOST_PRICED = 2000, 1000  # Customers.
_FIRST_ROUTES_PER_CUSTOMER = 10


def prove(
    problem: TruckProblem,
    run: Run[S],
    build: Callable[[Sequence[Stops]], S],
    routes: Callable[[], Iterable[Stops]],
    budget: Budget,
) -> None:
    """Raises the incumbent's bound, and offers it the plans that turn up. `routes` are a warm start.

    `build` gives an infinite cost to routes that are not on time. Rules that are slow to price get a
    second tree, which prices simpler ones.
    """
    network, settings, incumbent = problem._network, problem.exact, run.incumbent
    incumbent.prove(radial_bound(least_round_trips(network.cost)[1:], network.demand[1:], network.capacity))
    if network.customers <= _MOST_ASSIGNED:
        incumbent.prove(assignment_bound(network) * (1 - 1e-12))
    if network.customers > _MOST_PRICED or incumbent.bound == math.inf or incumbent.closed:
        return
    first = list(islice(routes(), _FIRST_ROUTES_PER_CUSTOMER * network.customers))

    def tree(relaxed: bool) -> Tree[S]:
        model = truck_model(network, settings, relaxed, run.spare_core)
        master = Master(model, settings, budget, partition=settings.master != "covering")
        master.add(route_column(network, route) for route in first)
        return Tree(master, incumbent, lambda plan: build(list(map(stops_of, plan))), budget)

    plain = kernel_of(network, loose=True).is_plain
    take_turns([tree(False)] if plain else [tree(True), tree(False)], run, budget)
