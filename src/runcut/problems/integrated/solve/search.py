"""The search of `integrated`: the duty search's operators and the joint repair, after one new plan for the whole."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from random import Random
from typing import Any

import numpy as np

from runcut.alns.search import Attempt
from runcut.alns.workers import improve
from runcut.exact.model import total_cost
from runcut.problems.blocks.solve.best import best_blocks
from runcut.problems.duties.construct.interlining import interlined
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.problems.duties.solve.crews import Crews
from runcut.problems.integrated.construct.drafting import Redrafting
from runcut.problems.integrated.construct.steering import steering
from runcut.problems.integrated.operators import JointRepair
from runcut.problems.integrated.pricing.scope import Parts
from runcut.problems.integrated.pricing.shapes import priced_by_pieces
from runcut.run.budget import Budget
from runcut.run.run import Run

_REPAIR_SHARE = 1 / 40  # Of the time limit, for one joint repair.
_PIECES_WEIGHT = 20  # Its weight at the start, where the other repairs do little.
_WHOLE_SHARE, _LP_SHARE, _BLOCKS_SHARE, _INTERLINING_SHARE = 0.85, 0.4, 0.75, 0.5  # Of the time that is left.
_PROVING_SHARE, _PLAIN_SHARE = 0.7, 0.65  # Likewise: where the proof has yet to come, and before handovers.
# Trips squared, times fleets, that there may be for each second left: for a dive with handovers everywhere, for
# one with block columns, for a plain one, and for the LP alone.
_HANDOVER_SIZE, _TIED_SIZE, _DIVE_SIZE, _LP_SIZE = 600, 1.2e3, 5e3, 1.2e4
_WIDE = 0.67  # Of a duty's mean cost.
_FEW_TRIES, _MOST_TRIES = 4, 40  # Dives. On given blocks, the LP's number of duties is often out of reach.

# It gets what to do instead, once its tree has settled the numbers of buses and duties.
Proof = Callable[[Callable[[], None], Budget], None]


def search(crews: Crews[Any], run: Run[Any], prove: Proof | None) -> None:
    context, operators = crews.context, crews.operators(relink=True)
    seconds = min(context.problem.search.repair.joint_seconds, _REPAIR_SHARE * run.budget.seconds)
    joint = JointRepair(context, crews.memory, crews.restaff, seconds)
    wanted = context.problem.search.operators.get("joint", 1) > 0
    if priced_by_pieces(context.problem.crew):
        run.search = run.search.model_copy(
            update={"operators": {"joint": _PIECES_WEIGHT, **run.search.operators}}
        )

    def join_the_dives() -> None:
        """A gap of about a duty is far sooner closed by a dive than by the tree."""
        best = run.incumbent.solution
        if not (wanted and run.proving and run.workers > 1 and best):
            return
        wide = (best.cost - run.incumbent.bound) * len(best.duties) > _WIDE * total_cost(best.duties)
        if wide and dives_on_pieces(context, run.budget.remaining):
            _replan_all(crews, joint, run, Random(f"{run.seed}/proof"))

    improve(
        run,
        replace(operators, repair={**operators.repair, "joint": joint}),
        partial(prove, join_the_dives) if prove else None,
        partial(_replan_all, crews, joint, run, Random(run.seed)) if wanted else None,
    )


def pair_pieces(crews: Crews[Any], run: Run[Any], budget: Budget) -> None:
    """Offers duties for the incumbent's own blocks, where the joint model finds them sooner than the duty search."""
    context, best = crews.context, run.incumbent.solution
    if best and best.buses and not crews.unserved and priced_by_pieces(context.problem.crew):
        attempt = Attempt(Random(run.seed), budget, math.inf, 0.0)
        whole = Redrafting(context, Parts(context), best, best.duties, (), relink=False, handovers=True)
        for draft in whole.drafts(budget, lambda: run.incumbent.cost, _FEW_TRIES, attempt.random):
            if found := crews.restaff(None, draft.buses, draft.duties, attempt):
                run.incumbent.offer(found, "dive")


def dives_on_pieces(context: DutyContext, seconds: float) -> bool:
    """Whether so much time is enough to plan everything anew by fixing whole duties."""
    return priced_by_pieces(context.problem.crew) and _size(context, seconds) <= _DIVE_SIZE


def _size(context: DutyContext, seconds: float) -> float:
    return len(context.links) ** 2 * len(context.links.fleets) / max(seconds, 1e-9)


def _replan_all(crews: Crews[Any], joint: JointRepair[Any], run: Run[Any], random: Random) -> None:
    """By dives if there is time for them; otherwise the LP steers a search for blocks."""
    context, links = crews.context, crews.context.links
    budget = run.budget.part(_PROVING_SHARE if run.proving and run.workers == 1 else _WHOLE_SHARE)
    size = _size(context, min(run.budget.remaining, run.most_nodes))
    attempt, electric = Attempt(random, budget, math.inf, 0.0), any(links.batteries)
    by_pieces = priced_by_pieces(context.problem.crew)  # Such dives can be hurried.
    if size <= (_TIED_SIZE if electric else _LP_SIZE if by_pieces else _DIVE_SIZE):
        # Handovers everywhere double the model, and seldom save a duty.
        thorough = size <= _HANDOVER_SIZE and budget.timed and by_pieces
        plans = chain.from_iterable(
            _dived(context, joint, run, replace(attempt, budget=budget.part(share)), handovers)
            for handovers, share in (((False, _PLAIN_SHARE), (True, 1.0)) if thorough else ((False, 1.0),))
        )
    elif size <= _LP_SIZE:
        plans = chain([_steered(crews, run, attempt)])
    else:
        return
    for found in filter(None, plans):
        run.incumbent.offer(found, "dive")
        if electric and context.problem._simple:  # The LP leaves their duties far from whole.
            run.incumbent.offer(interlined(context, found, 1, run.budget.part(_INTERLINING_SHARE)), "dive")


def _dived(
    context: DutyContext, joint: JointRepair[Any], run: Run[Any], attempt: Attempt, handovers: bool
) -> Iterator[Schedule | None]:
    best, budget = run.incumbent.solution, attempt.budget
    assert best is not None
    if budget.expired:
        return
    whole = Redrafting(context, Parts(context), best, best.duties, best.buses, handovers=handovers)
    tries = min(len(context.links) // 2, _MOST_TRIES if budget.timed else _FEW_TRIES)
    for draft in whole.drafts(budget, lambda: run.incumbent.cost, tries, attempt.random):
        yield joint.staffed(best, best.duties, draft, attempt)


def _steered(crews: Crews[Any], run: Run[Any], attempt: Attempt) -> Schedule | None:
    best, budget = run.incumbent.solution, attempt.budget
    assert best is not None
    prices = steering(crews.context, best, budget.part(_LP_SHARE))
    trips, alone = np.sort([t for bus in best.buses for t in bus.trips]), run.aside(run.incumbent, budget, 1)
    blocks = best_blocks(
        crews.context.links, trips, prices, alone, budget.part(_BLOCKS_SHARE), start=best.buses
    )
    staffed: Schedule | None = None if blocks.left_out else crews.restaff(None, blocks.buses, (), attempt)
    return staffed
