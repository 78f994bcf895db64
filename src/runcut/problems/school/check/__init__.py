"""Checks a school plan by replaying it from the problem's own data. It shares no rule code with the solvers."""

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import Plan
from runcut.problems.school.check.district import replay_district
from runcut.problems.school.check.one_school import replay_one_school
from runcut.problems.school.model.problem import SchoolProblem


def replay_school(problem: SchoolProblem, plan: Plan, found: Findings) -> float:
    """Records in `found` each rule of the `problem` that the `plan` breaks, and returns its cost."""
    return (replay_district if problem._is_district else replay_one_school)(problem, plan, found)
