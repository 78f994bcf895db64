"""The C++ kernels of `blocks`. Costs are in the problem's unit, and energy is a share of what a bus may use.

Each block that is returned is its fleet, its rows, the way to each of them and then home, and its cost without duals. A
call that takes `seconds` and `stop`, a budget's flag, returns early once the time is up or the flag is set. `members`
flags, by fleet and quota, the fleets that each quota limits, and `spare` has the buses of each quota.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_Block = tuple[int, list[int], list[int], float]
_Slots = tuple[NDArray[np.float64], NDArray[np.int64], bool]

class BlockNetwork:
    """An acyclic graph for each fleet, in which a block is a path. It never changes, so threads may share it.

    Args:
        rows: The number of trips.
        first: Each fleet's first node, which is its source, and then the number of nodes. A fleet's last node is its
            sink.
        row: By node, its trip's row, or -1.
        tail: By arc, the node that it leaves.
        head: By arc, the node that it reaches, which is a later one of the same fleet.
        way: By arc, a number that is passed back with the blocks.
        cost: By arc.
        charge: By arc, its need, gain and cap, as in network.hpp. It has no rows if no bus is electric.
    """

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
        """Blocks below the cutoff, a bound on all reduced costs if one is proven, and the work done. See pricing.hpp.

        Args:
            earnings: By node, the dual that a block earns there; minus infinity closes the node.
            cost_weight: The factor on the arcs' own costs.
            extra: By arc, a further cost, where infinity closes the arc; or empty.
            cutoff: Only blocks of a lower reduced cost are sought.
            energy_levels: The bands of energy, in each of which a node keeps one label. 0 is exact, and -1 ignores
                energy.
            max_labels: With more labels in one direction, it stops and proves nothing.
            most_per_row: The most blocks to return with any one trip.
            most: The most blocks to return in all.
        """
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
        """Whether it filled `costs` with the least reduced cost through each arc, and the work done.

        An arc gets infinity if that is not below the cutoff. The other arguments are as for `price`.
        """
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
        """Improves the soft LP's duals. Returns its value, its mean error, and the work done. See soft.hpp.

        Args:
            counted: By row, whether it has a dual of its own.
            active: By arc, whether it may carry flow.
            temperature: The reduced cost that halves a path's flow.
            skip_cost: The cost of leaving a trip out.
            levels: Of energy: 1 to ignore it, or a multiple of 32 up to 512.
            energy_margin: The part of a level that is added to each trip's use.
            iterations: The most that it makes.
            tolerance: The mean error of the trips' loads at which it stops.
            duals: Those of the rows and then of the quotas. They are changed in place.
            log_flows: Gets the logarithm to base 2 of each arc's flow.
        """
    def schedule(self, rows: Sequence[int], members: NDArray[np.uint8], spare: Sequence[int]) -> list[_Block]:
        """Greedy blocks: each of the `rows` in turn goes to the bus that takes it most cheaply, if any can."""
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
        """Legal blocks, which may leave rows out, and the work done. See annealing.hpp.

        Args:
            start: The first chains, each a fleet and its rows. They may lack energy.
            penalty: The cost of each row that is left out.
            fine: The cost, at first, of a full battery's worth of missing energy.
            moves: The number of moves to try.
            first_temperature: In the unit of cost. It falls geometrically.
            last_temperature: Where it ends.
            seed: For the random choices.
        """

def negotiate(
    first: Sequence[int],
    stands: NDArray[np.float64],
    sites: Sequence[tuple[float, float]],
    pinned: Sequence[tuple[int, int, int, float]],
    known: Sequence[tuple[int, int, int]],
    worth: Sequence[float],
    least_seconds: int,
    cell_seconds: int,
    period: int,
) -> tuple[list[tuple[int, int, int]], list[int]] | None:
    """The spells in which buses charge, and the buses that are given up; None if they do not fit.

    A spell is the row of its stand, its start and its end. See negotiation.hpp.

    Args:
        first: Each bus's first row in `stands`, and then the number of rows.
        stands: The fields of `Stand` in days.hpp.
        sites: The plugs and the kW of each.
        pinned: Charges that do not move, each as its site, start, end and kW.
        known: Spells to start from.
        worth: By bus, what is lost if it is given up; 0 if it may not be.
        least_seconds: The shortest charge.
        cell_seconds: The length of the cells into which time is cut.
        period: The seconds after which time repeats, or 0.
    """

def cheapest_charges(
    first: Sequence[int],
    stands: NDArray[np.float64],
    slots: _Slots,
    lengths: NDArray[np.float64],
    first_row: int,
    seed: int,
) -> list[list[tuple[int, float]]]:
    """By bus, the rows that its cheapest charges are in, and their entries. See slots.hpp.

    Args:
        first: Each bus's first row in `stands`, and then the number of rows.
        stands: The fields of `Stand` in days.hpp.
        slots: The fields of `Slots`.
        lengths: By row, the seconds at a load of 1 that make an entry of 1.
        first_row: It is added to the number of each row.
        seed: For the choice among equal prices.
    """

def price_with_charges(
    network: BlockNetwork,
    stand_of: NDArray[np.int32],
    stands: NDArray[np.float64],
    slots: _Slots,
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
    """As `BlockNetwork.price`, but partial charges are bought at the prices of the `slots`. See curve_pricing.hpp.

    `stand_of` has each arc's row in `stands`, or -1.
    """
