"""Dual stabilisation: ways to choose the duals to price at, so that they do not swing from round to round.

`stabiliser` picks the method for a master; `stabiliser.py` states the interface. The methods here work on exact LP
solutions. Those of the first-order method are in `first_order.py`, and barrier duals are central as they come.
"""

import math
from collections.abc import Sequence

import numpy as np

from runcut.exact.first_order import FirstOrder, Proximal, SuspendedProximal
from runcut.exact.master import Master, Solved
from runcut.exact.model import Column, Floats
from runcut.exact.stabiliser import Stabiliser
from runcut.run.budget import Budget

# The charge on moving a dual by 1. It has to exceed the LP's tolerances, and be too small to outweigh a gain in value.
_TIE_BREAK = 1e-4


class Smoothing(Stabiliser):
    """Wentges's smoothing: prices at a weighted mean of the best duals so far and the master's.

    A round that finds no column of negative reduced cost at the master's own duals is a miss. Each miss moves the
    prices further towards the master's, until they are the same.
    """

    def begin(self) -> None:
        master = self.master
        self._centre, self._best, self._misses = master.prices(), -math.inf, 0

    @property
    def _weight(self) -> float:
        return max(0.0, 1 - (self._misses + 1) * (1 - self.master.settings.smoothing))

    def prices(self, solved: Solved, budget: Budget) -> Floats:
        return self._weight * self._centre + (1 - self._weight) * solved.prices

    def learn(self, solved: Solved, prices: Floats, found: Sequence[Column]) -> bool:
        held = self._weight > 0 and not np.allclose(prices, solved.prices, rtol=0, atol=1e-9)
        if (merit := _estimated_bound(self.master, solved, prices, found)) > self._best:
            self._centre, self._best = prices, merit
        useful = np.any(self.master.reduced_costs(found, solved.prices) < -1e-7)
        self._misses = 0 if useful else 2 * self._misses + 1
        return held


class DuMerle(Stabiliser):
    """Du Merle's three-piece penalty: a dual is free inside a box around the best so far, and is charged outside it.

    Whenever pricing finds nothing, the box and the charge shrink. The run can end only once the charge is 0.
    """

    def begin(self) -> None:
        master = self.master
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
        merit = _estimated_bound(self.master, solved, prices, found)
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


class Nearest(Stabiliser):
    """Prices at those optimal duals that differ least from the last round's.

    An LP whose solution has a few long columns has many optimal duals. The extreme ones, which the simplex method
    gives, are slow to price at, and take many rounds to cut off.
    """

    value_may_stall = True  # The duals cross a face on which the value is constant.

    def begin(self) -> None:
        master = self.master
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
        # The charge may have moved the duals off the optimal face; then the last rounds go without it.
        uncharged = master.solve(self._budget)
        self._charged = uncharged is not None and uncharged.value <= master.dual_value(prices) + 1e-7
        return not self._charged

    def finish(self) -> bool:
        self.master.set_box(self.master.centre, self.master.centre, 0.0)
        return self._charged


class InteriorPoint(Stabiliser):
    """Prices at the mean of several optimal extreme duals, found by shifting the rows' limits a little at random."""

    def begin(self) -> None:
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
        # A shift may move the LP off its optimal face, and then the mean is not quite optimal.
        held = not self._plain and self.master.dual_value(prices) < solved.value - 1e-7
        self._plain = held and not found
        return held


def _estimated_bound(master: Master, solved: Solved, prices: Floats, found: Sequence[Column]) -> float:
    """An estimate of the Lagrangian bound at `prices`, for comparing duals. Heuristic pricing proves no bound."""
    least = float(np.min(master.reduced_costs(found, prices), initial=0))
    return master.dual_value(prices) + max(1.0, float(solved.values.sum())) * least


_OF_EXACT_LP: dict[str, type[Stabiliser]] = {
    "smoothing": Smoothing,
    "du_merle": DuMerle,
    "interior_point": InteriorPoint,
    "nearest": Nearest,
    "proximal": SuspendedProximal,
}


def stabiliser(master: Master) -> Stabiliser:
    """The stabiliser for the `master` as it is now. Ask again once its objective or its LP method has changed."""
    if master.lp.method == "first_order":
        return Proximal(master) if master.is_proximal else FirstOrder(master)
    method = _OF_EXACT_LP.get(master.stabilisation, Stabiliser)
    if master.cost_weight:
        return method(master)
    # A feasibility phase is not stabilised, but it chooses its pricing effort as the method does.
    plain = Stabiliser(master)
    plain.value_may_stall = method.value_may_stall
    return plain
