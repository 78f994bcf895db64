"""The branch-and-price heuristic: fix depth first, and price between the steps."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from random import Random

import numpy as np

from runcut.exact.generation import Aim, generate
from runcut.exact.incumbent import slack
from runcut.exact.master import Master, Solved
from runcut.exact.model import Branch, Column, Cut, Decision, Reduction, is_plan
from runcut.kernels.budget import Budget

_SPARE_STEPS = 3  # A paced dive keeps them for its last columns, and for whoever makes a plan of it.
_NOISE = 0.25  # The most by which a random dive makes light of a column's value.


@dataclass(frozen=True, slots=True)
class Dived:
    taken: list[Column]  # No two share an exclusive row.
    complete: bool
    seen: list[Column]  # The columns that the LPs on the way used.
    last: Solved  # The last LP. Columns that are not to be fixed are left there.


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
    """Dives from a solved master, which it leaves as it is. It gives up once the LP's value passes `ceiling`.

    It first takes the model's narrowing decisions, if it has any, and then fixes whole columns: those that are
    `fixable`, and cover a row. With `random`, it chooses among those of about the greatest value.
    If `paced`, it fixes as many at a step as it must to end in time.
    It narrows `within` a node's branches, without which the LP would slide back to the root's.
    """
    diver = _Diver(root, solved, budget, ceiling, fixable, random)
    try:
        if diver.narrow(within):
            diver.fix_columns(paced)
    finally:
        root.resume()
    return Dived(diver.taken, is_plan(root.model, diver.taken), list(diver.seen), diver.solved)


def settle(master: Master, aim: Aim, budget: Budget) -> Solved | None:
    """Generates columns, and again for as long as the solution breaks lazy cuts."""
    while True:
        relaxed = generate(master, aim, budget)
        solved = relaxed.solved
        if solved is None or relaxed.outcome == "stopped":
            return None
        columns, values = [*master.taken, *solved.columns], np.r_[np.ones(len(master.taken)), solved.values]
        if not master.add_cuts(cut for separate in master.model.lazy for cut in separate(columns, values)):
            return solved


class _Diver:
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
        """False if the dive should be given up."""
        narrowing, share = self._model.narrowing, self._settings.dive.narrow_share
        if narrowing is None or not share or self.taken:
            return True
        self._decisions += [branch for branch in within if isinstance(branch, Decision)]
        self._move_to_new_master()
        master = self._master
        # Most fractions come from a fraction of a column too few. Rounding up now lets the LP plan for the last.
        counts = self._model.rounding(self.solved.columns, self.solved.values)
        counts = [*counts, *(branch for branch in within if isinstance(branch, Cut))]
        master.enter((*counts, *self._decisions))
        while self._settle():
            decision = narrowing(self.solved.columns, self.solved.values, self._decisions, share)
            if decision is None:
                return True
            self._decisions.append(decision)
            master.enter((*counts, *self._decisions))
        if self._budget.expired:
            self.taken += self._to_fix(share=1)
        return False

    def fix_columns(self, paced: bool) -> None:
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
        """It keeps the columns and the cuts that hold everywhere, and drops the rows that are closed."""
        before, solved = self._master, self.solved
        master = Master(self._model, self._settings, self._budget, tuple(self.taken), partition=True)
        master.add_cuts(cut for cut in before.cuts if not (isinstance(cut, Cut) and cut in before.branches))
        master.add(before.promising(len(before.columns)))
        master.enter(tuple(self._decisions))
        master.start_from(before.row_duals(solved.prices), solved)
        master.lp.steps = replace(before.lp.steps)
        if master.is_proximal and master.cuts:
            duals = before.climb.cuts
            master.lp.dual[-len(master.cuts) :] = [duals.get(cut, 0.0) for cut in master.cuts]
        self._master = master

    def _settle(self) -> bool:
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
        """The columns near 1, and enough of the next largest to make up a share of the LP's."""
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
