"""Diving, the branch-and-price heuristic: it goes down one path of the tree, and prices between the steps.

A dive first takes the model's narrowing decisions, if it has any, and then fixes the columns of greatest value, some
at a step. It steps back only from a narrowing decision that clearly fails, so it may end without a plan, and it gives
no bound.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random

import numpy as np

from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master, Solved
from runcut.exact.model import Branch, Column, Cut, Decision, Reduction, is_plan
from runcut.exact.stabilisation import stabiliser
from runcut.run.budget import Budget
from runcut.run.incumbent import slack

# A paced dive leaves time for this many steps, for its last columns and for the caller to make a plan of them. More
# would be safer, and would fix more columns at a step. It was chosen by trial.
_SPARE_STEPS = 3
# The largest share by which a random dive lowers a column's value. More gives dives that differ more, and follow the
# LP less. It was chosen by trial.
_NOISE = 0.25


@dataclass(frozen=True, slots=True)
class Dived:
    """The result of a dive."""

    taken: list[Column]  # The fixed columns. No two share an exclusive row.
    complete: bool  # Whether they are a plan.
    seen: list[Column]  # The columns that the LPs on the way used.
    last: Solved  # The last LP's solution, which still has the columns that were not to be fixed.


def dive(
    root: Master,
    solved: Solved,
    budget: Budget,
    ceiling: float = math.inf,
    fixable: Callable[[Column], bool] = lambda column: True,
    random: Random | None = None,
    paced: bool = False,
    within: Sequence[Branch] = (),
) -> Dived:
    """Dives from a solved master, which it leaves as it is.

    Args:
        root: The master to start from.
        solved: Its solution.
        budget: It ends the dive, and is charged the work.
        ceiling: The dive gives up once the LP's value passes this cost.
        fixable: Which columns may be fixed. One that covers no row never is.
        random: If given, the dive chooses at random among the columns of about the greatest value.
        paced: Whether to fix as many columns at a step as it must to end in time.
        within: The branches of the root's node. Narrowing keeps to them, or its LP would be that of the whole problem.
    """
    state = _Dive(root, solved, budget, ceiling, fixable, random)
    try:
        if state.narrow(within):
            state.fix_columns(paced)
    finally:
        root.resume()
    return Dived(state.taken, is_plan(root.model, state.taken), list(state.seen), state.solved)


def settle(master: Master, aim: Aim, budget: Budget) -> Solved | None:
    """Generates columns for the `master` as the `aim` says, and again for as long as its solution breaks lazy cuts.

    It returns the last solution, or None if it was stopped, as by the `budget`.
    """
    while True:
        relaxed = generate(master, aim, budget)
        solved = relaxed.solved
        if solved is None or relaxed.outcome == "stopped":
            return None
        columns, values = [*master.taken, *solved.columns], np.r_[np.ones(len(master.taken)), solved.values]
        if not master.add_cuts(cut for separate in master.model.lazy for cut in separate(columns, values)):
            return solved


class _Dive:
    """A dive that is under way: the columns and decisions so far, and the master of the remaining problem."""

    def __init__(
        self,
        root: Master,
        solved: Solved,
        budget: Budget,
        ceiling: float,
        fixable: Callable[[Column], bool],
        random: Random | None,
    ) -> None:
        self._fixable, self._random = fixable, random
        self.taken, self.seen = list(root.taken), dict.fromkeys(solved.columns)
        self._master, self.solved, self._budget, self._ceiling = root, solved, budget, ceiling
        self._model, self._settings = root.model, root.settings
        self._decisions: list[Decision] = [rule for rule in root.branches if isinstance(rule, Reduction)]

    def narrow(self, within: Sequence[Branch]) -> bool:
        """Takes narrowing decisions until the model has no more. False if the dive should be given up."""
        narrowing, share = self._model.narrowing, self._settings.dive.narrow_share
        if narrowing is None or not share or self.taken:
            return True
        self._decisions += [branch for branch in within if isinstance(branch, Decision)]
        self._move_to_new_master()
        master = self._master
        # An LP often uses a fractional number of columns. Rounding that up now lets it make use of the last one.
        counts = self._model.rounding(self.solved.columns, self.solved.values)
        counts = [*counts, *(branch for branch in within if isinstance(branch, Cut))]
        master.enter((*counts, *self._decisions))
        before: Solved | None = None
        while self._settle():
            if before and self.solved.value - before.value > self._model.failed_rise * before.value:
                self._decisions.pop()
                self.solved = before
                master.enter((*counts, *self._decisions))
                return True
            before = self.solved
            decision = narrowing(self.solved.columns, self.solved.values, self._decisions, share)
            if decision is None:
                return True
            self._decisions.append(decision)
            master.enter((*counts, *self._decisions))
        if self._budget.expired:
            self.taken += self._to_fix(share=1)
        return False

    def fix_columns(self, paced: bool) -> None:
        """Fixes columns until they are a plan, none is left to fix, or the LP is stopped or too dear."""
        budget, share = self._budget, self._settings.dive.fix_share
        while fixed := self._to_fix(share):
            self.taken, began = self.taken + list(fixed), budget.elapsed
            if is_plan(self._model, self.taken):
                return
            self._move_to_new_master()
            if not (self._master.open.any() and self._settle()):
                return
            if paced:
                step = budget.elapsed - began
                steps_left = max(1.0, budget.remaining / max(step, 1e-6) - _SPARE_STEPS)
                share = max(self._settings.dive.fix_share, 1 / steps_left)

    def _move_to_new_master(self) -> None:
        """The new master keeps the columns and the cuts that hold everywhere, and drops the closed rows."""
        before, solved = self._master, self.solved
        master = Master(self._model, self._settings, self._budget, tuple(self.taken), partition=True)
        master.add_cuts(cut for cut in before.cuts if not (isinstance(cut, Cut) and cut in before.branches))
        master.add(before.promising(len(before.columns)))
        master.enter(tuple(self._decisions))
        master.start_from(before.row_duals(solved.prices), solved)
        stabiliser(master).inherit(before)
        self._master = master

    def _settle(self) -> bool:
        """Solves the remaining LP. False if it was stopped, or its value has passed the ceiling."""
        settings = self._settings
        aim = Aim(
            tailing=settings.tailing_percent / 100,
            rounds=settings.dive.rounds,
            hardest=self._model.dive_effort,
        )
        if not (solved := settle(self._master, aim, self._budget)):
            return False
        self.solved = solved
        self.seen.update(dict.fromkeys(solved.columns))
        return solved.value - solved.error <= self._ceiling + slack(self._ceiling)

    def _to_fix(self, share: float) -> Sequence[Column]:
        """The columns near 1, and enough of the next largest to make up a `share` of those in the LP's solution."""
        solved = self.solved
        working = np.flatnonzero([bool(column.rows) and self._fixable(column) for column in solved.columns])
        least = max(1, math.floor(share * solved.values[working].sum()))
        free = self._master.open.copy()
        chosen: list[Column] = []
        merit = solved.values[working]
        if random := self._random:
            merit = merit * [random.uniform(1 - _NOISE, 1) for _ in working]
        for k, value in sorted(zip(working.tolist(), merit.tolist(), strict=True), key=lambda pair: -pair[1]):
            if value < self._settings.dive.fix_threshold and len(chosen) >= least:
                break
            rows = np.array(solved.columns[k].rows)
            rows = rows[self._model.rows.exclusive[rows]]
            if free[rows].all():
                free[rows] = False
                chosen.append(solved.columns[k])
        return chosen
