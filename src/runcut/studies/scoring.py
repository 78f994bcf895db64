"""Paired statistics on runs that share an instance and a seed."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev

from pydantic import BaseModel
from scipy.special import bdtrc, stdtrit

from runcut.studies.record import Run

CONFIDENCE = 0.95  # Two-sided, for the test of a tuning's winner against the start.
FEWEST_FOR_AN_INTERVAL = 3  # Two values are too often equal by chance.


class Comparison(BaseModel, frozen=True):
    """A candidate against the start, on `pairs` of runs with the same instance and seed.

    `gain` is the mean share of the start's cost that the candidate saves, and `low` to `high` its confidence
    interval, over the pairs in which both serve as much. `served_more` and `served_less` count the others.
    """

    pairs: int
    gain: float | None
    low: float | None
    high: float | None
    confidence: float = CONFIDENCE
    cheaper: int
    dearer: int
    served_more: int
    served_less: int

    @property
    def is_better(self) -> bool:
        """Significantly more complete, by a sign test; or as complete, and significantly cheaper."""
        more, less = self.served_more, self.served_less
        if more and bdtrc(more - 1, more + less, 0.5) < (1 - CONFIDENCE) / 2:
            return True
        return more >= less and self.low is not None and self.low > 0


def shortfall(run: Run) -> float:
    """The work that it left out; a run with no plan is behind any plan."""
    return math.inf if run.fault or run.cost is None else run.unserved


def excesses(runs: Sequence[Run]) -> list[float | None]:
    """For runs on one instance and seed: each cost as a share above the least; None for one that serves less."""
    least = min(map(shortfall, runs))
    costs = [run.cost if shortfall(run) == least < math.inf else None for run in runs]
    best = min((cost for cost in costs if cost is not None), default=0.0)
    return [None if cost is None else share(cost - best, best) for cost in costs]


def interval(values: Sequence[float], confidence: float) -> tuple[float, float]:
    """The two-sided Student's t confidence interval for the mean of two or more `values`."""
    half = float(stdtrit(len(values) - 1, (1 + confidence) / 2)) * stdev(values) / math.sqrt(len(values))
    return fmean(values) - half, fmean(values) + half


def compare(pairs: Sequence[tuple[Run, Run]]) -> Comparison:
    """A candidate against the start. Each pair has the start's run first. An interval takes three pairs or more."""
    gains = [
        share((start.cost or 0.0) - (other.cost or 0.0), start.cost or 0.0)
        for start, other in pairs
        if shortfall(start) == shortfall(other) < math.inf
    ]
    low, high = interval(gains, CONFIDENCE) if len(gains) >= FEWEST_FOR_AN_INTERVAL else (None, None)
    return Comparison(
        pairs=len(pairs),
        gain=fmean(gains) if gains else None,
        low=low,
        high=high,
        cheaper=sum(gain > 0 for gain in gains),
        dearer=sum(gain < 0 for gain in gains),
        served_more=sum(shortfall(other) < shortfall(start) for start, other in pairs),
        served_less=sum(shortfall(other) > shortfall(start) for start, other in pairs),
    )


def share(part: float, whole: float) -> float:
    """`part` as a share of `whole`, to eight decimals so that rounding is no difference; its sign if `whole` is 0."""
    return round(part / whole, 8) if whole else math.copysign(bool(part), part)
