"""The public functions that load, solve and check a problem.

A run goes: read the config, check the start plan, solve in another thread while this one watches, check the result.
Times are in seconds, and costs in the problem's own unit. No plan is returned unless it has passed the checker.
"""

import math
import os
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import Any

from runcut.instances.checking.verdict import Verdict
from runcut.instances.config.own import refuse_while_importing
from runcut.instances.config.settings import Search, Stopping
from runcut.instances.errors import InputError
from runcut.instances.plan import BoundScope, Plan
from runcut.instances.plan.stats import Iteration
from runcut.problems.common.checking import check_plan
from runcut.problems.common.doubts import new_doubts
from runcut.problems.common.edits.reading import read_plan
from runcut.problems.common.loading import load_config
from runcut.problems.common.resume.course import solve_from
from runcut.problems.common.resume.naming import with_start_ids
from runcut.problems.common.resume.start import Start, read_start
from runcut.problems.common.work import accounted, with_places
from runcut.problems.kind import Problem, Solver, kind_of, solver_for
from runcut.problems.records import Locks
from runcut.run.farm import Farm
from runcut.run.memory import require_room
from runcut.run.run import Run
from runcut.run.watch import PlanSteps, Watch

_Path = str | os.PathLike[str]

_SOLVE_SECONDS, _CERTIFY_SECONDS = 60.0, 300.0  # The time limits of runs that are given none.


