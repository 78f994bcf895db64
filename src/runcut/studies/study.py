"""What tuning, sweeps and runs with several seeds share: a runner, a record to resume from, and progress."""

import math
import os
import tempfile
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean
from typing import Any

from runcut import api
from runcut.instances.config.own import refuse_while_importing
from runcut.instances.errors import InputError
from runcut.instances.notes import listed
from runcut.instances.plan import Plan
from runcut.problems.kind import Problem
from runcut.report.locking import locked
from runcut.studies.jobs import Job, Outcome
from runcut.studies.journal_folders import journal_folder
from runcut.studies.record import Record, Run
from runcut.studies.runner import Runner


@dataclass(frozen=True, slots=True, kw_only=True)
class Means:
    """Where a study runs and is recorded. None of this changes which runs it is made of.

    `note` is told how the study goes, and `warn` of any file of the user's that had to be moved, and of any
    fault in the user's own operators.
    """

    out: str | os.PathLike[str] | None = None
    workers: int | None = None
    scheduler: str | None = None
    progress: Callable[[api.Progress], None] | None = None
    note: Callable[[str], None] = lambda text: None
    warn: Callable[[str], None] = warnings.warn

    def lock(self) -> AbstractContextManager[None]:
        """Reserves `out`. It must be held from before `open_study` until the study's results are written."""
        return nullcontext() if self.out is None else locked(Path(self.out))


class Study:
    """Makes runs with a `runner`, and writes each to the `record`. `started` is this command's `time.monotonic`."""

    def __init__(self, record: Record, runner: Runner, means: Means, started: float) -> None:
        self.record, self.runner, self.started, self._means = record, runner, started, means
        self.cut_short: dict[str, Plan] = {}  # The best plans of the runs that Ctrl-C ended.
        self._earlier = record.elapsed
        self._blamed: set[str] = set()  # The keys of the user's operators that have been warned of.

    @property
    def elapsed(self) -> float:
        """Seconds, with those of the commands that this one resumes."""
        return self._earlier + time.monotonic() - self.started

    def collect(self, stage: str, seconds_left: float | None) -> None:
        """Waits a moment for a run to end, records it, and shows progress."""
        if ended := self.runner.collect():
            self._keep(*ended)
        if self._means.progress:
            left = None if seconds_left is None else max(0.0, seconds_left)
            self._means.progress(api.Progress(stage, self.elapsed, None, None, None, None, left))

    def recheck(self, problems: Mapping[str, Problem]) -> None:
        """Holds the plans of a resumed study against their runs' problems, so that illegal ones are made again."""
        if illegal := self.record.drop_illegal(problems):
            self._means.note(
                f"these runs are made again, as their recorded plans fail the check: {listed(illegal, 5)}; "
                f"those plans are kept within {self.record.folder}"
            )

    def finish(
        self,
        waves: Sequence[Sequence[str]],
        make: Callable[[str], tuple[Job, Problem]],
        deadline: float = math.inf,
        one_will_do: bool = False,
    ) -> None:
        """Makes the named runs that have no plan yet. They share the time evenly.

        Args:
            waves: The names of the runs, in groups. A group starts once the one before it has ended.
            make: Gives the job and the problem for a name, just before its run starts.
            deadline: The time of `time.monotonic` by which all must end.
            one_will_do: Whether no run begins past the deadline once there is a plan.
        """
        due = [[name for name in wave if not self.record.has_plan(name)] for wave in waves]
        total, runner, began = sum(map(len, waves)), self.runner, time.monotonic()
        if any(due):  # A resumed study gives its runs what they would have had.
            share = self._rounds(list(map(len, due))) / self._rounds(list(map(len, waves)))
            deadline = began + (deadline - began) * share
        try:
            for number, wave in enumerate(due):
                begun = 0
                while begun < len(wave) or runner.running:
                    later = [len(wave) - begun, *map(len, due[number + 1 :])]
                    late = one_will_do and time.monotonic() >= deadline and begun < len(wave)
                    if late and any(map(self.record.has_plan, self.record.runs)):
                        self._means.note(f"time ran out before {len(wave) - begun} of the runs could begin")
                        begun = len(wave)
                    elif begun < len(wave) and runner.has_room:
                        job, problem = make(wave[begun])
                        if deadline < math.inf:
                            rounds = self._rounds([len(wave), *later[1:]]) - begun // runner.slots
                            job = replace(job, time_limit=max(0.0, deadline - time.monotonic()) / rounds)
                        runner.start(job, problem, deadline)
                        begun, began = begun + 1, time.monotonic()
                    else:
                        done = total - sum(later) - len(runner.running)
                        self.collect(f"{done} of {total} runs", self._left(later, began, deadline))
        except KeyboardInterrupt:
            for job, outcome in runner.halt():
                if outcome.plan:
                    self._keep(job, outcome)
            raise

    def _rounds(self, waves: Sequence[int]) -> int:
        """How many runs, one after another, waves of these sizes take on the runner's slots."""
        return sum(math.ceil(size / self.runner.slots) for size in waves)

    def _left(self, waves: Sequence[int], began: float, deadline: float) -> float | None:
        """The seconds that are left, by the mean run so far and never past the deadline; None if unknown."""
        now, times = time.monotonic(), [run.seconds for run in self.record.runs.values()]
        left = deadline - now
        if times:
            each = fmean(times)
            left = min(left, each * self._rounds(waves) + max(0.0, began + each - now))
        return left if left < math.inf else None

    def _keep(self, job: Job, outcome: Outcome) -> None:
        if outcome.stopped:
            assert outcome.plan
            self.cut_short[job.name] = outcome.plan
            return
        self.record.add(job, outcome, self.elapsed)
        if outcome.fault:
            self._means.note(f"run {job.name} failed: {outcome.fault}")
        for text in outcome.plan.warnings if outcome.plan else ():
            if text.startswith("search.own") and (key := text.partition(":")[0]) not in self._blamed:
                self._blamed.add(key)
                self._means.warn(f"run {job.name}: {text}")


@contextmanager
def open_study(kind: str, identity: Any, means: Means, started: float) -> Iterator[Study]:
    """Starts the workers, and opens the record of a `kind` of study, such as "sweep".

    `identity` is all that the results depend on. Another identity has another record, so none are mixed. With no
    `means.out`, the record is kept in a temporary folder. `started` is as for `Study`.
    """
    refuse_while_importing()
    api._require_limits(workers=means.workers)
    with ExitStack() as stack:
        out = Path(stack.enter_context(tempfile.TemporaryDirectory()) if means.out is None else means.out)
        runner = stack.enter_context(Runner(means.workers or api._cores(), means.scheduler))
        record = Record(journal_folder(out, kind, identity))
        if record.runs:
            means.note(f"resuming: {len(record.runs)} runs are taken from {record.folder}")
        yield Study(record, runner, means, started)


def deadline_of(time_limit: float | None, started: float, share: float = 0.02) -> float:
    """When the runs must end, leaving a share of the limit for what follows them."""
    return math.inf if time_limit is None else started + time_limit * (1 - share)


def no_plan(runs: Iterable[Run]) -> Exception:
    """The error to raise for a study in which every run has failed, with the first one's fault."""
    first = next(iter(runs))
    return InputError(first.fault) if first.status == "invalid" else RuntimeError(first.fault)
