"""The work at one node of the tree: columns, cuts, feasibility, and the choice of a split."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from runcut.exact.bounds import most_reduced_cost
from runcut.exact.generation import Aim, Relaxed, generate, is_infeasible
from runcut.exact.master import Master, Solved
from runcut.exact.model import Branch, Column, Cut, Split, is_plan
from runcut.kernels.budget import Budget

_MOST_PENALTY_RAISES = 4
_NARROWED = 0.3  # Of the gap.


class NodeSolver:
    def __init__(self, master: Master, budget: Budget) -> None:
        self.master, self.budget = master, budget
        self.rounds = 0
        self._method = master.lp.method
        self._idle: Counter[Cut] = Counter()

    def enter(self, branches: Sequence[Branch], cuts: Sequence[Cut]) -> None:
        """Moves to a node, with only the cuts that its parent had use for."""
        master = self.master
        master.lp.method = self._method
        master.drop_cuts(set(master.cuts).difference(cuts, branches))
        master.enter(branches)
        master.add_cuts(cuts)

    @property
    def cuts(self) -> list[Cut]:
        """Those in the master that hold for the whole problem."""
        branches = set(self.master.branches)
        return [cut for cut in self.master.cuts if cut not in branches]

    def relax(self, aim: Aim) -> Relaxed:
        """Bounds the master's node. Cuts are added under heuristic pricing first, as that is cheaper.

        The root takes up the separators one by one and proves a bound before each next, because later
        cuts may make exhaustive pricing too slow. A model with a reducer proves whenever the gap has narrowed
        enough to feed it.
        """
        master, model, settings = self.master, self.master.model, self.master.settings.tree
        rounds = settings.cut_rounds if master.splits else settings.root_cut_rounds
        always_prove = not (model.lazy or model.separators)
        kinds = len(model.separators) if master.splits else 1
        proof, raises, tighten, pruned_at = always_prove or bool(model.reducer), 0, True, -math.inf
        values: list[float] = []
        while True:
            relaxed = generate(master, replace(aim, proof=proof), self.budget)
            self.rounds += relaxed.rounds
            aim, solved = replace(aim, known_bound=relaxed.bound), relaxed.solved
            if solved is None or relaxed.outcome in ("cut_off", "stopped"):
                return relaxed
            if model.reducer and not proof:
                proof = relaxed.proof is not None  # Heuristic pricing may turn out exhaustive.
                if not proof and solved.value - relaxed.bound >= _NARROWED * (aim.ceiling() - relaxed.bound):
                    proof = True
                    continue
            # A proximal LP misses its rows before it turns to artificial columns; only a ceiling would end that.
            doubtful = master.is_proximal and not raises and aim.ceiling() == math.inf
            short = doubtful or solved.shortfall > (0.01 if solved.error else 1e-6)
            if proof and short and raises < _MOST_PENALTY_RAISES:
                if is_infeasible(master, self.budget):
                    return replace(relaxed, bound=math.inf, outcome="cut_off")
                if self.budget.expired:
                    return replace(relaxed, outcome="stopped")
                raises += 1
                master.set_objective(1.0, min(10 * master.penalty, 1e6 * (model.most_cost + 1)))
                continue
            if proof and kinds < len(model.separators):
                kinds, tighten, values = kinds + 1, True, []
            values.append(solved.value)
            gain = values[-1] - values[-4] if len(values) > 3 else math.inf
            tighten = tighten and rounds > 0 and gain >= settings.cut_gain_percent / 100 * solved.value
            idle = self._age_cuts(solved)
            reduced = self._reduce(relaxed, aim.ceiling())
            if solved.value < aim.ceiling() and self._separate(solved, kinds if tighten else None):
                rounds, proof = rounds - 1, always_prove
                # Dropping cuts only at a new high keeps them from going out and coming back for ever.
                if solved.value > pruned_at + 1e-6 * (1 + abs(solved.value)):
                    pruned_at = solved.value
                    master.drop_cuts(idle)
            elif proof and not reduced:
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
        splits = splits[: max(2, master.settings.tree.strong_candidates - len(master.splits) // 2)]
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
        """With nothing to branch on: adds lazy cuts, or turns to an exact LP. False if neither helps."""
        master = self.master
        if master.add_cuts(cut for find in master.model.lazy for cut in find(solved.columns, solved.values)):
            return True
        if master.is_proximal:  # It is too large for simplex.
            return False
        inexact, master.lp.method = master.lp.method != "simplex", "simplex"
        return inexact

    def _separate(self, solved: Solved, kinds: int | None) -> bool:
        """Adds lazy cuts, and those of so many separators. With None, a fractional solution gets no cuts."""
        model = self.master.model
        if kinds is None and np.any(np.minimum(solved.values, np.abs(1 - solved.values)) > 1e-3):
            return False
        separators = [*model.lazy, *model.separators[: kinds or 0]]
        self.budget.work += len(separators) * (5e-4 + 5e-7 * len(solved.columns) * len(model.rows))
        return (
            self.master.add_cuts(cut for find in separators for cut in find(solved.columns, solved.values))
            > 0
        )

    def _reduce(self, relaxed: Relaxed, ceiling: float) -> bool:
        master, reducer = self.master, self.master.model.reducer
        if reducer is None or relaxed.proof is None or ceiling == math.inf:
            return False
        prices, least = relaxed.proof
        reduction = reducer(
            master.duals(prices), most_reduced_cost(master, prices, least, ceiling), self.budget
        )
        if reduction:
            master.enter((*master.splits, reduction))
        return reduction is not None

    def _age_cuts(self, solved: Solved) -> list[Cut]:
        """Returns the cuts that have had no dual for too long."""
        master = self.master
        duals = solved.prices[len(solved.prices) - len(master.cuts) :]
        idle = {cut for cut, dual in zip(master.cuts, duals, strict=True) if abs(dual) < 1e-7}
        self._idle = Counter({cut: self._idle[cut] + 1 for cut in idle.difference(master.branches)})
        return [cut for cut, age in self._idle.items() if age > master.settings.tree.idle_cut_rounds]
