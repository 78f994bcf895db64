"""The branch-and-price heuristic on a cover of tasks: column generation, a dive, and greedy duties for the rest.

It serves the basic kernel and `bdsp`, whose duties do not depend on each other.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from runcut.exact.dive import dive
from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master, Solved
from runcut.exact.model import Column, is_plan, total_cost
from runcut.instances.config.settings import Exact
from runcut.problems.duties.construct.greedy import greedy_duties
from runcut.problems.duties.pricing.cover import TaskCover
from runcut.run.budget import Budget

_ROOT_SHARE = 0.6  # Of the time. The dive needs about two thirds as long as the LP.


@dataclass(frozen=True, slots=True)
class Rooted:
    """The best duties found, and the master that they came from, to go on with."""

    columns: list[Column]
    master: Master
    solved: Solved | None
    dived: Sequence[Column] = ()  # The dive's duties, filled up greedily, even where others are better.


def priced_duties(
    cover: TaskCover,
    known: Sequence[Column],
    settings: Exact,
    budget: Budget,
    on_bound: Callable[[float], None] = lambda bound: None,
    warm: Rooted | None = None,
) -> Rooted:
    """Never worse than `known`, and complete if that is. The LP goes on from that of `warm`."""
    model = cover.model
    master = Master(model, settings, budget)
    master.add(known)
    if warm and warm.solved:
        master.add(warm.master.columns)
        master.start_from(warm.master.row_duals(warm.solved.prices), warm.solved)
    ceiling = total_cost(known) if is_plan(model, known) else math.inf
    aim = Aim(
        hardest=cover.model.dive_effort,
        tailing=settings.tailing_percent / 100,
        ceiling=lambda: ceiling,
        on_bound=on_bound,
    )
    relaxed = generate(master, aim, budget.part(_ROOT_SHARE))
    if not relaxed.solved or relaxed.outcome == "cut_off":
        return Rooted(list(known), master, relaxed.solved)
    dived = greedy_duties(cover, dive(master, relaxed.solved, budget).taken, budget)
    return Rooted(cover.best(list(known), dived), master, relaxed.solved, dived)
