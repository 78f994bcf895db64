"""Lower bounds and proofs of optimality for mixed fleets: a quick bound, and then branch and price and cut.

Every bound is on the cost of a plan that serves all who must be served, with the penalties of those left out.
"""

import math
from collections.abc import Callable, Sequence
from itertools import islice

from runcut.alns.pool import RoutePool
from runcut.exact.master import Master
from runcut.exact.model import Column
from runcut.exact.routes.graph import stops_of
from runcut.exact.tree import Tree
from runcut.exact.turns import take_turns
from runcut.problems.truck.model import tours
from runcut.problems.truck.model.network import Stops
from runcut.problems.truck.model.problem import TruckProblem
from runcut.problems.truck.pricing.fleet.columns import LEFT_OUT, kind_of
from runcut.problems.truck.pricing.fleet.model import cheapest_arrivals_bound, fleet_model
from runcut.problems.truck.pricing.fleet.relaxation import prices_true_costs
from runcut.run.budget import Budget
from runcut.run.incumbent import S
from runcut.run.run import Run

# Limits on the arcs of all kinds together, as neither step can be stopped part-way. They are round figures.
_MOST_ARCS_TO_SCAN = 50_000_000
_MOST_ARCS_TO_PRICE = 1_000_000  # Each kind starts with shortest paths between all nodes.
_FIRST_TOURS_PER_CUSTOMER = 10  # More tours from the search save rounds of pricing, but slow each LP.


def prove_fleet(
    problem: TruckProblem, run: Run[S], build: Callable[[Sequence[Stops]], S], pool: RoutePool, budget: Budget
) -> None:
    """Raises the incumbent's bound, and offers it the plans that turn up. The search's `pool` is a warm start.

    `build` takes tours, and gives them their true cost, which is infinite if they are no legal plan.
    """
    network, fleet, incumbent = problem._network, problem._network.fleet, run.incumbent
    assert fleet is not None
    arcs = len(fleet.kinds) * network.customers**2
    if 0 < arcs <= _MOST_ARCS_TO_SCAN:
        incumbent.prove(cheapest_arrivals_bound(network, fleet), "cheapest arrivals")
    if not 0 < arcs <= _MOST_ARCS_TO_PRICE or incumbent.bound == math.inf or incumbent.closed:
        return

    def plan_of(columns: Sequence[Column]) -> S:
        """Each route gets a truck of its own."""
        routes = [column for column in columns if kind_of(column) != LEFT_OUT]
        return build([tours.tour_of(kind_of(route), [stops_of(route)]) for route in routes])

    known = islice(pool.routes(), _FIRST_TOURS_PER_CUSTOMER * network.customers)
    routes = [(tours.kind_of(tour), route) for tour in known for route in tours.routes_of(tour)]
    give_way = (lambda _: run.spare_core.give_way()) if run.proving else None
    model, first = fleet_model(network, fleet, problem.exact, routes, run.spare_core, give_way)
    master = Master(model, problem.exact, budget, partition=True)
    master.add(first)
    method = "routes by kind of truck" if prices_true_costs(fleet) else "relaxed routes by kind of truck"
    take_turns([Tree(master, incumbent.equivalent(method=method), plan_of, budget)], run, budget)
