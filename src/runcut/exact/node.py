"""The work at one node of the tree: columns, cuts, feasibility, and the choice of a split."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from runcut.exact.generation import Aim, Relaxed, generate, is_infeasible
from runcut.exact.master import Master, Solved
from runcut.exact.model import Branch, Column, Cut, Split, is_plan
from runcut.kernels.budget import Budget

_MOST_PENALTY_RAISES = 4


class NodeSolver:
    def __init__(self, master: Master, budget: Budget) -> None:
        self.master, self.budget = master, budget
        self.rounds = 0
        self._method = master.lp.method
        self._idle: Counter[Cut] = Counter()

    def enter(self, branches: Sequence[Branch]) -> None:
        """Moves to a node, and drops the cuts that have long had no dual. Separation can bring them back."""
        master = self.master
        master.drop_cuts(
            cut for cut, nodes in self._idle.items() if nodes > master.settings.tree.idle_cut_nodes
        )
        master.lp.method = self._method
        master.enter(branches)

    def relax(self, aim: Aim) -> Relaxed:
        """Bounds the master's node. Cuts are added under heuristic pricing first, as that is cheaper."""
        master, settings = self.master, self.master.settings.tree
        rounds = settings.cut_rounds if master.branches else settings.root_cut_rounds
        has_cuts = bool(master.model.lazy or master.model.separators)
        proof, raises = not has_cuts, 0
        values: list[float] = []
        while True:
            relaxed = generate(master, replace(aim, proof=proof), self.budget)
            self.rounds += relaxed.rounds
            aim, solved = replace(aim, known_bound=relaxed.bound), relaxed.solved
            if solved is None or relaxed.outcome in ("cut_off", "stopped"):
                return relaxed
            if (
                proof
                and solved.shortfall > (0.01 if solved.error else 1e-6)
                and raises < _MOST_PENALTY_RAISES
            ):
                if is_infeasible(master, self.budget):
                    return replace(relaxed, bound=math.inf, outcome="cut_off")
                raises += 1
                master.set_objective(1.0, min(10 * master.penalty, 1e6 * (master.model.most_cost + 1)))
                continue
            values.append(solved.value)
            stalled = (
                len(values) > 3 and values[-1] - values[-4] < settings.cut_gain_percent / 100 * values[-1]
            )
            beaten = solved.value >= aim.ceiling()
            if not beaten and self._separate(solved, tighten=len(values) <= rounds and not stalled):
                proof = not has_cuts
            elif proof:
                self._age_cuts(solved)
                return relaxed
            else:
                proof = True

    def plan_in(self, solved: Solved) -> list[Column] | None:
        """The plan that the LP's solution rounds to, if any. Columns with the same rows count as one."""
        weights: dict[frozenset[int], float] = {}
        cheapest: dict[frozenset[int], Column] = {}
        for column, value in sorted(
            zip(solved.columns, solved.values, strict=True), key=lambda pair: pair[0].cost
        ):
            rows = frozenset(column.rows)
            cheapest.setdefault(rows, column)
            weights[rows] = weights.get(rows, 0.0) + value
        chosen = [cheapest[rows] for rows, weight in weights.items() if weight > 0.5]
        return chosen if is_plan(self.master.model, chosen) else None

    def choose(self, solved: Solved, ceiling: float) -> Split | None:
        """Strong branching: the split whose children raise the LP most, judged without new columns."""
        master = self.master
        here = master.branches
        splits: Sequence[Split] = ()
        for brancher in master.model.branchers:
            # An inexact LP can seem to break a branch that is already in force.
            splits = [s for s in brancher(solved.columns, solved.values) if not set(s.children) & set(here)]
            if splits:
                break
        splits = splits[: max(2, master.settings.tree.strong_candidates - len(here) // 2)]
        if len(splits) < 2 or master.settings.tree.strong_candidates < 2:
            return splits[0] if splits else None
        floor = 1e-6 * max(1.0, abs(solved.value))
        scores = []
        for split in splits:
            gains = []
            for child in split.children:
                master.enter((*here, child))
                trial = master.solve(self.budget)
                gains.append(max(floor, min(trial.value, ceiling) - solved.value) if trial else floor)
            scores.append(math.prod(gains))
        master.enter(here)
        return splits[int(np.argmax(scores))]

    def sharpen(self, solved: Solved) -> bool:
        """For a node with nothing to branch on: adds lazy cuts, or turns to an exact LP. False if neither helps."""
        master = self.master
        if master.add_cuts(cut for find in master.model.lazy for cut in find(solved.columns, solved.values)):
            return True
        inexact, master.lp.method = master.lp.method != "simplex", "simplex"
        return inexact

    def _separate(self, solved: Solved, tighten: bool) -> bool:
        """Lazy cuts always go in for a whole solution, since there is nothing to branch on in one."""
        model = self.master.model
        whole = bool(np.all(np.minimum(solved.values, np.abs(1 - solved.values)) < 1e-3))
        separators = [*model.lazy, *model.separators] if tighten else model.lazy if whole else ()
        return (
            self.master.add_cuts(cut for find in separators for cut in find(solved.columns, solved.values))
            > 0
        )

    def _age_cuts(self, solved: Solved) -> None:
        master = self.master
        duals = solved.prices[len(solved.prices) - len(master.cuts) :]
        idle = [cut for cut, dual in zip(master.cuts, duals, strict=True) if abs(dual) < 1e-9]
        self._idle = Counter({cut: self._idle[cut] + 1 for cut in idle if cut not in master.branches})
