"""Interlining: among equally cheap blocks, those on which trial duties come out cheapest.

Where buses meet at one place and time, they can swap the rest of their day at no cost. The annealing of `trading`
makes such swaps beside its trades between drivers. Its temperatures and fines here were chosen by trial.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

from runcut.problems.blocks.construct.fleet import runnable
from runcut.problems.duties.construct.trading import Annealing, junctions, trade
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.run.budget import Budget
from runcut.run.incumbent import slack

_DUTY_WEIGHTS = (4.0, 5.0)  # One trial for each; see `Annealing.duty_weight`.


def interlined(context: DutyContext, start: Schedule, workers: int, budget: Budget) -> Schedule:
    """A cheaper schedule under the basic limits, on blocks of the same cost; `start` itself if none is found.

    Unless time runs out, the result depends on the problem alone, so that every run bounds the same blocks.
    """
    settings, tasks = context.problem.search.interlining, sum(len(duty.rows) for duty in start.duties)
    moves = settings.moves_per_meeting * len(junctions(context, start.buses))
    if not moves or tasks > settings.max_tasks or budget.expired:
        return start
    threads = min(workers, len(_DUTY_WEIGHTS))
    with ThreadPoolExecutor(threads) as pool:
        trials = list(
            pool.map(
                partial(_trial, context, start, moves, threads / len(_DUTY_WEIGHTS), budget), _DUTY_WEIGHTS
            )
        )
    best = min(trials, key=lambda schedule: schedule.cost)
    # An incumbent that holds `start` would keep it on a tie, and then bounds would be for other blocks than its own.
    return best if best.cost < start.cost - slack(start.cost) else start


def _trial(
    context: DutyContext, start: Schedule, moves: int, share: float, budget: Budget, duty_weight: float
) -> Schedule:
    best, budget = start, budget.part(share)
    stages = (
        (Annealing(moves, (0.065, 0.008), (0.3, 5.0), duty_weight), 0.6),
        (Annealing(moves // 3, (0.025, 0.002), (1.0, 10.0), duty_weight), 0.5),
        (Annealing(moves // 3, (0.013, 0.002), (0.3, 5.0), duty_weight), 1.0),
    )
    for annealing, part in stages:
        blocks, duties = context.tasks.blocks(best.buses), [duty.rows for duty in best.duties]
        traded = trade(context, blocks, duties, annealing, round(duty_weight), budget.part(part), best.buses)
        schedule = context.schedule(traded.buses, traded.duties)
        if traded.complete and schedule.cost < best.cost and runnable(context.links, traded.buses):
            best = schedule
    return best
