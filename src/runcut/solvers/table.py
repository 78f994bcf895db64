"""Which solver takes which problem. Each is imported when it is wanted, as all together take over a second."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

from runcut.instances.bdsp.problem import BdspProblem
from runcut.instances.plan import Plan
from runcut.instances.problems import Problem
from runcut.solvers.run import Run

Solver = Callable[[Any, Run[Any]], Plan]

_SOLVERS = {
    "bdsp": "runcut.solvers.bdsp.solve:solve_bdsp",  # A format of `duties` with rules of its own.
    "blocks": "runcut.solvers.blocks.solve:solve_blocks",
    "duties": "runcut.solvers.bus.duties:solve_duties",
    "integrated": "runcut.solvers.bus.integrated:solve_integrated",
    "school": "runcut.solvers.school.solve:solve_school",
    "truck": "runcut.solvers.truck.solve:solve_truck",
}


def solver_for(problem: Problem) -> Solver:
    solver: Solver = resolve_name(_SOLVERS["bdsp" if isinstance(problem, BdspProblem) else problem.name])
    return solver
