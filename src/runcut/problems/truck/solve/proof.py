"""Lower bounds and proofs of optimality for truck routes: two quick bounds, and then branch and price and cut.

Every bound is on the cost of a plan that serves all customers. docs/truck-proof.md says why each holds.
"""

import math
from collections.abc import Callable, Sequence
from itertools import islice

from runcut.alns.pool import RoutePool
from runcut.exact.master import Master
from runcut.exact.routes.graph import stops_of
from runcut.exact.routes.radial import least_round_trips, radial_bound
from runcut.exact.tree import Tree
from runcut.exact.turns import take_turns
from runcut.problems.truck.model.network import Network, Stops
from runcut.problems.truck.model.problem import TruckProblem
from runcut.problems.truck.pricing.assignment import assignment_bound
from runcut.problems.truck.pricing.model import route_column, truck_model
from runcut.problems.truck.scheduler import scheduler_of
from runcut.problems.truck.solve.fleet_proof import prove_fleet
from runcut.run.budget import Budget
from runcut.run.incumbent import S
from runcut.run.run import Run

# Limits on a network's arcs, the square of its customers. Neither step below can be stopped part-way, so each
# limit trades a bound against overrunning the time limit. They are round figures, and were not tuned.
_MOST_ARCS_TO_ASSIGN = 4_000_000  # The assignment is one flow over all arcs.
_MOST_ARCS_TO_PRICE = 1_000_000  # Pricing starts with shortest paths between all nodes, in cubic time.
_FIRST_ROUTES_PER_CUSTOMER = 10  # More routes from the search save rounds of pricing, but slow each LP.


# `solve` gives part of its time to a bound only up to so many usable arcs, as each round of pricing extends labels
# over all of them. It trades that time against a known gap, and the chance of an early end with a proof. The figure
# is a judgement. On three Homberger files with about 15,000 arcs, a tenth of a 5-second run gave no LP bound, and
# a run of 100 iterations took up to six times as long with the bound as without.
_MOST_CHEAP_ARCS = 12_000


def is_cheap_to_bound(network: Network) -> bool:
    """Whether a run that was not asked for a proof should try for a bound all the same."""
    if network.customers**2 > _MOST_ARCS_TO_PRICE:
        return False
    kinds = len(network.fleet.kinds) if network.fleet else 1
    return kinds * int(network.usable_arcs().sum()) <= _MOST_CHEAP_ARCS


def prove(
    problem: TruckProblem,
    run: Run[S],
    build: Callable[[Sequence[Stops]], S],
    pool: RoutePool,
    budget: Budget,
) -> None:
    """Raises the incumbent's bound, and offers it the plans that turn up. The search's `pool` is a warm start.

    `build` gives an infinite cost to routes that are not on time. Rules that are slow to price get a
    second tree, which prices simpler ones.
    """
    network, settings, incumbent = problem._network, problem.exact, run.incumbent
    if network.fleet:
        prove_fleet(problem, run, build, pool, budget)
        return
    incumbent.prove(radial_bound(least_round_trips(network.cost)[1:], network.demand[1:], network.capacity))
    if network.customers**2 <= _MOST_ARCS_TO_ASSIGN:
        incumbent.prove(assignment_bound(network) * (1 - 1e-12))
    if network.customers**2 > _MOST_ARCS_TO_PRICE or incumbent.bound == math.inf or incumbent.closed:
        return
    first = list(islice(pool.routes(), _FIRST_ROUTES_PER_CUSTOMER * network.customers))
    scheduler = scheduler_of(network)

    def share(routes: Sequence[Stops]) -> None:
        """Before each round of cuts, the search gets the LP's legal routes, and may take a turn to combine them."""
        simple = (route for route in routes if len(set(route)) == len(route))
        pool.add_each([(route, incumbent.cost) for route in simple if scheduler.is_on_time(route)])
        run.spare_core.give_way()

    def tree(relaxed: bool) -> Tree[S]:
        model = truck_model(network, settings, relaxed, run.spare_core, share if run.proving else None)
        master = Master(model, settings, budget, partition=settings.master != "covering")
        master.add(route_column(network, route) for route in first)
        return Tree(master, incumbent, lambda plan: build(list(map(stops_of, plan))), budget)

    plain = scheduler_of(network, loose=True).is_plain
    take_turns([tree(False)] if plain else [tree(True), tree(False)], run, budget)
