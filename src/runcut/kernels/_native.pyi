import numpy as np
from numpy.typing import NDArray

def cheapest_flow(
    supplies: NDArray[np.int32],
    tails: NDArray[np.int32],
    heads: NDArray[np.int32],
    costs: NDArray[np.float64],
    seconds: float = ...,
    stop: NDArray[np.uint8] | None = None,
    tree: NDArray[np.int32] | None = None,
    prices: NDArray[np.float64] | None = None,
) -> list[int] | None:
    """The arcs that carry flow, or None if it was stopped. Call it through `kernels/flow.py`."""

def set_stop_flag(flag: NDArray[np.uint8]) -> None:
    """Sets a budget's flag atomically, as kernels may be reading it."""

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
    pull_back: float,
    iterations: int,
    seconds: float,
    stop: NDArray[np.uint8],
) -> float:
    """Improves `primal` and `dual` in place, and returns the balance for the next call."""

# Routes, a proven least cost, whether the cheapest route was overloaded, labels and work.

# Its fleet, its rows, the way into each trip and then the way home, and its cost.
