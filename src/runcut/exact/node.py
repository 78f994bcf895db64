"""The work at one node of a branch-and-price-and-cut tree: its bound, its cuts, and the choice of a split.

The bound comes from column generation alone, so it holds for every plan that keeps to the node's branches and is
cheaper than the best one known. Cuts hold for all plans. A reduction removes only columns that no cheaper plan in
the node can have, and a node is called infeasible only after a feasibility phase has proven it.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from runcut.exact.bounds import most_reduced_cost
from runcut.exact.generation import Aim, Relaxed, generate, is_infeasible
from runcut.exact.master import Master, Solved
from runcut.exact.model import Branch, Column, Cut, Split, is_plan
from runcut.exact.stabilisation import stabiliser
from runcut.run.budget import Budget

# The artificial columns' cost is raised tenfold at most this often. More raises would make sure that they leave the
# LP, but would spoil its numerical accuracy.
_MOST_PENALTY_RAISES = 4
# A model with a reducer proves a new bound once the LP's value has gained this share of the gap on the last one.
# Each proof takes exhaustive pricing, and makes later pricing quicker. It was chosen by trial.
_NARROWED = 0.3
_GAIN_ROUNDS = 3  # The setting `cut_gain_percent` is the least gain over this many rounds of cuts.


@dataclass(slots=True)
class _Progress:
    """How far `NodeSolver.relax` has got with a node."""

    proving: bool  # Whether the next run of column generation goes on to exhaustive pricing.
    cut_rounds_left: int
    separators: int  # How many of the model's separators are in use.
    cuts_pay: bool = True  # False once the rounds are used up, or gain too little.
    penalty_raises: int = 0
    cuts_dropped_at: float = -math.inf  # The LP's value when idle cuts were last dropped.
    values: list[float] = field(default_factory=list)  # Of the LP, since the last separator came into use.


class NodeSolver:
    """Moves one `master` from node to node, and works on each within the `budget`.

    Attributes:
        rounds: The rounds of pricing so far, over all nodes.
    """

    def __init__(self, master: Master, budget: Budget) -> None:
        self.master, self.budget = master, budget
        self.rounds = 0
        self._method = master.lp.method
        self._idle: Counter[Cut] = Counter()

    def enter(self, branches: Sequence[Branch], cuts: Sequence[Cut]) -> None:
        """Moves to the node that the `branches` lead to, with only the `cuts` that its parent had use for."""
        master = self.master
        master.lp.method = self._method
        master.drop_cuts(set(master.cuts).difference(cuts, branches))
        master.enter(branches)
        master.add_cuts(cuts)

    @property
    def cuts(self) -> list[Cut]:
        """The master's cuts that hold for the whole problem, which leaves out those that are branches."""
        branches = set(self.master.branches)
        return [cut for cut in self.master.cuts if cut not in branches]

    def relax(self, aim: Aim) -> Relaxed:
        """Bounds the master's node by turns of column generation and cutting. It overrides the `aim`'s `proof`.

        Cuts are added under heuristic pricing first, as that is cheaper. Unless it is stopped or cut off, it ends
        with a run of exhaustive pricing after which there was no cut to add and no column to rule out.
        """
        master, model, settings = self.master, self.master.model, self.master.settings.tree
        has_cuts, is_root = bool(model.lazy or model.separators), not master.splits
        progress = _Progress(
            proving=not has_cuts or bool(model.reducer),
            cut_rounds_left=settings.root_cut_rounds if is_root else settings.cut_rounds,
            separators=1 if is_root else len(model.separators),
        )
        while True:
            relaxed = generate(master, replace(aim, proof=progress.proving), self.budget)
            self.rounds += relaxed.rounds
            aim, solved = replace(aim, known_bound=relaxed.bound), relaxed.solved
            if solved is None or relaxed.outcome in ("cut_off", "stopped"):
                return relaxed

            if model.reducer and not progress.proving:
                progress.proving = relaxed.proof is not None  # Heuristic pricing may turn out exhaustive.
                if not progress.proving and _has_narrowed(solved.value, relaxed.bound, aim.ceiling()):
                    progress.proving = True
                    continue

            if progress.proving and self._may_be_infeasible(solved, aim.ceiling(), progress):
                if is_infeasible(master, self.budget):
                    return replace(relaxed, bound=math.inf, outcome="cut_off")
                if self.budget.expired:
                    return replace(relaxed, outcome="stopped")
                self._raise_penalty(progress)
                continue

            self._review_separators(solved.value, progress)
            idle = self._age_cuts(solved)
            reduced = self._reduce(relaxed, aim.ceiling())
            if solved.value < aim.ceiling() and self._separate(solved, progress):
                self._drop_idle_cuts(idle, solved.value, progress)
                progress.cut_rounds_left -= 1
                progress.proving = not has_cuts
            elif progress.proving and not reduced:
                return relaxed
            else:
                progress.proving = True

    def plan_in(self, solved: Solved) -> list[Column] | None:
        """The plan that the `solved` LP rounds to, if any. Columns with the same rows count as one."""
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

    def choose_split(self, solved: Solved, ceiling: float) -> Split | None:
        """Strong branching: the split with the greatest product of its children's gains, judged without new columns.

        Args:
            solved: The node's LP solution.
            ceiling: The best plan's cost, above which a gain does not count.

        Returns:
            None if no brancher has a split. Deeper nodes compare fewer candidates, as less depends on them.
        """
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

    def tighten(self, solved: Solved) -> bool:
        """For a `solved` LP with no split: adds lazy cuts, or turns to an exact LP. False if neither is possible."""
        master = self.master
        if master.add_cuts(cut for find in master.model.lazy for cut in find(solved.columns, solved.values)):
            return True
        return stabiliser(master).make_exact()

    def _may_be_infeasible(self, solved: Solved, ceiling: float, progress: _Progress) -> bool:
        """Whether to run a feasibility phase, because the LP leans on artificial columns or may hide that it must."""
        if progress.penalty_raises >= _MOST_PENALTY_RAISES:
            return False
        # With a ceiling, the rising bound of an infeasible node cuts it off anyway. Without, one phase settles it.
        first_without_ceiling = ceiling == math.inf and not progress.penalty_raises
        if first_without_ceiling and stabiliser(self.master).may_hide_infeasibility:
            return True
        return solved.shortfall > (0.01 if solved.error else 1e-6)

    def _raise_penalty(self, progress: _Progress) -> None:
        """The node was not shown to be infeasible, so its artificial columns may just be too cheap."""
        master = self.master
        progress.penalty_raises += 1
        master.set_objective(1.0, min(10 * master.penalty, 1e6 * (master.model.most_cost + 1)))

    def _review_separators(self, value: float, progress: _Progress) -> None:
        """Decides, from the LP's latest `value`, which separators to use and whether their cuts still pay.

        The root takes them up one by one, and proves a bound before each next, because later cuts may make
        exhaustive pricing too slow.
        """
        if progress.proving and progress.separators < len(self.master.model.separators):
            progress.separators += 1
            progress.cuts_pay, progress.values = True, []
        values = progress.values
        values.append(value)
        gain = value - values[-1 - _GAIN_ROUNDS] if len(values) > _GAIN_ROUNDS else math.inf
        least_gain = self.master.settings.tree.cut_gain_percent / 100 * value
        progress.cuts_pay = progress.cuts_pay and progress.cut_rounds_left > 0 and gain >= least_gain

    def _separate(self, solved: Solved, progress: _Progress) -> bool:
        """Adds violated cuts, and says whether there were any.

        Once cuts no longer pay, only a whole solution is looked at, and only for lazy cuts.
        """
        model, columns, values = self.master.model, solved.columns, solved.values
        if progress.cuts_pay:
            separators = [*model.lazy, *model.separators[: progress.separators]]
        elif np.any(np.minimum(values, np.abs(1 - values)) > 1e-3):
            return False
        else:
            separators = list(model.lazy)
        self.budget.spend(len(separators) * (5e-4 + 5e-7 * len(columns) * len(model.rows)))
        return self.master.add_cuts(cut for find in separators for cut in find(columns, values)) > 0

    def _drop_idle_cuts(self, idle: Sequence[Cut], value: float, progress: _Progress) -> None:
        """It drops them only at a new high of the LP's `value`, or they could leave and come back for ever."""
        if value > progress.cuts_dropped_at + 1e-6 * (1 + abs(value)):
            progress.cuts_dropped_at = value
            self.master.drop_cuts(idle)

    def _reduce(self, relaxed: Relaxed, ceiling: float) -> bool:
        """Reduced-cost fixing: has the model rule out columns that no cheaper plan can have. True if it did."""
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
        """Counts the rounds for which each cut's dual has been 0, and returns the cuts that have had too many."""
        master = self.master
        duals = solved.prices[len(solved.prices) - len(master.cuts) :]
        idle = {cut for cut, dual in zip(master.cuts, duals, strict=True) if abs(dual) < 1e-7}
        self._idle = Counter({cut: self._idle[cut] + 1 for cut in idle.difference(master.branches)})
        return [cut for cut, age in self._idle.items() if age > master.settings.tree.idle_cut_rounds]


def _has_narrowed(value: float, bound: float, ceiling: float) -> bool:
    """Whether the LP's `value` lies far enough above the last proven `bound` for a new reduction to pay."""
    return value - bound >= _NARROWED * (ceiling - bound)
