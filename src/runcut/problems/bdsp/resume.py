"""Start plans and locks for the duties of a `bdsp` file."""

from collections.abc import Callable
from functools import partial

from runcut.instances.plan import Plan
from runcut.problems.bdsp.model import BdspProblem
from runcut.problems.bdsp.pricing.legs import Legs, schedule_of
from runcut.problems.bdsp.solve import legal_parts, solve_bdsp, write_duties
from runcut.problems.common.checking import check_plan
from runcut.problems.common.resume.locks import Locks
from runcut.problems.duties.pricing.cover import Schedule
from runcut.run.run import Run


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
