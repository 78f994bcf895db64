"""Column management: which columns a master keeps, and which of them a node's decisions allow.

Dropping a column never harms a bound, as pricing finds it again if it is needed. All arrays here are in the order of
the master's columns. The factors on the limit trade the size of the LP against pricing columns anew, and were chosen
by trial.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from runcut.exact.model import Column, Decision, Flags, Floats
from runcut.instances.config.settings import Pool

_MOST_CACHED_DECISIONS = 500  # It caps memory: each takes a byte for each column.


class Ageing:
    """Counts the rounds since each column was in use, and drops the least useful when there are too many.

    Columns go in the order of their age times their reduced cost. The limit grows whenever young columns would have to
    go, and shrinks back otherwise, so the master cannot cycle through the same columns for ever.

    Args:
        settings: The config's section `exact.pool`.
        rows: The master's number of rows, with which the limit scales.
    """

    def __init__(self, settings: Pool, rows: int) -> None:
        self.limit = self._least = max(settings.least_columns, round(settings.columns_per_row * rows))
        self._young = settings.young_rounds
        self._ages = np.zeros(0, dtype=np.int64)
        self._verdicts: dict[Decision, NDArray[np.bool_]] = {}

    def add(self, count: int) -> None:
        """Notes `count` new columns at the end."""
        self._ages = np.concatenate([self._ages, np.zeros(count, dtype=np.int64)])

    def step(self, values: Floats, reduced_costs: Floats) -> Flags | None:
        """Takes a round's `values` and `reduced_costs`, and returns which columns to keep, or None for all."""
        self._ages = np.where(values > 1e-7, 0, self._ages + 1)
        if len(self._ages) <= 1.25 * self.limit:
            return None
        needed = (self._ages < self._young) & (reduced_costs < 1e-7) | (self._ages == 0)
        self.limit = max(self._least, round(0.95 * self.limit), round(1.5 * np.count_nonzero(needed)))
        staleness = np.where(needed, -np.inf, np.maximum(reduced_costs, 1e-7) * np.maximum(self._ages, 1))
        kept = np.zeros(len(values), dtype=bool)
        kept[np.argsort(staleness, kind="stable")[: self.limit]] = True
        self._ages = self._ages[kept]
        self._verdicts = {decision: known[kept[: len(known)]] for decision, known in self._verdicts.items()}
        return kept

    def allowed(self, columns: Sequence[Column], decisions: Sequence[Decision]) -> Flags:
        """Which `columns` all the `decisions` allow. Neighbouring nodes share most decisions, so answers are cached."""
        if len(self._verdicts) > _MOST_CACHED_DECISIONS:
            self._verdicts = {
                decision: self._verdicts[decision] for decision in decisions if decision in self._verdicts
            }
        allowed = np.ones(len(columns), dtype=bool)
        for decision in decisions:
            known = self._verdicts.get(decision, allowed[:0])
            new = np.fromiter(map(decision.allows, columns[len(known) :]), dtype=bool)
            self._verdicts[decision] = verdicts = np.concatenate([known, new])
            allowed &= verdicts
        return allowed
