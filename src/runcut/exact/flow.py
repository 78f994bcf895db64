"""Minimum-cost flow without capacities, within a budget. The network simplex method itself is in `lp/flow.cpp`."""

import numpy as np
from numpy.typing import ArrayLike

from runcut.kernels import _native
from runcut.run.budget import Budget


class BudgetExpired(Exception):
    """The budget ran out in a computation that has no useful partial result."""


def cheapest_flow(
    supplies: ArrayLike, tails: ArrayLike, heads: ArrayLike, costs: ArrayLike, budget: Budget
) -> list[int]:
    """The numbers of the arcs that carry flow in a cheapest flow, in no order.

    Args:
        supplies: The whole number of units that each node supplies; a demand is negative.
        tails: The node that each arc leaves.
        heads: The node that each arc enters.
        costs: The finite cost of one unit on each arc.
        budget: Its deadline and its cancellation end the search.

    Raises:
        BudgetExpired: The budget ran out first.
        ValueError: No flow meets the demands, a cycle has a negative cost, or an arc is malformed.
    """
    used = _native.cheapest_flow(
        np.ascontiguousarray(supplies, dtype=np.int32),
        np.ascontiguousarray(tails, dtype=np.int32),
        np.ascontiguousarray(heads, dtype=np.int32),
        np.ascontiguousarray(costs, dtype=np.float64),
        budget.remaining,
        budget.flag,
    )
    if used is None:
        raise BudgetExpired
    return used
