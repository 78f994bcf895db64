"""Lower bounds and proofs of optimality for duties under a full agreement."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from runcut.construct.crew.hubs import all_but_few, hubs, minor_reliefs
from runcut.exact.crew.agreement import Agreement
from runcut.exact.crew.duty import Duty, Leg, duty_of
from runcut.exact.crew.legs import every_leg
from runcut.exact.crew.model import Crewing
from runcut.exact.crew.transport import with_transport
from runcut.exact.duties.pricer import duty_model
from runcut.exact.duties.rules import CrewRules
from runcut.exact.generation import Aim, generate
from runcut.exact.incumbent import Incumbent, Relaxation, S
from runcut.exact.master import Master, Solved, partitioned
from runcut.exact.model import Column, Decision, Model, total_cost
from runcut.exact.tree import Tree
from runcut.instances.settings import Exact
from runcut.kernels.budget import Budget
from runcut.solvers.run import Run
from runcut.solvers.turns import take_turns

_MOST_EXACT_STINTS = 2000  # Tasks and legs, for a tree with every car and seat in it.
_MOST_MATCHED_TASKS = 400
# Of the time that is left.
_COARSE_SHARE, _QUICK_SHARE, _HEURISTIC_SHARE, _MATCHING_SHARE = 0.1, 0.3, 0.45, 0.1
_CHEAP_ROUNDS, _MOST_ROUNDS = 25, 400
_EXACT_RUNS, _NEAR = 20, 0.002
_ROUGH = 5  # Times the usual tailing off.


class _Relaxed(NamedTuple):
    cost: float


class _Start(NamedTuple):
    model: Model
    columns: Sequence[Column]
    coarse: Sequence[Decision] = ()  # Under each, pricing is quicker and proves nothing.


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

    def tree(start: _Start, best: Incumbent[Any], plan: Callable[..., Any]) -> Tree[Any]:
        if start.model.stabilisation == "first_order":
            master = partitioned(*_root(start, settings, best, run.proving, budget), budget)
        else:
            master = Master(start.model, settings, budget, partition=True)
            master.add(start.columns)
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
        trees.append(tree(_relaxed(agreement, blocks, known), best, match))
    if not legs or (run.proving and len(tasks) + len(legs) <= _MOST_EXACT_STINTS):
        exact = _start(agreement, blocks, legs, known)
        trees.append(tree(exact, incumbent, lambda plan: build(list(map(duty_of, plan)))))
    take_turns(trees, run, budget)


def _root(
    start: _Start, settings: Exact, best: Incumbent[Any], proving: bool, budget: Budget
) -> tuple[Master, Solved | None]:
    """Covering converges far faster than the tree's partitioning. Pricing gets ever more relief points and effort."""
    master, rounds = Master(start.model, settings, budget), _MOST_ROUNDS if proving else _CHEAP_ROUNDS
    master.add(start.columns)
    aim = Aim(tailing=settings.tailing_percent / 100, rounds=rounds, hardest=start.model.dive_effort)
    for reliefs in start.coarse:
        master.enter((reliefs,))
        generate(master, replace(aim, tailing=_ROUGH * aim.tailing, hardest=0), budget.part(_COARSE_SHARE))
    master.enter(())
    aim = replace(aim, ceiling=lambda: best.cost, on_bound=best.prove)
    if start.coarse:  # The value may stand still for many rounds here, and then fall.
        generate(master, replace(aim, tailing=0, rounds=rounds // 8, hardest=0), budget.part(_QUICK_SHARE))
    solved = generate(master, aim, budget.part(_HEURISTIC_SHARE)).solved
    # A run of so few rounds starts at full effort.
    exact = replace(aim, proof=True, rounds=min(settings.tailing_rounds, 3 if proving else 1))
    for _ in range(_EXACT_RUNS if proving else 1):
        solved = generate(master, exact, budget).solved or solved
        if solved is None or budget.expired or best.bound > solved.value - _NEAR * solved.value:
            break
    return master, solved


def _start(
    agreement: Agreement, blocks: Mapping[int, int], legs: Sequence[Leg], known: Iterable[Duty]
) -> _Start:
    crewing = Crewing(agreement, blocks, list(blocks), legs)
    minor = minor_reliefs(agreement, crewing.network, hubs(agreement, blocks), on_arrival=True)
    return _Start(
        crewing.model, crewing.columns(known), [all_but_few(agreement, crewing.network, minor), minor]
    )


def _relaxed(agreement: Agreement, blocks: Mapping[int, int], known: Sequence[Duty]) -> _Start:
    yard, tasks = agreement.yard, list(blocks)
    if not yard.problem._simple_rules:
        bare = (duty._replace(stints=duty.tasks) for duty in known)
        return _start(Agreement(yard, blocks, relaxed=True), blocks, (), bare)
    rules = CrewRules(agreement.crew, agreement.quickest.astype(np.int64), stopovers=True)
    rows = {task: row for row, task in enumerate(tasks)}
    columns = [Column(duty.cost, tuple(map(rows.__getitem__, duty.tasks))) for duty in known]
    table = yard.tasks.table(tasks, list(blocks.values()))
    return _Start(duty_model(rules, table, yard.problem.exact, yard.tasks.by_depot(tasks)), columns)


def _least_pay(agreement: Agreement, blocks: Mapping[int, int]) -> float:
    """Time with a bus is always paid."""
    work = sum(task.end - task.start for task in map(agreement.yard.tasks.__getitem__, blocks))
    duties = math.ceil(work / max(1, agreement.longest))
    return agreement.crew.fixed_cost * duties + agreement.crew.cost_per_hour / 3600 * work
