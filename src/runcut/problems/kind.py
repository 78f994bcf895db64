"""Which solver takes which problem. Each is imported when it is wanted, as all together take over a second."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

from runcut.instances.plan import Plan
from runcut.problems.bdsp.model import BdspProblem
from runcut.problems.blocks.model.network import NetworkProblem
from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.duties.model import DutiesProblem
from runcut.problems.integrated.model import IntegratedProblem
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.truck.model.problem import TruckProblem
from runcut.run.run import Run

Problem = (
    BlocksProblem
    | DutiesProblem
    | IntegratedProblem
    | NetworkProblem
    | BdspProblem
    | SchoolProblem
    | TruckProblem
)
Solver = Callable[[Any, Run[Any]], Plan]

_SOLVERS = {
    "bdsp": "runcut.problems.bdsp.solve:solve_bdsp",  # A format of `duties` with rules of its own.
    "blocks": "runcut.problems.blocks.solve.solve:solve_blocks",
    "duties": "runcut.problems.duties.solve.solve:solve_duties",
    "integrated": "runcut.problems.integrated.solve.solve:solve_integrated",
    "school": "runcut.problems.school.solve.solve:solve_school",
    "truck": "runcut.problems.truck.solve.solve:solve_truck",
}


def solver_for(problem: Problem) -> Solver:
    solver: Solver = resolve_name(_SOLVERS["bdsp" if isinstance(problem, BdspProblem) else problem.name])
    return solver
