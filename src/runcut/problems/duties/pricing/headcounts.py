"""Branching on how many drivers are on duty at some time of day."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from runcut.exact.branching import either_side
from runcut.exact.model import Column, Cut, Duals, Floats, Split

_LEAST_FRACTION = 0.05


@dataclass(frozen=True, eq=False)
class Day:
    """When the task of each row starts and ends.

    Where buses are alike, the LP gets round a branch on one of them by turning to another. A headcount binds all.
    """

    starts: NDArray[np.int32]
    ends: NDArray[np.int32]

    def spans(self, columns: Sequence[Column]) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        firsts, lasts = [column.rows[0] for column in columns], [column.rows[-1] for column in columns]
        return self.starts[firsts], self.ends[lasts]

    def splits(self, columns: Sequence[Column], values: Floats) -> list[Split]:
        """Pay goes by time, so it takes the count that is far from whole and stays so for long.

        It offers no others: with few columns at hand, strong branching overrates them all.
        """
        moments, which = np.unique(np.concatenate(self.spans(columns)), return_inverse=True)
        counts = np.bincount(which, np.r_[values, -values]).cumsum()[:-1]
        fractions = np.abs(counts - counts.round())
        scores = np.diff(moments) * np.where(fractions > _LEAST_FRACTION, fractions, 0)
        if not scores.any():
            return []
        best = int(scores.argmax())
        time, count = int(moments[best : best + 2].sum() // 2), float(counts[best])
        return [either_side(count, partial(Headcount, self, time))]

    def earnings(self, duals: Duals) -> tuple[Floats, Floats]:
        """What the headcounts pay for each task as a duty's first, and as its last."""
        as_first, as_last = np.zeros((2, len(self.starts)))
        for cut, dual in duals.cuts:
            if isinstance(cut, Headcount):
                as_first[self.starts <= cut.time] += dual
                as_last[self.ends <= cut.time] -= dual
        return as_first, as_last


@dataclass(frozen=True)
class Headcount(Cut):
    """Limits on the duties whose first task has begun by some time, and whose last has not ended."""

    day: Day
    time: int
    lower: float = -math.inf
    upper: float = math.inf

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        starts, ends = self.day.spans(columns)
        return ((starts <= self.time) & (self.time < ends)).astype(np.float64)
