"""Branch and price and cut."""

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Generic

from runcut.exact.bounds import round_up
from runcut.exact.dive import dive
from runcut.exact.generation import Aim
from runcut.exact.incumbent import Incumbent, S, slack
from runcut.exact.master import Climb, Master, Solved
from runcut.exact.model import Branch, Column, Cut
from runcut.exact.node import NodeSolver
from runcut.kernels.budget import Budget

# Of the gap: by how much a node's bound may pass the others', and lie below its LP when it is split.
_TURN, _LAG = 0.3, 0.15
_CLIMB_ROUNDS = 40  # Between two looks at whether to split a proximal node.
_SIMPLEX_ROWS = 300


@dataclass(slots=True)
class Node:
    branches: tuple[Branch, ...]
    bound: float
    cuts: Sequence[Cut] = ()
    postponed: bool = False  # Its parent was split before its LP had converged.
    climbed: Climb | None = None  # Where proximal duals had got to, here or in its parent.


class Tree(Generic[S]):
    """Raises the incumbent's bound, which is valid whenever the search is stopped, and offers it plans.

    The master must keep each exclusive row to one column, as `partition=True` does, or else a branch must.
    `build` turns a plan's columns into a solution. The root starts from `bound`, or else from the incumbent's.
    """

    def __init__(
        self,
        master: Master,
        incumbent: Incumbent[S],
        build: Callable[[Sequence[Column]], S],
        budget: Budget,
        bound: float | None = None,
    ) -> None:
        self.nodes = 0
        self.solver = NodeSolver(master, budget)
        self._master, self._incumbent, self._build, self._budget = master, incumbent, build, budget
        self._settings = master.settings.tree
        self._open: list[tuple[tuple[float, ...], Node]] = []
        self._ticket = count()
        self._stuck = math.inf  # The least bound of nodes that could be neither closed nor split.
        self._dive_work = 0.0
        self._restart_below = incumbent.cost
        self._push(Node((), incumbent.bound if bound is None else bound, self.solver.cuts))

    @property
    def bound(self) -> float:
        nodes = self._open[:1] if self._settings.order == "best_first" else self._open
        return min([self._incumbent.cost, self._stuck, *(node.bound for _, node in nodes)])

    @property
    def finished(self) -> bool:
        return not self._open

    def search(self, most_nodes: float = math.inf, until_a_plan: bool = False) -> None:
        """Goes on from where the last search stopped."""
        incumbent, budget = self._incumbent, self._budget
        while self._open and self.nodes < most_nodes and not budget.expired:
            if until_a_plan and incumbent.solution is not None:
                break
            if self._settings.restart and incumbent.cost < self._restart_below:
                root = Node((), self.bound, self.solver.cuts)
                self._open, self._stuck, self._restart_below = [], math.inf, incumbent.cost
                self._push(root)
            node = heapq.heappop(self._open)[1]
            if not self._beaten(node.bound):
                self.nodes += 1
                self._process(node, elsewhere=self.bound)
                incumbent.prove(self.bound)
        incumbent.prove(self.bound)

    def _process(self, node: Node, elsewhere: float) -> None:
        master, incumbent = self._master, self._incumbent
        self.solver.enter(node.branches, node.cuts)
        if node.climbed:
            master.climb = node.climbed
        tailing = (
            master.settings.tailing_percent / 100 if self._settings.branch_early and master.splits else 0.0
        )
        if master.is_proximal and len(master.model.rows) <= _SIMPLEX_ROWS:
            master.lp.method = "simplex"  # Inexact duals cannot close a node that ties with the best plan.
        while True:
            aim = Aim(
                tailing=tailing,
                known_bound=node.bound,
                ceiling=lambda: incumbent.cost,
                on_bound=lambda bound: incumbent.prove(min(bound, elsewhere, incumbent.cost)),
            )
            if proximal := master.is_proximal:
                # Its duals may climb for long, so it makes way once another node has the lower bound by far.
                enough = elsewhere + _TURN * (incumbent.cost - elsewhere) if self._open else math.inf
                aim = replace(
                    aim, easiest=master.model.pricer.efforts - 1, enough=enough, rounds=_CLIMB_ROUNDS
                )
            relaxed = self.solver.relax(aim)
            node.climbed = master.climb if proximal else None
            node.bound, node.branches, solved = relaxed.bound, tuple(master.branches), relaxed.solved
            if relaxed.outcome == "cut_off":
                return
            if solved is None or relaxed.outcome == "stopped":
                if not (self._budget.expired or node.bound >= aim.enough):
                    break
                self.nodes -= 1
                self._push(replace(node, cuts=self.solver.cuts))
                return
            self._look_for_plans(solved)
            if self._beaten(node.bound):
                return
            early = relaxed.outcome == "tailed_off"
            if proximal and early and solved.value - node.bound > _LAG * (incumbent.cost - node.bound):
                continue
            # A node whose LP lies above the best plan is better closed by pricing than split.
            if not (early and self._beaten(round_up(master.model, solved.value))) and (
                split := self.solver.choose(solved, incumbent.cost)
            ):
                cuts = self.solver.cuts
                for child in reversed(split.children):
                    self._push(Node((*node.branches, child), node.bound, cuts, early, node.climbed))
                return
            if not (tailing or (proximal and early) or self.solver.sharpen(solved)):
                break
            tailing = 0.0
        self._stuck = min(self._stuck, node.bound)

    def _look_for_plans(self, solved: Solved) -> None:
        incumbent, budget = self._incumbent, self._budget
        if (plan := self.solver.plan_in(solved)) is not None:
            incumbent.offer(self._build(plan))
        elif self._dive_work < self._settings.dive_share * budget.work:
            before = budget.work
            dived = dive(self._master, solved, budget, incumbent.cost, within=self._master.splits)
            self._dive_work += budget.work - before
            if dived.complete:
                incumbent.offer(self._build(dived.taken))

    def _push(self, node: Node) -> None:
        latest = -next(self._ticket)
        key = (
            (node.bound, node.postponed, latest)
            if self._settings.order == "best_first"
            else (node.postponed, latest)
        )
        heapq.heappush(self._open, (key, node))

    def _beaten(self, bound: float) -> bool:
        return bound >= self._incumbent.cost - slack(self._incumbent.cost)
