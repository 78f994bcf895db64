"""One run of a study, and what comes of it."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from runcut import api
from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.problems.kind import Problem, kind_of, solver_for
from runcut.problems.records import Peer
from runcut.studies.changes import with_keys
from runcut.studies.starts import cheapest

_LONGEST_FAULT = 2000  # Characters.


@dataclass(frozen=True, slots=True, kw_only=True)
class Job:
    """What to do with a problem. `name` tells it from the study's other jobs, and `keys` are set first.

    It starts from the cheapest of the `starts` that is legal, if any is. With `figures_only` the plan comes back
    with no blocks, duties or routes.
    """

    name: str
    keys: Mapping[str, Any] = field(default_factory=dict)
    proving: bool = False
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    threads: int = 1
    start: Plan | None = None
    lock: Sequence[str] = ()
    change_cost: float = 0.0
    starts: Mapping[str, Plan] = field(default_factory=dict)
    figures_only: bool = False
    by_peer: bool = False  # PyVRP makes the plan, within `time_limit`.


@dataclass(frozen=True, slots=True, kw_only=True)
class Outcome:
    """A plan, or the `fault` that left none. `start` names the start plan that was used."""

    plan: Plan | None = None
    fault: str = ""
    refused: bool = False  # The fault is in the input.
    seconds: float = 0.0
    start: str = ""
    stopped: bool = False  # It was cut short, so it is no result to record.
    worker: str = ""


class Standalone(ABC):
    """A problem that is of no registered kind, and makes its own runs: one of `runcut.extend`, while it is tuned."""

    @abstractmethod
    def figures(
        self,
        time_limit: float | None,
        iterations: int | None,
        seed: int,
        progress: Callable[[api.Progress], None],
    ) -> Plan:
        """Makes one run, and gives a plan with nothing but its cost."""


def fault_of(error: BaseException) -> str:
    """An error as text for a journal: the message of an InputError, and the type too of any other."""
    return (str(error) if isinstance(error, InputError) else repr(error))[:_LONGEST_FAULT]


def peer_of(problem: Problem) -> Peer:
    """The solver that `bench --pyvrp` compares with, or an InputError if the problem has none."""
    if peer := kind_of(problem).peer(problem):
        return peer
    raise InputError(
        "--pyvrp: PyVRP plans only truck routes with no drivers' hours and rounded distances, "
        "as in the sets solomon and homberger"
    )


def execute(job: Job, problem: Problem, deadline: float, is_stopped: Callable[[], bool]) -> Outcome:
    """Makes the run of a `job` in this process.

    It ends by `deadline`, a time of `time.monotonic`, whatever its own limit. Once `is_stopped()` is true, it ends with
    its best plan so far. A job for the peer heeds neither.
    """
    if job.by_peer:
        plan = peer_of(problem).plan(job.time_limit or 0, job.seed, job.threads)
        return Outcome(plan=plan, seconds=plan.seconds or 0)
    if not isinstance(problem, Standalone):
        solver_for(problem)  # A process's first run should not spend its own limit on the import.
    started = time.monotonic()

    def heed_a_stop(_: api.Progress) -> None:
        if is_stopped():
            raise KeyboardInterrupt

    problem = with_keys(problem, job.keys)
    name, start = cheapest(problem, job.starts) or ("", job.start)
    limit = job.time_limit
    if deadline < math.inf:
        limit = max(0.0, min(deadline - started, math.inf if limit is None else limit))
    if isinstance(problem, Standalone):
        try:
            plan = problem.figures(limit, job.iterations, job.seed, heed_a_stop)
        except KeyboardInterrupt:
            return Outcome(fault="it was stopped")
        return Outcome(plan=plan, seconds=round(time.monotonic() - started, 3))
    try:
        limits = (limit, job.iterations, job.seed, job.threads)
        plan, stopped = (
            api._run(
                job.proving, problem, start, *limits, heed_a_stop, started, None, job.lock, job.change_cost
            ),
            False,
        )
    except api.Interrupted as interrupt:
        plan, stopped = interrupt.plan, True
    if job.figures_only:
        plan = plan._figures_only()
    return Outcome(plan=plan, seconds=round(time.monotonic() - started, 3), start=name, stopped=stopped)
