"""Resumes `problem: blocks` on a timetable from a start plan that is outdated or has locks."""

from collections.abc import Callable
from functools import partial
from typing import Any

from runcut.instances.plan import Plan
from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.blocks.pricing.links import Links
from runcut.problems.blocks.resume.repair import repair_blocks
from runcut.problems.blocks.resume.revision import BlockRevision
from runcut.problems.blocks.solve.solve import plan_blocks
from runcut.problems.blocks.solve.writing import write_blocks
from runcut.problems.common.checking import check_plan
from runcut.problems.common.resume.locks import Locks
from runcut.problems.common.resume.vehicles import mending_run
from runcut.problems.common.work import served_by
from runcut.problems.records import RevisionRequest
from runcut.run.run import Run

_REPAIR_SHARE = 0.5  # The most of the time that repairing the start may take; the search gets the rest.


def resume_blocks(
    problem: BlocksProblem, run: Run[Any], start: Plan, locks: Locks
) -> tuple[Plan, Callable[[], Plan]]:
    """The repaired start plan, and a function that searches from it and leaves the locked blocks as they are."""
    locked = locks.vehicles(problem)
    if locks:
        run.locked_cost = check_plan(problem, locked).cost
    links = Links(problem)
    kept, others, _ = repair_blocks(links, start, locks, {}, mending_run(run, _REPAIR_SHARE))
    repaired = write_blocks(links, [*kept, *others], {})
    if len(served_by(locked)) < len(links):
        return repaired, partial(plan_blocks, links, run, others, kept)
    run.warnings += problem.timetable.warnings
    return repaired, lambda: Plan(
        problem=problem.name, cost=0, lower_bound=0, status="optimal", seed=run.seed
    )


def revise_blocks(problem: BlocksProblem, run: Run[Any], request: RevisionRequest) -> BlockRevision:
    """Repairs the plan greedily, and prepares the search for least change."""
    links = Links(problem)
    run.warnings += problem.timetable.warnings
    repaired = repair_blocks(links, request.present, request.locks, {}, mending_run(run, _REPAIR_SHARE))
    return BlockRevision(
        links, request.start, repaired, request.price, may_serve_more=True, locks=request.locks
    )
