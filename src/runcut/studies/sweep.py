"""What-if scenarios: a grid of config values, each solved, with plans shared between neighbours."""

import math
import os
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from runcut import api
from runcut.instances.config.data import Readings
from runcut.instances.errors import InputError
from runcut.instances.plan import CHANGED_BLOCKS, Plan
from runcut.problems.common.edits.reading import is_table, read_plan
from runcut.problems.kind import Problem, kind_of
from runcut.problems.records import Locks
from runcut.report.keeping import Ledger
from runcut.report.sweep import Scenario
from runcut.report.words import scope_of
from runcut.results.sweeps import write_sweep
from runcut.run.budget import Budget
from runcut.studies.changes import Source, loaded
from runcut.studies.digests import Digested
from runcut.studies.grid import Grid, Point
from runcut.studies.jobs import Job
from runcut.studies.seeds import best_of_seeds, with_bound_of
from runcut.studies.spreads import spread_of
from runcut.studies.starts import restated
from runcut.studies.study import Means, Study, deadline_of, open_study

_Path = str | os.PathLike[str]

_SHARING_SHARE = 0.04  # Of the time limit, for passing plans on and writing.
_MOST_SEEDS = 10_000


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    """How the scenarios are solved."""

    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    proving: bool = False
    cold: bool = False
    start: Plan | None = None
    seeds: int = 1


def sweep(
    problem: Source,
    vary: Mapping[str, Sequence[Any]],
    *,
    overrides: Mapping[str, Any] | None = None,
    params: _Path | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    seeds: int = 1,
    certify: bool = False,
    cold: bool = False,
    start: Plan | _Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    out: _Path | None = None,
    progress: Callable[[api.Progress], None] | None = None,
) -> list[Scenario]:
    """Solves every combination of some config values, and returns a scenario for each, the last key changing fastest.

    Args:
        problem: A config, as a path or a mapping, or a problem that is loaded already.
        vary: The values to try, by dotted key, such as `{"vehicles.range_km": [120, 150, 200]}`.
        overrides: Values by dotted key that hold in every scenario.
        params: A file of config keys to lay over the config, such as a `tuned.yaml`.
        time_limit: In seconds, for the whole sweep.
        iterations: The most iterations for each scenario.
        seed: For the random choices.
        seeds: With more than one, each scenario runs cold on so many seeds from `seed` up, and gets a `spread`.
        certify: Whether to spend each scenario's time on a proven bound, as `certify` does.
        cold: Whether to solve each scenario on its own, with no plan from its neighbours.
        start: A plan, or its path, for the scenarios in which it is legal to start from.
        workers: The number of runs at once on this machine; by default one for each core.
        scheduler: The address of a trusted Dask cluster to run on instead.
        out: A folder for the table, the chart and the plans. The same call with the same folder resumes.
        progress: Called now and then with the state of the whole study.
    """
    first = read_start(start, problem, overrides or {}, params)
    settings = Settings(
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        proving=certify,
        cold=cold,
        start=first,
        seeds=seeds,
    )
    means = Means(out=out, workers=workers, scheduler=scheduler, progress=progress)
    return run_sweep(problem, Grid(vary), overrides or {}, params, settings, means, time.monotonic())


def read_start(
    start: Plan | _Path | None, source: Source, overrides: Mapping[str, Any], params: _Path | None
) -> Plan | None:
    """The plan that `start` is or names. An edited table is read against the problem before anything is varied."""
    if start is None or isinstance(start, Plan):
        return start
    return read_plan(loaded(source, overrides, params), start) if is_table(Path(start)) else Plan.load(start)


