"""The strategy of `problem: duties`, and the last step of a run, which `integrated` shares."""

from functools import partial
from typing import Any

from runcut.instances.plan import Plan
from runcut.problems.common.checking import check_plan
from runcut.problems.duties.model import DutiesProblem, may_relink
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.problems.duties.solve.choosing import cheapest_blocks, given_warnings
from runcut.problems.duties.solve.given import staff_given_blocks
from runcut.problems.duties.solve.planner import DutyPlanner
from runcut.problems.duties.solve.writing import write_plan
from runcut.problems.transit.model.peak import most_at_once
from runcut.problems.transit.model.problem import BusProblem
from runcut.run.incumbent import Incumbent, slack
from runcut.run.run import Run


def solve_duties(problem: DutiesProblem, run: Run[Any]) -> Plan:
    """The best plan that the run finds, with its bound. `shares` has each step's part of the time."""
    context = DutyContext(problem)
    # Other blocks may be cheaper to staff, so a bound covers only these, unless they turn out to be forced.
    run.bound_scope = "blocks"
    run.warnings += problem.timetable.warnings
    run.write = partial(write_plan, context)

    # 1. Blocks, and a first legal plan on them. Trips that no driver can be found for are left out.
    if problem.blocks == "optimal":
        planner = DutyPlanner(context)
        planner.staff(partial(cheapest_blocks, run), run)
    else:
        run.warnings += given_warnings(context.links)
        planner = staff_given_blocks(context, run)

    # 2. A dive in the LP of all the work, and then the search, with the proof beside it.
    if run.incumbent.solution and not run.incumbent.closed:
        planner.perfect(run, bounded=not planner.unserved)

    # 3. The best plan, unless the start plan is better.
    return final_plan(problem, planner, run)


def final_plan(problem: BusProblem, planner: DutyPlanner, run: Run[Any]) -> Plan:
    """A start plan may do what no search here does, such as pad duties to just the least average. It then stands."""
    if planner.unserved:
        _record_proof_of_incompleteness(problem, planner, run)
    plan, start = planner.write(run) if run.incumbent.solution else None, run.start
    if start is None:
        assert plan is not None
        return plan
    cost = check_plan(problem, start).cost
    if plan and (len(plan.unserved), plan.cost or 0.0) <= (len(start.unserved), cost + slack(cost)):
        return plan
    side = run.aside(Incumbent(), run.budget, 1)
    side.incumbent.offer(Schedule((), (), cost))
    if not start.unserved and (run.bound_scope == "problem" or (plan and _work(plan) == _work(start))):
        side.incumbent.prove(run.incumbent.bound, run.incumbent.bound_method)
    return side.stamp(start)


def _work(plan: Plan) -> set[tuple[object, ...]]:
    """A plan's blocks as their drivers see them."""
    return {
        (block.depot, block.trips, *(move.start for move in block.activities if move.kind == "deadhead"))
        for block in plan.blocks
    }


def _record_proof_of_incompleteness(problem: BusProblem, planner: DutyPlanner, run: Run[Any]) -> None:
    """A proof for the first blocks alone is of no interest where the search is free to change them."""
    if planner.ruled_out == "problem" or _has_overlong_trip(planner.context) or _has_too_few_buses(problem):
        run.proven_incomplete, run.bound_scope = True, "problem"
    elif planner.ruled_out and not may_relink(problem):
        run.proven_incomplete, run.bound_scope = True, "blocks"


def _has_overlong_trip(context: DutyContext) -> bool:
    """Whether a trip is longer than any one driver may drive, and nobody can take over on the way."""
    crew, links = context.problem.crew, context.links
    has_exceptions = any(kind.long_trips for kind in crew.duty_types)
    longest = context.rules.longest if has_exceptions else context.rules.longest_drive
    return not crew.mid_trip_reliefs and bool((links.end - links.start > longest).any())


def _has_too_few_buses(problem: BusProblem) -> bool:
    """Whether more trips run at once than the depots, or the types, have buses."""
    at_once = most_at_once((trip.start, trip.end) for trip in problem.timetable.trips)
    caps = [depot.buses for depot in problem.depots], [kind.buses for kind in problem._bus_types]
    return any(None not in own and sum(filter(None, own)) < at_once for own in caps)
