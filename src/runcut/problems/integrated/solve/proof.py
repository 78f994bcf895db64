"""Lower bounds for `integrated`: the independent one, and the joint model's LP with a tree on it.

Both hold for every legal plan, on any blocks. The independent bound is loose, but within reach at any size. In a small
model the tree branches down to single links, where `leaves` makes it exact. A large model merges events, and its tree
branches only on counts and fleets.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master
from runcut.exact.model import Brancher
from runcut.exact.tree import Tree
from runcut.instances.plan import Plan
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.problems.duties.solve.choosing import Blocks
from runcut.problems.duties.solve.planner import DutyPlanner
from runcut.problems.integrated.construct.guess import with_handovers
from runcut.problems.integrated.construct.root import rooted
from runcut.problems.integrated.pricing.branching import Flow, as_set
from runcut.problems.integrated.pricing.freed import Freed
from runcut.problems.integrated.pricing.independent import independent_model, least_pay
from runcut.problems.integrated.pricing.model import Joint, relaxation
from runcut.problems.integrated.solve import shares
from runcut.problems.integrated.solve.leaves import Leaves
from runcut.problems.integrated.solve.work import joint_work
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from runcut.run.run import Run

_FEW_TRIPS = 12  # On so few, the duties of given blocks are quickly settled, with no branching on drivers.
_ROOT_ROUNDS = 120  # Of exhaustive pricing. A large model's bound is then within about 0.3% of its LP.
_FIRST_NODES = 8  # About enough to branch on the numbers of buses and duties.
# The seconds within which deadheads share a handover in a large model. It halves the rows, for 0.1% of the bound.
_GRAIN = 960
_BOUND_LPS = 2.5  # The time, in first LPs, after which the joint model's bound passes the independent one.
_CONVERGED_LPS = 8  # The time after which it is close to the LP's value.
_CHEAP_WORK = 4.0  # What `solve` spends on a bound, in units of about a second, ...
_CHEAP_LP_SECONDS = 0.6  # ... if a first LP takes no longer than this.
_WORK_PER_NODE = 2.0  # Where only an iteration limit ends the run.
_LONGEST_PROOF = 3600  # The seconds that a run with no time limit is taken to have.
# Rounds of pricing for the independent bound: where the joint LP will soon pass it, and where it is the only one.
_FEW_ROUNDS, _MANY_ROUNDS = 25, 200


class _NoPlan(NamedTuple):
    cost: float = math.inf


def prove(
    planner: DutyPlanner, blocks: Blocks, run: Run[Any], interlude: Callable[[], None], budget: Budget
) -> None:
    """Raises the bound of the run's incumbent. The tree of a small model offers it plans too.

    Args:
        planner: It finds the duties at the tree's leaves.
        blocks: The cheapest, with their bounds.
        run: Under `solve`, only a little work is spent.
        interlude: It is called after the tree's first nodes.
        budget: The proof's own.
    """
    context, work = planner.context, joint_work(planner.context)
    affordable = min(budget.remaining, _LONGEST_PROOF) / _BOUND_LPS
    in_reach = work.lp_seconds <= (affordable if run.proving else min(affordable, _CHEAP_LP_SECONDS))
    if run.proving:
        own = budget.part(shares.INDEPENDENT_BOUND if in_reach else 1.0)
        _prove_independent(context, blocks.bound, run, own, in_reach)
    if not in_reach:
        return
    if work.is_small or not run.proving:
        stages = [(work.is_small, 1.0)]
    elif any(context.links.batteries):
        # Block columns add little to a large model's bound, and take several times as long to reach it.
        stages = [(False, shares.WITHOUT_BLOCK_COLUMNS), (True, shares.WITH_BLOCK_COLUMNS)]
    else:
        needed = _CONVERGED_LPS * work.lp_seconds / max(budget.remaining, 1e-9)
        stages = [(False, min(1.0, max(shares.LARGE_TREE, needed)))]
    for tied, share in stages:
        if not (budget.expired or run.incumbent.closed):
            tree = _tree(planner, blocks, run, budget.part(share), tied)
            tree.search(min(_FIRST_NODES, run.most_nodes))
            interlude()
            tree.search(run.most_nodes)


def complete_plan(planner: DutyPlanner, run: Run[Any]) -> Plan | None:
    """Where the first blocks leave trips out, the tree may find others that can all be staffed, for a new `planner`."""
    if not joint_work(planner.context).is_small:
        return None
    budget = run.budget.part(shares.COMPLETION)
    side = run.aside(Incumbent(), budget, 1)
    _tree(planner, Blocks([], {}), side, budget).search(run.most_nodes, until_a_plan=True)
    if side.incumbent.bound == math.inf:
        run.proven_incomplete = True
        run.warnings.append("it is proven that no blocks and duties serve every trip")
    return planner.write(side) if side.incumbent.solution else None


def _prove_independent(
    context: DutyContext, buses: float, run: Run[Any], budget: Budget, briefly: bool
) -> None:
    """The cheapest blocks plus the cheapest duties, each found as if the other did not matter."""
    incumbent = run.incumbent

    def on_bound(duties: float) -> None:
        incumbent.prove(buses + duties, "independent")

    on_bound(least_pay(context))
    if context.is_basic:
        rounds = _FEW_ROUNDS if briefly else _MANY_ROUNDS + run.most_nodes
        aim = Aim(proof=True, rounds=rounds, ceiling=lambda: incumbent.cost - buses, on_bound=on_bound)
        generate(Master(independent_model(context), context.problem.exact, budget), aim, budget)


def _tree(
    planner: DutyPlanner, blocks: Blocks, run: Run[Any], budget: Budget, tied: bool = True
) -> Tree[Any]:
    """A tree on the relaxation, after quick pricing at its root. Electric buses have block columns if `tied`."""
    context, incumbent = planner.context, run.incumbent.equivalent(method="integrated")
    linked = joint_work(context).is_small
    joint = relaxation(context, 0 if linked else _GRAIN, blocks.bound)
    joint = joint if tied or joint.marks.tied is None else joint.loosened()
    joint.bracket(incumbent.cost)
    joint.model = replace(
        joint.model,
        cuts=[Flow(as_set(joint.marks.buses), lower=blocks.least_buses)] if blocks.least_buses else [],
        branchers=_branchers(
            joint, Leaves(joint, planner, run, budget) if linked else None, incumbent.cost < math.inf
        ),
    )
    master = _root(joint, context, incumbent.solution, budget)
    if not (run.proving and budget.timed):
        budget.limit_work(_WORK_PER_NODE * run.most_nodes if run.proving else _CHEAP_WORK)
    if not linked:  # The tree would split its root long before the bound has caught up with the LP.
        last = joint.pricer.efforts - 1
        aim = Aim(
            proof=True,
            easiest=last,
            rounds=_ROOT_ROUNDS,
            ceiling=lambda: incumbent.cost,
            on_bound=incumbent.prove,
        )
        generate(master, aim, budget)
    return Tree(master, incumbent, lambda plan: _NoPlan(), budget)  # Plans come from the leaves alone.


def _root(joint: Joint, context: DutyContext, best: Schedule | None, budget: Budget) -> Master:
    start = context.problem.exact.joint.start
    plan = best if start == "plan" else None
    freed = Freed(context, joint.moves.parts, plan.buses, plan.duties) if plan else None
    master, solved = rooted(
        joint, freed, plan.buses if plan else (), budget, shares.QUICK_PRICING, farkas=start == "farkas"
    )
    if solved and master.is_proximal and not joint.by_pieces:
        master.start_from(with_handovers(joint.marks, master.row_duals(solved.prices), joint.rate))
    return master


def _branchers(joint: Joint, leaves: Leaves | None, capped: bool) -> Sequence[Brancher]:
    """With no plan to cap the cost, branching on counts could add idle buses and duties for ever."""
    rules, name = joint.branching, joint.settings.joint.branching
    counts: list[Brancher] = [rules.on_counts, rules.on_fleets] if capped else []
    depots = rules.many_way if name == "many_way" else rules.two_way
    if leaves is None:
        return *counts, depots
    if name == "ryan_foster":
        return *counts[:1], rules.ryan_foster, depots, rules.on_links, leaves
    pairs: list[Brancher] = [rules.ryan_foster] if len(joint.moves.links) > _FEW_TRIPS else []
    return *counts, depots, rules.on_links, *pairs, leaves
