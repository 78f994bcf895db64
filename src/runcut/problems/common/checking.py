"""Checks a plan by the rules of its problem, and then its claims: cost, bound, gap and status."""

from runcut.instances.checking.claims import check_figures
from runcut.instances.checking.verdict import Findings, Verdict
from runcut.instances.plan import Plan
from runcut.problems.kind import Problem, kind_of


def check_plan(problem: Problem, plan: Plan) -> Verdict:
    """Names every breach in a plan, however malformed it is, and works out its cost."""
    found = Findings()
    if plan.problem != problem.name:
        found.breach("problem", "plan", f"it is for the problem {plan.problem!r}, not {problem.name!r}")
    cost = kind_of(problem).replay(problem, plan, found)
    check_figures(plan, cost, found)
    return found.verdict(cost)
