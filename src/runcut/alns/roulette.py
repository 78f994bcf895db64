"""Picks operators at random, favouring those that have done well."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from random import Random
from typing import Literal

from runcut.instances.plan import OperatorStats
from runcut.instances.settings import Weights

Fate = Literal["best", "better", "accepted", "rejected"]


@dataclass(slots=True)
class _Record:
    weight: float
    fates: Counter[Fate] = field(default_factory=Counter)
    seconds: float = 0.0
    effort: float = 0.0
    segment_score: float = 0.0
    segment_calls: int = 0


class Roulette:
    """After each segment, a weight moves towards the operator's mean score in it, by the reaction factor."""

    def __init__(self, weights: Mapping[str, float], settings: Weights) -> None:
        self._records = {name: _Record(weight) for name, weight in weights.items()}
        self._settings = settings

    @property
    def weights(self) -> dict[str, float]:
        return {name: record.weight for name, record in self._records.items()}

    def spin(self, random: Random) -> str:
        weights = self.weights
        floor = max(self._settings.least_share * max(weights.values()), 1e-300)
        return random.choices(list(weights), [max(weight, floor) for weight in weights.values()])[0]

    def reward(self, name: str, fate: Fate, seconds: float, effort: float) -> None:
        """`effort` is what run time is judged by: seconds, or counted work in a repeatable run."""
        record = self._records[name]
        record.fates[fate] += 1
        record.seconds += seconds
        record.effort += effort
        record.segment_score += getattr(self._settings.scores, fate)
        record.segment_calls += 1

    def end_segment(self) -> None:
        records, reaction = self._records.values(), self._settings.reaction_factor
        usual = sum(record.effort for record in records) / max(
            1, sum(record.fates.total() for record in records)
        )
        for record in records:
            if not record.segment_calls:
                continue
            score = record.segment_score / record.segment_calls
            if self._settings.by_run_time and record.effort > 0:
                score *= usual / (record.effort / record.fates.total())
            record.weight += reaction * (score - record.weight)
            record.segment_score, record.segment_calls = 0.0, 0

    def stats(self, role: Literal["destroy", "repair"]) -> list[OperatorStats]:
        return [
            OperatorStats(
                name,
                role,
                best=record.fates["best"],
                better=record.fates["better"],
                accepted=record.fates["accepted"],
                rejected=record.fates["rejected"],
                seconds=record.seconds,
                weight=record.weight,
            )
            for name, record in self._records.items()
        ]
