"""Picks operators at random, favouring those that have done well."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from random import Random
from typing import Literal

from runcut.instances.settings import Weights
from runcut.instances.stats import OperatorStats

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
    """After each segment, a weight moves towards the operator's mean score in it, by the reaction factor.

    An operator's chance goes with its weight; by run time, with its weight over the time that a call takes.
    """

    def __init__(self, weights: Mapping[str, float], settings: Weights) -> None:
        self._records = {name: _Record(weight) for name, weight in weights.items()}
        self._settings = settings

    @property
    def weights(self) -> dict[str, float]:
        return {name: record.weight for name, record in self._records.items()}

    def spin(self, random: Random, resting: Collection[str] = ()) -> str:
        """Those that are `resting` are passed over, unless all are."""
        names = [name for name in self._records if name not in resting] or list(self._records)
        records = [self._records[name] for name in names]
        floor = max(self._settings.least_share * max(record.weight for record in records), 1e-200)
        chances = [max(record.weight, floor) for record in records]
        if self._settings.by_run_time:
            efforts = [record.effort / max(1, record.fates.total()) for record in records]
            quickest = min(filter(None, efforts), default=1.0)  # An untried operator is taken to be as quick.
            chances = [chance / (effort or quickest) for chance, effort in zip(chances, efforts, strict=True)]
        return random.choices(names, chances)[0]

    def reward(self, name: str, fate: Fate, seconds: float, effort: float) -> None:
        """`effort` is what run time is judged by: seconds, or counted work in a repeatable run."""
        record = self._records[name]
        record.fates[fate] += 1
        record.seconds += seconds
        record.effort += effort
        record.segment_score += getattr(self._settings.scores, fate)
        record.segment_calls += 1

    def end_segment(self) -> None:
        for record in self._records.values():
            if record.segment_calls:
                score = record.segment_score / record.segment_calls
                record.weight += self._settings.reaction_factor * (score - record.weight)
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
