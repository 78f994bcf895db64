"""Runs a benchmark set, and holds each result against the checker and the published value."""

import fnmatch
import hashlib
import json
import math
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from pydantic import BaseModel

from runcut import api
from runcut.instances.config.data import ConfigData
from runcut.instances.errors import InputError
from runcut.instances.plan import BoundScope, Plan
from runcut.problems.kind import Problem
from runcut.problems.records import Case
from runcut.report.keeping import KeptFiles
from runcut.report.locking import locked
from runcut.report.words import scope_of
from runcut.studies.jobs import Job, fault_of, peer_of
from runcut.studies.journal import Journal
from runcut.studies.runner import Runner
from runcut.studies.sets import read_set

PRINTED = 0.01  # Published values have two decimals.


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    """How each file is run."""

    proving: bool = False
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    workers: int = 1
    overrides: Mapping[str, Any] = field(default_factory=dict)
    params: Path | None = None
    peer: str = ""  # The release of PyVRP, if that is to make the plans.

    def label(self) -> str:
        """Runs with the same label are comparable. A parameter file counts by its content."""
        keys = ConfigData({})
        if self.params:
            keys.merge(self.params)
        for key, value in self.overrides.items():
            keys.override(key, value)
        for key in keys.keys.keys() - {"search", "exact"}:
            raise InputError(
                f"{keys.origin(key)}: {key}: the published values hold for the problem as it is, "
                "so only keys under search and exact can be set"
            )
        limits = {name: getattr(self, name) for name in ("time_limit", "iterations", "seed", "workers")}
        words = [f"{name}={json.dumps(value)}" for name, value in limits.items() if value is not None]
        if keys.keys:
            words.append(json.dumps(keys.keys, sort_keys=True, default=str))
        return " ".join(
            [f"pyvrp {self.peer}" if self.peer else "certify" if self.proving else "solve", *words]
        )

    def job(self, name: str, reading: float) -> Job:
        """The job for the file `name`. The seconds spent `reading` it count against its time limit."""
        return Job(
            name=name,
            proving=self.proving,
            time_limit=self.time_limit and max(0, self.time_limit - reading),
            iterations=self.iterations,
            seed=self.seed,
            threads=self.workers,
            by_peer=bool(self.peer),
        )


class Left(NamedTuple):
    """The runs that have not ended, and an estimate of the seconds that they will take."""

    runs: int
    seconds: float  # By the mean run so far.


class Result(BaseModel):
    """A row of `bench.csv`. `fault` says why the run is not to be trusted."""

    set: str
    file: str
    status: str = "error"
    cost: float | None = None
    lower_bound: float | None = None
    published: float | None = None
    proven: bool = False
    seconds: float = 0.0
    fault: str = ""
    settings: str
    inputs: str = ""
    buses: int | None = None
    published_buses: int | None = None
    data: str = ""  # Empty in the rows of earlier releases, which are trusted.
    bound_scope: BoundScope | None = None
    proven_incomplete: bool = False


def bench(
    folder: Path,
    set_name: str,
    settings: Settings,
    out: Path,
    only: Sequence[str] = (),
    at_once: int = 1,
    on_result: Callable[[Result, Left], None] = lambda result, left: None,
    scheduler: str | None = None,
    warn: Callable[[str], None] = warnings.warn,
) -> list[Result]:
    """Runs the files of a benchmark set, and returns their results in the set's order.

    Runs that `out` has with these settings and inputs are not made again, unless they failed.

    Args:
        folder: Holds the data, configs and published values of all sets.
        set_name: The set to run.
        settings: How each file is run.
        out: The folder for `bench.csv` and the plans.
        only: Shell patterns, of which a file's name must contain one. With none, all files are run.
        at_once: The number of runs at once on this machine.
        on_result: Called as each run ends.
        scheduler: The address of a Dask cluster to run on instead.
        warn: Is told of any earlier file that had to be moved.
    """
    cases = read_set(folder, set_name)
    for pattern in only:
        if not any(_matches(case, pattern) for case in cases):
            raise InputError(f"no file of the set {set_name} matches {pattern!r}")
    cases = [case for case in cases if not only or any(_matches(case, pattern) for pattern in only)]
    settings.label()  # It refuses keys that would change the problem.
    if settings.time_limit is not None and not math.isfinite(settings.time_limit):
        raise InputError(f"time_limit: should be a finite number (found {settings.time_limit})")
    if cases and (settings.overrides or settings.params):  # A mistyped key is bad usage, not a failed run.
        api.load(cases[0].config, settings.overrides, params=settings.params)
    with locked(out):
        kept = KeptFiles(out)
        try:
            return _run_cases(cases, set_name, settings, out, kept, at_once, scheduler, on_result)
        finally:
            for note in kept.notes:
                warn(note)


