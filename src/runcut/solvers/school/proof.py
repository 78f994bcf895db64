"""Lower bounds and proofs of optimality for `problem: school`."""

import math
from collections.abc import Callable, Iterable, Sequence

from runcut.exact.incumbent import S
from runcut.exact.master import Master
from runcut.exact.routes.graph import stops_of
from runcut.exact.school.arcs import arc_model, routes_in
from runcut.exact.school.model import route_column, school_model
from runcut.exact.tree import Tree
from runcut.instances.school.network import Stops
from runcut.instances.school.problem import SchoolProblem
from runcut.kernels._native import MOST_PRICED_STOPS
from runcut.kernels.budget import Budget
from runcut.solvers.run import Run

# In units of work.
_FIRST_TURN = 0.2
_LONGER_TURN = 1.5
_SHORT_RUN = 0.5
_CHEAP_BOUND = 2.0
_WORK_PER_NODE = 2.0  # Where only an iteration limit ends the run.


def prove(
    problem: SchoolProblem,
    run: Run[S],
    build: Callable[[Sequence[Stops]], S],
    routes: Iterable[Stops],
    budget: Budget,
) -> None:
    """Raises the incumbent's bound, and offers it the plans that turn up. `routes` are a warm start.

    A tree over arcs and a tree over routes take ever longer turns. The first gives a bound soon. It retires
    once the second, whose LP is stronger but may be out of reach, has passed it.
    """
    network, settings, incumbent = problem._network, problem.exact, run.incumbent
    if not all(network.reach) or network.least_buses > network.most_buses:
        incumbent.prove(math.inf)
        return

    # The stabilisation that is asked for is for routes: arcs are too few to need any.
    plain = settings.model_copy(update={"stabilisation": "none"})
    master = Master(arc_model(network), plain, budget, partition=True)
    trees = [by_arcs := Tree(master, incumbent, lambda arcs: build(routes_in(arcs)), budget, bound=0.0)]
    if network.stops <= MOST_PRICED_STOPS:
        master = Master(school_model(network, settings), settings, budget, partition=True)
        master.add(route_column(network, route) for route in routes)
        trees.append(Tree(master, incumbent, lambda plan: build(list(map(stops_of, plan))), budget, 0.0))

    most_work = min(_WORK_PER_NODE * run.most_nodes, math.inf if run.proving else _CHEAP_BOUND)
    turn = _FIRST_TURN
    while trees and budget.work < most_work and not (budget.expired or incumbent.closed):
        for tree in trees:
            # A short run has its bound from arcs, so their first turns are longer.
            longer = 2 if tree is by_arcs and turn < _SHORT_RUN else 1
            budget.most_work = min(budget.work + longer * turn, most_work)
            tree.search(run.most_nodes)
        budget.most_work, turn = math.inf, turn * _LONGER_TURN
        trees = [tree for tree in trees if not tree.finished and tree.nodes < run.most_nodes]
        if len(trees) == 2 and trees[1].bound > trees[0].bound:
            del trees[0]
