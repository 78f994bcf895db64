"""Lower bounds and proofs of optimality for `problem: truck`."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import islice

from runcut.exact.incumbent import S
from runcut.exact.master import Master
from runcut.exact.routes.graph import stops_of
from runcut.exact.tree import Tree
from runcut.exact.truck.assignment import assignment_bound
from runcut.exact.truck.model import route_column, truck_model
from runcut.instances.truck.network import Stops
from runcut.instances.truck.problem import TruckProblem
from runcut.kernels.budget import Budget
from runcut.solvers.run import Run

_MOST_ASSIGNED, _MOST_PRICED = 2000, 1000  # Customers.
_FIRST_ROUTES_PER_CUSTOMER = 10
# In units of work.
_CHEAP_BOUND = 2.0
_WORK_PER_NODE = 2.0  # Where only an iteration limit ends the run.


def prove(
    problem: TruckProblem,
    run: Run[S],
    build: Callable[[Sequence[Stops]], S],
    routes: Callable[[], Iterable[Stops]],
    budget: Budget,
) -> None:
    """Raises the incumbent's bound, and offers it the plans that turn up. `routes` are a warm start.

    `build` gives an infinite cost to routes that are not on time.
    """
    network, settings, incumbent = problem._network, problem.exact, run.incumbent
    if network.customers <= _MOST_ASSIGNED:
        incumbent.prove(assignment_bound(network) * (1 - 1e-12))
    if network.customers > _MOST_PRICED or incumbent.bound == math.inf or incumbent.closed:
        return
    budget.most_work = min(_WORK_PER_NODE * run.most_nodes, math.inf if run.proving else _CHEAP_BOUND)
    master = Master(truck_model(network, settings), settings, budget, partition=settings.master != "covering")
    first = islice(routes(), _FIRST_ROUTES_PER_CUSTOMER * network.customers)
    master.add(route_column(network, route) for route in first)
    Tree(master, incumbent, lambda plan: build(list(map(stops_of, plan))), budget).search(run.most_nodes)
