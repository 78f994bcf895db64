"""One run on a user's problem: the search with their operators, and beside it the proof with their pricer."""

import math
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from typing import Any

from runcut import api
from runcut.alns.search import Attempt, Operators
from runcut.alns.workers import improve
from runcut.extend.proof import prove
from runcut.extend.statement import Problem, Result
from runcut.extend.vetting import Vetting
from runcut.instances.config.data import ConfigData
from runcut.instances.config.settings import Search
from runcut.instances.errors import InputError
from runcut.instances.plan.stats import Iteration, Moment
from runcut.run.run import Run

_TICK_SECONDS = 0.1


class OwnSearch(Search):
    """The section `search` of a user's problem, which also holds the names of its operators."""

    removals: tuple[Any, ...] = ()
    repairs: tuple[Any, ...] = ()

    @property
    def _removals(self) -> tuple[str, ...]:
        return self.removals

    @property
    def _repairs(self) -> tuple[str, ...]:
        return self.repairs


def settings_of(problem: Problem, search: Mapping[str, Any] | None) -> OwnSearch:
    """The keys of `search`, validated for the problem's operators."""
    names = {"removals": tuple(problem.destroy), "repairs": tuple(problem.repair)}
    settings = ConfigData({**(search or {}), **names}).validate(OwnSearch)
    if settings.own.destroy or settings.own.repair:
        raise InputError(
            "search: own: the operators of your own problem belong in its `destroy` and `repair`"
        )
    return settings


def solve(
    problem: Problem,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    search: Mapping[str, Any] | None = None,
    progress: Callable[[api.Progress], None] | None = None,
    on_iteration: Callable[[Iteration], object] | None = None,
) -> Result:
    """Searches for a good plan, and with a pricer goes on to a proof, as `certify` does.

    Args:
        problem: The first plan, the operators, and perhaps a pricer and limits.
        time_limit: In seconds. With no limit of time or iterations it is 60, or 300 with a pricer.
        iterations: The most iterations of the search, and the most nodes of the tree.
        seed: For the random numbers that the operators are given.
        search: The keys of a config's section `search`, such as `{"operators": {"greedy": 2}}`.
        progress: Called about ten times a second and at the end, from the calling thread.
        on_iteration: Called with an `Iteration` after each one of the search, from the thread that made it.

    Raises:
        InputError: An argument is wrong, or an operator or the pricer gave a column or plan that cannot be right.
    """
    api._require_limits(time_limit=time_limit, iterations=iterations)
    vetting, price = Vetting(problem), problem.price
    settings = api._with_limits(settings_of(problem, search), price is not None, time_limit, iterations)
    run: Run[Result] = Run(settings, price is not None, seed, 1, None)
    run.on_iteration = on_iteration
    run.incumbent.offer(vetting.first)
    job = partial(improve, run, _operators(problem, vetting), price and partial(prove, price, vetting, run))
    if progress:
        _watched(job, run, progress)
    else:
        job()
    best, bound = run.incumbent.solution, run.incumbent.bound
    assert best is not None
    proven = best.cost if run.incumbent.closed else max(bound, 0.0) if math.isfinite(bound) else None
    last = Moment(round(run.budget.elapsed, 3), best.cost, proven, run.incumbent.step)
    return replace(best, lower_bound=proven, search=run.stats, history=(*run.history.moments, last))


def _operators(problem: Problem, vetting: Vetting) -> Operators[Result, Any]:
    def destroy(name: str, plan: Result, attempt: Attempt) -> Any:
        return problem.destroy[name](plan.columns, attempt.random)

    def repair(name: str, removed: Any, attempt: Attempt) -> Result | None:
        if (columns := problem.repair[name](removed, attempt.random)) is None:
            return None
        plan = vetting.plan(columns, f"repair {name!r}")
        return None if vetting.broken_limit(plan.columns) else plan

    return Operators(
        {name: partial(destroy, name) for name in problem.destroy},
        {name: partial(repair, name) for name in problem.repair},
    )


def _watched(job: Callable[[], None], run: Run[Result], progress: Callable[[api.Progress], None]) -> None:
    """Does the job in another thread, and reports from this one. An exception in either ends both."""
    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(job)
        try:
            while not wait([future], _TICK_SECONDS).done:
                progress(api._progress(run))
        except BaseException:
            run.budget.cancel()
            raise
    future.result()
    progress(api._progress(run))
