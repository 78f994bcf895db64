"""One scenario's plan as a plan for another."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest

from runcut.check.bus.fleet import with_types
from runcut.check.bus.replay import replay_buses
from runcut.check.replay import check_plan
from runcut.check.verdict import Findings
from runcut.instances.plan import Plan
from runcut.instances.problems import BusProblem, Problem

_CLAIMS = ("cost", "lower_bound", "gap", "bound_method", "sequential")


def restated(problem: Problem, plan: Plan) -> Plan | None:
    """The plan with its cost and states of charge in this problem, if it is complete and legal there."""
    if plan.unserved or plan.problem != problem.name:
        return None
    plan = plan.model_copy(update={"status": "feasible", **dict.fromkeys(_CLAIMS)})
    if isinstance(problem, BusProblem):
        plan = _with_socs(plan, {})
    verdict = check_plan(problem, plan)
    if not verdict.ok:
        return None
    if isinstance(problem, BusProblem):
        plan = with_types(problem, plan)
        if any(kind.electric for kind in problem._bus_types):
            replay_buses(problem, plan, found := Findings())
            plan = _with_socs(plan, found.socs)
    return plan.model_copy(update={"cost": round(verdict.cost, 6), "warnings": verdict.warnings})


def cheapest(problem: Problem, plans: Mapping[str, Plan]) -> tuple[str, Plan] | None:
    """The cheapest of the named plans that is legal here, the first on a tie."""
    legal = [(name, own) for name, plan in plans.items() if (own := restated(problem, plan))]
    return min(legal, key=lambda entry: entry[1].cost or 0.0, default=None)


def _with_socs(plan: Plan, socs: Mapping[str, Sequence[float]]) -> Plan:
    blocks = []
    for block in plan.blocks:
        levels = [round(max(soc, 0.0), 6) for soc in socs.get(block.id, ())]
        moves = [
            move if move.soc == soc else move.model_copy(update={"soc": soc})
            for move, soc in zip_longest(block.activities, levels)
        ]
        blocks.append(block.model_copy(update={"activities": tuple(moves)}))
    return plan.model_copy(update={"blocks": tuple(blocks)})
