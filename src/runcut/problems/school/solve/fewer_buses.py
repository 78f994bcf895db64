"""Takes buses away one at a time, and searches for seats for the students who were on them.

Annealing on cost seldom empties a bus, since nothing is gained until its last stop goes. So this search comes first,
and ignores fixed costs. It also completes a plan for a fleet that is too small for greedy insertion. Workers search
on their own, and each goes on from the incumbent's plan whenever another is ahead.
"""

import math
from collections.abc import Callable
from random import Random

from runcut.problems.school.construct.scheduler import Scheduled, Scheduler
from runcut.problems.school.operators.district import SECONDS_PER_STEP, DistrictOperators
from runcut.run.budget import Budget
from runcut.run.run import Run

# These were chosen by trial.
_TEMPERATURE = 0.15  # In legs.
_ROUTE_SHARE = 0.5  # Of the kernel's steps, those that change whole routes or days.
_ITERATION_SHARE = 0.5  # Of the run's limit on iterations, or on iterations with no gain.


def save_buses(
    run: Run[Scheduled],
    scheduler: Scheduler,
    operators: DistrictOperators,
    least_buses: Callable[[], int],
    random: Random,
    budget: Budget,
) -> None:
    """Offers the incumbent each schedule that serves more students or needs fewer buses.

    Args:
        run: It has the incumbent, which has a plan, and the limits on iterations.
        scheduler: That of the district.
        operators: They give the scale of the kernel's steps.
        least_buses: The number at which to stop; a bound may raise it meanwhile.
        random: This worker's own.
        budget: That of this step.
    """
    incumbent, stop = run.incumbent, run.search.stop
    assert incumbent.solution is not None
    most_calls, patience = (
        math.inf if limit is None else _ITERATION_SHARE * limit
        for limit in (stop.iterations, stop.stall_iterations)
    )
    best = working = incumbent.solution.schedule
    calls = stalled = 0
    while calls < most_calls and stalled < patience and not budget.expired:
        shared = incumbent.solution.schedule
        if (shared.unserved, shared.buses) < (best.unserved, best.buses):
            best = working = shared
            stalled = 0
        if not best.unserved and best.buses <= least_buses():
            return
        most_buses = scheduler.most_buses if best.unserved else best.buses - 1
        effort = operators.effort(_TEMPERATURE * operators.leg, _ROUTE_SHARE, random)
        working, found, work = working.squeezed(
            most_buses, least_buses(), effort, budget.remaining, budget.flag
        )
        budget.spend(1e-4 + SECONDS_PER_STEP * work)
        calls, stalled = calls + 1, stalled + 1
        if found is not None and (found.unserved, found.buses) < (best.unserved, best.buses):
            best, stalled = found, 0
            incumbent.offer(scheduler.scheduled(found), "search")
