"""The C++ kernel of `integrated`. network.hpp documents the tables, and pricer.hpp the limits of a search."""

from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import NDArray

UNLIMITED: int

class Mode(Enum):
    QUICK = 0
    EXACT = 1
    LOOSE = 2

class DutyPricer:
    """Prices duties in one network. It keeps its tables between calls, so threads may not share it."""

    def __init__(
        self,
        events: NDArray[np.int32],
        moves: NDArray[np.int32],
        places: NDArray[np.int32],
        types: list[tuple[int, Any, list[Any]]],
    ) -> None: ...
    def price(
        self,
        earnings: NDArray[np.float64],
        mode: Mode,
        round: int,
        cutoff: float,
        cost_weight: float,
        most_cells: float,
        most_labels: int,
        farthest: int,
        most_duties: int,
        most_per_row: int,
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> tuple[list[int], list[int], list[float], list[float], bool, float]:
        """Where each duty's marks start, those marks, their pay, each type's least reduced cost, whether the labels ran
        out, and the work done."""
