"""The model whose columns are duties, and its pricer."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from runcut.exact.branching import Pairing, RyanFoster, on_count
from runcut.exact.model import Column, Decision, Duals, Floats, Model, Priced, Rows
from runcut.instances.config.settings import Exact
from runcut.problems.blocks.pricing.links import Ints
from runcut.problems.duties.native._native import DutyNetwork
from runcut.problems.duties.pricing.headcounts import Day
from runcut.problems.duties.pricing.overlap import NoOverlap, task_earnings
from runcut.problems.duties.pricing.pay import Pay
from runcut.problems.duties.pricing.reliefs import ReliefPoints, Reliefs
from runcut.problems.duties.pricing.rules import CrewRules
from runcut.run.budget import Budget

_WORK_PER_STEP = 3e-8
_GREEDY_LABELS = 2
_SIMPLEX_ROWS = 60
# Many tasks are worth nothing. With a trifle for each, duties take them along, and the LP needs fewer rounds.
_TIE_BREAK = 1e-11  # Of the dearest duty's cost.
_USUAL_EFFICIENCY = 0.9  # The share of a duty spent on a bus; it only sets the first duals.


class TaskPricer:
    """What pricers of duties share, whatever the rules. Use one from one thread only."""

    def __init__(self, tasks: int, settings: Exact) -> None:
        self.settings = settings
        self._reliefs = np.zeros(tasks, dtype=np.int8)
        self._pairings: list[tuple[int, int, bool]] = []

    def restrict(self, decisions: Sequence[Decision]) -> None:
        self._pairings = [(d.one, d.other, d.together) for d in decisions if isinstance(d, Pairing)]
        reliefs = np.zeros_like(self._reliefs)
        for decision in decisions:
            if isinstance(decision, Reliefs):
                reliefs[list(decision.barred)], reliefs[list(decision.forced)] = -1, 1
        self._reliefs = reliefs

    def disjoint(self, worth: Floats) -> list[Column]:
        """Duties that share no task, those that earn the most over their cost first; none only if none is legal."""
        for labels in (_GREEDY_LABELS, 0):
            found = self._search(Duals(worth), math.inf, labels, 1, Budget()).columns
            free = np.ones(len(worth), dtype=bool)
            chosen = []
            for column in sorted(found, key=lambda column: column.cost - worth[list(column.rows)].sum()):
                if free[list(column.rows)].all():
                    free[list(column.rows)] = False
                    chosen.append(column)
            if chosen:
                break
        return chosen

    def _search(self, duals: Duals, cutoff: float, labels: int, per_task: int, budget: Budget) -> Priced:
        """With no limit on labels, which is 0, it is exhaustive."""
        raise NotImplementedError


class DutyPricer(TaskPricer):
    """Labelling that keeps a few labels at each task, then all."""

    efforts = 2

    def __init__(
        self, rules: CrewRules, tasks: NDArray[np.int32], settings: Exact, depots: Mapping[int, Ints]
    ) -> None:
        super().__init__(len(tasks), settings)
        self._rules, self._tasks, self._depots = rules, tasks, depots
        self.day = Day(tasks[:, 2], tasks[:, 3])
        self._networks: list[tuple[DutyNetwork, Ints]] = []

    def restrict(self, decisions: Sequence[Decision]) -> None:
        before = self._reliefs
        super().restrict(decisions)
        if not np.array_equal(before, self._reliefs):
            self._networks = []

    def price(self, duals: Duals, effort: int, cutoff: float, budget: Budget) -> Priced:
        labels = 0 if effort else self.settings.quick_labels
        return self._search(duals, cutoff, labels, self.settings.new_columns_per_row, budget)

    def _search(self, duals: Duals, cutoff: float, labels: int, per_task: int, budget: Budget) -> Priced:
        rules = self._rules
        columns: list[Column] = []
        least = math.inf
        self._networks = self._networks or [
            (DutyNetwork(kind, self._tasks[rows], self._reliefs[rows]), rows)
            for depot, rows in self._depots.items()
            for kind in rules.at(depot)
        ]
        earnings = task_earnings(duals) + _TIE_BREAK * duals.cost_weight * rules.cost(rules.longest)
        as_first, as_last = self.day.earnings(duals)
        for network, rows in self._networks:
            found, durations, bound, steps = network.price(
                earnings[rows],
                as_first[rows],
                as_last[rows],
                per_duty=duals.cost_weight * rules.pay.per_duty - duals.per_column,
                per_second=duals.cost_weight * rules.pay.per_second,
                pairings=self._pairings_among(rows),
                cutoff=cutoff,
                labels_per_node=labels,
                max_labels=self.settings.max_labels,
                most_per_task=per_task,
                seconds=budget.remaining,
                stop=budget.flag,
            )
            if len(rows) < len(self._tasks):
                row_of = rows.tolist().__getitem__
                found = [list(map(row_of, duty)) for duty in found]
            columns += map(Column, map(rules.cost, durations), map(tuple, found))
            least = min(least, bound)
            budget.spend(steps * _WORK_PER_STEP)
        return Priced(columns, least if least > -math.inf else None)

    def _pairings_among(self, rows: Ints) -> list[tuple[int, int, int]]:
        """The tree pairs only tasks that some duty has both of, so none is split between depots."""
        own = {row: position for position, row in enumerate(rows.tolist())} if self._pairings else {}
        return [
            (own[one], own[other], together)
            for one, other, together in self._pairings
            if one in own and other in own
        ]


def duty_model(
    rules: CrewRules, tasks: NDArray[np.int32], settings: Exact, depots: Mapping[int, Ints]
) -> Model:
    """One row per task. The tasks of a block are listed together and in order.

    `depots` has the rows that each depot's drivers may work, in order, and all of a block's or none.
    """
    count = len(tasks)
    start, end, block = tasks[:, 2], tasks[:, 3], tasks[:, 4]
    chained = np.zeros(count, dtype=bool)
    chained[1:] = (block[1:] == block[:-1]) & (start[1:] == end[:-1])
    rows = Rows(np.ones(count), np.full(count, np.inf), np.ones(count, dtype=bool), chained)
    reliefs, pricer = ReliefPoints(chained), DutyPricer(rules, tasks, settings, depots)
    return Model(
        rows=rows,
        pricer=pricer,
        least_cost=rules.cost(float(np.min(end - start, initial=rules.longest))),
        most_cost=rules.cost(rules.longest),
        most_columns=most_duties(rules.pay, tasks),
        cost_step=cost_step(rules.pay, tasks, rules.tick, rules.longest),
        branchers=(
            on_count,
            pricer.day.splits,
            NoOverlap(count).splits,
            reliefs.splits,
            RyanFoster(rows.exclusive),
        ),
        narrowing=reliefs.narrow,
        dive_effort=DutyPricer.efforts - 1,
        stabilisation="first_order" if count > _SIMPLEX_ROWS else "none",
        guess=first_guess(rules.pay, tasks, rules.longest),
    )


def most_duties(pay: Pay, tasks: NDArray[np.int32]) -> Callable[[float], float]:
    """From the cost of a plan to the most duties that it can have. All time with a bus is paid."""
    count, work = len(tasks), float(np.sum(tasks[:, 3] - tasks[:, 2]))
    return lambda cost: min(count, pay.most_duties(cost, work))


def first_guess(pay: Pay, tasks: NDArray[np.int32], longest: int) -> Floats:
    """A guess at each task's dual, from its length."""
    lengths = tasks[:, 3] - tasks[:, 2]
    return np.asarray(lengths * pay.full_rate(longest) / _USUAL_EFFICIENCY, dtype=np.float64)


def cost_step(pay: Pay, tasks: NDArray[np.int32], tick: int, longest: int) -> float:
    """A cheapest duty starts and ends on the grid of its tasks, and of the `tick` of travel times and breaks."""
    return pay.step(math.gcd(tick, int(np.gcd.reduce(tasks[:, 2:4], axis=None))), longest)
