"""Times as the solvers hold them: limits in whole seconds, and the quickest ways between places."""

import math
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from runcut.exact.model import Floats
from runcut.problems.transit.model.rules import seconds


def at_least(minutes: float) -> int:
    """A lower limit in `minutes` as whole seconds, rounded up so that the solver never breaks it."""
    return math.ceil(seconds(minutes))


@overload
def at_most(minutes: float | None) -> int | None: ...
@overload
def at_most(minutes: float | None, otherwise: int) -> int: ...
def at_most(minutes: float | None, otherwise: int | None = None) -> int | None:
    """An upper limit in `minutes` as whole seconds, rounded down; `otherwise` if there is no limit."""
    return otherwise if minutes is None else math.floor(seconds(minutes))


def quickest_ways(times: NDArray[Any], no_way: float = math.inf) -> tuple[Floats, NDArray[np.int32]]:
    """The quickest way between each two places, through any others, by the Floyd-Warshall algorithm.

    Args:
        times: The direct times, in any unit, from each place to each place.
        no_way: The value that stands for no connection, there and in the result.

    Returns:
        The least times, and the place before the last on each way.
    """
    from scipy.sparse.csgraph import (  # Slow to import, and often not needed.
        csgraph_from_dense,
        floyd_warshall,
    )

    graph = csgraph_from_dense(times.astype(np.float64), null_value=no_way)
    quickest, before = floyd_warshall(graph, return_predecessors=True)
    return np.minimum(quickest, no_way), before
