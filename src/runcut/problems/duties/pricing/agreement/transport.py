"""Real rides and cars for a plan that was made with free transport."""

from collections.abc import Mapping, Sequence

import numpy as np

from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master
from runcut.exact.mip import best_of
from runcut.exact.model import Column
from runcut.problems.duties.pricing.agreement.agreement import Agreement
from runcut.problems.duties.pricing.agreement.duty import Duty, duty_of
from runcut.problems.duties.pricing.agreement.model import Crewing
from runcut.problems.duties.pricing.leg import Leg
from runcut.problems.duties.pricing.reliefs import Reliefs
from runcut.run.budget import Budget

_MOST_ROUNDS = 40


def with_transport(
    agreement: Agreement,
    blocks: Mapping[int, int],
    legs: Sequence[Leg],
    plan: Sequence[Column],
    budget: Budget,
) -> list[Duty] | None:
    """Drivers change over only where they do in `plan`, whose rows are the tasks of `blocks`; the rest is a MIP."""
    tasks, settings = list(blocks), agreement.context.problem.exact
    firsts = {row for column in plan for row in column.rows if row - 1 not in column.rows}
    ends = {(tasks[row], False) for row in firsts} | {(tasks[row - 1], True) for row in firsts}
    ends |= {
        (task, bool(outward))
        for task in tasks
        for outward, place in enumerate(agreement.context.tasks[task][:2])
        if place == agreement.context.tasks[task].depot
    }
    crewing = Crewing(
        agreement,
        blocks,
        tasks,
        [leg for leg in legs if leg.kind == "ride" or (leg.task, leg.outward) in ends],
    )
    master = Master(
        crewing.model, settings.model_copy(update={"stabilisation": "none"}), budget, partition=True
    )
    master.enter((Reliefs(barred=frozenset(np.flatnonzero(crewing.network.chained).tolist()) - firsts),))
    if generate(master, Aim(rounds=_MOST_ROUNDS), budget).solved is None:
        return None
    chosen = best_of(
        crewing.model, master.promising(settings.dive.mip_columns), settings.dive.mip_nodes, budget
    )
    return None if chosen is None else list(map(duty_of, chosen))
