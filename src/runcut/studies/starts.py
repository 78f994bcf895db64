"""One scenario's plan as a plan for another."""

from collections.abc import Mapping

from runcut.instances.plan import Plan
from runcut.problems.blocks.check.fleet import with_types
from runcut.problems.blocks.check.socs import with_true_socs
from runcut.problems.common.checking import check_plan
from runcut.problems.common.work import unclaimed
from runcut.problems.kind import Problem
from runcut.problems.transit.model.problem import BusProblem


def restated(problem: Problem, plan: Plan) -> Plan | None:
    """The plan with its cost and states of charge in this problem, if it is complete and legal there."""
    if plan.unserved or plan.problem != problem.name:
        return None
    plan = unclaimed(plan)
    if isinstance(problem, BusProblem):
        plan = with_true_socs(problem, plan)
    verdict = check_plan(problem, plan)
    if not verdict.ok:
        return None
    if isinstance(problem, BusProblem):
        plan = with_types(problem, plan)
    return plan.model_copy(update={"cost": round(verdict.cost, 6), "warnings": verdict.warnings})


def cheapest(problem: Problem, plans: Mapping[str, Plan]) -> tuple[str, Plan] | None:
    """The cheapest of the named plans that is legal here, the first on a tie."""
    legal = [(name, own) for name, plan in plans.items() if (own := restated(problem, plan))]
    return min(legal, key=lambda entry: entry[1].cost or 0.0, default=None)