@dataclass(frozen=True, slots=True)
class Progress:
    """Where a run stands.

    Attributes:
        stage: What it is doing, in a few words for people to read.
        seconds: The time so far.
        time_limit: The limit in seconds, if there is one.
        cost: That of the best plan so far, if there is one.
        lower_bound: The best proven bound so far, if there is one.
        gap: The share of `cost` by which it lies above the bound; 0.01 is 1%.
        seconds_left: An estimate, for a study of many runs.
        bound_scope: What `lower_bound` and `gap` cover, as in a plan.
    """

    stage: str
    seconds: float
    time_limit: float | None
    cost: float | None
    lower_bound: float | None
    gap: float | None
    seconds_left: float | None = None
    bound_scope: BoundScope = "problem"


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
    """Reads a config and the data that it names, and returns the problem.

    Args:
        config: A YAML file, or a mapping of the same keys. Paths in it are relative to the file, or for a
            mapping to the working folder.
        overrides: Values by dotted key, such as `{"vehicles.fixed_cost": 250}`, laid over `config` and `params`.
        params: A file of config keys to lay over `config`, such as the `tuned.yaml` of a tuning.

    Raises:
        InputError: The config or the data is wrong. The message names the file, the key or row, and the cause.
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
    lock: str | Iterable[str] = (),
    change_cost: float = 0.0,
    progress: Callable[[Progress], None] | None = None,
    on_iteration: Callable[[Iteration], object] | None = None,
) -> Plan:
    """Finds a good plan fast, with a bound where one comes cheaply.

    With no limit here or in `search.stop`, the run ends after 60 s, or when it stalls.

    Args:
        problem: A problem, or the path of its config.
        time_limit: In seconds; it overrides `search.stop.seconds`.
        iterations: The most iterations of the search; it overrides `search.stop.iterations`.
        seed: For the random choices.
        workers: The number of threads; by default one for each core.
        start: A plan to improve, or the path of its `plan.json` or of an edited table. If it breaks a rule, it
            is repaired.
        lock: The parts of `start` that must come out unchanged, such as `"block:3"`, `"duty:7,8"` or `"routes"`.
            The plan then has no bound.
        change_cost: What the search counts for each block, duty or route that differs from those of `start`. The
            plan's cost leaves it out. Above 0, the plan has no bound.
        progress: Called about ten times a second, from the calling thread.
        on_iteration: Called with an `Iteration` after each one of the search, from the thread that made it.

    Raises:
        InputError: The input is wrong, or the locks cannot be kept.
        Interrupted: Ctrl-C ended the run. The exception holds the best plan so far.
    """
    names = [lock] if isinstance(lock, str) else list(lock)
    return _run(
        False,
        problem,
        start,
        time_limit,
        iterations,
        seed,
        workers,
        progress,
        lock=names,
        change_cost=change_cost,
        on_iteration=on_iteration,
    )


def certify(
    problem: Problem | _Path,
    plan: Plan | _Path | None = None,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    on_iteration: Callable[[Iteration], object] | None = None,
) -> Plan:
    """Spends the time on a proven lower bound, and returns the best plan with that bound.

    Args:
        problem: A problem, or the path of its config.
        plan: A legal plan to start from, or its path. The result is never worse.
        time_limit: In seconds; it overrides `search.stop.seconds`. With no limit of time or iterations it is 300.
        iterations: The most iterations of the search; it overrides `search.stop.iterations`.
        seed: For the random choices.
        workers: The number of threads; by default one for each core.
        progress: Called about ten times a second, from the calling thread.
        on_iteration: Called with an `Iteration` after each one of the search, from the thread that made it.

    Raises:
        InputError: The input is wrong, or `plan` breaks a rule.
        Interrupted: Ctrl-C ended the run. The exception holds the best plan so far.
    """
    return _run(
        True, problem, plan, time_limit, iterations, seed, workers, progress, on_iteration=on_iteration
    )


def check(problem: Problem | _Path, plan: Plan | _Path) -> Verdict:
    """Replays a plan against the problem's rules, and returns its cost and each breach.

    Args:
        problem: A problem, or the path of its config.
        plan: A plan, or the path of its `plan.json` or of an edited table.

    Raises:
        InputError: The problem or the plan cannot be read. A plan that only breaks rules raises nothing.
    """
    problem = _as_problem(problem)
    replayed = _as_plan(plan, problem)
    verdict = check_plan(problem, replayed)
    return replace(verdict, warnings=(*replayed._derived, *verdict.warnings))


def _run(
    proving: bool,
    source: Problem | _Path,
    start: Plan | _Path | None,
    time_limit: float | None,
    iterations: int | None,
    seed: int,
    workers: int | None,
    progress: Callable[[Progress], None] | None,
    started: float | None = None,
    save: Callable[[Plan], None] | None = None,
    lock: Sequence[str] = (),
    change_cost: float = 0.0,
    farm: Farm | None = None,
    on_iteration: Callable[[Iteration], object] | None = None,
) -> Plan:
    """The time limit counts from `started`, by default from now. `save` gets the best plan now and then.

    A problem that has parts solves them on the `farm`, if there is one.
    """
    called = time.monotonic()
    refuse_while_importing()
    _require_limits(time_limit=time_limit, iterations=iterations, workers=workers, change_cost=change_cost)
    problem = _as_problem(source)
    kind = kind_of(problem)
    require_room(*kind.largest_matrix(problem))
    search = _with_limits(problem.search, proving, time_limit, iterations)
    first = _start(problem, start, lock, strict=proving, change_cost=change_cost)
    read, solver = time.monotonic(), _solver(problem, first, change_cost)
    search.own._load()
    if started is None:  # Imports aside, so that a program's first run has as much time as its later ones.
        started = called + time.monotonic() - read
    ready = first.plan if first and first.is_ready else None
    run: Run[Any] = Run(search, proving, seed, workers or _cores(), ready)
    run.budget.started, run.farm, run.on_iteration = started, farm, on_iteration
    run.warnings += new_doubts(problem)
    run.warnings += [f"start plan: {note}" for note in first.plan._derived] if first else []

    def named(plan: Plan) -> Plan:
        plan = with_places(problem, plan)
        return with_start_ids(problem, plan, first.plan, first.locks) if first else plan

    steps = PlanSteps(
        partial(check_plan, problem),
        lambda plan, why: named(accounted(problem, plan, why)),
        kind.with_figures,
        lambda plan, budget: kind.finished(problem, plan, first.locks if first else Locks(), budget),
        kind.finishing_seconds(problem),
    )
    watch = Watch(steps, run, lambda: progress(_progress(run)) if progress else None, save)
    plan = watch.result(lambda: named(solver(problem, run)))
    warnings = (*plan.warnings, *(() if watch.interrupted else _unused_operators(search, plan)))
    plan = plan.model_copy(update={"seconds": round(time.monotonic() - started, 3), "warnings": warnings})
    plan._history, plan._proving = run.history.ending_in(plan), proving
    if watch.interrupted:
        raise Interrupted(plan)
    return plan


def _solver(problem: Problem, first: Start | None, change_cost: float) -> Solver[Any]:
    solver = solver_for(problem)  # Either way it is imported now, before the clock starts.
    if first and change_cost:
        from runcut.problems.common.resume.least_change import solve_least_change

        return partial(solve_least_change, first=first, change_cost=change_cost)
    if first and not first.is_ready:
        return partial(solve_from, first=first)
    return solver


def _unused_operators(search: Search, plan: Plan) -> list[str]:
    """A warning if the run had no search that the user's operators could join."""
    used = {operator.name for operator in plan.search.operators} if plan.search else set()
    names = [name for name in (*search.own.destroy, *search.own.repair) if search._weight(name)]
    if not names or used.issuperset(names):
        return []
    cause = " in the search for least change" if plan.search else ", as this run made no search"
    return [f"search.own: {', '.join(names)} took no part{cause}"]


