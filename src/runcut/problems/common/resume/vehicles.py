"""Steps that the problems' `resume` share.

Where vehicles do not affect each other, the locked ones are taken out of the problem with their work, the rest is
solved as a problem of its own, and `restoring.py` puts them back.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from runcut.instances.plan import Plan
from runcut.problems.common.checking import check_plan
from runcut.problems.common.resume.restoring import restored
from runcut.problems.kind import P, Problem, kind_of
from runcut.problems.records import Locks, Resumed
from runcut.run.run import Run


def resume_without_locked_vehicles(
    problem: P,
    run: Run[Any],
    start: Plan,
    locks: Locks,
    without: Callable[[P, Plan], P | None],
    trimmed: Callable[[P, Plan], Plan | None],
) -> Resumed:
    """Sets `run.start`, and prepares the solver for the work that the locks leave.

    `without` gives the problem that some locked vehicles leave, or None if they serve all the work. `trimmed` cuts
    a start plan down to one that is legal for a problem, or gives None.
    """
    kind, locked = kind_of(problem), locked_vehicles(problem, run, locks)
    rest = without(problem, locked) if locks else problem
    if rest is None:
        run.warnings += kind.warnings(problem)
        return locked, partial(empty_plan, problem, run)
    run.start = trimmed(rest, start)
    return restored(run.start or empty_plan(problem, run), locks), partial(kind.solver(), rest, run)


def locked_vehicles(problem: Problem, run: Run[Any], locks: Locks) -> Plan:
    """The plan of the locked blocks or routes. Their cost becomes `run.locked_cost`."""
    locked = locks.vehicles(problem)
    if locks:
        run.locked_cost = check_plan(problem, locked).cost
    return locked


def empty_plan(problem: Problem, run: Run[Any]) -> Plan:
    """The best plan for no work at all."""
    return Plan(problem=problem.name, cost=0, lower_bound=0, status="optimal", seed=run.seed)


def mending_run(run: Run[Any], share: float) -> Run[Any]:
    """A run for repairs, with a `share` of the time and a list of warnings of its own."""
    side = run.aside(run.incumbent, run.budget.part(share), run.workers)
    side.warnings = []
    return side
