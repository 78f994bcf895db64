"""`problem: blocks`."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from runcut.construct.bus.blocks import assign_in_time
from runcut.construct.bus.given import saved_buses
from runcut.construct.bus.prices import tie_break
from runcut.construct.bus.reasons import fleet_reason
from runcut.construct.bus.tails import swap_tails
from runcut.exact.blocks.assignment import Assigned, LinkPrices
from runcut.exact.duties.cover import Schedule, Yard
from runcut.instances.plan import Plan
from runcut.instances.problems import BlocksProblem
from runcut.solvers.bus.writing import write_plan
from runcut.solvers.run import Run


def solve_blocks(problem: BlocksProblem, run: Run[Schedule]) -> Plan:
    yard = Yard(problem)
    run.warnings += problem.timetable.warnings
    assigned = cheapest_blocks(yard, run)
    schedule, left_out = yard.schedule(assigned.buses), assigned.left_out
    if run.start and not run.start.unserved and not assigned.proven:
        given = yard.schedule(saved_buses(yard.links, run.start.blocks))
        if left_out or given.cost < schedule.cost:
            schedule, left_out = given, []
    run.incumbent.offer(schedule)
    if assigned.proven:
        run.incumbent.prove(schedule.cost)
    return run.stamp(write_plan(yard, schedule, dict.fromkeys(left_out, fleet_reason(yard))))


def cheapest_blocks(
    yard: Yard,
    run: Run[Schedule],
    without: Collection[int] = (),
    prices: LinkPrices | None = None,
    out: int = 0,
) -> Assigned:
    """Blocks for all trips but `without`, when `out` of the depot's buses are taken."""
    run.incumbent.stage = "assigning blocks"
    trips = np.setdiff1d(np.arange(len(yard.links)), np.array(list(without), dtype=np.int64))
    fleet = yard.problem.depots[0].buses
    spare = None if fleet is None else max(0, fleet - out)
    assigned = assign_in_time(yard.links, trips, prices or tie_break(yard), spare, run.budget)
    return assigned if run.budget.expired else replace(assigned, buses=swap_tails(yard, assigned.buses))
