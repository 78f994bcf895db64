"""Start plans and locks for the duties of a `bdsp` file."""

from collections.abc import Callable
from functools import partial

from runcut.check.replay import check_plan
from runcut.exact.bdsp.legs import Legs, schedule_of
from runcut.exact.duties.cover import Schedule
from runcut.instances.bdsp.problem import BdspProblem
from runcut.instances.plan import Plan
from runcut.solvers.bdsp.solve import legal_parts, solve_bdsp, write_duties
from runcut.solvers.resume.locks import Locks
from runcut.solvers.run import Run


def resumed(
    problem: BdspProblem, run: Run[Schedule], start: Plan, locks: Locks
) -> tuple[Plan, Callable[[], Plan]]:
    """What is legal of the start plan, and what plans the rest."""
    legs = Legs(problem, taken={leg for duty in locks.duties for leg in duty.trips})
    run.start = write_duties(legs, locks.duties, schedule_of(legal_parts(legs, start.duties)))
    if locks:
        run.locked_cost = check_plan(problem, Plan(problem=problem.name, duties=locks.duties)).cost
        run.restore = lambda plan: plan  # The solver writes them itself.
    return run.start, partial(solve_bdsp, problem, run, locks.duties)