def run_sweep(
    source: Source,
    grid: Grid,
    overrides: Mapping[str, Any],
    params: _Path | None,
    settings: Settings,
    means: Means,
    started: float,
) -> list[Scenario]:
    """The work of `sweep`, which the command line shares. After Ctrl-C, the scenarios that have ended are written.

    `started` is the time of `time.monotonic` from which the limit counts. A scenario whose config is refused gets the
    status `invalid`; it is an error only if all are.
    """
    api._require_limits(time_limit=settings.time_limit, iterations=settings.iterations)
    if not (isinstance(settings.seeds, int) and 1 <= settings.seeds <= _MOST_SEEDS):
        raise InputError(
            f"seeds: should be a whole number from 1 to {_MOST_SEEDS:,} (found {settings.seeds!r})"
        )
    problems: dict[Point, Problem] = {}
    scenarios: dict[Point, Scenario] = {}
    readings: Readings = {}
    for number, point in enumerate(grid.points, 1):
        values = grid.values(point)
        scenarios[point] = Scenario(number, values, "not_run")
        try:
            unvaried = {key: value for key, value in overrides.items() if key not in values}
            problems[point] = loaded(source, unvaried | values, params, readings)
        except InputError as error:
            scenarios[point] = Scenario(number, values, "invalid", note=str(error))
    if not problems:
        raise InputError(scenarios[grid.points[0]].note)

    identity = [
        list(grid.vary),
        [(point, Digested(problem)) for point, problem in problems.items()],
        settings,
    ]
    with means.lock(), open_study("sweep", identity, means, started) as study:
        steps = (_Sweep if settings.seeds == 1 else _SeededSweep)(study, grid, problems, scenarios, settings)
        try:
            steps.solve(deadline_of(settings.time_limit, started, _SHARING_SHARE))
        finally:
            steps.read_results()
            if not settings.cold and settings.seeds == 1:
                steps.pass_plans_on()
            if means.out is not None and study.record.runs:
                _write(list(scenarios.values()), Path(means.out), means.warn)
    return list(scenarios.values())


def _write(scenarios: Sequence[Scenario], out: Path, warn: Callable[[str], None]) -> None:
    """Writes the sweep's files in place of an earlier sweep's, and keeps those of them that were edited."""

    def names() -> list[str]:
        plans = sorted(path.name for path in out.glob("scenarios/*.json") if path.stem.isdecimal())
        return ["sweep.csv", "sweep.html", "seeds.csv", *(f"scenarios/{name}" for name in plans)]

    ledger = Ledger(out)
    ledger.keep_edited(names())
    write_sweep(scenarios, out)
    ledger.record(names())
    for note in ledger.kept.notes:
        warn(note)


@dataclass(frozen=True, slots=True)
class _Sweep:
    """The steps of one sweep, which fill in `scenarios`.

    The scenarios are solved in two waves, and those of the second start from plans of the first. So what a scenario
    starts from depends neither on the workers nor on which run ends first.
    """

    study: Study
    grid: Grid
    problems: Mapping[Point, Problem]
    scenarios: dict[Point, Scenario]
    settings: Settings

    def solve(self, deadline: float) -> None:
        record, settings = self.study.record, self.settings
        points = {self._name(point): point for point in self.problems}
        second = {
            name
            for name, point in points.items()
            if not settings.cold and self.grid.is_second(point, self.problems[point])
        }

        def make(name: str) -> tuple[Job, Problem]:
            problem = self.problems[points[name]]
            starts = {"start": settings.start} if settings.start else {}
            for other in map(
                self._name, self.grid.neighbours(points[name], problem) if name in second else ()
            ):
                if (
                    other not in second
                    and record.has_plan(other)
                    and _fits(problem, plan := record.plan(other))
                ):
                    starts[other] = plan
            limits = {"iterations": settings.iterations, "seed": settings.seed, "proving": settings.proving}
            return Job(name=name, starts=starts, **limits), problem  # type: ignore[arg-type]

        waves = [[name for name in points if (name in second) == late] for late in (False, True)]
        self.study.recheck({name: self.problems[point] for name, point in points.items()})
        self.study.finish(waves, make, deadline)

    def read_results(self) -> None:
        record = self.study.record
        for point in self.problems:
            if run := record.runs.get(name := self._name(point)):
                plan = record.plan(name) if record.has_plan(name) else None
                if plan is None and not run.fault:
                    continue  # Its plan was removed from the record, and the run has not been made again.
                self.scenarios[point] = replace(
                    self.scenarios[point],
                    status=run.status,
                    plan=plan,
                    seconds=run.seconds,
                    start=run.start,
                    note=run.fault or (plan._missing[0].reason if plan and plan._missing else ""),
                )

    def pass_plans_on(self) -> None:
        """Gives each scenario the cheapest legal plan of those that differ from it in one key, until none changes."""
        owners = {point: point for point in self.problems}  # Whose run made the plan that each holds.
        tried, changed = set(owners.items()), True
        while changed:
            changed = False
            for point, problem in self.problems.items():
                for other in self.grid.neighbours(point, problem, math.inf):
                    if other in owners and (point, owners[other]) not in tried:
                        tried.add((point, owners[other]))
                        if self._take(point, self.scenarios[other].plan, self._name(owners[other])):
                            owners[point], changed = owners[other], True

    def _take(self, point: Point, offer: Plan | None, owner: str) -> bool:
        """Gives a scenario the `offer`, made by the run `owner`, if it is legal there and better. True if it did."""
        problem, scenario = self.problems[point], self.scenarios[point]
        own = scenario.plan
        if own is None or offer is None or not _fits(problem, offer):
            return False
        if own.status == "optimal" and scope_of(own) == "problem":
            return False
        plan = restated(problem, offer)
        if plan is None or plan.cost is None or (scenario.cost is not None and plan.cost >= scenario.cost):
            return False
        warnings = (*kind_of(problem).warnings(problem), *plan.warnings)
        of_its_own_run = {
            "seconds": own.seconds,
            "sequential": own.sequential,
            "bound_scope": own.bound_scope,
        }
        plan = plan.model_copy(
            update={"warnings": warnings, "peak_buses": offer.peak_buses, **of_its_own_run}
        )
        plan = with_bound_of(own, kind_of(problem).finished(problem, plan, Locks(), Budget()))
        note = f"the plan of scenario {owner}, which is legal here and better"
        self.scenarios[point] = replace(scenario, status=plan.status, plan=plan, note=note)
        return True

    def _name(self, point: Point) -> str:
        return str(self.scenarios[point].number)


