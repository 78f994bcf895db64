"""The set covering model of some legs, with a row for each, and its pricer. Costs are in minutes.

The pricer's last effort is exhaustive. `native/pricing.hpp` describes the labelling.
"""

import math
from itertools import count

import numpy as np
from numpy.typing import NDArray

from runcut.exact.branching import RyanFoster, on_count
from runcut.exact.model import Column, Duals, Flags, Model, Priced, Rows
from runcut.instances.config.settings import Exact
from runcut.problems.bdsp.native._native import price_bdsp
from runcut.problems.duties.pricing.pricer import TaskPricer
from runcut.problems.duties.pricing.reliefs import ReliefPoints
from runcut.run.budget import Budget

_WORK_PER_STEP = 1.1e-8  # It makes a unit of work about a second.
_QUICK_LABELS = 12  # At this value of `exact.quick_labels`, quick pricing keeps one label for each age.
_LEAST_PAY = 780  # The guarantee: twice 390 minutes.
_DEAR_DUTY = 2200  # About the cost of the longest duty.
# These were chosen by trial.
_WIDER = 4  # The second effort keeps this many times the labels.
_QUICK_LINKS, _LINKS_PER_LABEL = 60, 150  # Drawn at each leg: with one label an age, and for each of several.
_SIMPLEX_ROWS = 60  # Up to here the simplex method is quicker than the first-order one.
_DUAL_STEP = 100.0
_USUAL_RATE = 4.5  # The cost of a minute's driving; it only sets the first duals.


class LegPricer(TaskPricer):
    """Labelling that keeps a label or so for each age of a duty, then several, then all."""

    efforts = 3

    def __init__(self, legs: NDArray[np.int32], distances: NDArray[np.int32], settings: Exact) -> None:
        super().__init__(len(legs), settings)
        self._legs, self._distances = legs, distances
        self._rounds = count()  # Each draws other links.

    def price(self, duals: Duals, effort: int, cutoff: float, budget: Budget) -> Priced:
        labels = self.settings.quick_labels * (1, _WIDER, 0)[effort]
        return self._search(duals, cutoff, labels, self.settings.new_columns_per_row, budget)

    def _search(self, duals: Duals, cutoff: float, labels: int, per_task: int, budget: Budget) -> Priced:
        per_age = math.ceil(labels / _QUICK_LABELS)
        found, costs, least, steps = price_bdsp(
            self._legs,
            self._distances,
            duals.rows,
            per_duty=-duals.per_column,
            cost_weight=duals.cost_weight,
            reliefs=self._reliefs,
            pairings=self._pairings,
            cutoff=cutoff,
            labels_per_age=per_age,
            links_per_leg=_QUICK_LINKS if per_age == 1 else _LINKS_PER_LABEL * per_age,
            seed=next(self._rounds),
            max_labels=self.settings.max_labels,
            most_per_leg=per_task,
            seconds=budget.remaining,
            stop=budget.flag,
        )
        budget.spend(steps * _WORK_PER_STEP)
        return Priced(list(map(Column, costs, map(tuple, found))), least)


def leg_model(
    legs: NDArray[np.int32], distances: NDArray[np.int32], chained: Flags, settings: Exact
) -> Model:
    """One row per leg. A leg is `chained` if its bus comes from the leg of the row before."""
    size, driving = len(legs), (legs[:, 3] - legs[:, 2]).astype(np.float64)
    # A duty has few legs, so rows stored as differences would save little, and they slow the LP's method.
    rows = Rows(np.ones(size), np.full(size, np.inf), np.ones(size, dtype=bool), np.zeros(size, dtype=bool))
    reliefs, all_driving = ReliefPoints(chained), float(driving.sum())
    return Model(
        rows=rows,
        pricer=LegPricer(legs, distances, settings),
        least_cost=_LEAST_PAY + float(driving.min()),
        most_cost=_DEAR_DUTY,
        most_columns=lambda cost: min(size, max(0, cost - all_driving) / _LEAST_PAY + 1e-6),
        cost_step=1.0,
        branchers=(on_count, reliefs.splits, RyanFoster(rows.exclusive)),
        narrowing=reliefs.narrow,
        rounding=lambda columns, values: (),  # The number of duties has no cost of its own.
        dive_effort=1,
        stabilisation="first_order" if size > _SIMPLEX_ROWS else "none",
        guess=_USUAL_RATE * driving,
        dual_step=_DUAL_STEP,
    )
