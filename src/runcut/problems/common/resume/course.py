"""A run from a start plan, that is outdated or has locks."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.problems.bdsp import resume as bdsp
from runcut.problems.bdsp.model import BdspProblem
from runcut.problems.blocks.model.network import NetworkProblem
from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.blocks.resume import network
from runcut.problems.blocks.resume.buses import mended_buses
from runcut.problems.blocks.solve.solve import plan_blocks
from runcut.problems.common.checking import check_plan
from runcut.problems.common.resume.changes import changes
from runcut.problems.common.resume.locks import Locks
from runcut.problems.common.resume.restoring import restored
from runcut.problems.common.resume.start import Start
from runcut.problems.common.work import accounted, faults_of, served_by, unclaimed
from runcut.problems.duties.model import DutiesProblem
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.resume.crews import mended_crews, search_around_locks
from runcut.problems.duties.solve.choosing import given_warnings
from runcut.problems.duties.solve.writing import write_plan
from runcut.problems.integrated.model import IntegratedProblem
from runcut.problems.kind import Problem, solver_for
from runcut.problems.school import resume as school
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.truck import resume as truck
from runcut.problems.truck.model.problem import TruckProblem
from runcut.run.run import Run

_MENDING_SHARE = 0.5  # Of the time. With locks there is no other way to a plan, so it may take all.
_BESIDE = "beside what is locked, "

# Each has `without`, the problem that some locked vehicles leave, and `trimmed`, a start that its solver can take.
_TAKEN_OUT: dict[type, Any] = {SchoolProblem: school, TruckProblem: truck, NetworkProblem: network}

# The start plan as it was repaired, and what plans the rest.
Resumed = tuple[Plan, Callable[[], Plan]]


def solve_from(problem: Problem, run: Run[Any], first: Start) -> Plan:
    start, faults, locks = first
    run.incumbent.stage = "repairing the start plan" if faults else "reading the locks"
    if locks:
        run.locked_cost, run.restore = 0.0, partial(restored, locks=locks)
    try:
        mended, solve = _resumed(problem, run, start, locks)
    except InputError:
        if faults or not locks:
            raise
        run.warnings.append("the search cannot express this start plan with its locks, so it stands as it is")
        return _with_locks(problem, run, run.stamp(start), [start])
    if faults:
        run.warnings[:0] = changes(problem, start, mended, faults)
    plan = solve()
    if not locks:
        return plan
    unserved = tuple(entry.model_copy(update={"reason": _BESIDE + entry.reason}) for entry in plan.unserved)
    whole = run.restore(plan.model_copy(update={"unserved": unserved}))
    return _with_locks(problem, run, plan, [whole] if faults else [whole, start])


def _resumed(problem: Problem, run: Run[Any], start: Plan, locks: Locks) -> Resumed:
    if isinstance(problem, DutiesProblem | IntegratedProblem):
        return _with_crews(problem, run, start, locks)
    if isinstance(problem, BdspProblem):
        return bdsp.resumed(problem, run, start, locks)
    locked = locks.vehicles(problem)
    if locks:
        run.locked_cost = check_plan(problem, locked).cost
    nothing = Plan(problem=problem.name, cost=0, lower_bound=0, status="optimal", seed=run.seed)
    if isinstance(problem, BlocksProblem):
        context = DutyContext(problem)
        kept, others, _ = mended_buses(context, start, locks, {}, _aside(run, _MENDING_SHARE))
        mended = write_plan(context, context.schedule([*kept, *others]), {})
        is_done = len(served_by(locked)) == len(context.links)
        run.warnings += problem.timetable.warnings if is_done else ()
        return mended, (lambda: nothing) if is_done else partial(plan_blocks, context, run, others, kept)
    kit = _TAKEN_OUT[type(problem)]
    if (rest := kit.without(problem, locked) if locks else problem) is None:
        run.warnings += getattr(problem, "warnings", ())
        return locked, lambda: nothing
    run.start = kit.trimmed(rest, start)
    return restored(run.start or nothing, locks), partial(solver_for(rest), rest, run)


def _with_crews(
    problem: DutiesProblem | IntegratedProblem, run: Run[Any], start: Plan, locks: Locks
) -> Resumed:
    side = _aside(run, 1.0 if locks else _MENDING_SHARE)
    staffed = mended_crews(problem, start, locks, side)
    mended = unclaimed(staffed.write(staffed.schedule))
    if locks:
        run.restore = partial(restored, locks=locks, names=staffed.names)
        run.warnings += [*problem.timetable.warnings, *side.warnings]
        if isinstance(problem, DutiesProblem):
            run.bound_scope = "blocks"
            run.warnings += [] if problem.blocks == "optimal" else given_warnings(staffed.context.links)
        _require_legal(problem, run.restore(mended))
        return mended, partial(search_around_locks, staffed, run)
    if faults := faults_of(problem, mended):
        run.warnings.append(f"the start plan is not used, as its repair was not legal: {faults[0]}")
        mended = Plan(problem=problem.name)
    else:
        run.start = mended
    return mended, partial(solver_for(problem), problem, run)


def _aside(run: Run[Any], share: float) -> Run[Any]:
    side = run.aside(run.incumbent, run.budget.part(share), run.workers)
    side.warnings = []
    return side


def _require_legal(problem: Problem, plan: Plan) -> None:
    if faults := faults_of(problem, plan):
        raise InputError(f"lock: no legal plan was found that keeps what is locked: {faults[0]}")


def _with_locks(problem: Problem, run: Run[Any], rest: Plan, options: Sequence[Plan]) -> Plan:
    """The best of some whole plans. The bound of the `rest` holds only beside the locks, so it goes in a warning."""
    plans = [accounted(problem, plan, "the locked routes have taken every stop") for plan in options]
    ranked = []
    for plan in plans:
        verdict = check_plan(problem, plan)
        ranked.append((bool(verdict._faults), len(plan.unserved), verdict.cost))
    illegal, _, cost = best = min(ranked)
    plan, warnings = plans[ranked.index(best)], list(run.warnings)
    if illegal:
        _require_legal(problem, plan)
    kept = "these blocks and the locks" if run.bound_scope == "blocks" else "the locks"
    if plan.unserved:
        warnings.append("some work is unserved; with fewer locks there may be a plan that serves more")
    elif rest.status == "optimal":
        warnings.append(f"no plan that keeps {kept} costs less; one without them might")
    elif rest.lower_bound:
        least = min(cost, rest.lower_bound + (run.locked_cost or 0))
        warnings.append(f"no plan that keeps {kept} costs less than {int(least * 100) / 100:,.2f}")
    plan = plan.model_copy(update={"cost": round(cost, 6), "seed": run.seed, "warnings": tuple(warnings)})
    if stats := run.stats:
        plan._search = replace(stats, start_cost=stats.start_cost + (run.locked_cost or 0))
    return plan
