"""Lower bounds and proofs of optimality for `problem: school`.

They hold for plans that seat every student, and are in the unit of distance. An infinite bound proves that there is
no such plan. docs/school-method.md says why they hold.
"""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from runcut.construct.serving import CHEAP_BOUND_SHARE
from runcut.exact.generation import Aim
from runcut.exact.master import Master
from runcut.exact.node import NodeSolver
from runcut.exact.routes.graph import stops_of
from runcut.exact.routes.radial import least_round_trips, radial_bound
from runcut.exact.tree import Tree
from runcut.exact.turns import take_turns
from runcut.instances.config.settings import Exact
from runcut.problems.school.model.network import Network, Stops
from runcut.problems.school.native._native import MOST_PRICED_STOPS
from runcut.problems.school.pricing.arcs import MANY_STOPS, arc_model, routes_in
from runcut.problems.school.pricing.model import route_column, school_model
from runcut.run.budget import Budget
from runcut.run.incumbent import S
from runcut.run.run import Run

# `solve` also starts the trees on a problem of at most this many stops. On a larger one, their short turn is unlikely
# to end the run, and is lost to the search. This is a judgement; the public files have at most 80 stops.
_MOST_CHEAP_STOPS = 200
# The root over arcs comes close to its bound in about so many seconds at so many stops, and its time grows with their
# cube. A `solve` that has this long gives the root these shares of a worker's time, with one worker and with more.
_ROOT_SECONDS, _ROOT_STOPS = 15.0, 300
_ROOT_SHARES = (0.6, 0.9)
_ROOT_ALONE = 0.7  # Of a proof's time, before the tree over routes gets a turn.
_ROOT_CUT_ROUNDS = 5  # Times those of the settings, which suit small problems.


def radial_lower_bound(network: Network) -> float:
    """A bound that takes no LP: each student's bus drives at least the shortest round trip to a stop in their reach."""
    round_trip = least_round_trips(network.cost).tolist().__getitem__
    nearest = np.array([min(map(round_trip, stops)) for stops in network.members])
    return radial_bound(nearest, network.sizes, network.capacity)


def bound_share(network: Network, run: Run[S]) -> float:
    """The share of one worker's time that the `run` gives to `prove`; 0 if that would be lost to the search."""
    if run.proving:
        return 1.0
    if not run.wants_bound:
        return 0.0
    if _has_long_root(network, run):
        return _ROOT_SHARES[run.workers > 1]
    return CHEAP_BOUND_SHARE if network.stops <= _MOST_CHEAP_STOPS else 0.0


def _has_long_root(network: Network, run: Run[S]) -> bool:
    """Whether the root of the tree over arcs needs a run of its own, and may get far in the time that there is."""
    enough = _ROOT_SECONDS * (network.stops / _ROOT_STOPS) ** 3
    return network.stops > MANY_STOPS and run.budget.timed and (run.proving or run.budget.seconds >= enough)


def prove(
    network: Network,
    settings: Exact,
    run: Run[S],
    build: Callable[[Sequence[Stops]], S],
    routes: Iterable[Stops],
    budget: Budget,
) -> None:
    """Raises the incumbent's bound, and offers it the plans that turn up.

    A tree over arcs and a tree over routes take turns; the second only if labelling can take so many stops.

    Args:
        network: The problem of the `run`.
        settings: Those of the engine.
        run: It has the incumbent, and the limit on nodes.
        build: Turns a plan's routes into a solution.
        routes: Legal routes for the master to start with.
        budget: That of the proof.
    """
    incumbent = run.incumbent
    if not all(network.reach) or network.least_buses > network.most_buses:
        incumbent.prove(math.inf)
        return

    # The stabilisation that is asked for is for routes: arcs are too few to need any. A dive over arcs takes a
    # step for nearly each, so it is only for want of a plan.
    dives = settings.tree.model_copy(update={} if incumbent.solution is None else {"dive_share": 0})
    if has_long_root := _has_long_root(network, run):
        rounds = _ROOT_CUT_ROUNDS * dives.root_cut_rounds
        dives = dives.model_copy(
            update={"root_cut_rounds": rounds, "idle_cut_rounds": min(1, dives.idle_cut_rounds)}
        )
    plain = settings.model_copy(update={"stabilisation": "none", "tree": dives})
    master = Master(arc_model(network), plain, budget, partition=True)
    if has_long_root:
        # A turn that ends within the root loses its state, so the root comes first, with no turns.
        root = budget.part(_ROOT_ALONE if run.proving and network.stops <= MOST_PRICED_STOPS else 1)
        solver = NodeSolver(master, root)
        solver.relax(Aim(ceiling=lambda: incumbent.cost, on_bound=incumbent.prove))
        budget.spend(root.work)
        if not run.proving:
            return
    trees = [Tree(master, incumbent, lambda arcs: build(routes_in(arcs)), budget, bound=0.0)]
    if network.stops <= MOST_PRICED_STOPS:
        master = Master(school_model(network, settings), settings, budget, partition=True)
        master.add(route_column(network, route) for route in routes)
        trees.append(Tree(master, incumbent, lambda plan: build(list(map(stops_of, plan))), budget, 0.0))
    take_turns(trees, run, budget)
