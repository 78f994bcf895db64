"""Puts the checks of blocks and duties together."""

from collections import Counter
from collections.abc import Mapping

from runcut.instances.claims import check_service, check_unique
from runcut.instances.plan import BlockActivity, Plan
from runcut.instances.timetable import Trip
from runcut.instances.verdict import Findings
from runcut.problems.blocks.check.blocks import check_block, check_linked_trips
from runcut.problems.blocks.check.charging import check_plugs
from runcut.problems.blocks.check.fleet import check_bus, check_counts_of_buses, types_of
from runcut.problems.blocks.check.reading import Day, read_day
from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.duties.check.counts import check_counts
from runcut.problems.duties.check.cover import check_cover, check_own_depots
from runcut.problems.duties.check.duties import check_duty
from runcut.problems.duties.check.given import Link, check_given_blocks
from runcut.problems.duties.check.lifts import check_cars, check_rides
from runcut.problems.duties.model import DutiesProblem
from runcut.problems.transit.model.problem import BusProblem


def replay_buses(problem: BusProblem, plan: Plan, found: Findings) -> float:
    """Records the plan's breaches and returns its cost."""
    crew, trips = problem.crew, {trip.id: trip for trip in problem.timetable.trips}
    blocks, bus_cost = _replay_blocks(problem, trips, plan, found)
    if plan.cars and "car" not in crew.transport:
        found.breach("transport", "plan", f"staff cars are not allowed, and it has {len(plan.cars)}")
    if isinstance(problem, BlocksProblem):
        if plan.duties:
            found.warn("plan", "its duties were not checked, as the problem is blocks")
        return bus_cost

    check_unique("duty", (duty.id for duty in plan.duties), found)
    duties, hours = [], []
    for duty in plan.duties:
        day = read_day(
            problem, duty.id, f"duty {duty.id}", duty.depot, duty.activities, found, crew.start_at_depot
        )
        hours.append(check_duty(problem, trips, duty, day, found))
        duties.append(day)
    check_cover(problem, trips, blocks, duties, found)
    check_own_depots(problem, blocks, duties, found)
    if "ride" in crew.transport:
        check_rides(blocks, duties, found)
    if "car" in crew.transport:
        check_cars(problem, plan.cars, duties, found)
    check_counts(crew, hours, not plan.unserved, found)
    crew_cost = sum(crew.fixed_cost + crew.cost_per_hour * duty.paid / 3600 for duty in hours)
    return crew_cost if isinstance(problem, DutiesProblem) else bus_cost + crew_cost


def _replay_blocks(
    problem: BusProblem, trips: Mapping[str, Trip], plan: Plan, found: Findings
) -> tuple[list[Day[BlockActivity]], float]:
    chains = [
        (
            block.id,
            [a.trip for a in block.activities if a.kind == "trip" and a.trip is not None and a.trip in trips],
        )
        for block in plan.blocks
    ]
    runs = Counter(trip for _, chain in chains for trip in chain)
    check_service(plan, "trip", {trip: runs[trip] for trip in trips}, found)
    check_unique("block", (block.id for block in plan.blocks), found)
    days = [
        read_day(problem, block.id, f"block {block.id}", block.depot, block.activities, found)
        for block in plan.blocks
    ]
    kinds = types_of(problem, plan.blocks, days, found)
    check_counts_of_buses(problem, plan.blocks, kinds, found)

    lenient: set[Link] = set()
    if isinstance(problem, DutiesProblem):
        buses = {
            trip: (day.depot, kind)
            for (_, chain), day, kind in zip(chains, days, kinds, strict=True)
            for trip in chain
        }
        lenient = check_given_blocks(problem, chains, buses, found)
    cost = 0.0
    for block, day, kind in zip(plan.blocks, days, kinds, strict=True):
        check_block(problem, trips, lenient, block, day, found)
        cost += check_bus(problem, trips, kind, day, found)
    check_plugs(problem, days, found)
    check_linked_trips(problem, chains, found)
    return days, cost
