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

class AgreementRules:
    """One duty type's rules for the drivers of one depot. Times are in seconds.

    Args:
        times: A driver's travel times between places.
        break_places: Whether each place allows a short or a long break.
        split_places: Whether it allows the split break.
        min_break: The shortest break.
        max_stretch: The longest time without one.
        limits: The other whole numbers of `Rules` in agreement/rules.hpp, by name. One that is left out is off.
        overtime: For each tier, the effective time at which it begins, and its premium.
        spread: The same on the duration.
        night: When the night begins each day, its length (0 for none) and its premium.
    """

    def __init__(
        self,
        times: NDArray[np.int32],
        break_places: NDArray[np.bool_],
        split_places: NDArray[np.bool_],
        min_break: int,
        max_stretch: int,
        limits: dict[str, int],
        overtime: Sequence[tuple[float, float]],
        spread: Sequence[tuple[float, float]],
        night: tuple[int, int, float],
        /,
    ) -> None: ...

class AgreementNetwork:
    """`nodes` has a row for each task and leg, in order of time, with the fields of `Node` in agreement/network.hpp."""

    def __init__(self, nodes: NDArray[np.int32], places: int, /) -> None: ...

class AgreementPricer:
    """For one thread. `quickest` has times between places that no chain of transport beats."""

    def __init__(self, rules: AgreementRules, quickest: NDArray[np.int32], /) -> None: ...
    def price(
        self,
        network: AgreementNetwork,
        costs: NDArray[np.float64],
        relief_flags: NDArray[np.uint8],
        pair_branches: Sequence[tuple[int, int, int]],
        rates: tuple[float, float, float],
        cutoff: float,
        stage: tuple[int, bool, bool],
        most_per_task: int,
        max_labels: int,
        seconds: float,
        stop: NDArray[np.uint8],
    ) -> tuple[list[tuple[list[int], list[int], int, int, int, int]], float, int]:
        """Finds duties whose reduced cost is below `cutoff`.

        Args:
            network: The tasks and legs.
            costs: What each node adds to a reduced cost; infinity closes it.
            relief_flags: By node, the sum of 1 (may board), 2 (may leave) and 4 (may stay aboard).
            pair_branches: Two nodes, and bits that allow a duty neither, the first, the second and both.
            rates: The cost of a duty and of a paid second, and what a second of effective time earns.
            cutoff: Only lower reduced costs are sought.
            stage: The beam's width, whether it is narrow, and whether an exhaustive search follows.
            most_per_task: No task is in more of the duties returned.
            max_labels: A search stops once it holds more.
            seconds: Its time limit.
            stop: The flag of a budget.

        Returns:
            Each duty's nodes, links, start, end, effective time and most unpaid night time; a lower bound on every
            reduced cost; and the work done.
        """

    def breaks(self, origin: int, destination: int, journey: int, mark: int, /) -> tuple[list[int], int]:
        """The places of a journey's breaks, and the index of the marked one or -1."""

    def depot_transfer(self, place: int, homeward: bool, index: int, /) -> tuple[int, int, int, bool]:
        """Where the duty starts or ends, its journey and time from or to there, and whether it saves pull-out time."""
