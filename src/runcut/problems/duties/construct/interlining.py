"""Among equally cheap blocks, those on which trial duties come out cheapest."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

from runcut.problems.blocks.construct.fleet import runnable
from runcut.problems.duties.construct.staffing import Staffed
from runcut.problems.duties.construct.trading import Heat, junctions, trade
from runcut.problems.duties.pricing.cover import Cover, DutyContext, Schedule
from runcut.run.budget import Budget
from runcut.run.incumbent import slack

_THRIFTS = (4.0, 5.0)  # One trial each.


def interline(context: DutyContext, staffed: Staffed, workers: int, budget: Budget) -> Staffed:
    """Where buses meet at a hub, which goes on with which trips costs nothing, but decides who changes bus.

    Unless time runs out, the result depends on the problem alone, so that every run bounds the same blocks.
    """
    start = staffed.schedule(context)
    if (best := interlined(context, start, workers, budget)) is start:
        return staffed
    cover = Cover(context, context.tasks.blocks(best.buses))
    return Staffed(best.buses, cover, cover.columns(best.duties), staffed.unserved)


def interlined(context: DutyContext, start: Schedule, workers: int, budget: Budget) -> Schedule:
    settings, tasks = context.problem.search.interlining, sum(len(duty.rows) for duty in start.duties)
    moves = settings.moves_per_meeting * len(junctions(context, start.buses))
    if not moves or tasks > settings.max_tasks or budget.expired:
        return start
    threads = min(workers, len(_THRIFTS))
    with ThreadPoolExecutor(threads) as pool:
        trials = list(
            pool.map(partial(_trial, context, start, moves, threads / len(_THRIFTS), budget), _THRIFTS)
        )
    best = min(trials, key=lambda schedule: schedule.cost)
    # An incumbent that holds `start` would keep it on a tie, and then bounds would be for other blocks than its own.
    return best if best.cost < start.cost - slack(start.cost) else start


def _trial(
    context: DutyContext, start: Schedule, moves: int, share: float, budget: Budget, thrift: float
) -> Schedule:
    best, budget = start, budget.part(share)
    stages = (
        (Heat(moves, (0.065, 0.008), (0.3, 5.0), thrift), 0.6),
        (Heat(moves // 3, (0.025, 0.002), (1.0, 10.0), thrift), 0.5),
        (Heat(moves // 3, (0.013, 0.002), (0.3, 5.0), thrift), 1.0),
    )
    for heat, part in stages:
        blocks, duties = context.tasks.blocks(best.buses), [duty.rows for duty in best.duties]
        traded = trade(context, blocks, duties, heat, round(thrift), budget.part(part), best.buses)
        schedule = context.schedule(traded.buses, traded.duties)
        if traded.complete and schedule.cost < best.cost and runnable(context.links, traded.buses):
            best = schedule
    return best
