"""Lower bounds and proofs of optimality under the general kernel, for one set of blocks.

Without rides and staff cars there is one tree, on exactly the legal plans. With them there are up to two:

- The relaxed tree keeps every labour rule, but lets drivers travel as fast as any chain of walks, rides and cars could
  take them. It has no legs, so it is quick, and its bounds hold for the real problem.
- The exact tree has every ride, car leg and seat. It is within reach only on a small problem.

Costs here are those of the duties alone.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Generic, NamedTuple

import numpy as np

from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master, partitioned
from runcut.exact.model import Column, Floats, total_cost
from runcut.exact.tree import Tree
from runcut.exact.turns import search_while_gaining, take_turns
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
from runcut.problems.duties.solve.proving import unless_given
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent, S
from runcut.run.run import Run

# These sizes are about where a step stops ending within some seconds, as found by trial.
_SOLVE_EXACT_STINTS, _CERTIFY_EXACT_STINTS = 150, 2000  # The most tasks and legs for the exact tree.
_MOST_TASKS_WITHOUT_LEAD = 100  # With more, the relaxed tree has a head start.
_SMALL_TASKS = 400  # On so few, a tree may yet close, and its relaxed plans can be given real rides and cars.
# The most rounds of pricing for a root LP. `solve` wants a fair bound soon, and `certify` the LP's full value.
_SOLVE_ROUNDS, _CERTIFY_ROUNDS = 25, 400
# Under the basic limits, exhaustive pricing goes on in up to so many short runs, until the bound is within this share
# of the LP's value. The tree does the rest.
_EXACT_RUNS, _NEAR_THE_LP = 20, 0.002
ROUGH_TAILING = 5  # Times `exact.tailing_percent`, for an LP that a dive or another LP goes on from.


class Warm(NamedTuple):
    """What is known of the LP: duties, and perhaps the duals of the tasks and of the quotas."""

    duties: Sequence[Duty] = ()
    duals: Floats | None = None
    quota_duals: Sequence[float] = ()


class _RelaxedPlan(NamedTuple):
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

    Args:
        agreement: The rules.
        blocks: Each task, in order, with its block.
        run: Its incumbent's costs are those of the duties alone.
        build: Turns duties into a plan for that incumbent.
        warm: Where the LPs start.
        budget: That of the whole proof.
    """
    run.incumbent.prove(_least_pay(agreement, blocks))
    proof = _Proof(agreement, blocks, run, build, warm, budget)
    legs = every_leg(agreement.context, blocks)
    trees: list[Tree[Any]] = [proof.relaxed_tree(legs)] if legs else []
    if not legs or len(blocks) + len(legs) <= (_CERTIFY_EXACT_STINTS if run.proving else _SOLVE_EXACT_STINTS):
        if legs and len(blocks) > _MOST_TASKS_WITHOUT_LEAD and budget.timed:
            # The root with cars is far slower, and seldom higher.
            with budget.turn(shares.RELAXED_LEAD * budget.remaining):
                trees[0].search(run.most_nodes)
        trees.append(proof.exact_tree(legs))
    if (
        run.proving
        and budget.timed
        and len(trees) == 1
        and run.incumbent.solution
        and len(blocks) > _SMALL_TASKS
    ):
        search_while_gaining(trees[0], run.incumbent, run.most_nodes, shares.TREE_TURN, budget)
    else:
        take_turns(trees, run, budget)


