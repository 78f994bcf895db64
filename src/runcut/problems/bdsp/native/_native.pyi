from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

def bdsp_cost(legs: NDArray[np.int32], distances: NDArray[np.int32]) -> int | None:
    """Of the duty that has these legs in this order; None if that is not legal."""

def trade_bdsp(
    legs: NDArray[np.int32],
    distances: NDArray[np.int32],
    duties: Sequence[Sequence[int]],
    moves: int,
    hot: float,
    cold: float,
    seed: int,
    seconds: float,
    stop: NDArray[np.uint8],
) -> list[list[int]]:
    """Legal duties for the same legs that cost no more."""

def price_bdsp(
    legs: NDArray[np.int32],
    distances: NDArray[np.int32],
    earnings: NDArray[np.float64],
    per_duty: float,
    cost_weight: float,
    reliefs: NDArray[np.int8],
    pairings: Sequence[tuple[int, int, bool]],
    cutoff: float,
    labels_per_age: int,
    links_per_leg: int,
    seed: int,
    max_labels: int,
    most_per_leg: int,
    seconds: float,
    stop: NDArray[np.uint8],
) -> tuple[list[list[int]], list[int], float, int]:
    """Each duty's legs and cost, a bound on all reduced costs, and the work done."""
