"""Ways to choose the duals to price at, so that they do not swing from one round to the next.

Barrier and first-order duals need nothing here: they come from how the master's LP is solved.
"""

import math
from collections.abc import Sequence

import numpy as np

from runcut.exact.master import Master, Solved
from runcut.exact.model import Column, Floats
from runcut.kernels.budget import Budget

# Steps grow while pricing's fault, over what the LP has yet to gain, is below the first; above the second they shrink.
_FAULTS = 0.3, 3.0
_MOST_REACH = 300  # Times the first.
_TIE_BREAK = 1e-4  # A charge on moving a dual, too small to outweigh a gain in value.


class Unstabilised:
    """Prices at the master's own duals. It lasts for one run of column generation, over which the rows stay."""

    def __init__(self, master: Master) -> None:
        self.master = master

    def prices(self, solved: Solved, budget: Budget) -> Floats:
        return solved.prices

    def learn(self, solved: Solved, prices: Floats, found: Sequence[Column]) -> bool:
        """Takes a round's outcome. True if the duals were held back, so that finding nothing proves nothing."""
        return False

    def finish(self) -> bool:
        """True if the master had been changed and must be solved again."""
        return False

    def _merit(self, solved: Solved, prices: Floats, found: Sequence[Column]) -> float:
        """An estimate of the Lagrangian bound, which heuristic pricing does not give."""
        least = float(np.min(self.master.reduced_costs(found, prices), initial=0))
        return self.master.dual_value(prices) + max(1.0, float(solved.values.sum())) * least


class Smoothing(Unstabilised):
    """Prices between the master's duals and the best so far, and nearer the master's after each miss."""

    def __init__(self, master: Master) -> None:
        super().__init__(master)
        self._centre, self._best, self._misses = master.prices(), -math.inf, 0

    @property
    def _weight(self) -> float:
        return max(0.0, 1 - (self._misses + 1) * (1 - self.master.settings.smoothing))

    def prices(self, solved: Solved, budget: Budget) -> Floats:
        return self._weight * self._centre + (1 - self._weight) * solved.prices

    def learn(self, solved: Solved, prices: Floats, found: Sequence[Column]) -> bool:
        held = self._weight > 0 and not np.allclose(prices, solved.prices, rtol=0, atol=1e-9)
        if (merit := self._merit(solved, prices, found)) > self._best:
            self._centre, self._best = prices, merit
        useful = np.any(self.master.reduced_costs(found, solved.prices) < -1e-7)
        self._misses = 0 if useful else 2 * self._misses + 1
        return held


class DuMerle(Unstabilised):
    """A three-piece penalty: a dual is free inside a box around the best so far, and is charged outside it."""

    def __init__(self, master: Master) -> None:
        super().__init__(master)
        self._rows = int(np.count_nonzero(master.open))
        self._best, self._slope = -math.inf, master.settings.box_slope
        self._centre = master.prices()[: self._rows]
        self._width = master.settings.box_width * max(
            float(np.mean(np.abs(self._centre))), master.penalty / 200
        )
        self._apply()

    def learn(self, solved: Solved, prices: Floats, found: Sequence[Column]) -> bool:
        if self._slope == 0:
            return False
        merit = self._merit(solved, prices, found)
        if merit > self._best or not found:
            self._centre, self._best = prices[: self._rows], merit
        if not found:
            self._width /= 2
            self._slope = self._slope / 10 if self._slope > 1e-3 else 0.0
        self._apply()
        return True

    def finish(self) -> bool:
        changed, self._slope = self._slope > 0, 0.0
        self._apply()
        return changed

    def _apply(self) -> None:
        self.master.set_box(self._centre - self._width, self._centre + self._width, self._slope)


class Nearest(Unstabilised):
    """Prices at those optimal duals that differ least from the last round's.

    A few long routes leave the duals a wide optimal face, whose corners are slow to price and to cut off.
    """

    def __init__(self, master: Master) -> None:
        super().__init__(master)
        self._charged = master.model.is_slow_to_price()
        if self._charged:
            master.set_box(master.centre, master.centre, _TIE_BREAK)

    def prices(self, solved: Solved, budget: Budget) -> Floats:
        self._budget, self.master.centre = budget, solved.prices[: len(self.master.centre)]
        return solved.prices

    def learn(self, solved: Solved, prices: Floats, found: Sequence[Column]) -> bool:
        master = self.master
        if not self._charged:
            return False
        master.set_box(master.centre, master.centre, _TIE_BREAK if found else 0.0)
        if found:
            return True
        # The charge may have tipped the duals off the optimal face; then the last rounds go without it.
        true = master.solve(self._budget)
        self._charged = true is not None and true.value <= master.dual_value(prices) + 1e-7
        return not self._charged

    def finish(self) -> bool:
        self.master.set_box(self.master.centre, self.master.centre, 0.0)
        return self._charged


class InteriorPoint(Unstabilised):
    """Prices at the mean of several optimal extreme duals, which small random shifts of the rows bring out."""

    def __init__(self, master: Master) -> None:
        super().__init__(master)
        self._random = np.random.default_rng(0)
        self._plain = False

    def prices(self, solved: Solved, budget: Budget) -> Floats:
        if self._plain:
            return solved.prices
        master, extremes = self.master, [solved.prices]
        for _ in range(master.settings.extreme_duals - 1):
            master.shift_rows(self._random.uniform(0, 1e-4, np.count_nonzero(master.open)))
            if shifted := master.solve(budget):
                extremes.append(shifted.prices)
        master.shift_rows(0.0)
        return np.asarray(np.mean(extremes, axis=0))

    def learn(self, solved: Solved, prices: Floats, found: Sequence[Column]) -> bool:
        # A shift may tip the LP off its optimal face, and then the mean is not quite optimal.
        held = not self._plain and self.master.dual_value(prices) < solved.value - 1e-7
        self._plain = held and not found
        return held


class Proximal(Unstabilised):
    """First-order duals that are charged the square of each round's step, and so climb without swinging.

    The LP may then miss its rows, by less with each round. Steps grow while pricing finds little fault with them.
    """

    def learn(self, solved: Solved, prices: Floats, found: Sequence[Column]) -> bool:
        steps = self.master.lp.steps
        working = float(solved.values[[bool(column.rows) for column in solved.columns]].sum())
        fault = -max(1.0, working) * self.master.lp.least_reduced_cost(len(found))
        factor = 1.2 if fault < _FAULTS[0] * solved.error else 0.9 if fault > _FAULTS[1] * solved.error else 1
        steps.set_reach(
            min(max(factor * steps.reach, steps.first_reach / 2), _MOST_REACH * steps.first_reach)
        )
        return False


def stabiliser(master: Master) -> Unstabilised:
    methods = {
        "smoothing": Smoothing,
        "du_merle": DuMerle,
        "interior_point": InteriorPoint,
        "nearest": Nearest,
        "proximal": Proximal,
    }
    return methods.get(master.stabilisation if master.cost_weight else "none", Unstabilised)(master)