def _require_limits(**limits: float | None) -> None:
    for name, value in limits.items():
        least = 1 if name == "workers" else 0
        if value is not None and not (isinstance(value, Real) and least <= value < math.inf):
            raise InputError(f"{name}: should be a finite number, {least} or more (found {value!r})")


def _progress(run: Run[Any]) -> Progress:
    incumbent = run.incumbent
    cost, bound = (value if math.isfinite(value) else None for value in (incumbent.cost, incumbent.bound))
    gap = incumbent.gap
    if run.locked_cost is not None:
        cost, bound, gap = None if cost is None else cost + run.locked_cost, None, None
    limit = run.search.stop.seconds
    return Progress(incumbent.stage, run.budget.elapsed, limit, cost, bound, gap, bound_scope=run.bound_scope)


def _with_limits(search: Search, proving: bool, time_limit: float | None, iterations: int | None) -> Search:
    given = {"seconds": time_limit, "iterations": iterations}
    stop = search.stop.model_copy(update={key: value for key, value in given.items() if value is not None})
    if stop == Stopping() and not proving:
        stop = Stopping(stall_iterations=search.patience)
    if stop.seconds is None and (stop.iterations is None or stop.when == "all"):
        stop = stop.model_copy(update={"seconds": _CERTIFY_SECONDS if proving else _SOLVE_SECONDS})
    return search.model_copy(update={"stop": stop})


def _start(
    problem: Problem,
    start: Plan | _Path | None,
    lock: Sequence[str] = (),
    strict: bool = False,
    change_cost: float = 0.0,
) -> Start | None:
    """If `strict`, a plan that needs repair is an error."""
    if start is None:
        if lock:
            raise InputError("lock: it needs a start plan, whose blocks, duties or routes it names")
        if change_cost:
            raise InputError("change cost: it needs a start plan, from which changes are counted")
        return None
    name = "the start plan" if isinstance(start, Plan) else os.fspath(start)
    return read_start(problem, _as_plan(start, problem), name, lock, strict)


def _as_problem(problem: Problem | _Path) -> Problem:
    if isinstance(problem, str | os.PathLike | Mapping):
        return load(problem)
    kind_of(problem)  # It refuses anything else.
    return problem


def _as_plan(plan: Plan | _Path, problem: Problem) -> Plan:
    return plan if isinstance(plan, Plan) else read_plan(problem, plan)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
