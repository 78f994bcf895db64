"""Minimum-cost flow without capacities, within a budget. The network simplex method itself is in `lp/flow.cpp`."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from runcut.kernels import _native
from runcut.run.budget import Budget


class BudgetExpired(Exception):
    """The budget ran out in a computation that has no useful partial result."""


class Basis:
    """What one search leaves to the next, whose network may have other costs, more arcs, and more nodes with no supply.

    Attributes:
        prices: The dual of each node. No arc costs less than its head's price minus its tail's.
    """

    def __init__(self) -> None:
        self._tree, self.prices = np.zeros(0, dtype=np.int32), np.zeros(0)

    def grown_to(self, nodes: int) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
        """The arrays that the kernel reads and writes, for so many nodes."""
        self._tree = np.pad(self._tree, (0, nodes - len(self._tree)), constant_values=-1)
        self.prices = np.zeros(nodes)
        return self._tree, self.prices


def cheapest_flow(
    supplies: ArrayLike,
    tails: ArrayLike,
    heads: ArrayLike,
    costs: ArrayLike,
    budget: Budget,
    basis: Basis | None = None,
) -> list[int]:
    """The numbers of the arcs that carry flow in a cheapest flow, in no order.

    Args:
        supplies: The whole number of units that each node supplies; a demand is negative.
        tails: The node that each arc leaves.
        heads: The node that each arc enters.
        costs: The finite cost of one unit on each arc.
        budget: Its deadline and its cancellation end the search.
        basis: If given, the search starts from it, and leaves the optimal one in it.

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
        *(basis.grown_to(np.size(supplies)) if basis else ()),
    )
    if used is None:
        raise BudgetExpired
    return used
