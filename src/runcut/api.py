"""The public functions."""

import math
import os
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from runcut.check.bus.fleet import with_types
from runcut.check.replay import check_plan
from runcut.check.verdict import Verdict
from runcut.instances.config import load_config
from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.instances.problems import BusProblem, Problem
from runcut.instances.settings import Search, Stopping
from runcut.solvers.memory import require_room
from runcut.solvers.run import Run
from runcut.solvers.table import solver_for
from runcut.solvers.watch import Watch

_Path = str | os.PathLike[str]

_SOLVE_SECONDS, _CERTIFY_SECONDS = 60.0, 300.0
_FIGURES = ("cost", "lower_bound", "gap", "bound_method", "sequential")


@dataclass(frozen=True, slots=True)
class Progress:
    """Where a run stands. `stage` is a few words for people to read."""

    stage: str
    seconds: float
    time_limit: float | None
    cost: float | None
    lower_bound: float | None
    gap: float | None
    seconds_left: float | None = None  # An estimate, for a study of many runs.


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `plan` is the best that it had found."""

    def __init__(self, plan: Plan) -> None:
        super().__init__()
        self.plan = plan


def load(
    config: _Path | Mapping[str, Any],
    overrides: Mapping[str, Any] | None = None,
    *,
    params: _Path | None = None,
) -> Problem:
    """Reads a config, from a YAML file or a mapping, and the data that it names.

    `params` is a YAML file laid over the config, and `overrides` maps dotted keys to values laid over both.
    """
    return load_config(config, overrides, params)


def solve(
    problem: Problem | _Path,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    start: Plan | _Path | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Finds a good plan fast, with a bound where one comes cheaply.

    The limits override those of `search.stop`. With neither, the run ends after 60 s, or when it stalls.
    `progress` is called about ten times a second, from the calling thread.
    """
    return _run(False, problem, start, time_limit, iterations, seed, workers, progress, time.monotonic())


def certify(
    problem: Problem | _Path,
    plan: Plan | _Path | None = None,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Spends the time, 300 s by default, on a proven lower bound. The result is never worse than `plan`."""
    return _run(True, problem, plan, time_limit, iterations, seed, workers, progress, time.monotonic())


def check(problem: Problem | _Path, plan: Plan | _Path) -> Verdict:
    """Replays a plan against the problem's rules, and names each breach."""
    return check_plan(_as_problem(problem), _as_plan(plan))


def _run(
    proving: bool,
    source: Problem | _Path,
    start: Plan | _Path | None,
    time_limit: float | None,
    iterations: int | None,
    seed: int,
    workers: int | None,
    progress: Callable[[Progress], None] | None,
    started: float,
    save: Callable[[Plan], None] | None = None,
) -> Plan:
    """The time limit counts from `started`. `save` gets the best plan now and then."""
    _require_limits(time_limit=time_limit, iterations=iterations, workers=workers)
    problem = _as_problem(source)
    require_room(problem)
    search = _with_limits(problem.search, proving, time_limit, iterations)
    run: Run[Any] = Run(search, proving, seed, workers or _cores(), _start(problem, start))
    run.budget.started = started

    watch = Watch(problem, run, lambda: progress(_progress(run)) if progress else None, save)
    plan = watch.result(lambda: solver_for(problem)(problem, run))
    plan = plan.model_copy(update={"seconds": round(time.monotonic() - started, 3)})
    plan._history = run.history.ending_in(plan)
    if watch.interrupted:
        raise Interrupted(plan)
    return plan


def _require_limits(**limits: float | None) -> None:
    for name, value in limits.items():
        least = 1 if name == "workers" else 0
        if value is not None and not least <= value < math.inf:
            raise InputError(f"{name}: should be a finite number, {least} or more (found {value})")


def _progress(run: Run[Any]) -> Progress:
    incumbent = run.incumbent
    cost, bound = (value if math.isfinite(value) else None for value in (incumbent.cost, incumbent.bound))
    return Progress(incumbent.stage, run.budget.elapsed, run.search.stop.seconds, cost, bound, incumbent.gap)


def _with_limits(search: Search, proving: bool, time_limit: float | None, iterations: int | None) -> Search:
    given = {"seconds": time_limit, "iterations": iterations}
    stop = search.stop.model_copy(update={key: value for key, value in given.items() if value is not None})
    if stop == Stopping() and not proving:
        stop = Stopping(stall_iterations=search.patience)
    if stop.seconds is None and (stop.iterations is None or stop.when == "all"):
        stop = stop.model_copy(update={"seconds": _CERTIFY_SECONDS if proving else _SOLVE_SECONDS})
    return search.model_copy(update={"stop": stop})


def _start(problem: Problem, start: Plan | _Path | None) -> Plan | None:
    """A start plan's own figures count for nothing: the prices, or even the problem, may have changed."""
    if start is None:
        return None
    plan = _as_plan(start)
    status = "incomplete" if plan.unserved else "feasible"
    figures = {"problem": problem.name, "status": status, **dict.fromkeys(_FIGURES)}
    plan = plan.model_copy(
        update={**figures, **({"duties": (), "cars": ()} if problem.name == "blocks" else {})}
    )
    if faults := [breach for breach in check_plan(problem, plan).breaches if breach.rule != "unserved"]:
        name = "the start plan" if isinstance(start, Plan) else os.fspath(start)
        more = f" (and {len(faults) - 1} more; `check` lists them)" if faults[1:] else ""
        raise InputError(f"{name}: not a legal plan for this problem: {faults[0]}{more}")
    return with_types(problem, plan) if isinstance(problem, BusProblem) else plan


def _as_problem(problem: Problem | _Path) -> Problem:
    return load(problem) if isinstance(problem, str | os.PathLike | Mapping) else problem


def _as_plan(plan: Plan | _Path) -> Plan:
    return plan if isinstance(plan, Plan) else Plan.load(plan)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
