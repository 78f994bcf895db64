"""The strategy of `problem: integrated`. `shares` has each step's part of the time."""

from collections.abc import Callable
from functools import partial
from typing import Any

from runcut.instances.plan import Plan, Sequential
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.solve.choosing import cheapest_blocks
from runcut.problems.duties.solve.planner import DutyPlanner
from runcut.problems.duties.solve.solve import final_plan
from runcut.problems.duties.solve.writing import write_plan
from runcut.problems.integrated.model import IntegratedProblem
from runcut.problems.integrated.solve import shares, starts
from runcut.problems.integrated.solve.proof import complete_plan, prove
from runcut.problems.integrated.solve.search import search
from runcut.problems.integrated.solve.starts import Start
from runcut.run.budget import Budget
from runcut.run.run import Run


def solve_integrated(problem: IntegratedProblem, run: Run[Any]) -> Plan:
    """The best plan that the run finds, with its bound and its saving over the sequential plan."""
    context = DutyContext(problem)
    run.warnings += problem.timetable.warnings
    run.write = partial(write_plan, context)
    if problem.method == "sequential":
        return _solve_in_sequence(context, run)

    # 1. First plans: a rough one at once, the sequential one, and the one that the config names.
    rough = starts.rough_plan(context, run)
    sequential = starts.baseline(context, run)
    own = starts.own_start(context, run)
    fairer = starts.fairer_baseline(sequential, run)
    start = starts.best_start(own, sequential, fairer, rough)
    if start.planner.unserved and (plan := complete_plan(DutyPlanner(context), run)):
        start = starts.from_plan(context, plan, run) or start
    _go_on_from(start, run)

    # 2 to 4. One worker plans everything anew in the joint model and another proves the bound. Then all search.
    sequential = fairer or sequential
    if start.best and start.best.buses and not run.budget.expired:
        proof = None if start.planner.unserved else partial(_prove, start.planner, sequential, run)
        search(start.planner, run, proof)
    return _with_saving(final_plan(problem, start.planner, run), sequential)


def _solve_in_sequence(context: DutyContext, run: Run[Any]) -> Plan:
    start = starts.sequential_plan(context, run, shares.SEQUENTIAL_WITH_PROOF if run.proving else 1.0)
    _go_on_from(start, run)
    run.stats = start.run.stats
    if run.proving and start.best and not start.planner.unserved:
        run.incumbent.stage = "proving"
        # The tree may come upon cheaper plans, but they are not sequential ones.
        side = run.aside(run.incumbent.relaxation(), run.budget, run.workers)
        side.incumbent.offer(start.best)
        _prove(start.planner, start, side, lambda: None, run.budget.part())
    return final_plan(context.problem, start.planner, run)


def _go_on_from(start: Start, run: Run[Any]) -> None:
    run.warnings += start.run.warnings
    if start.best:
        run.incumbent.offer(start.best)


def _with_saving(plan: Plan, sequential: Start) -> Plan:
    """Plans that leave trips out cannot be compared by their cost, and a hurried one would flatter the saving."""
    best = sequential.best
    if best is None or plan.unserved or sequential.planner.unserved or sequential.is_hurried:
        return plan
    figures = Sequential(cost=round(best.cost, 6), buses=len(best.buses), duties=len(best.duties))
    return plan.model_copy(update={"sequential": figures})


def _prove(
    planner: DutyPlanner, sequential: Start, run: Run[Any], interlude: Callable[[], None], budget: Budget
) -> None:
    """The proof needs the bound on the cheapest blocks, which the sequential plan has unless it is a start plan."""
    incumbent, stage = run.incumbent, run.incumbent.stage
    blocks = sequential.blocks or cheapest_blocks(run.aside(incumbent, budget, 1), planner.context, {})
    incumbent.stage = stage
    prove(planner, blocks, run, interlude, budget)
