"""The C++ kernel of `integrated`. span_graph.hpp documents the arrays and the limits of a search."""

import numpy as np
from numpy.typing import NDArray

class SpanPricer:
    """Prices duties in one pair of graphs. It keeps its tables between calls, so threads may not share it."""
    def __init__(self, arrays: dict[str, NDArray[np.int32]], longest: int) -> None: ...
    def price(
        self,
        costs: NDArray[np.float64],
        cutoff: float,
        tick: int,
        strict: bool,
        precise: bool,
        thinning: int,
        slope: float,
        most_paths: int,
        most_per_row: int,
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> tuple[list[int], list[int], float, int]:
        """Where each duty's arcs start, those arcs, the least cost of any duty, and the work done."""
