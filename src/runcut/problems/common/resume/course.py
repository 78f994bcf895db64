"""A run from a start plan that breaks rules or has locks.

The problem's `resume` repairs the plan and prepares the search. This module says what the repair changed, puts the
locked parts back, and keeps the better of the result and the start. A plan with locks claims no bound.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.problems.common.checking import check_plan
from runcut.problems.common.resume.changes import changes
from runcut.problems.common.resume.locks import require_legal
from runcut.problems.common.resume.restoring import restored
from runcut.problems.common.resume.start import Start
from runcut.problems.common.work import accounted
from runcut.problems.kind import Problem, kind_of
from runcut.run.run import Run

_BESIDE = "beside what is locked, "


def solve_from(problem: Problem, run: Run[Any], first: Start) -> Plan:
    """Takes the place of the problem's solver, for a start that is not ready."""
    start, faults, locks = first
    run.incumbent.stage = "repairing the start plan" if faults else "reading the locks"
    if locks:
        run.locked_cost, run.restore = 0.0, partial(restored, locks=locks)
    try:
        mended, solve = kind_of(problem).resume(problem, run, start, locks)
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


def _with_locks(problem: Problem, run: Run[Any], rest: Plan, options: Sequence[Plan]) -> Plan:
    """The best of some whole plans. The bound of the `rest` holds only beside the locks, so it goes in a warning."""
    plans = [accounted(problem, plan, "the locked routes have taken every stop") for plan in options]
    ranked = []
    for plan in plans:
        verdict = check_plan(problem, plan)
        ranked.append((bool(verdict._faults), len(plan._missing), verdict.cost))
    illegal, _, cost = best = min(ranked)
    plan, warnings = plans[ranked.index(best)], list(run.warnings)
    if illegal:
        require_legal(problem, plan)
    kept = "the locks" if run.bound_scope == "problem" else f"these {run.bound_scope} and the locks"
    if plan._missing:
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
