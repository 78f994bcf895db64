"""`problem: duties`, and the steps that `integrated` shares with it."""

from functools import partial
from typing import Any

from runcut.check.replay import check_plan
from runcut.construct.crew.office import Office, Roster
from runcut.exact.duties.cover import Schedule, Yard
from runcut.exact.incumbent import Incumbent, slack
from runcut.instances.plan import Plan
from runcut.instances.problems import DutiesProblem, IntegratedProblem
from runcut.kernels.budget import Budget
from runcut.solvers.bus.basic import BasicCrews
from runcut.solvers.bus.choosing import cheapest_blocks, given_blocks
from runcut.solvers.bus.crews import Crews
from runcut.solvers.bus.writing import write_plan
from runcut.solvers.crew.agreed import AgreedCrews
from runcut.solvers.crew.writing import write_roster
from runcut.solvers.run import Run


def solve_duties(problem: DutiesProblem, run: Run[Any]) -> Plan:
    crews = crews_for(Yard(problem))
    run.warnings += problem.timetable.warnings
    run.write = partial(write_any, crews.yard)
    crews.staff(partial(cheapest_blocks if problem.blocks == "optimal" else given_blocks, run), run)
    if run.incumbent.solution:
        crews.perfect(run, bounded=not crews.unserved)
    return final_plan(problem, crews, run)


def crews_for(yard: Yard) -> Crews[Any]:
    return BasicCrews(yard) if yard.problem._simple else AgreedCrews(yard)


def write_any(yard: Yard, schedule: Schedule) -> Plan:
    """Whichever crews made it. It lists no unserved trips."""
    if isinstance(schedule, Roster):
        return write_roster(Office(yard, schedule.buses), schedule, {})
    return write_plan(yard, schedule, {})


def final_plan(problem: DutiesProblem | IntegratedProblem, crews: Crews[Any], run: Run[Any]) -> Plan:
    """A start plan may do what no search here does, such as pad duties to just the least average. It then stands."""
    plan, start = crews.write(run) if run.incumbent.solution else None, run.start
    if start is None:
        assert plan is not None
        return plan
    cost = check_plan(problem, start).cost
    if plan and (len(plan.unserved), plan.cost or 0.0) <= (len(start.unserved), cost + slack(cost)):
        return plan
    side = run.aside(Incumbent(Budget()), run.budget, 1)
    side.incumbent.offer(Schedule((), (), cost))
    if not start.unserved:
        side.incumbent.prove(run.incumbent.bound, run.incumbent.bound_method)
    return side.stamp(start)
