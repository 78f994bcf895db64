"""The pricer for any agreement. It turns a master's duals and branches into the agreement kernel's prices and flags,
calls that kernel for each contract, and turns the duties that it finds into columns.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

import numpy as np
from scipy import sparse

from runcut.exact.branching import Pairing
from runcut.exact.model import Column, Decision, Duals, Floats, Priced
from runcut.instances.config.settings import Exact
from runcut.problems.duties.pricing.agreement.activities import unpaid_night
from runcut.problems.duties.pricing.agreement.agreement import Agreement
from runcut.problems.duties.pricing.agreement.branching import OfType, OnLeg, OnlyCars, TypeCount
from runcut.problems.duties.pricing.agreement.duty import Duty
from runcut.problems.duties.pricing.agreement.network import Network
from runcut.problems.duties.pricing.agreement.side_rows import SideRows
from runcut.problems.duties.pricing.leg import UNSCHEDULED, Leg
from runcut.problems.duties.pricing.reliefs import Reliefs
from runcut.run.budget import Budget

_WORK_PER_STEP = 1e-8
_MANY_TASKS = 500
_ENOUGH = 300  # Columns in a round.
_BOARD, _LEAVE, _STAY = 1, 2, 4
# Which of neither, the first, the second and both of two stints a duty may have.
_BOTH_OR_NEITHER, _NEVER_BOTH, _FIRST_NEEDS_SECOND = 0b1001, 0b0111, 0b1101


class GeneralPricer:
    """The efforts are a narrow beam that keeps only labels near the best, a wide one, and an exhaustive search.

    Each leg in an unscheduled car adds `fare` to a column's cost. Use it from one thread at a time.
    """

    efforts = 3

    def __init__(
        self, agreement: Agreement, network: Network, limits: SideRows, fare: float, settings: Exact
    ) -> None:
        self._agreement, self._network, self._limits, self._fare = agreement, network, limits, fare
        self._settings = settings
        wide, narrow = settings.quick_labels, max(1, settings.quick_labels // 3)
        self._stages = [(narrow, True, False), (wide, False, False), (narrow, False, True)]
        legs = [(node, stint) for node, stint in enumerate(network.stints) if isinstance(stint, Leg)]
        entries = [(node, *entry) for node, leg in legs for entry in limits.of_leg(leg)]
        entries += zip(
            network.task_nodes.tolist(), range(len(network.tasks)), [1] * len(network.tasks), strict=True
        )
        nodes, rows, values = np.array(entries, dtype=np.float64).reshape(-1, 3).T
        shape = len(network.stints), len(network.tasks) + len(limits.lower)
        self._entries = sparse.csr_array((values, (nodes.astype(int), rows.astype(int))), shape=shape)
        self._cars = {leg: node for node, leg in legs if leg.kind == "car"}
        self._fares = np.zeros(len(network.stints))
        self._fares[[node for leg, node in self._cars.items() if leg.depot == UNSCHEDULED]] = fare
        depots = [agreement.context.tasks[task].depot for task in network.tasks]
        self._foreign = np.zeros((len(agreement.contracts), len(network.stints)), dtype=bool)
        self._foreign[:, network.task_nodes] = ~np.array([c.works for c in agreement.contracts])[:, depots]
        self._rare = [k for k, contract in enumerate(agreement.contracts) if "needs_grade" in contract.limits]
        self._turn, self._rounds = -1, 0
        self._threads: ThreadPoolExecutor | None = None
        self._steps = [0] * len(agreement.contracts)  # Of each contract's last search.
        self.restrict(())

    @contextmanager
    def in_threads(self, count: int) -> Iterator[None]:
        """Within the `with` block, up to `count` contracts are priced at once."""
        with ThreadPoolExecutor(count) as threads:
            self._threads = threads if count > 1 else None
            try:
                yield
            finally:
                self._threads = None

    def column(self, duty: Duty) -> Column:
        """The duty must keep to the network's tasks and legs."""
        fares = self._fare and self._fare * sum(
            leg.kind == "car" and leg.depot == UNSCHEDULED for leg in duty.legs
        )
        rows = tuple(map(self._network.rows.__getitem__, duty.tasks))
        return Column(duty.cost + fares, rows, duty, self._limits.of_duty(duty))

    def restrict(self, decisions: Sequence[Decision]) -> None:
        network, relief = self._network, self._agreement.context.links.places.allows_relief
        flags = _STAY + _BOARD * relief[network.table[:, 0]] + _LEAVE * relief[network.table[:, 1]]
        self._closed = self._foreign.copy()
        self._pair_branches: list[tuple[int, int, int]] = []
        for decision in decisions:
            if isinstance(decision, Reliefs):
                barred = np.array(list(decision.barred), dtype=np.intp)
                flags[barred] &= ~_BOARD
                flags[barred - 1] &= ~_LEAVE
                flags[list(decision.forced)] &= ~_STAY
            elif isinstance(decision, Pairing):
                one, other = network.task_nodes[[decision.one, decision.other]].tolist()
                self._pair_branches.append(
                    (one, other, _BOTH_OR_NEITHER if decision.together else _NEVER_BOTH)
                )
            elif isinstance(decision, OfType):
                others = [(k in decision.contracts) != decision.holds for k in range(len(self._closed))]
                self._closed[others, network.nodes[decision.task]] = True
            elif isinstance(decision, OnlyCars):
                self._closed[:, [node for leg, node in self._cars.items() if leg not in decision.legs]] = True
            elif isinstance(decision, OnLeg):
                task, leg = network.nodes[decision.task], network.nodes[decision.leg]
                if decision.leg.kind == "car" and not decision.holds:
                    self._closed[:, leg] = True
                else:
                    self._pair_branches.append(
                        (task, leg, _FIRST_NEEDS_SECOND if decision.holds else _NEVER_BOTH)
                    )
        self._inseparable = _groups(pair[:2] for pair in self._pair_branches if pair[2] == _BOTH_OR_NEITHER)
        self._relief_flags = np.zeros(len(network.stints), dtype=np.uint8)
        self._relief_flags[network.task_nodes] = flags

    def price(self, duals: Duals, effort: int, cutoff: float, budget: Budget) -> Priced:
        """The quickest effort takes the contracts in turn, and stops once it has a column for most tasks.

        Those for long trips take twice the time and give few columns, so on many tasks it tries only one a round.
        """
        search = partial(self._search, self._node_costs(duals), duals, budget)
        tasks, least = len(self._network.tasks), [-math.inf] * len(self._closed)
        columns: list[Column] = []
        self._rounds += 1
        idle = [k for at, k in enumerate(self._rare) if (at - self._rounds) % len(self._rare)]
        turns = [(self._turn + 1 + k) % len(least) for k in range(len(least))]
        turns = [turn for turn in turns if effort or tasks <= _MANY_TASKS or turn not in idle]
        if self._threads:  # The slowest go first, so that the threads end at about the same time.
            turns.sort(key=self._steps.__getitem__, reverse=True)
        results = (self._threads.map if self._threads else map)(lambda k: search(k, effort, cutoff), turns)
        for turn, (found, bound) in zip(turns, results, strict=True):
            columns += found
            self._turn, least[turn] = turn, bound
            if not (effort or self._threads) and len(columns) > max(_ENOUGH, tasks // 2):
                break
        if not self._network.holds_every_duty or min(least) == -math.inf:
            return Priced(columns)
        return Priced(columns, min(least), least_sum=partial(self._agreement.least_sum, least))

    def of_every_contract(self, duals: Duals, effort: int, cutoff: float) -> list[Column]:
        """For a greedy choice, which has no later round in which to see the other contracts."""
        costs = self._node_costs(duals)
        found = (self._search(costs, duals, Budget(), k, effort, cutoff) for k in range(len(self._closed)))
        return [column for columns, _ in found for column in columns]

    def _node_costs(self, duals: Duals) -> Floats:
        """Tasks that a branch keeps together share their duals evenly, which changes no allowed duty's reduced cost.

        The LP settles only their sum, and the completion bounds would take a task with a large dual without the rest.
        """
        costs = np.asarray(duals.cost_weight * self._fares - self._entries @ duals.rows)
        for nodes in self._inseparable:
            costs[nodes] = costs[nodes].mean()
        return costs

    def _search(
        self, costs: Floats, duals: Duals, budget: Budget, contract: int, effort: int, cutoff: float
    ) -> tuple[list[Column], float]:
        """The columns found under one contract, and a lower bound on its reduced costs."""
        agreement, network, weight = self._agreement, self._network, duals.cost_weight
        if self._foreign[contract, network.task_nodes].all():
            return [], math.inf
        if budget.expired:
            return [], -math.inf
        type = agreement.contracts[contract].type
        pay, quotas = (
            agreement.pay.types[type],
            [(duals.rows[row], quota) for row, quota in self._limits.quotas.items()],
        )
        per_duty = weight * pay.per_duty - duals.per_column - sum(dual * q.of(type, 0) for dual, q in quotas)
        per_duty -= sum(
            dual for cut, dual in duals.cuts if isinstance(cut, TypeCount) and contract in cut.contracts
        )
        per_hour = sum(dual * quota.per_hour for dual, quota in quotas if quota.type in (None, type))
        with network.kernel() as kernel:
            found, least, steps = agreement.pricers[contract].price(
                kernel,
                np.where(self._closed[contract], math.inf, costs),
                relief_flags=self._relief_flags,
                pair_branches=self._pair_branches,
                rates=(per_duty, weight * pay.per_second, per_hour / 3600),
                cutoff=cutoff,
                stage=self._stages[effort],
                most_per_task=-(-self._settings.new_columns_per_row // len(agreement.contracts)),
                max_labels=self._settings.max_labels // 3,  # These labels are that much larger.
                seconds=budget.remaining,
                stop=budget.flag,
            )
        self._steps[contract] = steps
        budget.spend(5e-5 + steps * _WORK_PER_STEP)
        columns = []
        for nodes, links, start, end, effective, at_night in found:
            stints = tuple(map(network.stints.__getitem__, nodes))
            tasks = tuple(stint for stint in stints if isinstance(stint, int))
            duty = Duty(0.0, tasks, stints, tuple(links), contract, start, end, effective)
            if at_night:  # The kernel gives only an upper bound.
                duty = duty._replace(unpaid_night=unpaid_night(agreement, duty))
            columns.append(self.column(Duty(agreement.cost_of(duty), *duty[1:])))
        return columns, least


def _groups(pairs: Iterable[tuple[int, int]]) -> list[list[int]]:
    """The sets of nodes that these pairs connect."""
    groups: list[set[int]] = []
    for pair in pairs:
        joined = set(pair).union(*(group for group in groups if not group.isdisjoint(pair)))
        groups = [*(group for group in groups if group.isdisjoint(pair)), joined]
    return list(map(sorted, groups))
