"""`problem: integrated`."""

from collections.abc import Callable
from functools import partial
from typing import Any

from runcut.instances.plan import Plan, Sequential
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.solve.choosing import cheapest_blocks
from runcut.problems.duties.solve.crews import Crews
from runcut.problems.duties.solve.solve import final_plan
from runcut.problems.duties.solve.staffing import crews_for
from runcut.problems.integrated.model import IntegratedProblem
from runcut.problems.integrated.solve.proof import complete_plan, prove
from runcut.problems.integrated.solve.search import search
from runcut.problems.integrated.solve.starts import Start, first_plans, from_plan, sequential_plan
from runcut.run.budget import Budget
from runcut.run.run import Run

_SEQUENTIAL_SHARE = 0.5  # Of the time, where `certify` also bounds the sequential plan.


def solve_integrated(problem: IntegratedProblem, run: Run[Any]) -> Plan:
    context = DutyContext(problem)
    run.warnings += problem.timetable.warnings
    if problem.method == "sequential":
        return _solve_in_sequence(problem, context, run)
    start, sequential = first_plans(context, run)
    if start.crews.unserved and (plan := complete_plan(crews_for(context), run)):
        start = from_plan(context, plan, run) or start
    crews = start.crews
    _go_on_from(start, run)
    if start.best and start.best.buses and not run.budget.expired:
        search(crews, run, None if crews.unserved else partial(_prove, crews, sequential, run))
    return _compared(final_plan(problem, crews, run), sequential)


def _solve_in_sequence(problem: IntegratedProblem, context: DutyContext, run: Run[Any]) -> Plan:
    start = sequential_plan(context, run, _SEQUENTIAL_SHARE if run.proving else 1.0)
    _go_on_from(start, run)
    run.stats = start.run.stats
    if run.proving and start.best and not start.crews.unserved:
        run.incumbent.stage = "proving"
        # The tree may come upon cheaper plans, but they are not sequential ones.
        side = run.aside(run.incumbent.relaxation(), run.budget, run.workers)
        side.incumbent.offer(start.best)
        _prove(start.crews, start, side, lambda: None, run.budget.part())
    return final_plan(problem, start.crews, run)


def _go_on_from(start: Start, run: Run[Any]) -> None:
    run.warnings += start.run.warnings
    if start.best:
        run.incumbent.offer(start.best)


def _compared(plan: Plan, sequential: Start) -> Plan:
    """Plans that leave trips out cannot be compared by their cost."""
    best = sequential.best
    if best is None or plan.unserved or sequential.crews.unserved:
        return plan
    figures = Sequential(cost=round(best.cost, 6), buses=len(best.buses), duties=len(best.duties))
    return plan.model_copy(update={"sequential": figures})


def _prove(
    crews: Crews[Any], sequential: Start, run: Run[Any], interlude: Callable[[], None], budget: Budget
) -> None:
    incumbent, stage = run.incumbent, run.incumbent.stage
    blocks = sequential.blocks or cheapest_blocks(run.aside(incumbent, budget, 1), crews.context, {})
    incumbent.stage = stage
    prove(crews, blocks, run, interlude, budget)
