"""Roulette-wheel selection of operators, with Ropke and Pisinger's adaptive weights.

Each call of an operator earns a score by its outcome. After a segment of iterations, each weight moves towards the
operator's mean score in that segment, by the reaction factor. A short run has shorter segments.
"""

import math
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from random import Random
from typing import Literal

from runcut.instances.config.settings import Weights
from runcut.instances.plan.stats import OperatorStats, Outcome
from runcut.run.budget import Budget


@dataclass(slots=True)
class _Record:
    weight: float
    outcomes: Counter[Outcome] = field(default_factory=Counter)
    seconds: float = 0.0
    effort: float = 0.0
    segment_score: float = 0.0
    segment_calls: int = 0
    idle: int = 0


class Roulette:
    """Picks an operator with a chance in proportion to its weight, or to its weight over its mean run time.

    It is not safe for threads; the search calls it under its own lock.

    Args:
        weights: The first weight of each operator, by name.
        settings: The config's section `search.weights`.
    """

    def __init__(self, weights: Mapping[str, float], settings: Weights) -> None:
        self._records = {name: _Record(weight) for name, weight in weights.items()}
        self._settings = settings

    @property
    def weights(self) -> dict[str, float]:
        """The present weight of each operator, by name."""
        return {name: record.weight for name, record in self._records.items()}

    def spin(self, random: Random, excluded: Collection[str] = ()) -> str:
        """Draws an operator's name. Those that are `excluded` are passed over, unless all are."""
        names = [name for name in self._records if name not in excluded] or list(self._records)
        records = [self._records[name] for name in names]
        floor = max(self._settings.least_share * max(record.weight for record in records), 1e-200)
        chances = [max(record.weight, floor) for record in records]
        if self._settings.by_run_time:
            efforts = [record.effort / max(1, record.outcomes.total()) for record in records]
            quickest = min(filter(None, efforts), default=1.0)  # An untried operator is taken to be as quick.
            chances = [chance / (effort or quickest) for chance, effort in zip(chances, efforts, strict=True)]
        return random.choices(names, chances)[0]

    def reward(self, name: str, outcome: Outcome, seconds: float, effort: float) -> None:
        """Records one call of an operator.

        Args:
            name: The operator's.
            outcome: What became of the new plan.
            seconds: The time that the iteration took, for the statistics.
            effort: What run time is judged by: the seconds, or the counted work in a repeatable run.
        """
        record = self._records[name]
        record.outcomes[outcome] += 1
        record.seconds += seconds
        record.effort += effort
        record.segment_score += getattr(self._settings.scores, outcome)
        record.segment_calls += 1

    def note_idle(self, name: str, seconds: float) -> None:
        """Records a call that had nothing to do. It scores as a rejection, and leaves the mean run time alone."""
        record = self._records[name]
        record.idle += 1
        record.seconds += seconds
        record.segment_score += self._settings.scores.rejected
        record.segment_calls += 1

    def end_segment(self) -> None:
        """Updates the weights of the operators that were called since the last segment ended."""
        for record in self._records.values():
            if record.segment_calls:
                score = record.segment_score / record.segment_calls
                record.weight += self._settings.reaction_factor * (score - record.weight)
                record.segment_score, record.segment_calls = 0.0, 0

    def stats(self, role: Literal["destroy", "repair"]) -> list[OperatorStats]:
        """What each operator has done so far, labelled with this `role`."""
        return [
            OperatorStats(
                name,
                role,
                best=record.outcomes["best"],
                better=record.outcomes["better"],
                accepted=record.outcomes["accepted"],
                rejected=record.outcomes["rejected"],
                seconds=record.seconds,
                weight=record.weight,
                idle=record.idle,
            )
            for name, record in self._records.items()
        ]


class Segments:
    """Says when the weights are due: after `segment_iterations`, or one part in `least_updates` of the run.

    Args:
        settings: The config's section `search.weights`.
        iterations: The search's limit on them, if any.
        budget: Its time limit.
    """

    def __init__(self, settings: Weights, iterations: int | None, budget: Budget) -> None:
        self._budget, self._length, self._seconds = budget, settings.segment_iterations, math.inf
        if updates := settings.least_updates:
            self._length = min(self._length, math.ceil(iterations / updates) if iterations else self._length)
            self._seconds = budget.remaining / updates if budget.timed else math.inf
        self._count, self._began = 0, budget.elapsed

    def end_now(self) -> bool:
        """Counts one more iteration, and says whether a segment ends with it."""
        self._count += 1
        if self._count < self._length and self._budget.elapsed - self._began < self._seconds:
            return False
        self._count, self._began = 0, self._budget.elapsed
        return True
