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
        as_first: NDArray[np.float64],
        as_last: NDArray[np.float64],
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

def trade_duties(
    types: Sequence[DutyRules],
    tasks: NDArray[np.int32],
    chained: NDArray[np.bool_],
    junctions: Sequence[tuple[Sequence[int], bool]],
    energy: Sequence[tuple[float, float]],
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

class CrewContract:
    def __init__(
        self,
        times: NDArray[np.int32],
        break_places: NDArray[np.bool_],
        min_break: int,
        max_stretch: int,
        limits: dict[str, int],
    ) -> None: ...

class CrewWork:
    def __init__(self, stints: NDArray[np.int32], places: int) -> None: ...

class CrewPricing:
    def __init__(self, contract: CrewContract, quickest: NDArray[np.int32]) -> None: ...
    def price(
        self,
        work: CrewWork,
        costs: NDArray[np.float64],
        gates: NDArray[np.uint8],
        clauses: Sequence[tuple[int, int, int]],
        rates: tuple[float, float, float],
        cutoff: float,
        stage: tuple[int, bool, bool],
        most_per_task: int,
        max_labels: int,
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> tuple[list[tuple[list[int], list[int], int, int, int]], float, int]:
        """Each duty's stints, links, start, end and effective time; a proven least cost; and the work done."""

    def breaks(self, origin: int, destination: int, journey: int) -> list[int]: ...
    def way(self, place: int, homeward: bool, index: int) -> tuple[int, int, int]:
        """Where the duty starts or ends, the journey between there and the place, and the time that it takes."""
