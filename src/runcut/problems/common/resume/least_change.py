"""A run with a change cost: the plan of least cost + change cost x changes from the start plan.

1. The problem's `Revision` repairs the start plan, and changes little.
2. Where little could be kept, or keeping is worth little, the ordinary solver gets a turn too.
3. The search of `alns/revision.py` goes on from the better of the two.
4. What has stayed gets its id and its activities back, and the plan gets the checker's cost.

The cheapest plan may lie far from the start, so the plan claims no bound and is never called optimal.
"""

from dataclasses import replace
from typing import Any

from runcut.alns.revision import Reference, Revision, search
from runcut.instances.errors import InputError
from runcut.instances.plan import Duty, Plan
from runcut.problems.common.checking import check_plan
from runcut.problems.common.resume.by_locks import ByLocks
from runcut.problems.common.resume.changes import changes
from runcut.problems.common.resume.course import solve_from
from runcut.problems.common.resume.naming import units_of, with_start_ids
from runcut.problems.common.resume.start import Start
from runcut.problems.common.work import accounted, faults_of, unclaimed
from runcut.problems.kind import Problem, kind_of
from runcut.problems.records import RevisionRequest
from runcut.run.incumbent import Incumbent, slack
from runcut.run.run import Run

_HIGHEST_PRICE = 1e9  # No saving is that large, and a higher one would round the savings away.
_ORDINARY_SHARE = 0.5  # Of the time that is left.
# If changing every unit is charged less than this share of the plan's cost, a wholly new plan may well pay.
_SLIGHT_CHARGE = 0.05
# Unless the repair has changed this share of the start's units, the ordinary solver's plan seldom pays for its changes.
_MOSTLY_CHANGED = 0.9
# Finishing a plan takes about as long as so many checks, and the search ends that much sooner.
_CLOSING_CHECKS = 4
_NO_ROOM = "no room was found for it near the start plan"


def solve_least_change(problem: Problem, run: Run[Any], first: Start, change_cost: float) -> Plan:
    """Takes the place of the problem's solver. `run.start` is not used."""
    start, faults, locks = first
    run.start, run.incumbent.stage = None, "repairing the start plan"
    request = RevisionRequest(start, start, locks, min(change_cost, _HIGHEST_PRICE))
    revision = _revision(problem, run, request, is_legal=not faults)
    if revision is None and not faults:
        run.warnings.append("the search cannot express this start plan, so it stands as it is")
        return _finished(problem, run, start)
    if revision is None or _is_far_off(problem, revision, start):
        ordinary = _ordinary_plan(problem, run, first)
        present = with_start_ids(problem, unclaimed(ordinary), start, locks)
        other = _revision(problem, run, request._replace(present=present), is_legal=True)
        if not (options := [own for own in (revision, other) if own]):
            run.warnings += ordinary.warnings
            return _finished(problem, run, present)
        revision = min(options, key=lambda own: own.rank(own.first))

    _leave_time_to_finish(problem, run, start)
    _show_plain_costs(run, revision)
    best = search(revision, run)
    plan = with_start_ids(problem, accounted(problem, revision.write(best), _NO_ROOM), start, locks)
    plan = _with_duties_as_written(problem, plan, first, request.price)
    if faults:
        run.warnings[:0] = changes(problem, start, plan, faults)
    elif revision.standing(best).changes or start._missing:
        plan = min(start, plan, key=lambda own: charged_rank(problem, own, start, request.price))
    else:
        plan = start
    if run.stats:
        run.stats = replace(run.stats, start_cost=revision.plan_cost(revision.first))
    return _finished(problem, run, plan)


def charged_rank(problem: Problem, plan: Plan, start: Plan, change_cost: float) -> tuple[int, float]:
    """A plan's unserved work, and its cost with the charges for its changes. The lower, the better."""
    count = sum(
        Reference(len(old.contents), frozenset(old.contents.values())).changes(list(new.contents.values()))
        for old, new in zip(units_of(problem, start), units_of(problem, plan), strict=True)
    )
    return len(plan._missing), check_plan(problem, plan).cost + change_cost * count


