"""The first LP of a joint model, by column generation with quick pricing. It gives no bound.

The master starts from a plan's duties and from the duals in `guess`. Pricing works on a coarse grid for the first
rounds, and on a finer one for the rest.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from runcut.exact.generation import Aim, generate, is_infeasible
from runcut.exact.master import Master, Solved
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.integrated.construct.guess import flow_duals, tied_duals, with_handovers
from runcut.problems.integrated.pricing.freed import Freed
from runcut.problems.integrated.pricing.marks import marks_of
from runcut.problems.integrated.pricing.model import Joint
from runcut.run.budget import Budget

# Shares of the LP's time that is left, set by judgement.
_GUESS_SHARE = 0.3  # For the duals to start from.
_LOOSE_SHARE = 0.35  # With electric buses, for the LP with no block columns.
_COARSE_SHARE = 0.6  # For coarse pricing, which also gets this share of the rounds.


def rooted(
    joint: Joint,
    freed: Freed | None,
    buses: Sequence[Bus],
    budget: Budget,
    share: float,
    farkas: bool = False,
) -> tuple[Master, Solved | None]:
    """A master after quick pricing, and its solution if there was time for one.

    Args:
        joint: The model.
        freed: The duties to start with, if any.
        buses: The blocks to start with, where the model has block columns.
        budget: It is charged the work.
        share: Of its time, the most to take.
        farkas: Whether first to price duties that make the master feasible, whatever they cost.
    """
    master, own = Master(joint.model, joint.settings, budget), budget.part(share)
    master.add([*joint.pricer.driverless(), *(freed.columns(joint.marks) if freed else ())])
    if blocks := joint.pricer.blocks:
        master.add(blocks.columns(buses))
    if farkas:
        is_infeasible(master, own.part(_GUESS_SHARE))
    if blocks and master.is_proximal:
        _start_from_flow(master, joint, freed, own)
    elif master.is_proximal:
        guessing = own.part(_GUESS_SHARE)
        duals = flow_duals(joint.marks, joint.model, joint.rate, guessing)
        everywhere = joint.by_pieces and joint.moves.scope.handovers is None
        master.start_from(with_handovers(joint.marks, duals, joint.rate) if everywhere else duals)
        own.spend(guessing.work)
        # Duties from all over the day, whatever their reduced cost, keep the first step of the duals small.
        master.add(joint.pricer.price(master.duals(master.prices()), 0, joint.model.most_cost, own).columns)
    solved = _price_quickly(master, own)
    budget.spend(own.work)
    return master, solved


def _start_from_flow(master: Master, joint: Joint, freed: Freed | None, budget: Budget) -> None:
    """The duals of two kinds of column take very long to find each other, unless the duties' are right at first."""
    loose, marks = joint.loosened(), joint.marks
    before, solved = rooted(loose, freed, (), budget, _LOOSE_SHARE)
    if solved is None:
        return
    duties = [column for column in before.columns if marks_of(column)[0] in marks.duties]
    lists = list(map(marks_of, duties))
    columns = marks.listed(
        lists, [one.cost - marks.costs[list(own)].sum() for one, own in zip(duties, lists, strict=True)]
    )
    master.add(columns)
    used = dict(zip(solved.columns, solved.values.tolist(), strict=True))
    values = np.array([used.get(duty, 0.0) for duty in duties])
    duals = tied_duals(loose.marks, before.row_duals(solved.prices), marks)
    master.start_from(duals, replace(solved, columns=columns, values=values))
    master.lp.dual[len(duals) :] = before.lp.dual[len(loose.marks.rows) :]


def _price_quickly(master: Master, budget: Budget) -> Solved | None:
    settings, solved = master.settings, None
    rounds, aim = settings.joint.root_rounds, Aim(tailing=settings.tailing_percent / 100)
    for effort, share in enumerate((_COARSE_SHARE, 1.0)):
        stage = budget.part(share)
        relaxed = generate(master, replace(aim, easiest=effort, hardest=effort, rounds=share * rounds), stage)
        solved, rounds = relaxed.solved or solved, rounds - relaxed.rounds
        budget.spend(stage.work)
    return solved
