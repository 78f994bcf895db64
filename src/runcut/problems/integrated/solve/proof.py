"""The independent bound, and the integrated one with its tree."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master
from runcut.exact.model import Brancher
from runcut.exact.tree import Tree
from runcut.instances.plan import Plan
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.problems.duties.solve.crews import Blocks, Crews
from runcut.problems.integrated.construct.guess import with_handovers
from runcut.problems.integrated.construct.root import rooted
from runcut.problems.integrated.pricing.branching import Flow, as_set
from runcut.problems.integrated.pricing.freed import Freed
from runcut.problems.integrated.pricing.independent import independent_model
from runcut.problems.integrated.pricing.model import Joint, relaxation
from runcut.problems.integrated.solve.leaves import Leaves
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from runcut.run.run import Run

_INDEPENDENT_SHARE, _CLIMB_SHARE, _COMPLETION_SHARE = 0.05, 0.4, 0.4  # Of the time that is left.
_LOOSE_SHARE, _TIED_SHARE = 0.6, 0.6  # Likewise.
_MOST_LINKED_TRIPS = 105  # For a tree that can branch on links.
_FEW_TRIPS = 12  # On so few, the duties of given blocks are quickly settled.
_FIRST_NODES = 8  # About enough to branch on the numbers of buses and duties.
_GRAIN = 960
_MOST_CELLS_PER_SECOND = 1.5e4  # Trips squared, times fleets: with more, the LP would not be solved in time.
_CHEAP_WORK = 4.0  # What `solve` spends.
_WORK_PER_NODE = 2.0  # Where only an iteration limit ends the run.


class _NoPlan(NamedTuple):
    cost: float = math.inf


def prove(
    crews: Crews[Any], blocks: Blocks, run: Run[Any], interlude: Callable[[], None], budget: Budget
) -> None:
    """`blocks` are the cheapest, with their bounds. The `interlude` comes after the tree's first nodes."""
    context = crews.context
    size = len(context.links) ** 2 * len(context.links.fleets)
    in_reach = size <= _MOST_CELLS_PER_SECOND * min(
        budget.remaining, 3600 if run.proving else _CHEAP_WORK / 4
    )
    if run.proving:
        _prove_independent(
            context, blocks.bound, run, budget.part(_INDEPENDENT_SHARE if in_reach else 1.0), in_reach
        )
    if not in_reach:
        return
    stages = [(True, 1.0)]
    # Block columns add little to a large model's bound, and take several times as long to reach it.
    if any(context.links.batteries) and len(context.links) > _MOST_LINKED_TRIPS:
        stages = [(False, _LOOSE_SHARE), (True, _TIED_SHARE)] if run.proving else [(False, 1.0)]
    for tied, share in stages:
        if not (budget.expired or run.incumbent.closed):
            tree = _tree(crews, blocks, run, budget.part(share), tied)
            tree.search(min(_FIRST_NODES, run.most_nodes))
            interlude()
            tree.search(run.most_nodes)


def complete_plan(crews: Crews[Any], run: Run[Any]) -> Plan | None:
    """Where the first blocks leave trips out, the tree may find others that can all be staffed. `crews` are new."""
    if len(crews.context.links) > _MOST_LINKED_TRIPS:
        return None
    budget = run.budget.part(_COMPLETION_SHARE)
    side = run.aside(Incumbent(), budget, 1)
    _tree(crews, Blocks([], {}), side, budget).search(run.most_nodes, until_a_plan=True)
    if side.incumbent.bound == math.inf:
        run.proven_incomplete = True
        run.warnings.append("it is proven that no blocks and duties serve every trip")
    return crews.write(side) if side.incumbent.solution else None


def _prove_independent(
    context: DutyContext, buses: float, run: Run[Any], budget: Budget, briefly: bool
) -> None:
    """The cheapest blocks plus the cheapest duties, each found as if the other did not matter."""
    incumbent = run.incumbent

    def on_bound(duties: float) -> None:
        incumbent.prove(buses + duties, "independent")

    on_bound(context.rules.per_second * float(np.sum(context.links.end - context.links.start)))
    if context.problem._simple:
        rounds = 25 if briefly else 200 + run.most_nodes
        aim = Aim(proof=True, rounds=rounds, ceiling=lambda: incumbent.cost - buses, on_bound=on_bound)
        generate(Master(independent_model(context), context.problem.exact, budget), aim, budget)


def _tree(crews: Crews[Any], blocks: Blocks, run: Run[Any], budget: Budget, tied: bool = True) -> Tree[Any]:
    context, incumbent = crews.context, run.incumbent.equivalent(method="integrated")
    linked = len(context.links) <= _MOST_LINKED_TRIPS
    joint = relaxation(context, 0 if linked else _GRAIN, blocks.bound)
    joint = joint if tied else joint.loosened()
    joint.bracket(incumbent.cost)
    joint.model = replace(
        joint.model,
        cuts=[Flow(as_set(joint.marks.buses), lower=blocks.least_buses)] if blocks.least_buses else [],
        branchers=_branchers(
            joint, Leaves(joint, crews, run, budget) if linked else None, incumbent.cost < math.inf
        ),
    )
    master = _root(joint, context, incumbent.solution, budget)
    if not (run.proving and budget.timed):
        budget.limit_work(_WORK_PER_NODE * run.most_nodes if run.proving else _CHEAP_WORK)
    return Tree(master, incumbent, lambda plan: _NoPlan(), budget)  # Plans come from the leaves alone.


def _root(joint: Joint, context: DutyContext, best: Schedule | None, budget: Budget) -> Master:
    start = context.problem.exact.joint.start
    plan = best if start == "plan" else None
    freed = Freed(context, joint.moves.parts, plan.buses, plan.duties) if plan else None
    master, solved = rooted(
        joint, freed, plan.buses if plan else (), budget, _CLIMB_SHARE, farkas=start == "farkas"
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
