"""The branch-and-price heuristic: fix depth first, and price between the steps."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from runcut.exact.generation import Aim, generate
from runcut.exact.incumbent import slack
from runcut.exact.master import Master, Solved
from runcut.exact.model import Column, Cut, Decision, is_plan
from runcut.kernels.budget import Budget

_SOUND = 0.1  # Of the way from the first LP to the ceiling: up to here, a dive has not yet gone wrong.


@dataclass(frozen=True, slots=True)
class Dived:
    taken: list[Column]  # No two share an exclusive row.
    complete: bool
    seen: list[Column]  # The columns that the LPs on the way used.
    last: Solved  # The last LP. Columns that are not to be fixed are left there.


@dataclass(frozen=True, slots=True)
class _Step:
    """A point to go back to, with the columns that were fixed from it."""

    master: Master
    solved: Solved
    taken: tuple[Column, ...]
    tried: set[Column]


def dive(
    root: Master,
    solved: Solved,
    budget: Budget,
    ceiling: float = math.inf,
    fixable: Callable[[Column], bool] = lambda column: True,
    retries: int = 0,
) -> Dived:
    """Dives from a solved master, which it leaves as it is. It gives up once the LP's value passes `ceiling`.

    It first takes the model's narrowing decisions, if it has any, and then fixes whole columns: those that are
    `fixable`, and cover a row. With `retries`, it goes back that often instead of giving up, each time a step
    further, and fixes other columns.
    """
    diver = _Diver(root, solved, budget, ceiling, fixable)
    try:
        if diver.narrow():
            diver.fix_columns(retries)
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
        self, root: Master, solved: Solved, budget: Budget, ceiling: float, fixable: Callable[[Column], bool]
    ) -> None:
        self._fixable = fixable
        self.taken, self.seen = list(root.taken), dict.fromkeys(solved.columns)
        self._master, self.solved, self._budget, self._ceiling = root, solved, budget, ceiling
        self._model, self._settings = root.model, root.settings
        self._decisions: list[Decision] = []

    def narrow(self) -> bool:
        """False if the dive should be given up."""
        narrowing, share = self._model.narrowing, self._settings.dive.narrow_share
        if narrowing is None or not share or self.taken:
            return True
        self._move_to_new_master()
        master = self._master
        # Most fractions come from a fraction of a column too few. Rounding up now lets the LP plan for the last.
        counts = self._model.rounding(self.solved.columns, self.solved.values)
        master.enter(counts)
        while self._settle():
            decision = narrowing(self.solved.columns, self.solved.values, self._decisions, share)
            if decision is None:
                return True
            self._decisions.append(decision)
            master.enter((*counts, *self._decisions))
        if self._budget.expired:
            self.taken += self._to_fix(share=1)
        return False

    def fix_columns(self, retries: int) -> None:
        trail, tried, depth = list[_Step](), set[Column](), 0
        sound = self.solved.value + _SOUND * (self._ceiling - self.solved.value)
        while fixed := self._to_fix(self._settings.dive.fix_share, tried):
            if retries and (self.solved.value <= sound or not trail):
                trail.append(_Step(self._master, self.solved, tuple(self.taken), {*tried, fixed[-1]}))
            self.taken += fixed
            if is_plan(self._model, self.taken):
                return
            self._move_to_new_master()
            if not self._master.open.any():
                return
            tried = set()
            # Inexact duals climb, so where there is a way back their value need not be sure.
            if self._settle() and not (retries and self.solved.value > self._ceiling):
                continue
            if not retries or self._budget.expired:
                return
            retries, depth = retries - 1, (depth or len(trail)) - 1
            step, trail = trail[depth], trail[:depth]
            self._master, self.solved, self.taken, tried = step.master, step.solved, [*step.taken], step.tried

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

    def _to_fix(self, share: float, barred: Collection[Column] = ()) -> Sequence[Column]:
        """The columns near 1, and enough of the next largest to make up a share of the LP's."""
        solved = self.solved
        working = np.flatnonzero([bool(column.rows) and self._fixable(column) for column in solved.columns])
        least = max(1, math.floor(share * solved.values[working].sum()))
        free = self._master.open.copy()
        chosen: list[Column] = []
        for k in working[np.argsort(-solved.values[working], kind="stable")].tolist():
            if solved.values[k] < self._settings.dive.fix_threshold and len(chosen) >= least:
                break
            rows = np.array(solved.columns[k].rows)
            rows = rows[self._model.rows.exclusive[rows]]
            if free[rows].all() and solved.columns[k] not in barred:
                free[rows] = False
                chosen.append(solved.columns[k])
        return chosen
