"""The course of a search for blocks on a network."""

import math
from collections.abc import Sequence

from runcut.alns.workers import improve
from runcut.construct.serving import stamped
from runcut.instances.plan import Plan
from runcut.instances.settings import Exact
from runcut.problems.blocks.construct.planner import Blocking, Planner
from runcut.problems.blocks.construct.priced import tuned
from runcut.problems.blocks.construct.quick import anneal, concurrent, depot_by_depot, housed
from runcut.problems.blocks.construct.timing import in_time
from runcut.problems.blocks.operators.operators import block_operators
from runcut.problems.blocks.pricing.network import Path
from runcut.problems.blocks.solve.proof import Proof
from runcut.problems.transit.model.search import Blocks, BusSearch
from runcut.run.budget import Budget
from runcut.run.run import Run

_FIRST_SHARE, _ROOT_SHARE, _TREE_SHARE = 0.15, 0.85, 0.3  # Of the time that is left.
_MOST_LINKS = 3_000_000  # With more, only a run for a proof lists them all.
_HASTE = 5  # Annealing is cut short by so much where a dive will follow.
_TREE_TRIPS = 200  # With more, only a run for a proof has a tree.
_SHORT_TREE_WORK = 1.0  # It often closes a small problem before any search.
_WORK_PER_NODE = 0.2  # Where only an iteration limit ends the run.


def search_blocks(planner: Planner, run: Run[Blocking], exact: Exact, start: Sequence[Path] = ()) -> None:
    """Leaves the best blocks with the incumbent, and a bound on their number with the planner."""
    incumbent, search = run.incumbent, run.search
    assert isinstance(search, BusSearch)
    exact = tuned(exact, search.blocks)
    proof = Proof(planner, incumbent, search.blocks, exact, run.seed)
    incumbent.stage = "building blocks"
    if start or not len(planner.network):
        incumbent.offer(planner.blocking(start))
    if not len(planner.network):
        return
    _first_blocks(planner, run, search.blocks, proof)
    first = incumbent.solution
    assert first is not None
    if run.budget.expired or search.stop.iterations == 0:
        return

    if planner.sample and (run.proving or planner.sample.links <= _MOST_LINKS):
        planner.widen()
    trips = len(planner.network)

    def tree(part: Budget, most_work: float) -> None:
        part.limit_work(most_work)
        if not _near_enough(run):
            proof.tree(run.most_nodes, part)

    def begin() -> None:
        if not _near_enough(run):
            part = run.budget.part(_ROOT_SHARE)
            proof.root(part, lambda: part.expired or _near_enough(run))
        if trips <= _TREE_TRIPS:
            tree(run.budget.part(_TREE_SHARE), _SHORT_TREE_WORK)

    def prove(budget: Budget) -> None:
        if run.workers > 1:
            begin()
        most_work = math.inf if budget.timed else _WORK_PER_NODE * run.most_nodes
        if run.proving or trips <= _TREE_TRIPS:
            tree(budget.part(1 if run.proving else _TREE_SHARE), most_work)

    improve(run, block_operators(planner, search, exact, first), prove, begin if run.workers == 1 else None)


def _first_blocks(planner: Planner, run: Run[Blocking], settings: Blocks, proof: Proof) -> None:
    network, quotas, budget = planner.network, planner.quotas, run.budget

    def offer(paths: Sequence[Path]) -> None:
        run.incumbent.offer(planner.blocking(planner.fit((), paths, budget.part(_FIRST_SHARE))))

    if settings.start in ("best", "concurrent"):
        offer(concurrent(network, quotas))
    if settings.start in ("best", "depots") and not budget.expired:
        offer(depot_by_depot(network, quotas, planner.cheapest))
    relaxed = in_time(lambda own: planner.cheapest.chains(own), len(network), budget.part(0.5))
    if relaxed and settings.start in ("best", "assignment"):
        start = housed(network, quotas, planner.cheapest, relaxed[0])
        moves = settings.anneal_moves // (
            _HASTE if settings.start == "best" and run.search.stop.iterations != 0 else 1
        )
        offer(anneal(network, quotas, start, moves, run.seed, budget.part(_FIRST_SHARE)))
    if run.incumbent.solution is None:
        offer(concurrent(network, quotas))
    if relaxed and (
        bounds := in_time(lambda own: planner.bounds(relaxed[1], own), len(network), budget.part(0.5))
    ):
        planner.least_buses = bounds[1]
        proof.prove(bounds[0], of_network=False)


def _near_enough(run: Run[Blocking]) -> bool:
    gap, stop = run.incumbent.gap, run.search.stop
    return gap is not None and gap <= ((stop.target_gap or 0) if stop.when == "any" else 0)


def stamp_blocks(planner: Planner, run: Run[Blocking], plan: Plan) -> Plan:
    """Gives the incumbent's plan its status and bound. Its cost is that of what it serves."""
    best = run.incumbent.solution
    assert best is not None
    hopeless = run.incumbent.bound > planner.penalty / 2 or (planner.stranded and planner.network.whole)
    served = plan.model_copy(update={"cost": round(sum(path.cost for path in best.paths), 6)})
    return stamped(run, served, "hopeless" if hopeless else "open", "trip")
