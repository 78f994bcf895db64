"""Duties in a few passes: price at fixed duals, and take the most efficient duties that do not clash."""

import math
from collections.abc import Sequence

import numpy as np

from runcut.exact.model import Column
from runcut.problems.duties.pricing.cover import TaskCover
from runcut.problems.duties.pricing.pricer import TaskPricer
from runcut.run.budget import Budget


def greedy_duties(cover: TaskCover, taken: Sequence[Column], budget: Budget) -> list[Column]:
    """Adds to `taken` until no legal duty is left among the uncovered tasks.

    It finishes even if the budget has run out, as there is no plan without it, but then in fewer passes.
    """
    model = cover.model
    assert model.guess is not None
    assert isinstance(model.pricer, TaskPricer)
    worth = model.guess + 1e-3 * (model.most_cost + 1)
    chosen, new = list(taken), taken
    while True:
        for column in new:
            worth[list(column.rows)] = -np.inf
        if np.all(worth == -np.inf):
            return chosen
        found = model.pricer.disjoint(worth)
        if not found:
            return chosen
        new = found if budget.expired else found[: math.ceil(0.5 * len(found))]
        chosen += new
