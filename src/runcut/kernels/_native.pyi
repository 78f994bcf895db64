from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

FAR: int

class DutyRules:
    def __init__(
        self,
        times: NDArray[np.int32],
        stopovers: bool,
        depot: int,
        max_duration: int,
        min_break: int,
        max_stretch: int,
        max_changes: int,
    ) -> None: ...
    def schedule(self, tasks: NDArray[np.int32], /) -> tuple[int, int, list[list[int]]] | None:
        """The start, the end, and the places of the breaks before each task and after the last."""

class DutyNetwork:
    def __init__(self, rules: DutyRules, tasks: NDArray[np.int32], reliefs: NDArray[np.int8], /) -> None: ...
    def price(
        self,
        earnings: NDArray[np.float64],
        per_duty: float,
        per_second: float,
        pairings: Sequence[tuple[int, int, int]],
        cutoff: float,
        labels_per_node: int,
        max_labels: int,
        most_per_task: int,
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> tuple[list[list[int]], list[int], float, int]:
        """Each duty's tasks and duration, a bound on all reduced costs, and the work done."""

def improve_lp(
    starts: NDArray[np.int32],
    rows: NDArray[np.int32],
    values: NDArray[np.float64],
    costs: NDArray[np.float64],
    lower: NDArray[np.float64],
    upper: NDArray[np.float64],
    primal: NDArray[np.float64],
    dual: NDArray[np.float64],
    balance: float,
    iterations: int,
    seconds: float,
    stop: NDArray[np.uint8],
) -> float:
    """Improves `primal` and `dual` in place, and returns the balance for the next call."""

def trade_duties(
    types: Sequence[DutyRules],
    tasks: NDArray[np.int32],
    chained: NDArray[np.bool_],
    junctions: Sequence[tuple[Sequence[int], bool]],
    duties: Sequence[Sequence[int]],
    per_duty: float,
    per_second: float,
    moves: int,
    temperatures: tuple[float, float],
    fines: tuple[float, float],
    seed: int,
    seconds: float,
    stop: NDArray[np.uint8],
) -> tuple[list[int], list[list[int]]]:
    """The tasks in a new order of blocks, and duties by position in that order. Some of its duties may be illegal."""
