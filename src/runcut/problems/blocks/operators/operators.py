"""The ALNS operators for blocks, under the names that a config uses."""

from functools import partial

from runcut.alns.search import Operators
from runcut.instances.config.settings import Exact
from runcut.problems.blocks.construct.planner import Blocking, Planner
from runcut.problems.blocks.model.network import NetworkProblem
from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.blocks.operators.destroy import Hole, Removals
from runcut.problems.blocks.operators.groups import BlockGroups
from runcut.problems.blocks.operators.repair import Repairs
from runcut.problems.transit.model.search import BusSearch


def block_operators(
    planner: Planner,
    search: BusSearch,
    exact: Exact,
    first: Blocking,
    problem: BlocksProblem | NetworkProblem | None = None,
) -> Operators[Blocking, Hole]:
    """The operators on a planner's trips. The `first` blocks set the scale of the temperature.

    Users' operators join them if the blocks are the whole `problem`.
    """
    removals, repairs = Removals(planner, search), Repairs(planner, search.blocks, exact)

    return Operators(
        destroy={
            "random_blocks": removals.random,
            "worst_blocks": removals.worst,
            "related_blocks": removals.related,
        },
        repair={"anneal": repairs.anneal, "branch_and_price": repairs.branch_and_price, "mip": repairs.mip},
        merge=planner.merged,
        groups=partial(BlockGroups, problem, planner) if problem else None,
        # The cost without the buses' own and without penalties. A repair seldom changes the number of buses, so either
        # would make the temperature far too high.
        scale=max(
            sum(path.cost for path in first.paths) - len(first.paths) * planner.cheapest.out.min(), 0.0
        ),
    )
