"""Plans all the blocks and duties anew, from the LP of the cautious joint model.

The way depends on how many LPs there is time for. A dive gives blocks and draft duties, which the duty planner makes
legal. With less time the LP alone steers a search for blocks. With less still there is no new plan, and the search's
joint repair does the same work a part at a time.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from random import Random
from typing import Any

import numpy as np

from runcut.alns.search import Attempt
from runcut.problems.blocks.construct.fleet import runnable
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.blocks.solve.best import best_blocks
from runcut.problems.duties.construct.interlining import interlined
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.problems.duties.solve.choosing import Blocks
from runcut.problems.duties.solve.planner import DutyPlanner
from runcut.problems.integrated.construct.drafting import Redrafting, staffed
from runcut.problems.integrated.construct.steering import steering
from runcut.problems.integrated.pricing.scope import Parts
from runcut.problems.integrated.pricing.shapes import priced_by_pieces
from runcut.problems.integrated.solve import shares
from runcut.problems.integrated.solve.work import joint_work
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from runcut.run.run import Run

# The time that each way needs, in first LPs: steering, a dive that fixes whole duties and can be hurried, a dive on
# links, further dives with handovers everywhere, and a dive with block columns. All were measured roughly.
_STEERING_LPS, _PIECES_LPS, _DIVE_LPS, _HANDOVER_LPS, _TIED_LPS = 2.5, 2.5, 5, 30, 80
_FEW_DIVES, _MOST_DIVES = 4, 40  # On given blocks, the LP's number of duties is often out of reach.
# On more trips, the basic kernel's repair ends about 1% above what its LP of all the work gives.
_MOST_MENDED_TRIPS = 400


def has_time_to_dive(context: DutyContext, run: Run[Any]) -> bool:
    """Whether `replan` would dive, if it began now."""
    by_pieces = priced_by_pieces(context.problem)
    needed = _TIED_LPS if any(context.links.batteries) else _PIECES_LPS if by_pieces else _DIVE_LPS
    return run.search.operators.get("joint", 1) > 0 and _time_in_lps(context, run) >= needed


def replan(planner: DutyPlanner, run: Run[Any], random: Random) -> None:
    """Offers the run's incumbent new plans for the trips that it serves."""
    context, lps = planner.context, _time_in_lps(planner.context, run)
    before_proof = run.proving and run.workers == 1
    budget = run.budget.part(shares.WHOLE_PLAN_BEFORE_PROOF if before_proof else shares.WHOLE_PLAN)
    attempt = Attempt(random, budget, math.inf, 0.0)

    def plans() -> Iterator[Schedule | None]:
        if not has_time_to_dive(context, run):
            yield _steered(planner, run, attempt) if lps >= _STEERING_LPS else None
        elif lps >= _HANDOVER_LPS and budget.timed and priced_by_pieces(context.problem):
            # Handovers everywhere double the model, and seldom save a duty.
            yield from _dived(
                planner, run, replace(attempt, budget=budget.part(shares.WITHOUT_HANDOVERS)), False
            )
            yield from _dived(planner, run, attempt, True)
        else:
            yield from _dived(planner, run, attempt, False)

    for found in filter(None, plans()):
        run.incumbent.offer(found, "dive")
        if any(context.links.batteries) and context.is_basic:  # The LP leaves their duties far from whole.
            run.incumbent.offer(interlined(context, found, 1, run.budget.part(shares.INTERLINING)), "dive")


def pair_pieces(planner: DutyPlanner, run: Run[Any], budget: Budget) -> None:
    """Offers duties for the incumbent's own blocks, where the joint model finds them sooner than the duty search."""
    context, best = planner.context, run.incumbent.solution
    if best and best.buses and not planner.unserved and priced_by_pieces(context.problem):
        attempt = Attempt(Random(run.seed), budget, math.inf, 0.0)
        whole = Redrafting(context, Parts(context), best, best.duties, (), relink=False, handovers=True)
        for draft in whole.drafts(budget, lambda: run.incumbent.cost, _FEW_DIVES, attempt.random):
            if found := planner.restaff(None, draft.buses, draft.duties, attempt):
                run.incumbent.offer(found, "dive")


def _time_in_lps(context: DutyContext, run: Run[Any]) -> float:
    """Where an iteration limit ends the run, each iteration stands for a second."""
    return min(run.budget.remaining, run.most_nodes) / joint_work(context).lp_seconds


def _dived(
    planner: DutyPlanner, run: Run[Any], attempt: Attempt, handovers: bool
) -> Iterator[Schedule | None]:
    context, best, budget = planner.context, run.incumbent.solution, attempt.budget
    assert best is not None
    if budget.expired:
        return
    whole = Redrafting(context, Parts(context), best, best.duties, best.buses, handovers=handovers)
    if context.is_basic and len(context.links) > _MOST_MENDED_TRIPS and not any(context.links.batteries):
        draft = whole.draft(budget.part(shares.DIVE_BEFORE_DUTIES), math.inf, attempt.random)
        del whole  # The duties need its memory.
        yield draft and _with_new_duties(context, draft.buses, run, budget)
        return
    tries = min(len(context.links) // 2, _MOST_DIVES if budget.timed else _FEW_DIVES)
    for found in whole.drafts(budget, lambda: run.incumbent.cost, tries, attempt.random):
        yield staffed(planner, best, best.duties, found, attempt)


def _with_new_duties(
    context: DutyContext, buses: list[Bus], run: Run[Any], budget: Budget
) -> Schedule | None:
    """These blocks with duties from the start, as `problem: duties` finds them; None if they lose a trip."""
    if not runnable(context.links, buses):
        return None
    planner, side = DutyPlanner(context), run.aside(Incumbent(), budget, 1)
    side.start, side.warnings = None, []
    planner.staff(lambda context, omitted: Blocks(buses, {}, given=True), side)
    if planner.unserved:
        return None
    planner.deepen(side)
    best: Schedule | None = side.incumbent.solution
    return best


def _steered(planner: DutyPlanner, run: Run[Any], attempt: Attempt) -> Schedule | None:
    context, best, budget = planner.context, run.incumbent.solution, attempt.budget
    assert best is not None
    prices = steering(context, best, budget.part(shares.STEERING_LP))
    trips, alone = (
        np.sort([trip for bus in best.buses for trip in bus.trips]),
        run.aside(run.incumbent, budget, 1),
    )
    blocks = best_blocks(
        context.links, trips, prices, alone, budget.part(shares.STEERED_BLOCKS), start=best.buses
    )
    return None if blocks.left_out else planner.restaff(None, blocks.buses, (), attempt)
