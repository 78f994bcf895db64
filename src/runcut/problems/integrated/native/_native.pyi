import numpy as np
from numpy.typing import NDArray

class SpanPricer:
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
    ) -> tuple[list[int], list[int], float, int]: ...
