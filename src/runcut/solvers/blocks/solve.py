"""`problem: blocks`."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from runcut.construct.blocks.planner import Planner
from runcut.construct.blocks.rebuild import is_assignment
from runcut.construct.bus.given import saved_buses
from runcut.construct.bus.prices import tie_break
from runcut.construct.bus.tails import swap_tails
from runcut.exact.blocks.assignment import LinkPrices
from runcut.exact.blocks.links import Bus, Ints
from runcut.exact.duties.cover import Schedule, Yard
from runcut.exact.incumbent import slack
from runcut.instances.blocks.problem import NetworkProblem
from runcut.instances.plan import Plan
from runcut.instances.problems import BlocksProblem
from runcut.solvers.blocks.best import assigned_in_time, start_paths
from runcut.solvers.blocks.matrix import solve_matrix
from runcut.solvers.blocks.reasons import block_reasons
from runcut.solvers.blocks.search import search_blocks, stamp_blocks
from runcut.solvers.bus.writing import write_plan
from runcut.solvers.run import Run


def solve_blocks(problem: BlocksProblem | NetworkProblem, run: Run[Any]) -> Plan:
    if isinstance(problem, NetworkProblem):
        return solve_matrix(problem, run)
    yard = Yard(problem)
    return plan_blocks(yard, run, saved_buses(yard.links, run.start.blocks) if run.start else [])


def plan_blocks(yard: Yard, run: Run[Any], start: Sequence[Bus], kept: Sequence[Bus] = ()) -> Plan:
    """The `kept` blocks are in the plan as they are, but count for neither its cost nor its bound."""
    links = yard.links
    trips = np.setdiff1d(
        np.arange(len(links)), np.array([k for bus in kept for k in bus.trips], dtype=np.int64)
    )
    run.warnings += yard.problem.timetable.warnings

    def write(buses: Iterable[Bus], left_out: Iterable[int] = ()) -> Plan:
        return write_plan(yard, yard.schedule([*kept, *buses]), block_reasons(links, left_out))

    if is_assignment(links, trips):
        return run.stamp(write(*_assign(yard, trips, start, kept, run)))
    planner = Planner.of(links, trips, kept=kept)
    run.write = lambda best: write(map(planner.bus, best.paths))
    search_blocks(planner, run, yard.problem.exact, start_paths(planner, start, LinkPrices()))
    best = run.incumbent.solution
    assert best is not None
    return stamp_blocks(planner, run, write(map(planner.bus, best.paths), planner.unserved(best)))


def _assign(
    yard: Yard, trips: Ints, start: Sequence[Bus], kept: Sequence[Bus], run: Run[Schedule]
) -> tuple[Sequence[Bus], Sequence[int]]:
    """The blocks and the trips left out. A complete start gives way only to cheaper blocks."""
    run.incumbent.stage = "assigning blocks"
    assigned = assigned_in_time(yard.links, trips, tie_break(yard), kept, run.budget)
    if not assigned.proven and run.budget.expired:
        run.warnings.append(
            "time ran out before the cheapest blocks were found, so first-fit blocks are used"
        )
    schedule = yard.schedule(assigned.buses if run.budget.expired else swap_tails(yard, assigned.buses, kept))
    left_out, given = assigned.left_out, yard.schedule(start)
    is_complete = sum(len(bus.trips) for bus in start) == len(trips)
    if is_complete and (left_out or given.cost < schedule.cost + slack(schedule.cost)):
        schedule, left_out = given, []
    run.incumbent.offer(schedule)
    if assigned.proven:
        run.incumbent.prove(schedule.cost)
        run.proven_incomplete = bool(left_out) and not kept
    return schedule.buses, left_out
