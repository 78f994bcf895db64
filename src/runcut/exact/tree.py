"""Branch and price and cut: the tree of nodes, the order in which they are taken, and the bound that they give.

Every plan that is cheaper than the incumbent's lies in some node that is open, is being processed, or could be
neither closed nor split. So the least of those nodes' bounds and the incumbent's cost is a bound on the model,
whenever the search is stopped. Plans come from LP solutions that round to one, and from dives.
"""

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Generic

from runcut.exact.bounds import round_up
from runcut.exact.dive import dive
from runcut.exact.generation import Aim, Relaxed
from runcut.exact.master import FirstOrderState, Master, Solved
from runcut.exact.model import Branch, Column, Cut, Split
from runcut.exact.node import NodeSolver
from runcut.exact.stabilisation import stabiliser
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent, S, slack


@dataclass(slots=True)
class Node:
    """The plans that keep to some branches. None of them costs less than `bound`."""

    branches: tuple[Branch, ...]
    bound: float
    cuts: Sequence[Cut] = ()  # Those to start with.
    postponed: bool = False  # Its parent was split before its LP had converged.
    state: FirstOrderState | None = None  # What the stabiliser kept, here or at the parent.


class Tree(Generic[S]):
    """Raises the incumbent's bound, and offers it plans.

    Args:
        master: It must keep each exclusive row to one column, as `partition=True` does, or else a branch must.
        incumbent: That of the master's model. Its cost prunes the tree.
        build: Turns a plan's columns into a solution.
        budget: It ends a search, and is charged the work.
        bound: A known bound for the root; by default the incumbent's.

    Attributes:
        nodes: The number of nodes that have been processed.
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
        """No plan of the model costs less. While a node is being processed, this leaves it out."""
        nodes = self._open[:1] if self._settings.order == "best_first" else self._open
        return min([self._incumbent.cost, self._stuck, *(node.bound for _, node in nodes)])

    @property
    def finished(self) -> bool:
        """Whether no node is open. The gap may still be, if a node could be neither closed nor split."""
        return not self._open

    def search(self, most_nodes: float = math.inf, until_a_plan: bool = False) -> None:
        """Processes nodes, going on from where the last search stopped.

        Args:
            most_nodes: It stops once `nodes` has reached this.
            until_a_plan: Whether to stop once the incumbent has any plan.
        """
        incumbent, budget = self._incumbent, self._budget
        while self._open and self.nodes < most_nodes and not budget.expired:
            if until_a_plan and incumbent.solution is not None:
                break
            if self._settings.restart and incumbent.cost < self._restart_below:
                self._restart()
            node = heapq.heappop(self._open)[1]
            if not self._beaten(node.bound):
                self.nodes += 1
                self._process(node, other_bound=self.bound)
                incumbent.prove(self.bound)
        incumbent.prove(self.bound)

    def _restart(self) -> None:
        """Starts again from the root, with the columns, the cuts and the bound found so far."""
        root = Node((), self.bound, self.solver.cuts)
        self._open, self._stuck, self._restart_below = [], math.inf, self._incumbent.cost
        self._push(root)

    def _process(self, node: Node, other_bound: float) -> None:
        """Closes the node, splits it, puts it back or gives up on it. `other_bound` is that of the rest of the tree."""
        master = self._master
        self.solver.enter(node.branches, node.cuts)
        stabiliser(master).enter_node(node.state)
        may_split_early = self._settings.branch_early and master.splits
        tailing = master.settings.tailing_percent / 100 if may_split_early else 0.0
        while True:
            stable = stabiliser(master)
            aim = self._aim(node, tailing, other_bound)
            relaxed = self._relax(node, aim)
            solved = relaxed.solved
            if relaxed.outcome == "cut_off":
                return
            if solved is None or relaxed.outcome == "stopped":
                if self._budget.expired or node.bound >= aim.enough:
                    self._put_back(node)
                else:  # The LP solver has failed.
                    self._give_up(node)
                return

            self._look_for_plans(solved)
            if self._beaten(node.bound):
                return

            early = relaxed.outcome == "tailed_off"
            if early and not stable.is_ready_to_split(solved.value, node.bound, self._incumbent.cost):
                continue
            if split := self._choose_split(solved, early):
                self._split(node, split, early)
                return

            # With no split, the LP is solved to the end, and after that it is tightened.
            unfinished = tailing or (early and stable.solves_nodes_in_stages)
            if not (unfinished or self.solver.tighten(solved)):
                self._give_up(node)
                return
            tailing = 0.0

    def _aim(self, node: Node, tailing: float, other_bound: float) -> Aim:
        """For the next run at the node. Each bound that it proves goes to the incumbent at once."""
        incumbent = self._incumbent
        limits = stabiliser(self._master).node_limits(other_bound if self._open else None, incumbent.cost)
        return Aim(
            easiest=limits.easiest,
            enough=limits.enough,
            rounds=limits.rounds,
            tailing=tailing,
            known_bound=node.bound,
            ceiling=lambda: incumbent.cost,
            on_bound=lambda bound: incumbent.prove(min(bound, other_bound, incumbent.cost)),
        )

    def _relax(self, node: Node, aim: Aim) -> Relaxed:
        """Bounds the node, and notes in it what was learnt. Its branches may have gained a reduction."""
        relaxed = self.solver.relax(aim)
        node.bound, node.branches = relaxed.bound, tuple(self._master.branches)
        node.state = stabiliser(self._master).node_state()
        return relaxed

    def _choose_split(self, solved: Solved, early: bool) -> Split | None:
        """A node whose unfinished LP lies above the best plan gets none, as more pricing is likely to close it."""
        if early and self._beaten(round_up(self._master.model, solved.value)):
            return None
        return self.solver.choose_split(solved, self._incumbent.cost)

    def _split(self, node: Node, split: Split, early: bool) -> None:
        cuts = self.solver.cuts
        for child in reversed(split.children):  # Of equal nodes, the last one pushed is taken first.
            self._push(Node((*node.branches, child), node.bound, cuts, early, node.state))

    def _put_back(self, node: Node) -> None:
        """The node stays open, and does not count as processed."""
        self.nodes -= 1
        self._push(replace(node, cuts=self.solver.cuts))

    def _give_up(self, node: Node) -> None:
        """The node may still hold a cheaper plan, so the tree's bound cannot rise above the node's."""
        self._stuck = min(self._stuck, node.bound)

    def _look_for_plans(self, solved: Solved) -> None:
        """Rounds the LP's solution, or else dives from it, if dives have not had their share of the work."""
        incumbent, budget = self._incumbent, self._budget
        if (plan := self.solver.plan_in(solved)) is not None:
            incumbent.offer(self._build(plan), "tree")
        elif self._dive_work < self._settings.dive_share * budget.work:
            before = budget.work
            dived = dive(self._master, solved, budget, incumbent.cost, within=self._master.splits)
            self._dive_work += budget.work - before
            if dived.complete:
                incumbent.offer(self._build(dived.taken), "dive")

    def _push(self, node: Node) -> None:
        latest = -next(self._ticket)
        key = (
            (node.bound, node.postponed, latest)
            if self._settings.order == "best_first"
            else (node.postponed, latest)
        )
        heapq.heappush(self._open, (key, node))

    def _beaten(self, bound: float) -> bool:
        """Whether a node with this bound can hold no plan that is cheaper than the incumbent's."""
        return bound >= self._incumbent.cost - slack(self._incumbent.cost)
