from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_Block = tuple[int, list[int], list[int], float]

class BlockNetwork:
    def __init__(
        self,
        rows: int,
        first: NDArray[np.int32],
        row: NDArray[np.int32],
        tail: NDArray[np.int32],
        head: NDArray[np.int32],
        way: NDArray[np.int32],
        cost: NDArray[np.float64],
        charge: NDArray[np.float64],
    ) -> None: ...
    def price(
        self,
        earnings: NDArray[np.float64],
        cost_weight: float,
        extra: NDArray[np.float64],
        cutoff: float,
        energy_levels: int,
        max_labels: int,
        most_per_row: int,
        most: int,
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> tuple[list[_Block], float | None, int]:
        """Blocks below the cutoff, a bound on all reduced costs if one is proven, and the work done."""
    def through(
        self,
        earnings: NDArray[np.float64],
        cost_weight: float,
        extra: NDArray[np.float64],
        cutoff: float,
        max_labels: int,
        costs: NDArray[np.float64],
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> tuple[bool, int]:
        """Whether it filled `costs` with the least reduced cost through each arc, and the work done."""
    def balance(
        self,
        counted: NDArray[np.uint8],
        active: NDArray[np.uint8],
        members: NDArray[np.uint8],
        spare: Sequence[int],
        temperature: float,
        skip_cost: float,
        levels: int,
        energy_margin: float,
        iterations: int,
        tolerance: float,
        duals: NDArray[np.float64],
        log_flows: NDArray[np.float64],
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> tuple[float, float, int]:
        """Improves the soft LP's `duals` and fills `log_flows`. Its value, its mean error, and the work done."""
    def schedule(
        self, rows: Sequence[int], members: NDArray[np.uint8], spare: Sequence[int]
    ) -> list[_Block]: ...
    def anneal(
        self,
        start: Sequence[tuple[int, Sequence[int]]],
        members: NDArray[np.uint8],
        spare: Sequence[int],
        penalty: float,
        fine: float,
        moves: int,
        first_temperature: float,
        last_temperature: float,
        seed: int,
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> tuple[list[_Block], int]:
        """Legal blocks, which may leave rows out, and the work done. The start may lack energy."""