def _run_cases(
    cases: Sequence[Case],
    set_name: str,
    settings: Settings,
    out: Path,
    kept: KeptFiles,
    at_once: int,
    scheduler: str | None,
    on_result: Callable[[Result, Left], None],
) -> list[Result]:
    """Makes the runs that `bench.csv` lacks, and adds a row for each as it ends."""
    label = settings.label()
    journal = Journal(out / "bench.csv", Result, kept.move)
    current = {(set_name, case.name, label, case.fingerprint()) for case in cases}
    data = {case.name: case.data_fingerprint() for case in cases}
    results = {
        row.file: row
        for row in journal.rows
        if (row.set, row.file, row.settings, row.inputs) in current and row.data in ("", data[row.file])
    }
    due = [case for case in cases if case.name not in results or results[case.name].status == "error"]
    plans = f"plans/{hashlib.sha256(label.encode()).hexdigest()[:8]}"
    waiting, running = list(reversed(due)), dict[str, tuple[Case, Problem, float]]()

    def record(result: Result) -> None:
        journal.add(result)
        results[result.file] = result
        left, times = len(waiting) + len(running), [row.seconds for row in results.values()]
        on_result(result, Left(left, math.ceil(left / runner.slots) * fmean(times)))

    with Runner(at_once, scheduler) as runner:
        while waiting or running:
            if waiting and runner.has_room:
                case, started = waiting.pop(), time.monotonic()
                try:
                    problem = api.load(case.config, settings.overrides, params=settings.params)
                except Exception as error:  # One file's failure should not cost the others their runs.
                    record(_blank(set_name, label, case, fault_of(error)))
                    continue
                running[case.name] = case, problem, (reading := time.monotonic() - started)
                runner.start(settings.job(case.name, reading), problem)
            elif ended := runner.collect():
                job, outcome = ended
                case, problem, reading = running.pop(job.name)
                result = _blank(set_name, label, case, outcome.fault)
                if outcome.plan:
                    result.seconds = round(reading + outcome.seconds, 3)
                    name = f"{plans}/{case.name}.json"
                    if (out / name).is_file():  # The file is seldom run twice, so any earlier plan is kept.
                        kept.move(name)
                    _judge(result, case, problem, outcome.plan, out / name)
                record(result)
    return [results[case.name] for case in cases]


def for_peer(folder: Path, set_name: str, settings: Settings) -> Settings:
    """The same limits, for PyVRP with its default parameters."""
    if settings.proving or settings.iterations is not None or settings.time_limit is None:
        raise InputError(
            "--pyvrp compares plans at equal time: give --time-limit, and no --iterations or --certify"
        )
    release = ""
    for case in read_set(folder, set_name)[:1]:
        release = peer_of(api.load(case.config)).release()
    return replace(settings, overrides={}, params=None, peer=release)


def _matches(case: Case, pattern: str) -> bool:
    return fnmatch.fnmatchcase(case.name, f"*{pattern}*")


def _blank(set_name: str, label: str, case: Case, fault: str) -> Result:
    return Result(
        set=set_name,
        file=case.name,
        published=case.published,
        proven=case.proven,
        published_buses=case.published_buses,
        settings=label,
        inputs=case.fingerprint(),
        data=case.data_fingerprint(),
        fault=fault,
    )


def _judge(result: Result, case: Case, problem: Problem, plan: Plan, path: Path) -> None:
    """Saves a plan to `path`, checks the saved file, and fills in the `result`."""
    try:
        plan.save(path)
        illegal = api.check(problem, path)._faults
    except Exception as error:
        result.fault = fault_of(error)
        return
    result.status, result.cost, result.lower_bound = plan.status, plan.cost, plan.lower_bound
    result.bound_scope, result.proven_incomplete = scope_of(plan), plan.proven_incomplete
    result.buses = len(plan.blocks) or None
    result.fault = f"illegal plan: {illegal[0]}" if illegal else _contradiction(case, plan)


def _contradiction(case: Case, plan: Plan) -> str:
    """How a plan's claims contradict the published value; blank if they do not."""
    if case.published is None:
        return ""
    if plan.status == "infeasible":
        return "infeasible, though a plan is published"
    if plan.proven_incomplete:
        return "proven incomplete, though a complete plan is published"
    if plan.lower_bound is not None and plan.lower_bound > case.published + PRINTED:
        return "bound above the published cost"
    if case.proven and not plan._missing and plan.cost is not None and plan.cost < case.published - PRINTED:
        return "cost below the proven optimum"
    return ""
