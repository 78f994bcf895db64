"""Runs the search on every worker of a run, with a proof or a construction beside it."""

import math
import threading
from collections.abc import Callable
from functools import partial
from random import Random
from typing import Any

from runcut.alns.own import OwnOperators
from runcut.alns.search import Alns, Operators
from runcut.run.budget import Budget
from runcut.run.incumbent import S
from runcut.run.run import Run

_FIRST_SEARCH_SHARE, _PROOF_SHARE = 0.2, 0.85  # Of the time that is left, with one worker.
_FIRST_SLICE_SECONDS = 0.2
# A proof that gives way lets the search have this share of its time, first after so many seconds, and then each
# time that it has taken twice as long. A better plan prunes more, and short proofs are not held up.
_INTERLUDE_SHARE, _FIRST_INTERLUDE_SECONDS = 0.15, 4.0


def improve(
    run: Run[S],
    operators: Operators[S, Any],
    prove: Callable[[Budget], None] | None = None,
    construct: Callable[[], None] | None = None,
    proof_share: float = _PROOF_SHARE,
) -> None:
    """Searches from the incumbent's plan on every worker; `prove`, if given, has one of them while it runs.

    `construct`, which may offer a better start, has another; with one worker it comes first. A single worker
    searches for a while, gives the proof `proof_share` of the time that is then left, and searches on.
    """
    run.incumbent.stage = "proving" if prove and run.proving else "searching"
    own = run.search.own
    joined = OwnOperators(operators, own) if operators.groups and (own.destroy or own.repair) else None
    every: Operators[S, Any] = joined.operators if joined else operators
    search = Alns(every, run.search, run.incumbent, run.budget, run.on_iteration)
    proof_is_over = threading.Event()

    def lend() -> None:
        run.spare_core.lend_if_stalled(run.incumbent.cost, proof_is_over)

    def work(worker: int) -> None:
        random = Random(f"{run.seed}/{worker}")
        if construct and worker == run.workers - 1:
            construct()
        if prove and worker == 0:
            if run.workers == 1:
                _search_while_it_pays(run, search, random)
                if run.budget.timed:
                    run.spare_core.give_way = _interludes(run.budget, partial(search.run, random))
            try:
                prove(run.budget.part(1 if run.workers > 1 else proof_share))
            finally:
                proof_is_over.set()
        if prove and run.proving and worker == 1:
            search.run(random, run.budget, lend)
        else:
            search.run(random, run.budget)

    run.together(*(partial(work, worker) for worker in range(run.workers)))
    run.stats = search.stats()
    run.warnings += joined.warnings() if joined else ()


def _search_while_it_pays(run: Run[S], search: Alns[S, Any], random: Random) -> None:
    """Gives a proof a good plan to prune with, in ever longer slices of time."""
    most, seconds, cost = run.budget.part(_FIRST_SEARCH_SHARE), _FIRST_SLICE_SECONDS, math.inf
    while run.incumbent.cost < cost and not most.expired:
        cost = run.incumbent.cost
        search.run(random, most.part(seconds / max(most.remaining, seconds)))
        seconds *= 2


def _interludes(budget: Budget, search: Callable[[Budget], None]) -> Callable[[], None]:
    """A function that runs the `search` whenever it is due, for a share of the time since it last ran."""
    began = last = budget.elapsed

    def give_way() -> None:
        nonlocal last
        waited = budget.elapsed - last
        if waited >= max(_FIRST_INTERLUDE_SECONDS, last - began):
            seconds = _INTERLUDE_SHARE * waited
            search(budget.part(seconds / max(budget.remaining, seconds)))
            last = budget.elapsed

    return give_way
