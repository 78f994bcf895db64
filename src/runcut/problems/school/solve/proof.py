"""Lower bounds and proofs of optimality for `problem: school`.

They hold for plans that seat every student, and are in the unit of distance. An infinite bound proves that there is
no such plan. docs/school-method.md says why they hold.
"""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from runcut.exact.master import Master
from runcut.exact.routes.graph import stops_of
from runcut.exact.routes.radial import least_round_trips, radial_bound
from runcut.exact.tree import Tree
from runcut.exact.turns import take_turns
from runcut.problems.school.model.network import Network, Stops
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.school.native._native import MOST_PRICED_STOPS
from runcut.problems.school.pricing.arcs import arc_model, routes_in
from runcut.problems.school.pricing.model import route_column, school_model
from runcut.run.budget import Budget
from runcut.run.incumbent import S
from runcut.run.run import Run


def radial_lower_bound(network: Network) -> float:
    """A bound that takes no LP: each student's bus drives at least the shortest round trip to a stop in their reach."""
    round_trip = least_round_trips(network.cost).tolist().__getitem__
    nearest = np.array([min(map(round_trip, stops)) for stops in network.members])
    return radial_bound(nearest, network.sizes, network.capacity)


def prove(
    problem: SchoolProblem,
    run: Run[S],
    build: Callable[[Sequence[Stops]], S],
    routes: Iterable[Stops],
    budget: Budget,
) -> None:
    """Raises the incumbent's bound, and offers it the plans that turn up.

    A tree over arcs and a tree over routes take turns; the second only if labelling can take so many stops.

    Args:
        problem: The problem of the `run`.
        run: It has the incumbent, and the limit on nodes.
        build: Turns a plan's routes into a solution.
        routes: Legal routes for the master to start with.
        budget: That of the proof.
    """
    network, settings, incumbent = problem._network, problem.exact, run.incumbent
    if not all(network.reach) or network.least_buses > network.most_buses:
        incumbent.prove(math.inf)
        return

    # The stabilisation that is asked for is for routes: arcs are too few to need any. A dive over arcs takes a
    # step for nearly each, so it is only for want of a plan.
    dives = settings.tree.model_copy(update={} if incumbent.solution is None else {"dive_share": 0})
    plain = settings.model_copy(update={"stabilisation": "none", "tree": dives})
    master = Master(arc_model(network), plain, budget, partition=True)
    trees = [Tree(master, incumbent, lambda arcs: build(routes_in(arcs)), budget, bound=0.0)]
    if network.stops <= MOST_PRICED_STOPS:
        master = Master(school_model(network, settings), settings, budget, partition=True)
        master.add(route_column(network, route) for route in routes)
        trees.append(Tree(master, incumbent, lambda plan: build(list(map(stops_of, plan))), budget, 0.0))
    take_turns(trees, run, budget)
