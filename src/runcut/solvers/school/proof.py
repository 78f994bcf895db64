"""Lower bounds and proofs of optimality for `problem: school`."""

from collections.abc import Callable, Iterable, Sequence

from runcut.exact.incumbent import S
from runcut.exact.master import Master
from runcut.exact.school.arcs import arc_model, routes_in
from runcut.exact.school.district import stops_of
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
_CHEAP_BOUND = 0.4
_WORK_PER_NODE = 2.0  # Where only an iteration limit ends the run.


def prove(
    problem: SchoolProblem,
    run: Run[S],
    build: Callable[[Sequence[Stops]], S],
    routes: Iterable[Stops],
    budget: Budget,
) -> None:
    """Raises the incumbent's bound, and offers it the plans that turn up. `routes` are legal ones to start from.

    A tree over arcs and a tree over routes take ever longer turns. The first gives a bound soon, and retires
    once the second, whose LP is stronger but may be out of reach, has passed it.
    """
    network, settings, incumbent = problem._network, problem.exact, run.incumbent
    if not all(network.reach) or network.least_buses > network.most_buses:
        incumbent.prove(float("inf"))
        return

    # The stabilisation that is asked for is for routes: arcs are too few to need any.
    plain = settings.model_copy(update={"stabilisation": "none"})
    by_arcs = Master(arc_model(network), plain, budget, partition=True)
    trees = [Tree(by_arcs, incumbent, lambda arcs: build(routes_in(arcs)), budget, bound=0.0)]
    if network.stops <= MOST_PRICED_STOPS:
        by_routes = Master(school_model(network, settings), settings, budget, partition=True)
        by_routes.add(route_column(network, route) for route in routes)
        trees.append(Tree(by_routes, incumbent, lambda plan: build(list(map(stops_of, plan))), budget, 0.0))

    most_work = _WORK_PER_NODE * run.most_nodes if run.proving else _CHEAP_BOUND * len(trees)
    turn = _FIRST_TURN if run.proving else _CHEAP_BOUND
    while trees and budget.work < most_work and not (budget.expired or incumbent.closed):
        for tree in trees:
            budget.most_work = budget.work + turn
            tree.search(run.most_nodes)
        budget.most_work, turn = float("inf"), turn * _LONGER_TURN
        trees = [tree for tree in trees if not tree.finished and tree.nodes < run.most_nodes]
        if len(trees) == 2 and trees[1].bound > trees[0].bound:
            del trees[0]
