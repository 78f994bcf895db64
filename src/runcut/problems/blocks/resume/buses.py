"""`repair_blocks` for callers that hold a duty context."""

from functools import partial
from typing import Any

from runcut.instances.plan import Plan
from runcut.problems.blocks.model.problem import given_source
from runcut.problems.blocks.resume.repair import RepairedBlocks, repair_blocks
from runcut.problems.common.resume.locks import Locks
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.solve.choosing import given_blocks
from runcut.run.run import Run


def mended_buses(
    context: DutyContext, start: Plan, locks: Locks, omitted: dict[int, str], run: Run[Any]
) -> RepairedBlocks:
    given = None if given_source(context.problem) is None else partial(given_blocks, run, context)
    return repair_blocks(context.links, start, locks, omitted, run, given)