class _SeededSweep(_Sweep):
    """Each scenario on each seed. No plan is shared, so that a difference is due to the scenario's values alone."""

    def solve(self, deadline: float) -> None:
        """Seed by seed, so that a machine whose speed drifts, or a Ctrl-C, treats all scenarios alike."""
        settings = self.settings
        runs = {self._run_name(point, seed): (point, seed) for seed in self._seeds for point in self.problems}

        def make(name: str) -> tuple[Job, Problem]:
            point, seed = runs[name]
            starts = {"start": settings.start} if settings.start else {}
            job = Job(
                name=name, starts=starts, iterations=settings.iterations, seed=seed, proving=settings.proving
            )
            return job, self.problems[point]

        self.study.recheck({name: self.problems[point] for name, (point, _) in runs.items()})
        self.study.finish([list(runs)], make, deadline)

    def read_results(self) -> None:
        """A scenario's plan is the best of its seeds'."""
        record, reference = self.study.record, None
        for point in self.problems:
            names = [self._run_name(point, seed) for seed in self._seeds]
            if not (runs := [record.runs[name] for name in names if name in record.runs]):
                continue
            plans = [record.plan(name) if record.has_plan(name) else None for name in names]
            seconds, faults = round(sum(run.seconds for run in runs), 3), [run for run in runs if run.fault]
            best = best_of_seeds(list(filter(None, plans)), seconds) if any(plans) else None
            spread = spread_of(self._seeds, plans, reference)
            reference = reference or (None if spread.cost is None else spread)
            note = f"seed {faults[0].seed}: {faults[0].fault}" if faults else ""
            self.scenarios[point] = replace(
                self.scenarios[point],
                status=best.status if best else faults[0].status if faults else "not_run",
                plan=best,
                seconds=seconds,
                start=runs[0].start,
                note=note or (best._missing[0].reason if best and best._missing else ""),
                spread=spread,
            )

    @property
    def _seeds(self) -> range:
        return range(self.settings.seed, self.settings.seed + self.settings.seeds)

    def _run_name(self, point: Point, seed: int) -> str:
        return f"{self._name(point)}-seed{seed}"


def _fits(problem: Problem, plan: Plan) -> bool:
    """Whether another scenario's plan may be used for this problem.

    It must be complete. Where blocks come first, they must not have been changed to suit that scenario's drivers, as
    they are then not the cheapest.
    """
    cut = kind_of(problem).has_blocks_first(problem) and any(
        text.startswith(CHANGED_BLOCKS) for text in plan.warnings
    )
    return not (cut or plan._missing)
