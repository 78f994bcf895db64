"""The strategy for blocks on a network, for any fleets.

    1. First blocks, by greedy methods and from a flow; the flow also gives the first bounds.
    2. The root: dives from the soft LP and from the LP, for good blocks and the LP's bound.
    3. ALNS, which plans a few blocks at a time anew.
    4. Branch and price, in a run for a proof or where the tree is quick.

Each step is skipped once the gap is closed. Their shares of the time are in `shares`.
"""

import math
from collections.abc import Sequence

from runcut.alns.workers import improve
from runcut.construct.serving import stamped
from runcut.instances.config.settings import Exact
from runcut.instances.plan import Plan
from runcut.problems.blocks.construct.planner import Blocking, Planner
from runcut.problems.blocks.construct.priced import tuned
from runcut.problems.blocks.construct.quick import anneal, concurrent, depot_by_depot, with_fleets
from runcut.problems.blocks.construct.timing import in_time
from runcut.problems.blocks.model.network import NetworkProblem
from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.blocks.operators.operators import block_operators
from runcut.problems.blocks.pricing.network import Path
from runcut.problems.blocks.solve import shares
from runcut.problems.blocks.solve.proof import Proof
from runcut.problems.transit.model.search import Blocks, BusSearch
from runcut.run.budget import Budget
from runcut.run.run import Run

# Up to so many trips, the tree runs even where no proof is asked for. These four are rules of thumb.
_TREE_TRIPS = 200
_SHORT_TREE_WORK = 1.0  # Work units for a first try of the tree, which often closes a small problem at once.
_WORK_PER_NODE = 0.2  # The tree's work units for each node that it may have, in a run with no time limit.
_ANNEALING_CUT = 5  # The first annealing makes this many times fewer moves where a dive will follow it.


def search_blocks(
    planner: Planner,
    run: Run[Blocking],
    exact: Exact,
    start: Sequence[Path] = (),
    problem: BlocksProblem | NetworkProblem | None = None,
) -> None:
    """Leaves the best blocks and bound with the run's incumbent, and a bound on their number with the planner.

    Args:
        planner: The trips to plan, and their network.
        run: Its settings must be a `BusSearch`.
        exact: The settings of the LPs and the tree.
        start: Legal blocks for some of the trips.
        problem: For users' operators; None if the blocks are only a step towards another plan.
    """
    incumbent, search = run.incumbent, run.search
    assert isinstance(search, BusSearch)
    exact = tuned(exact, search.blocks)
    proof = Proof(planner, incumbent, search.blocks, exact, run.seed)

    incumbent.stage = "building blocks"
    if start or not len(planner.network):
        incumbent.offer(planner.blocking(start))
    if not len(planner.network):
        return
    if (flow_bound := _first_blocks(planner, run, search.blocks)) is not None:
        _first_bounds(planner, run, proof, flow_bound)
    first = incumbent.solution
    assert first is not None
    if run.budget.expired or search.stop.iterations == 0:
        return

    if (sample := planner.sample) and (sample.can_list_all if run.proving else sample.is_worth_listing):
        planner.widen()
    elif sample and run.proving:
        run.warnings.append(
            f"the buses have about {sample.links:,} links between trips, more than search.blocks.max_links, so the "
            "bound ignores energy, depots and caps; raise that key if there is memory for it"
        )
    tree_is_quick = len(planner.network) <= _TREE_TRIPS

    def root() -> None:
        if not _near_enough(run):
            part = run.budget.part(shares.ROOT)
            proof.root(part, lambda: part.expired or _near_enough(run))
        if tree_is_quick:
            tree(run.budget.part(shares.TREE), _SHORT_TREE_WORK)

    def tree(part: Budget, most_work: float) -> None:
        part.limit_work(most_work)
        if not _near_enough(run):
            proof.tree(run.most_nodes, part)

    def prove(budget: Budget) -> None:
        if run.workers > 1:
            root()
        if (run.proving or tree_is_quick) and not planner.sample:
            most_work = math.inf if budget.timed else _WORK_PER_NODE * run.most_nodes
            tree(budget.part(1 if run.proving else shares.TREE), most_work)

    # A lone worker does the root before the ALNS. With more, one does it while the others search.
    operators = block_operators(planner, search, exact, first, problem)
    improve(run, operators, prove, root if run.workers == 1 else None)


def _first_blocks(planner: Planner, run: Run[Blocking], settings: Blocks) -> float | None:
    """Offers blocks by each start that the settings name. Returns the flow's bound, if it gives one in time."""
    quotas, budget = planner.quotas, run.budget

    def offer(paths: Sequence[Path]) -> None:
        run.incumbent.offer(planner.blocking(planner.fit((), paths, budget.part(shares.FIRST_BLOCKS))))

    if settings.start in ("best", "concurrent"):
        offer(concurrent(planner.network, quotas))
    if settings.start in ("best", "depots") and not budget.expired:
        offer(depot_by_depot(planner.network, quotas, planner.cheapest))
    relaxed = in_time(planner.relax, len(planner.network), budget.part(shares.FLOW))
    network = planner.network
    if relaxed and settings.start in ("best", "assignment"):
        start = with_fleets(network, quotas, planner.cheapest, relaxed[0])
        dive_follows = settings.start == "best" and run.search.stop.iterations != 0
        moves = settings.anneal_moves // (_ANNEALING_CUT if dive_follows else 1)
        offer(anneal(network, quotas, start, moves, run.seed, budget.part(shares.FIRST_BLOCKS)))
    if run.incumbent.solution is None:
        offer(concurrent(network, quotas))
    return relaxed[1] if relaxed else None


def _first_bounds(planner: Planner, run: Run[Blocking], proof: Proof, flow_bound: float) -> None:
    """Bounds the cost and the number of buses by flows, which ignore energy, quotas and home depots."""
    proof.prove(flow_bound, of_network=False)
    planner.least_buses = (
        in_time(planner.fewest_buses, len(planner.network), run.budget.part(shares.FLOW)) or 0
    )


def _near_enough(run: Run[Blocking]) -> bool:
    """Whether the gap is so small that it ends the run."""
    gap, stop = run.incumbent.gap, run.search.stop
    return gap is not None and gap <= ((stop.target_gap or 0) if stop.when == "any" else 0)


def stamp_blocks(planner: Planner, run: Run[Blocking], plan: Plan) -> Plan:
    """Gives `plan`, which is the incumbent's, its status and bound. Its cost leaves out the penalties for trips.

    The problem is "hopeless" if it is proven that no blocks serve every trip: the bound holds a penalty, or a trip is
    in no path of a whole network.
    """
    best = run.incumbent.solution
    assert best is not None
    hopeless = run.incumbent.bound > planner.penalty / 2 or (planner.stranded and planner.network.whole)
    served = plan.model_copy(update={"cost": round(sum(path.cost for path in best.paths), 6)})
    return stamped(run, served, "hopeless" if hopeless else "open", "trip")
