"""Which solver takes which problem."""

from collections.abc import Callable
from typing import Any

from runcut.instances.plan import Plan
from runcut.instances.problems import Problem
from runcut.solvers.blocks.solve import solve_blocks
from runcut.solvers.bus.duties import solve_duties
from runcut.solvers.bus.integrated import solve_integrated
from runcut.solvers.run import Run
from runcut.solvers.school.solve import solve_school
from runcut.solvers.truck.solve import solve_truck

Solver = Callable[[Any, Run[Any]], Plan]

_SOLVERS: dict[str, Solver] = {
    "blocks": solve_blocks,
    "duties": solve_duties,
    "integrated": solve_integrated,
    "school": solve_school,
    "truck": solve_truck,
}


def solver_for(problem: Problem) -> Solver:
    return _SOLVERS[problem.name]
