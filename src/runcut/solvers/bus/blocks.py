"""`problem: blocks`."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from runcut.construct.bus.blocks import assign_in_time
from runcut.construct.bus.given import agency_buses, saved_buses, without
from runcut.construct.bus.prices import tie_break
from runcut.construct.bus.reasons import fleet_reason
from runcut.construct.bus.tails import swap_tails
from runcut.exact.blocks.assignment import Assigned, LinkPrices
from runcut.exact.blocks.links import Bus
from runcut.exact.duties.cover import Schedule, Yard
from runcut.exact.incumbent import S
from runcut.instances.plan import Plan
from runcut.instances.problems import BlocksProblem, DutiesProblem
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
    run: Run[S],
    omitted: Collection[int] = (),
    prices: LinkPrices | None = None,
    out: int = 0,
) -> Assigned:
    """Blocks for all trips but `omitted`, when `out` of the depot's buses are taken."""
    run.incumbent.stage = "assigning blocks"
    trips = np.setdiff1d(np.arange(len(yard.links)), np.array(list(omitted), dtype=np.int64))
    fleet = yard.problem.depots[0].buses
    spare = None if fleet is None else max(0, fleet - out)
    assigned = assign_in_time(yard.links, trips, prices or tie_break(yard), spare, run.budget)
    if not assigned.proven and run.budget.expired and run.incumbent.solution is None:
        run.warnings.append(
            "time ran out before the cheapest blocks were found, so first-fit blocks are used"
        )
    return assigned if run.budget.expired else replace(assigned, buses=swap_tails(yard, assigned.buses))


def given_blocks(
    problem: DutiesProblem, yard: Yard, run: Run[S], unserved: dict[int, str]
) -> tuple[list[Bus], dict[int, str]]:
    """The agency's or a saved plan's, less the `unserved` trips, and all the trips that are then left out.

    Trips that are in no block get the cheapest blocks of their own.
    """
    if isinstance(problem.blocks, Plan):
        buses = saved_buses(yard.links, problem.blocks.blocks)
    else:
        buses = agency_buses(yard.links)
        if splits := len(buses) - len({trip.block for trip in problem.timetable.trips if trip.block}):
            run.warnings.append(f"the agency's blocks are split at {splits} places where their trips overlap")
    buses = without(yard.links, buses, unserved)
    placed = {*unserved, *(trip for bus in buses for trip in bus.trips)}
    if loose := len(yard.links) - len(placed):
        run.warnings.append(f"{loose} trips are in none of the given blocks, and get blocks of their own")
    assigned = cheapest_blocks(yard, run, placed, out=len(buses))
    return buses + assigned.buses, unserved | dict.fromkeys(assigned.left_out, fleet_reason(yard))
