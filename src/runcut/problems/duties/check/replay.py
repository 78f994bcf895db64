"""Checks a plan for `duties` or `integrated`: first its blocks, then each duty, and then how the two fit together."""

from functools import partial

from runcut.instances.checking.claims import check_unique
from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import Plan
from runcut.problems.blocks.check.reading import read_day
from runcut.problems.blocks.check.replay import replay_blocks, replay_vehicles
from runcut.problems.duties.check.counts import check_counts
from runcut.problems.duties.check.cover import check_cover, check_own_depots
from runcut.problems.duties.check.duties import check_duty
from runcut.problems.duties.check.given import check_given_blocks
from runcut.problems.duties.check.lifts import check_cars, check_rides
from runcut.problems.duties.model import DutiesProblem
from runcut.problems.transit.model.problem import BusProblem


def replay_buses(problem: BusProblem, plan: Plan, found: Findings) -> float:
    """Records the plan's breaches in `found` and returns its cost, which for `duties` is that of the drivers alone."""
    if problem.name == "blocks":
        return replay_blocks(problem, plan, found)
    crew, trips = problem.crew, {trip.id: trip for trip in problem.timetable.trips}
    given = partial(check_given_blocks, problem, found=found) if isinstance(problem, DutiesProblem) else None
    blocks, bus_cost = replay_vehicles(problem, plan, found, given)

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
    crew_cost = sum(duty.cost for duty in hours)
    return crew_cost if isinstance(problem, DutiesProblem) else bus_cost + crew_cost
