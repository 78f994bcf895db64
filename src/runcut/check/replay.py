"""The way in: checks a plan by the rules of its problem."""

from runcut.check.bdsp.replay import replay_bdsp
from runcut.check.blocks.replay import replay_network
from runcut.check.bus.replay import replay_buses
from runcut.check.claims import check_figures
from runcut.check.school.replay import replay_school
from runcut.check.truck.replay import replay_trucks
from runcut.check.verdict import Findings, Verdict
from runcut.instances.bdsp.problem import BdspProblem
from runcut.instances.blocks.problem import NetworkProblem
from runcut.instances.plan import Plan
from runcut.instances.problems import Problem
from runcut.instances.school.problem import SchoolProblem
from runcut.instances.truck.problem import TruckProblem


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
