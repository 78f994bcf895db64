"""The runs of a tuning, made within its budget and taken from the record where it has them."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from random import Random
from statistics import fmean
from typing import NamedTuple

from runcut.problems.kind import Problem
from runcut.studies.breeding import Candidate
from runcut.studies.jobs import Job
from runcut.studies.record import Run
from runcut.studies.study import Study, no_plan

_RACE_SHARE = 0.65  # Of the budget; the rest is for the comparison.
_MOST_PAIRS = 100  # Of runs, in the comparison of the winner with the start.
_WRITING_SECONDS = 0.2  # Kept back from the budget for writing the results.


class _Trial(NamedTuple):
    """`effects.py` reads the candidate and the heat back from a run's name."""

    candidate: Candidate
    instance: int
    seed: int

    @property
    def name(self) -> str:
        return f"{self.candidate.name}-{self.instance + 1}-{self.seed}"


@dataclass(frozen=True, slots=True, kw_only=True)
class Trials:
    """The runs of the races and of the final comparison. A heat is one instance with one seed.

    `training` and `held_out` are positions in `problems`. `budget` is the seconds of the whole tuning, and `time_limit`
    and `iterations` are for each run. Races have even seeds and the comparison odd ones, so it never repeats a run that
    the winner was chosen by.
    """

    study: Study
    problems: Sequence[Problem]
    training: Sequence[int]
    held_out: Sequence[int]
    budget: float
    time_limit: float | None
    iterations: int | None
    seed: int

    def heat(self, field: Sequence[Candidate], heat: int, following: Sequence[int]) -> list[Run] | None:
        """The run of each candidate of the `field` in a heat, or None if the races' time is up.

        Workers that would be idle start on the `following` heats.
        """
        runs, end = self.study.record.runs, _RACE_SHARE * self.budget
        needed = [self._trial(each, heat, held_out=False) for each in field]
        while not all(trial.name in runs for trial in needed):
            late = self.study.elapsed + self._mean_seconds() > end
            if late and not any(trial.name in self.study.runner.running for trial in needed):
                return None
            if self.study.elapsed > (self.budget if not runs else (end + self.budget) / 2) - _WRITING_SECONDS:
                return None
            ahead = (self._trial(each, later, held_out=False) for later in following for each in field)
            self._work(
                () if late else itertools.chain(needed, ahead), f"racing, {len(runs) // 10 * 10} runs done"
            )
        if all(run.fault for run in runs.values()):
            raise no_plan(runs.values())
        return [runs[trial.name] for trial in needed]

    def comparison(self, start: Candidate, other: Candidate) -> list[tuple[Run, Run]]:
        """Pairs of runs of `start` and `other` on the held-out instances, as many as the budget holds.

        No result bears on when it stops, so the confidence interval is not biased.
        """
        runs = self.study.record.runs
        pairs = [
            [self._trial(each, heat, held_out=True) for each in (start, other)] for heat in range(_MOST_PAIRS)
        ]
        # They take turns to go first.
        trials = [trial for heat, pair in enumerate(pairs) for trial in pair[:: -1 if heat % 2 else 1]]

        def make() -> list[int]:
            while (left := self.budget - _WRITING_SECONDS - self.study.elapsed) > 0:
                due = (
                    [trial for trial in trials if trial.name not in runs]
                    if left > self._mean_seconds()
                    else []
                )
                if not due and not self.study.runner.running:
                    break
                self._work(due, "comparing on unseen runs")
            return [heat for heat, pair in enumerate(pairs) if all(trial.name in runs for trial in pair)]

        made = self.study.record.remember("pairs", list[int], make)
        return [
            (runs[a.name], runs[b.name])
            for a, b in map(pairs.__getitem__, made)
            if {a.name, b.name} <= runs.keys()
        ]

    def _trial(self, candidate: Candidate, heat: int, held_out: bool) -> _Trial:
        instances = self.held_out if held_out else self.training
        seed = 2 * (Random(self.seed).randrange(10**8) + heat) + held_out
        return _Trial(candidate, instances[heat % len(instances)], seed)

    def _work(self, wanted: Iterable[_Trial], stage: str) -> None:
        """Starts those of the `wanted` runs that are new and have a free worker, and waits a moment for one to end."""
        study, runner = self.study, self.study.runner
        for trial in wanted:
            if not runner.has_room:
                break
            if trial.name not in study.record.runs and trial.name not in runner.running:
                job = Job(
                    name=trial.name,
                    keys=trial.candidate.keys,
                    time_limit=self.time_limit,
                    iterations=self.iterations,
                    seed=trial.seed,
                    figures_only=True,
                )
                runner.start(job, self.problems[trial.instance])
        study.collect(stage, self.budget - study.elapsed)

    def _mean_seconds(self) -> float:
        return fmean([run.seconds for run in self.study.record.runs.values()] or [0.0])