def _revision(
    problem: Problem, run: Run[Any], request: RevisionRequest, is_legal: bool
) -> Revision[Any] | None:
    """None if its first solution is not legal, or is worse than a present plan that `is_legal`."""
    try:
        revision = kind_of(problem).revision(problem, run, request) or ByLocks(problem, run, request)
    except InputError:
        if is_legal:
            return None
        raise
    plan = accounted(problem, revision.write(revision.first), _NO_ROOM)
    if faults_of(problem, plan) or (is_legal and len(plan._missing) > len(request.present._missing)):
        return None
    return revision


def _is_far_off(problem: Problem, revision: Revision[Any], start: Plan) -> bool:
    unserved, cost, changed = revision.standing(revision.first)
    count = sum(len(units.contents) for units in units_of(problem, start))
    has_lost_work = unserved > len(start._missing)
    return (
        has_lost_work or changed > _MOSTLY_CHANGED * count or revision.price * count < _SLIGHT_CHARGE * cost
    )


def _ordinary_plan(problem: Problem, run: Run[Any], first: Start) -> Plan:
    """What a run from the same start and locks finds with no change cost."""
    run.incumbent.stage = "planning with no change cost"
    stop = run.search.stop
    stop = stop.model_copy(update={"stall_iterations": stop.stall_iterations or run.search.patience})
    settings, budget = run.search.model_copy(update={"stop": stop}), run.budget.part(_ORDINARY_SHARE)
    side: Run[Any] = Run(
        settings, False, run.seed, run.workers, first.plan if first.is_ready else None, budget
    )
    return kind_of(problem).solver()(problem, side) if first.is_ready else solve_from(problem, side, first)


def _leave_time_to_finish(problem: Problem, run: Run[Any], start: Plan) -> None:
    budget = run.budget
    if budget.timed and not budget.expired:
        began, left = budget.elapsed, budget.remaining
        check_plan(problem, start)
        budget.limit_time(max(0.0, 1 - _CLOSING_CHECKS * (budget.elapsed - began) / max(left, 1e-9)))


def _show_plain_costs(run: Run[Any], revision: Revision[Any]) -> None:
    """Makes the run's progress, history and saved plans leave the charges out."""
    incumbent: Incumbent[Any] = run.incumbent
    note = incumbent.on_news or (lambda: None)

    def on_news() -> None:
        assert incumbent.solution is not None
        run.locked_cost = revision.plan_cost(incumbent.solution.solution) - incumbent.cost
        note()

    incumbent.on_news = on_news
    run.locked_cost, run.write = 0.0, lambda best: revision.write(best.solution)


def _with_duties_as_written(problem: Problem, plan: Plan, first: Start, price: float) -> Plan:
    """A solver times each duty anew, and may choose other breaks. One whose work stands gets the start's back."""
    faulty = {fault.where for fault in first.faults}
    written = {duty.id: duty for duty in first.plan.duties if f"duty {duty.id}" not in faulty}
    back = {
        duty.id: old
        for duty in plan.duties
        if (old := written.get(duty.id)) and old != duty and _bus_work(old) == _bus_work(duty)
        if all(work.kind != "car" for work in (*old.activities, *duty.activities))
    }
    if not back:
        return plan
    other = plan.model_copy(update={"duties": tuple(back.get(duty.id, duty) for duty in plan.duties)})
    verdict, most = check_plan(problem, other), check_plan(problem, plan).cost + price * len(back)
    return other if not verdict._faults and verdict.cost <= most + slack(most) else plan


def _bus_work(duty: Duty) -> tuple[object, ...]:
    """Its type, its drives and rides, and the moments at which it takes a bus over or hands one on."""
    edges: set[tuple[str | None, int]] = set()
    for work in duty.activities:
        if work.block is not None and work.kind != "ride" and work.start < work.end:
            edges ^= {(work.block, work.start), (work.block, work.end)}
    moves = [
        (w.kind, w.block, w.trip, w.start, w.end) for w in duty.activities if w.kind in ("drive", "ride")
    ]
    return duty.type, moves, edges


def _finished(problem: Problem, run: Run[Any], plan: Plan) -> Plan:
    plan = accounted(problem, plan, _NO_ROOM)
    figures = {"cost": round(check_plan(problem, plan).cost, 6), "seed": run.seed}
    plan = plan.model_copy(update={**figures, "warnings": tuple(dict.fromkeys(run.warnings))})
    plan._search = run.stats
    return plan
