"""Tunes the search of a user's problem, with the races and the held-out test of `runcut.tune`."""

import os
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from runcut import api
from runcut.extend.solving import OwnSearch, settings_of, solve
from runcut.extend.statement import Problem
from runcut.extend.vetting import Vetting
from runcut.instances.config.settings import Exact
from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.studies.changes import dotted
from runcut.studies.digests import UserCode
from runcut.studies.jobs import Standalone
from runcut.studies.study import Means
from runcut.studies.tune import Settings, run_tuning, several
from runcut.studies.tuning import Tuning


@dataclass(frozen=True)
class _Instance(Standalone):
    """A user's problem, with no pricer, in the form that studies take."""

    name: ClassVar[str] = "extend"

    code: UserCode = field(repr=False)
    search: OwnSearch
    exact: Exact = field(default_factory=Exact)

    def figures(
        self,
        time_limit: float | None,
        iterations: int | None,
        seed: int,
        progress: Callable[[api.Progress], None],
    ) -> Plan:
        limits: dict[str, Any] = {"time_limit": time_limit, "iterations": iterations, "seed": seed}
        result = solve(self.code.value, search=dict(self.search), progress=progress, **limits)
        return Plan(problem=self.name, cost=result.cost, seed=seed)


def tune(
    problems: Problem | Sequence[Problem],
    *,
    budget: float,
    held_out: Problem | Sequence[Problem] = (),
    ranges: Mapping[str, Any] | None = None,
    only: Sequence[str] = (),
    search: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[api.Progress], None] | None = None,
) -> Tuning:
    """Tunes the weights, the acceptance and which operators are on. The runs search, and do not use the pricer.

    The result's `params["search"]` is the `search` to give to `solve`.

    Args:
        problems: One or more instances, whose operators have the same names.
        budget: In seconds, for the whole tuning.
        held_out: Instances on which to test the winner. By default some of `problems` are held out, or with only
            one, other seeds.
        ranges: What to try for a dotted key, such as `search.weights.reaction_factor`: a tuple `(low, high)`, a
            list of choices, or one value.
        only: The keys or sections to tune; by default all.
        search: The keys to start from, as `solve` takes them.
        time_limit: In seconds, for each run. By default it follows from the budget.
        iterations: The most iterations for each run.
        seed: For the candidates and the seeds of their runs.
        workers: The number of runs at once on this machine, each in a process; by default one for each core.
        scheduler: The address of a trusted Dask cluster to run on instead.
        out: A folder for `tuning.json`, `tuned.yaml`, `tuning.html` and the record of runs.
        progress: Called now and then with the state of the whole study.

    Raises:
        InputError: An argument is wrong, or the problems cannot be sent to another process.
    """
    started = time.monotonic()
    seen, unseen = ([_instance(each, search) for each in several(own)] for own in (problems, held_out))
    if len({(each.search.removals, each.search.repairs) for each in (*seen, *unseen)}) > 1:
        raise InputError("tune: every problem should have operators of the same names, in the same order")
    settings = Settings(
        budget=budget,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        ranges=ranges or {},
        only=several(only),
        overrides=dotted(search or {}, "search."),
    )
    means = Means(out=out, workers=workers, scheduler=scheduler, progress=progress)
    tuning = run_tuning(seen, unseen, settings, means, started)
    return tuning.model_copy(update={"params": {"search": {}} | tuning.params})


def _instance(problem: Problem, search: Mapping[str, Any] | None) -> _Instance:
    if not isinstance(problem, Problem):
        raise InputError(
            f"tune: should be given problems of runcut.extend (found a {type(problem).__name__})"
        )
    Vetting(problem)
    for name in (*problem.destroy, *problem.repair):
        if not isinstance(name, str) or not name or "." in name:
            raise InputError(
                f"tune: the operator {name!r} needs a name with no dot, as it becomes a dotted key"
            )
    functions = [
        *problem.destroy.values(),
        *problem.repair.values(),
        *(own.amount for own in problem.limits.values()),
    ]
    return _Instance(UserCode(replace(problem, price=None), functions), settings_of(problem, search))
