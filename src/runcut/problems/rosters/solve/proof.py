"""The whole week on the exact engine: the root LP and its bound, dives for plans, and the tree."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from runcut.exact.dive import dive, settle
from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master, Solved, partitioned
from runcut.exact.model import Column, Cut
from runcut.exact.tree import Tree
from runcut.problems.rosters.construct.first import annealed
from runcut.problems.rosters.construct.legal import made_legal
from runcut.problems.rosters.operators import DutyPrices
from runcut.problems.rosters.pricing.cuts import LineCount, weights_of
from runcut.problems.rosters.pricing.model import line_model
from runcut.problems.rosters.pricing.week import OPEN, Lineup, Week
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from runcut.run.run import Run

# Shares of the time that is left when each step begins.
_ROOT_SHARE, _COUNTS_SHARE, _DIVE_SHARE, _POLISH_SHARE = 0.4, 0.3, 0.5, 0.3
_COMPLETION_SHARE = 0.6  # For the tree to find a complete plan or rule one out.
_SOLVE_TREE_SHARE = 0.5  # `solve` leaves the rest to the search.
# The rest were chosen by trial.
_FINER_TAILING = 0.1  # Times `exact.tailing_percent`: pay that no plan can avoid is most of the cost.
_COUNT_ROUNDS = 8  # Of pricing, to compare two numbers of lines.
_POLISH_MOVES, _POLISH_HEAT = 10_000, 0.01


class RosterProof:
    """One run's work on the whole week.

    Attributes:
        is_hopeless: Whether it is proven that no plan serves every duty.
    """

    def __init__(self, week: Week, run: Run[Lineup], prices: DutyPrices, is_hopeless: bool) -> None:
        self._week, self._run, self._prices, self.is_hopeless = week, run, prices, is_hopeless
        self._settings = week.problem.exact
        self._aim = Aim(tailing=_FINER_TAILING * self._settings.tailing_percent / 100)

    def prove(self, budget: Budget) -> None:
        """Raises the incumbent's bound, and offers it plans."""
        week, incumbent = self._week, self._run.incumbent
        root = Master(line_model(week), self._settings, budget, partition=True)
        locked = {duty for line in week.locked for duty in line.rows}
        root.add([*self._best.lines, *(each for each in week.open_columns if each.rows[0] not in locked)])
        # No lazy cut is in the master yet, and a penalty for unserved duties only relaxes the problem.
        aim = replace(self._aim, proof=True, on_bound=incumbent.prove, ceiling=lambda: incumbent.cost)
        solved = generate(root, aim, budget.part(_ROOT_SHARE)).solved
        if solved is None or incumbent.closed:
            return
        self._prices.values = root.row_duals(solved.prices)
        self._dive(root, solved, budget)
        if self._best.is_partial and not self.is_hopeless:
            self._complete(root, solved, budget.part(_COMPLETION_SHARE))
        if not self._best.is_partial:
            part = budget.part(1 if self._run.proving else _SOLVE_TREE_SHARE)
            view = incumbent.equivalent()
            self._tree(root, solved, view, view.withhold_bounds, part).search(self._run.most_nodes)

    @property
    def _best(self) -> Lineup:
        assert self._run.incumbent.solution is not None
        return self._run.incumbent.solution

    def _dive(self, root: Master, solved: Solved, budget: Budget) -> None:
        """Settles the number of lines of each type first, as a dive that leaves them open ends with odd duties."""
        week = self._week
        master = partitioned(root, solved, budget)
        counts, last = self._whole_counts(master, solved, budget.part(_COUNTS_SHARE))
        master.model = replace(master.model, cuts=(*master.model.cuts, *counts))
        taken = dive(master, last, budget.part(_DIVE_SHARE), paced=True).taken
        taken = [*week.locked, *(line for line in taken if line not in week.locked)]
        if plan := made_legal(week, taken):
            self._run.incumbent.offer(plan, "dive")
            part = budget.part(_POLISH_SHARE)
            plan = annealed(week, plan, _POLISH_MOVES, _POLISH_HEAT, self._run.seed, part)
            self._run.incumbent.offer(plan, "dive")

    def _whole_counts(self, master: Master, solved: Solved, budget: Budget) -> tuple[list[Cut], Solved]:
        """Rounds the number of all lines, and then of each type, in the direction that leaves the cheaper LP."""
        week, counts = self._week, list[Cut]()
        aim = replace(self._aim, rounds=_COUNT_ROUNDS)
        for type in (None, *range(len(week.types) - 1)):
            weights = weights_of(week, type)
            count = float(LineCount(weights).coefficients(solved.columns) @ solved.values)
            trials = []
            for whole in sorted({math.floor(count + 0.05), math.ceil(count - 0.05)}):
                cut = LineCount(weights, whole, whole)
                master.enter((*counts, cut))
                if trial := settle(master, aim, budget):
                    trials.append((trial.value, whole, cut, trial))
            if not trials:
                break
            *_, cut, solved = min(trials)
            counts.append(cut)
        master.enter(counts)
        return counts, solved

    def _complete(self, root: Master, solved: Solved, budget: Budget) -> None:
        """The tree has an incumbent of its own, as the search must go on even if no plan is complete."""
        own, doubts = Incumbent[Lineup](), list[bool]()
        tree = self._tree(root, solved, own, lambda: doubts.append(True), budget)
        tree.search(self._run.most_nodes, until_a_plan=True)
        if own.solution:
            self._run.incumbent.offer(own.solution, "tree")
        self.is_hopeless = own.solution is None and own.bound == math.inf and not doubts

    def _tree(
        self,
        root: Master,
        solved: Solved,
        incumbent: Incumbent[Lineup],
        on_doubt: Callable[[], None],
        budget: Budget,
    ) -> Tree[Lineup]:
        week = self._week
        master = Master(
            line_model(week, strict=True, on_doubt=on_doubt), self._settings, budget, partition=True
        )
        master.add(column for column in root.columns if not (week.must_serve and column.data == OPEN))
        master.start_from(root.row_duals(solved.prices), solved)
        return Tree(master, incumbent, self._built, budget)

    def _built(self, columns: Sequence[Column]) -> Lineup:
        return made_legal(self._week, columns) or self._best
