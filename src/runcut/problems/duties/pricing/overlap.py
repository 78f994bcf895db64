"""A tree on a covering LP, which is far quicker to solve, turns to partitioning only where it must."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runcut.exact.branching import WHOLE
from runcut.exact.model import Column, Cut, Duals, Floats, Split


@dataclass(frozen=True)
class NoOverlap(Cut):
    """With each of `upper` tasks covered, no more than that many in all leaves none covered twice."""

    upper: float

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        return np.array([len(column.rows) for column in columns], dtype=np.float64)

    def splits(self, columns: Sequence[Column], values: Floats) -> list[Split]:
        """Every plan keeps to it, so there is no second branch."""
        return [Split((self,))] if self.coefficients(columns) @ values > self.upper + WHOLE else []


def task_earnings(duals: Duals) -> Floats:
    return duals.rows + sum(dual for cut, dual in duals.cuts if isinstance(cut, NoOverlap))
