"""The way in: checks a plan by the rules of its problem."""

from runcut.instances.claims import check_figures
from runcut.instances.plan import Plan
from runcut.instances.verdict import Findings, Verdict
from runcut.problems.bdsp.check import replay_bdsp
from runcut.problems.bdsp.model import BdspProblem
from runcut.problems.blocks.check.network import replay_network
from runcut.problems.blocks.model.network import NetworkProblem
from runcut.problems.duties.check.replay import replay_buses
from runcut.problems.kind import Problem
from runcut.problems.school.check import replay_school
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.truck.check.replay import replay_trucks
from runcut.problems.truck.model.problem import TruckProblem


def check_plan(problem: Problem, plan: Plan) -> Verdict:
    """Names every breach in a plan, however malformed it is, and works out its cost."""
    found = Findings()
    if plan.problem != problem.name:
        found.breach("problem", "plan", f"it is for the problem {plan.problem!r}, not {problem.name!r}")
    if isinstance(problem, SchoolProblem):
        cost = replay_school(problem, plan, found)
    elif isinstance(problem, TruckProblem):
        cost = replay_trucks(problem, plan, found)
    elif isinstance(problem, NetworkProblem):
        cost = replay_network(problem, plan, found)
    elif isinstance(problem, BdspProblem):
        cost = replay_bdsp(problem, plan, found)
    else:
        cost = replay_buses(problem, plan, found)
    check_figures(plan, cost, found)
    return found.verdict(cost)