class _Proof(Generic[S]):
    """Solves the root LP of each tree."""

    def __init__(
        self,
        agreement: Agreement,
        blocks: Mapping[int, int],
        run: Run[S],
        build: Callable[[Sequence[Duty]], S],
        warm: Warm,
        budget: Budget,
    ) -> None:
        self._agreement, self._blocks, self._run, self._build = agreement, blocks, run, build
        self._warm, self._budget = warm, budget
        self._settings = settings = agreement.context.problem.exact
        if len(blocks) <= _SMALL_TASKS:  # A child of a node that is split early keeps its parent's bound.
            tree = unless_given(settings.tree, branch_early=False)
            self._settings = settings.model_copy(update={"tree": tree})

    def exact_tree(self, legs: Sequence[Leg]) -> Tree[S]:
        incumbent = self._run.incumbent
        master = self._root(self._agreement, legs, self._warm.duties, incumbent)
        return Tree(master, incumbent, lambda plan: self._build(list(map(duty_of, plan))), self._budget)

    def relaxed_tree(self, legs: Sequence[Leg]) -> Tree[_RelaxedPlan]:
        """Each of its plans shows where drivers should change over, and is tried with the real `legs` there."""
        agreement, blocks, budget, incumbent = (
            self._agreement,
            self._blocks,
            self._budget,
            self._run.incumbent,
        )
        best: Incumbent[_RelaxedPlan] = incumbent.relaxation()

        def try_real_transport(columns: Sequence[Column]) -> _RelaxedPlan:
            if len(blocks) <= _SMALL_TASKS and total_cost(columns) < best.cost:
                found = with_transport(agreement, blocks, legs, columns, budget.part(shares.REAL_TRANSPORT))
                if found is not None:
                    incumbent.offer(self._build(found), "tree")
            return _RelaxedPlan(total_cost(columns))

        if agreement.context.has_basic_limits:
            return Tree(self._basic_root(best), best, try_real_transport, budget)
        without_legs = [duty._replace(stints=duty.tasks) for duty in self._warm.duties]
        master = self._root(Agreement(agreement.context, blocks, relaxed=True), (), without_legs, best)
        if master.is_proximal:
            duals = master.row_duals(master.prices())
            self._warm = Warm(self._warm.duties, duals[: len(blocks)], duals[len(blocks) :].tolist())
        return Tree(master, best, try_real_transport, budget)

    def _root(
        self, agreement: Agreement, legs: Sequence[Leg], known: Sequence[Duty], best: Incumbent[Any]
    ) -> Master:
        """A master with its LP solved, unless that is so small that the tree can do it by the simplex method."""
        budget, (_, duals, quota_duals) = self._budget, self._warm
        crewing = Crewing(agreement, self._blocks, list(self._blocks), legs)
        master = whole_master(crewing.model, self._settings, budget)
        master.add(crewing.columns(known))
        if not master.is_proximal:
            return master
        aim = self._aim(best)
        if duals is None:
            # Pricing first keeps to the main relief points, which is quicker and proves nothing.
            minor = minor_reliefs(agreement, crewing.network, hubs(agreement, self._blocks), on_arrival=True)
            master.enter((minor,))
            seed(master, budget)
            rough = Aim(tailing=ROUGH_TAILING * aim.tailing, rounds=aim.rounds)
            generate(master, rough, budget.part(shares.MAIN_RELIEFS))
            master.enter(())
            master.start_from(evened(crewing.network, minor, master.row_duals(master.prices())))
        else:
            for_cars = np.zeros(len(crewing.limits.lower) - len(quota_duals))
            master.start_from(np.concatenate([duals, for_cars, quota_duals]))
            seed(master, budget)
        own = budget.part(1 if self._run.proving else shares.ROOT_BOUND)
        generate(master, replace(aim, proof=True, easiest=crewing.pricer.efforts - 1), own)
        budget.spend(own.work)
        return master

    def _basic_root(self, best: Incumbent[Any]) -> Master:
        """With relaxed transport the basic kernel can price. Its covering LP converges faster than partitioning."""
        agreement, budget, settings, proving = (
            self._agreement,
            self._budget,
            self._settings,
            self._run.proving,
        )
        context, tasks = agreement.context, list(self._blocks)
        rules = CrewRules(agreement.crew, agreement.quickest.astype(np.int64), stopovers=True)
        table = context.tasks.table(tasks, list(self._blocks.values()))
        model = duty_model(rules, table, settings, context.tasks.by_depot(tasks))
        master, rows = Master(model, settings, budget), {task: row for row, task in enumerate(tasks)}
        master.add(Column(duty.cost, tuple(map(rows.__getitem__, duty.tasks))) for duty in self._warm.duties)
        if model.stabilisation != "first_order":
            return partitioned(master, None, budget)
        aim = replace(self._aim(best), hardest=model.dive_effort)
        solved = generate(master, aim, budget.part(shares.HEURISTIC_ROOT)).solved
        # A run of so few rounds starts at full effort.
        exact = replace(aim, proof=True, rounds=min(settings.tailing_rounds, 3 if proving else 1))
        for _ in range(_EXACT_RUNS if proving else 1):
            solved = generate(master, exact, budget).solved or solved
            if solved is None or budget.expired or best.bound > (1 - _NEAR_THE_LP) * solved.value:
                break
        return partitioned(master, solved, budget)

    def _aim(self, best: Incumbent[Any]) -> Aim:
        return Aim(
            tailing=self._settings.tailing_percent / 100,
            rounds=_CERTIFY_ROUNDS if self._run.proving else _SOLVE_ROUNDS,
            ceiling=lambda: best.cost,
            on_bound=best.prove,
        )


def _least_pay(agreement: Agreement, blocks: Mapping[int, int]) -> float:
    """Time with a bus is always paid."""
    work = sum(task.end - task.start for task in map(agreement.context.tasks.__getitem__, blocks))
    duties = math.ceil(work / max(1, agreement.longest))
    return agreement.pay.at_least(work, duties)
