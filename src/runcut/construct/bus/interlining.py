"""Among equally cheap blocks, those on which trial duties come out cheapest."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

from runcut.construct.bus.fleet import runnable
from runcut.construct.bus.staffing import Staffed
from runcut.construct.bus.trading import Heat, junctions, trade
from runcut.exact.duties.cover import Cover, Schedule, Yard
from runcut.exact.incumbent import slack
from runcut.kernels.budget import Budget

_THRIFTS = (4.0, 5.0)  # One trial each.


def interline(yard: Yard, staffed: Staffed, workers: int, budget: Budget) -> Staffed:
    """Where buses meet at a hub, which goes on with which trips costs nothing, but decides who changes bus.

    Unless time runs out, the result depends on the problem alone, so that every run bounds the same blocks.
    """
    start = staffed.schedule(yard)
    if (best := interlined(yard, start, workers, budget)) is start:
        return staffed
    cover = Cover(yard, yard.tasks.blocks(best.buses))
    return Staffed(best.buses, cover, cover.columns(best.duties), staffed.unserved)


def interlined(yard: Yard, start: Schedule, workers: int, budget: Budget) -> Schedule:
    settings, tasks = yard.problem.search.interlining, sum(len(duty.rows) for duty in start.duties)
    moves = settings.moves_per_meeting * len(junctions(yard, start.buses))
    if not moves or tasks > settings.max_tasks or budget.expired:
        return start
    threads = min(workers, len(_THRIFTS))
    with ThreadPoolExecutor(threads) as pool:
        trials = list(
            pool.map(partial(_trial, yard, start, moves, threads / len(_THRIFTS), budget), _THRIFTS)
        )
    best = min(trials, key=lambda schedule: schedule.cost)
    # An incumbent that holds `start` would keep it on a tie, and then bounds would be for other blocks than its own.
    return best if best.cost < start.cost - slack(start.cost) else start


def _trial(yard: Yard, start: Schedule, moves: int, share: float, budget: Budget, thrift: float) -> Schedule:
    best, budget = start, budget.part(share)
    stages = (
        (Heat(moves, (0.065, 0.008), (0.3, 5.0), thrift), 0.6),
        (Heat(moves // 3, (0.025, 0.002), (1.0, 10.0), thrift), 0.5),
        (Heat(moves // 3, (0.013, 0.002), (0.3, 5.0), thrift), 1.0),
    )
    for heat, part in stages:
        blocks, duties = yard.tasks.blocks(best.buses), [duty.rows for duty in best.duties]
        traded = trade(yard, blocks, duties, heat, round(thrift), budget.part(part), best.buses)
        schedule = yard.schedule(traded.buses, traded.duties)
        if traded.complete and schedule.cost < best.cost and runnable(yard.links, traded.buses):
            best = schedule
    return best
