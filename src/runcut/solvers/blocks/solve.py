"""`problem: blocks`."""

from typing import Any

import numpy as np

from runcut.construct.blocks.planner import Planner
from runcut.construct.blocks.rebuild import is_assignment
from runcut.construct.bus.given import saved_buses
from runcut.construct.bus.prices import tie_break
from runcut.construct.bus.tails import swap_tails
from runcut.exact.blocks.assignment import LinkPrices
from runcut.exact.blocks.links import Bus
from runcut.exact.duties.cover import Schedule, Yard
from runcut.instances.blocks.problem import NetworkProblem
from runcut.instances.plan import Plan
from runcut.instances.problems import BlocksProblem
from runcut.solvers.blocks.best import assigned_in_time, path_of
from runcut.solvers.blocks.matrix import solve_matrix
from runcut.solvers.blocks.reasons import block_reasons
from runcut.solvers.blocks.search import search_blocks, stamp_blocks
from runcut.solvers.bus.writing import write_plan
from runcut.solvers.run import Run


def solve_blocks(problem: BlocksProblem | NetworkProblem, run: Run[Any]) -> Plan:
    if isinstance(problem, NetworkProblem):
        return solve_matrix(problem, run)
    yard = Yard(problem)
    links, trips = yard.links, np.arange(len(yard.links))
    run.warnings += problem.timetable.warnings
    start = saved_buses(links, run.start.blocks) if run.start else []
    if is_assignment(links, trips):
        return _assign(yard, start, run)
    planner = Planner.of(links, trips)
    run.write = lambda best: write_plan(yard, yard.schedule([path.bus for path in best.paths]), {})
    search_blocks(planner, run, problem.exact, [path_of(links, bus, LinkPrices()) for bus in start])
    assert run.incumbent.solution is not None
    schedule = yard.schedule([path.bus for path in run.incumbent.solution.paths])
    unserved = block_reasons(links, [*planner.stranded, *run.incumbent.solution.left_out])
    return stamp_blocks(planner, run, write_plan(yard, schedule, unserved))


def _assign(yard: Yard, start: list[Bus], run: Run[Schedule]) -> Plan:
    links, run.incumbent.stage = yard.links, "assigning blocks"
    assigned = assigned_in_time(links, np.arange(len(links)), tie_break(yard), (), run.budget)
    if not assigned.proven and run.budget.expired:
        run.warnings.append(
            "time ran out before the cheapest blocks were found, so first-fit blocks are used"
        )
    schedule = yard.schedule(assigned.buses if run.budget.expired else swap_tails(yard, assigned.buses))
    left_out, given = assigned.left_out, yard.schedule(start)
    if run.start and not (run.start.unserved or assigned.proven) and (left_out or given.cost < schedule.cost):
        schedule, left_out = given, []
    run.incumbent.offer(schedule)
    if assigned.proven:
        run.incumbent.prove(schedule.cost)
    return run.stamp(write_plan(yard, schedule, block_reasons(links, left_out)))
