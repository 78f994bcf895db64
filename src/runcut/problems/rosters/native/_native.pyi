from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_Line = tuple[int, Sequence[int]]  # A type, and its duties in order of day.

class LineRules:
    """One type of line. Paid time is in minutes, `start_range` in seconds, and shares are from 0 to 1.

    `most_in_a_row` is negative for no limit. `patterns` says of each of the 128 sets of days whether it is allowed,
    and `holds` of each duty.
    """

    def __init__(
        self,
        fixed_cost: float,
        cost_per_minute: float,
        guaranteed: float,
        most_paid: float,
        overtime: Sequence[tuple[float, float]],
        start_range: int,
        most_in_a_row: int,
        least_share: float,
        most_share: float,
        most_lines: int,
        patterns: Sequence[int],
        holds: Sequence[int],
    ) -> None: ...
    def cost(self, paid: float) -> float: ...

class WeekKernel:
    """`times` has each duty's day, start and end, and `pay` its paid minutes and its cost when open.

    `rest` is in seconds. Each line that is not one of the `familiar` costs `change_cost` more.
    """

    def __init__(
        self,
        times: NDArray[np.int32],
        pay: NDArray[np.float64],
        types: Sequence[LineRules],
        rest: int,
        rotating: bool,
        change_cost: float,
        familiar: Sequence[_Line],
    ) -> None: ...
    def cost(self, type: int, duties: Sequence[int]) -> float:
        """Infinite unless the line is legal by itself."""

    def price(
        self,
        duties: NDArray[np.float64],
        firsts: NDArray[np.float64],
        lasts: NDArray[np.float64],
        patterns: NDArray[np.float64],
        cost_weight: float,
        pairings: Sequence[tuple[int, int, bool]],
        skipped: Sequence[_Line],
        cutoff: float,
        lines_per_duty: int,
        proof_steps: int,
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> tuple[list[_Line], list[float], float, int]:
        """Lines, their costs, the least reduced cost for each duty, and the steps taken. See pricing.hpp."""

    def exchange(
        self,
        lines: Sequence[_Line],
        movable: Sequence[bool],
        moves: int,
        hot: float,
        cold: float,
        steadying: bool,
        seed: int,
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> list[_Line]:
        """A legal plan, annealed from the legal plan `lines`. It may cost more, unless `steadying`."""
