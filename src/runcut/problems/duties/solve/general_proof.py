"""Lower bounds and proofs of optimality for duties under a full agreement."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master, partitioned
from runcut.exact.model import Column, Floats, total_cost
from runcut.exact.tree import Tree
from runcut.exact.turns import take_turns
from runcut.problems.duties.construct.hubs import evened, hubs, minor_reliefs
from runcut.problems.duties.pricing.agreement.agreement import Agreement
from runcut.problems.duties.pricing.agreement.duty import Duty, duty_of
from runcut.problems.duties.pricing.agreement.legs import every_leg
from runcut.problems.duties.pricing.agreement.model import Crewing, seed, whole_master
from runcut.problems.duties.pricing.agreement.transport import with_transport
from runcut.problems.duties.pricing.leg import Leg
from runcut.problems.duties.pricing.pricer import duty_model
from runcut.problems.duties.pricing.rules import CrewRules
from runcut.problems.duties.solve import shares
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent, S
from runcut.run.run import Run

_MOST_EXACT_STINTS = 2000  # Tasks and legs, for a tree with every car and seat in it.
_FEW_TASKS, _MOST_MATCHED_TASKS = 100, 400
_CHEAP_ROUNDS, _MOST_ROUNDS = 25, 400
_EXACT_RUNS, _NEAR = 20, 0.002
_ROUGH = 5  # Times the usual tailing off.


class Warm(NamedTuple):
    """What is known of the LP: duties, and perhaps the tasks' duals."""

    duties: Sequence[Duty] = ()
    duals: Floats | None = None


class _Relaxed(NamedTuple):
    cost: float


def prove(
    agreement: Agreement,
    blocks: Mapping[int, int],
    run: Run[S],
    build: Callable[[Sequence[Duty]], S],
    warm: Warm,
    budget: Budget,
) -> None:
    """Raises the incumbent's bound, and offers it the plans that turn up.

    One tree lets drivers travel as fast as any transport could take them. On a small problem another, with every
    ride, car and seat, takes turns with it.
    """
    context, incumbent, tasks = agreement.context, run.incumbent, list(blocks)
    incumbent.prove(_least_pay(agreement, blocks))
    legs = every_leg(context, blocks)

    def match(columns: Sequence[Column]) -> _Relaxed:
        """A plan with free transport shows where drivers should change over."""
        if len(tasks) <= _MOST_MATCHED_TASKS and total_cost(columns) < best.cost:
            found = with_transport(agreement, blocks, legs, columns, budget.part(shares.REAL_TRANSPORT))
            if found is not None:
                incumbent.offer(build(found), "tree")
        return _Relaxed(total_cost(columns))

    trees: list[Tree[Any]] = []
    best: Incumbent[_Relaxed] = incumbent.relaxation()
    if legs:
        if context.has_basic_limits:
            master = _basic_root(agreement, blocks, warm, best, run.proving, budget)
        else:
            bare = Warm([duty._replace(stints=duty.tasks) for duty in warm.duties], warm.duals)
            master = _root(
                Agreement(context, blocks, relaxed=True), blocks, (), bare, best, run.proving, budget
            )
            if master.is_proximal:
                warm = Warm(warm.duties, master.row_duals(master.prices())[: len(tasks)])
        trees.append(Tree(master, best, match, budget))
    if not legs or (run.proving and len(tasks) + len(legs) <= _MOST_EXACT_STINTS):
        if legs and len(tasks) > _FEW_TASKS and budget.timed:
            # The root with cars is far slower, and seldom higher.
            with budget.turn(shares.RELAXED_LEAD * budget.remaining):
                trees[0].search(run.most_nodes)
        master = _root(agreement, blocks, legs, warm, incumbent, run.proving, budget)
        trees.append(Tree(master, incumbent, lambda plan: build(list(map(duty_of, plan))), budget))
    take_turns(trees, run, budget)


def _root(
    agreement: Agreement,
    blocks: Mapping[int, int],
    legs: Sequence[Leg],
    warm: Warm,
    best: Incumbent[Any],
    proving: bool,
    budget: Budget,
) -> Master:
    """From a cold start, pricing first keeps to the main relief points, which is quicker and proves nothing."""
    crewing, settings = Crewing(agreement, blocks, list(blocks), legs), agreement.context.problem.exact
    master = whole_master(crewing.model, settings, budget)
    master.add(crewing.columns(warm.duties))
    if not master.is_proximal:
        return master
    tailing, rounds = settings.tailing_percent / 100, _MOST_ROUNDS if proving else _CHEAP_ROUNDS
    if warm.duals is None:
        minor = minor_reliefs(agreement, crewing.network, hubs(agreement, blocks), on_arrival=True)
        master.enter((minor,))
        seed(master, budget)
        generate(master, Aim(tailing=_ROUGH * tailing, rounds=rounds), budget.part(shares.MAIN_RELIEFS))
        master.enter(())
        master.start_from(evened(crewing.network, minor, master.row_duals(master.prices())))
    else:
        master.start_from(np.append(warm.duals, np.zeros(len(crewing.limits.lower))))
        seed(master, budget)
    aim = Aim(
        proof=True,
        easiest=crewing.pricer.efforts - 1,
        tailing=tailing,
        rounds=rounds,
        ceiling=lambda: best.cost,
        on_bound=best.prove,
    )
    own = budget.part(1 if proving else shares.ROOT_BOUND)
    generate(master, aim, own)
    budget.spend(own.work)
    return master


def _basic_root(
    agreement: Agreement,
    blocks: Mapping[int, int],
    warm: Warm,
    best: Incumbent[Any],
    proving: bool,
    budget: Budget,
) -> Master:
    """The covering LP under the basic limits, which converges far faster than the tree's partitioning."""
    context, tasks, settings = agreement.context, list(blocks), agreement.context.problem.exact
    rules = CrewRules(agreement.crew, agreement.quickest.astype(np.int64), stopovers=True)
    model = duty_model(
        rules, context.tasks.table(tasks, list(blocks.values())), settings, context.tasks.by_depot(tasks)
    )
    master, rows = Master(model, settings, budget), {task: row for row, task in enumerate(tasks)}
    master.add(Column(duty.cost, tuple(map(rows.__getitem__, duty.tasks))) for duty in warm.duties)
    if model.stabilisation != "first_order":
        return partitioned(master, None, budget)
    aim = Aim(
        tailing=settings.tailing_percent / 100,
        rounds=_MOST_ROUNDS if proving else _CHEAP_ROUNDS,
        hardest=model.dive_effort,
        ceiling=lambda: best.cost,
        on_bound=best.prove,
    )
    solved = generate(master, aim, budget.part(shares.HEURISTIC_ROOT)).solved
    # A run of so few rounds starts at full effort.
    exact = replace(aim, proof=True, rounds=min(settings.tailing_rounds, 3 if proving else 1))
    for _ in range(_EXACT_RUNS if proving else 1):
        solved = generate(master, exact, budget).solved or solved
        if solved is None or budget.expired or best.bound > solved.value - _NEAR * solved.value:
            break
    return partitioned(master, solved, budget)


def _least_pay(agreement: Agreement, blocks: Mapping[int, int]) -> float:
    """Time with a bus is always paid."""
    work = sum(task.end - task.start for task in map(agreement.context.tasks.__getitem__, blocks))
    duties = math.ceil(work / max(1, agreement.longest))
    return agreement.pay.at_least(work, duties)
