"""Resumes `problem: blocks` on a timetable from a start plan that is outdated or has locks."""

from collections.abc import Callable
from functools import partial
from typing import Any

from runcut.instances.plan import Plan
from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.blocks.pricing.links import Links
from runcut.problems.blocks.resume.repair import repair_blocks
from runcut.problems.blocks.solve.solve import plan_blocks
from runcut.problems.blocks.solve.writing import write_blocks
from runcut.problems.common.checking import check_plan
from runcut.problems.common.resume.locks import Locks
from runcut.problems.common.work import served_by
from runcut.run.run import Run

_REPAIR_SHARE = 0.5  # The most of the time that repairing the start may take; the search gets the rest.


def resume_blocks(
    problem: BlocksProblem, run: Run[Any], start: Plan, locks: Locks
) -> tuple[Plan, Callable[[], Plan]]:
    """The repaired start plan, and a function that searches from it and leaves the locked blocks as they are."""
    locked = locks.vehicles(problem)
    if locks:
        run.locked_cost = check_plan(problem, locked).cost
    repairing = run.aside(run.incumbent, run.budget.part(_REPAIR_SHARE), run.workers)
    repairing.warnings = []
    links = Links(problem)
    kept, others, _ = repair_blocks(links, start, locks, {}, repairing)
    repaired = write_blocks(links, [*kept, *others], {})
    if len(served_by(locked)) < len(links):
        return repaired, partial(plan_blocks, links, run, others, kept)
    run.warnings += problem.timetable.warnings
    return repaired, lambda: Plan(
        problem=problem.name, cost=0, lower_bound=0, status="optimal", seed=run.seed
    )
