"""The search of `integrated`: the duty search's operators and the joint repair, after one new plan for the whole."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from random import Random
from typing import Any

import numpy as np

from runcut.alns.joint.repair import JointRepair
from runcut.alns.search import Attempt
from runcut.construct.bus.interlining import interlined
from runcut.construct.joint.drafting import redraft
from runcut.construct.joint.steering import steering
from runcut.exact.joint.scope import Parts
from runcut.exact.joint.shapes import priced_by_pieces
from runcut.kernels.budget import Budget
from runcut.solvers.blocks.best import best_blocks
from runcut.solvers.bus.crews import Crews
from runcut.solvers.run import Run

_REPAIR_SHARE = 1 / 40  # Of the time limit, for one joint repair.
_PIECES_WEIGHT = 20  # Its weight at the start, where the other repairs do little.
_WHOLE_SHARE, _LP_SHARE, _BLOCKS_SHARE, _INTERLINING_SHARE = 0.85, 0.4, 0.75, 0.5  # Of the time that is left.
# Trips squared, times fleets, that there may be for each second left: for a dive with block columns, for
# one without, and for the LP alone.
_TIED_SIZE, _DIVE_SIZE, _LP_SIZE = 1.2e3, 5e3, 1.2e4


def search(crews: Crews[Any], run: Run[Any], prove: Callable[[Budget], None] | None) -> None:
    yard, operators = crews.yard, crews.operators(relink=True)
    seconds = min(yard.problem.search.repair.joint_seconds, _REPAIR_SHARE * run.budget.seconds)
    joint = JointRepair(yard, crews.memory, crews.restaff, seconds)
    wanted = yard.problem.search.operators.get("joint", 1) > 0
    if priced_by_pieces(yard.problem.crew):
        run.search = run.search.model_copy(
            update={"operators": {"joint": _PIECES_WEIGHT, **run.search.operators}}
        )
    run.improve(
        replace(operators, repair={**operators.repair, "joint": joint}),
        prove,
        partial(_replan_all, crews, joint, run) if wanted else None,
    )


def pair_pieces(crews: Crews[Any], run: Run[Any], budget: Budget) -> None:
    """Offers duties for the incumbent's own blocks, where the joint model finds them sooner than the duty search."""
    yard, best = crews.yard, run.incumbent.solution
    if best and best.buses and not crews.unserved and priced_by_pieces(yard.problem.crew):
        attempt = Attempt(Random(run.seed), budget, math.inf, 0.0)
        draft = redraft(
            yard, Parts(yard), best, best.duties, (), attempt.budget, math.inf, attempt.random, False
        )
        if draft and (found := crews.restaff(None, draft.buses, draft.duties, attempt)):
            run.incumbent.offer(found)


def _replan_all(crews: Crews[Any], joint: JointRepair[Any], run: Run[Any]) -> None:
    """By a dive if there is time for one; otherwise the LP steers a search for blocks."""
    links, best, budget = crews.yard.links, run.incumbent.solution, run.budget.part(_WHOLE_SHARE)
    assert best is not None
    size = len(links) ** 2 * len(links.fleets) / max(min(run.budget.remaining, run.most_nodes), 1e-9)
    attempt, found = Attempt(Random(run.seed), budget, math.inf, 0.0), None
    electric = any(links.batteries)
    if size <= (_TIED_SIZE if electric else _DIVE_SIZE):
        found = joint.replan(best, best.duties, best.buses, attempt)
    elif size <= _LP_SIZE:
        prices = steering(crews.yard, best, budget.part(_LP_SHARE))
        trips, alone = (
            np.sort([trip for bus in best.buses for trip in bus.trips]),
            run.aside(run.incumbent, budget, 1),
        )
        blocks = best_blocks(links, trips, prices, alone, budget.part(_BLOCKS_SHARE), start=best.buses)
        found = None if blocks.left_out else crews.restaff(None, blocks.buses, (), attempt)
    if found:
        run.incumbent.offer(found)
        if electric and crews.yard.problem._simple:  # The LP leaves their duties far from whole.
            run.incumbent.offer(interlined(crews.yard, found, 1, run.budget.part(_INTERLINING_SHARE)))
