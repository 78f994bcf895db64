"""Times as the solvers hold them: limits in whole seconds, and the quickest ways between places."""

import math
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from runcut.exact.model import Floats
from runcut.instances.rules import seconds


def at_least(minutes: float) -> int:
    """Times are whole seconds, so a limit is rounded to the strict side."""
    return math.ceil(seconds(minutes))


@overload
def at_most(minutes: float | None) -> int | None: ...
@overload
def at_most(minutes: float | None, otherwise: int) -> int: ...
def at_most(minutes: float | None, otherwise: int | None = None) -> int | None:
    return otherwise if minutes is None else math.floor(seconds(minutes))


def quickest_ways(times: NDArray[Any], no_way: float = math.inf) -> tuple[Floats, NDArray[np.int32]]:
    """Between each two places, by way of any others: the time, and the place before the last."""
    from scipy.sparse.csgraph import (  # Slow to import, and often not needed.
        csgraph_from_dense,
        floyd_warshall,
    )

    graph = csgraph_from_dense(times.astype(np.float64), null_value=no_way)
    quickest, before = floyd_warshall(graph, return_predecessors=True)
    return np.minimum(quickest, no_way), before
