"""Lower bounds and proofs of optimality for duties under a full agreement."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from runcut.exact.crew.agreement import Agreement
from runcut.exact.crew.duty import Duty, duty_of
from runcut.exact.crew.legs import every_leg
from runcut.exact.crew.matching import with_transport
from runcut.exact.crew.model import Crewing
from runcut.exact.duties.pricer import duty_model
from runcut.exact.duties.rules import CrewRules
from runcut.exact.generation import Aim, generate
from runcut.exact.incumbent import Incumbent, Relaxation, S
from runcut.exact.master import Master
from runcut.exact.model import Column, Model, total_cost
from runcut.exact.tree import Tree
from runcut.kernels.budget import Budget
from runcut.solvers.run import Run
from runcut.solvers.turns import take_turns

_MOST_EXACT_STINTS = 2000  # Tasks and legs, for a tree with every car and seat in it.
_MOST_MATCHED_TASKS = 400
_HEURISTIC_SHARE, _MATCHING_SHARE = 0.5, 0.1  # Of the time that is left.
_CHEAP_ROUNDS, _MOST_ROUNDS = 25, 400


class _Relaxed(NamedTuple):
    cost: float


def prove(
    agreement: Agreement,
    blocks: Mapping[int, int],
    run: Run[S],
    build: Callable[[Sequence[Duty]], S],
    duties: Callable[[], Iterable[Duty]],
    budget: Budget,
) -> None:
    """Raises the incumbent's bound, and offers it the plans that turn up. `duties` are a warm start.

    One tree lets drivers travel as fast as any transport could take them. On a small problem another, with every
    ride, car and seat, takes turns with it.
    """
    incumbent, settings, tasks = run.incumbent, agreement.yard.problem.exact, list(blocks)
    incumbent.prove(_least_pay(agreement, blocks))
    legs, known = every_leg(agreement.yard, blocks), list(duties())

    def tree(
        model: Model, columns: list[Column], best: Incumbent[Any], plan: Callable[..., Any]
    ) -> Tree[Any]:
        master = Master(model, settings, budget, partition=True)
        master.add(columns)
        if model.stabilisation == "first_order":  # A tree's root would go on to exact pricing too late.
            aim = Aim(
                tailing=settings.tailing_percent / 100,
                rounds=_MOST_ROUNDS if run.proving else _CHEAP_ROUNDS,
                hardest=model.dive_effort,
                ceiling=lambda: best.cost,
                on_bound=best.prove,
            )
            generate(master, aim, budget.part(_HEURISTIC_SHARE))
            generate(master, replace(aim, proof=True, rounds=1), budget)
        return Tree(master, best, plan, budget)

    def match(columns: Sequence[Column]) -> _Relaxed:
        """A plan with free transport shows where drivers should change over."""
        if len(tasks) <= _MOST_MATCHED_TASKS and total_cost(columns) < best.cost:
            found = with_transport(agreement, blocks, legs, columns, budget.part(_MATCHING_SHARE))
            if found is not None:
                incumbent.offer(build(found))
        return _Relaxed(total_cost(columns))

    trees, best = [], Relaxation[_Relaxed](incumbent)
    if legs:
        trees.append(tree(*_relaxed(agreement, blocks, known), best, match))
    if not legs or (run.proving and len(tasks) + len(legs) <= _MOST_EXACT_STINTS):
        exact = Crewing(agreement, blocks, tasks, legs)
        trees.append(
            tree(exact.model, exact.columns(known), incumbent, lambda plan: build(list(map(duty_of, plan))))
        )
    take_turns(trees, run, budget)


def _relaxed(
    agreement: Agreement, blocks: Mapping[int, int], known: Sequence[Duty]
) -> tuple[Model, list[Column]]:
    yard, tasks = agreement.yard, list(blocks)
    if yard.problem._simple_rules:
        rules = CrewRules(agreement.crew, agreement.quickest.astype(np.int64), stopovers=True)
        rows = {task: row for row, task in enumerate(tasks)}
        columns = [Column(duty.cost, tuple(map(rows.__getitem__, duty.tasks))) for duty in known]
        return duty_model(rules, yard.tasks.table(tasks, list(blocks.values())), yard.problem.exact), columns
    crewing = Crewing(Agreement(yard, blocks, relaxed=True), blocks, tasks)
    return crewing.model, crewing.columns(duty._replace(stints=duty.tasks) for duty in known)


def _least_pay(agreement: Agreement, blocks: Mapping[int, int]) -> float:
    """Time with a bus is always paid."""
    crew, work = (
        agreement.crew,
        sum(task.end - task.start for task in map(agreement.yard.tasks.__getitem__, blocks)),
    )
    return crew.fixed_cost * math.ceil(work / max(1, agreement.longest)) + crew.cost_per_hour / 3600 * work
