"""Carries a plan from one scenario of a sweep to another, where it may cost something else or be illegal."""

from collections.abc import Mapping

from runcut.instances.plan import Plan
from runcut.problems.common.checking import check_plan
from runcut.problems.common.work import unclaimed
from runcut.problems.kind import Problem, kind_of


def restated(problem: Problem, plan: Plan) -> Plan | None:
    """The plan with its cost and states of charge in this problem, if it is complete and legal there."""
    if plan._missing or plan.problem != problem.name:
        return None
    kind = kind_of(problem)
    plan = kind.recomputed(problem, unclaimed(plan))
    verdict = check_plan(problem, plan)
    if not verdict.ok:
        return None
    plan = kind.completed(problem, plan)
    return plan.model_copy(update={"cost": round(verdict.cost, 6), "warnings": verdict.warnings})


def cheapest(problem: Problem, plans: Mapping[str, Plan]) -> tuple[str, Plan] | None:
    """The cheapest of the named plans that is legal here, the first on a tie."""
    legal = [(name, own) for name, plan in plans.items() if (own := restated(problem, plan))]
    return min(legal, key=lambda entry: entry[1].cost or 0.0, default=None)
