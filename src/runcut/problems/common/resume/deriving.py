"""Derives one day's plan from another day's by least change, as a step of a larger run."""

from typing import Any

from runcut.instances.config.settings import Stopping
from runcut.instances.plan import Plan
from runcut.problems.common.resume.least_change import solve_least_change
from runcut.problems.common.resume.start import read_start
from runcut.problems.common.work import faults_of
from runcut.problems.kind import Problem, kind_of
from runcut.run.budget import Budget
from runcut.run.run import Run


def derived(
    problem: Problem,
    start: Plan,
    change_cost: float,
    seconds: float | None = None,
    seed: int = 0,
    workers: int = 1,
    iterations: int | None = None,
    budget: Budget | None = None,
) -> Plan:
    """A checked plan for `problem` that is near to `start` and has its ids. It has a cost, but no bound.

    Args:
        problem: The day to plan.
        start: The plan of another day, whose timetable is not needed.
        change_cost: What the search counts for each block or duty that differs from the start's.
        seconds: The time limit, if any. The search also ends when it stalls.
        seed: For the random choices.
        workers: The number of threads.
        iterations: The most iterations of the search.
        budget: That of the larger run, whose end or cancellation ends this one too.
    """
    part = budget.part() if budget else Budget()
    part.seconds = min(part.seconds, part.seconds if seconds is None else seconds)
    stop = Stopping(iterations=iterations, stall_iterations=problem.search.patience)
    run: Run[Any] = Run(problem.search.model_copy(update={"stop": stop}), False, seed, workers, None, part)
    first = read_start(problem, start, "the start plan", (), strict=False)
    plan = solve_least_change(problem, run, first, change_cost)
    if faults := faults_of(problem, plan):
        raise RuntimeError(f"runcut made an illegal plan, which is a bug: {faults[0]}")
    return kind_of(problem).with_figures(plan)
