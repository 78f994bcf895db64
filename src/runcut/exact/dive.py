"""The branch-and-price heuristic: fix columns depth first, with no backtracking, then a MIP over the columns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runcut.exact.generation import Aim, generate
from runcut.exact.incumbent import slack
from runcut.exact.master import Master, Solved
from runcut.exact.model import Column, Cut, is_plan
from runcut.kernels.budget import Budget


@dataclass(frozen=True, slots=True)
class Dived:
    taken: list[Column]  # No two share an exclusive row.
    complete: bool
    seen: list[Column]  # The columns that the LPs on the way used.


def dive(root: Master, solved: Solved, budget: Budget, ceiling: float = math.inf) -> Dived:
    """Dives from a solved master, which it leaves as it is. It gives up once the LP's value passes `ceiling`."""
    model, settings = root.model, root.settings
    master, taken, seen = root, list(root.taken), dict.fromkeys(solved.columns)
    local = {branch for branch in root.branches if isinstance(branch, Cut)}
    aim = Aim(tailing=settings.tailing_percent / 100, rounds=settings.dive.rounds)
    try:
        while solved.columns and solved.value <= ceiling + slack(ceiling):
            taken = [*taken, *_to_fix(master, solved)]
            if is_plan(model, taken):
                return Dived(taken, True, list(seen))
            before, master = master, Master(model, settings, budget, taken)
            if not master.open.any():
                break
            master.add_cuts(cut for cut in before.cuts if cut not in local)
            master.add(before.promising(len(before.columns)))
            master.start_from(before.duals(solved.prices).rows, solved)
            master.lp.steps.balance = before.lp.steps.balance
            if not (latest := settle(master, aim, budget)):
                break
            solved = latest
            seen.update(dict.fromkeys(solved.columns))
        return Dived(taken, is_plan(model, taken), list(seen))
    finally:
        root.resume()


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


def _to_fix(master: Master, solved: Solved) -> Sequence[Column]:
    """The columns near 1, and enough of the next largest that the dive ends in few steps."""
    settings = master.settings.dive
    least = max(1, math.floor(settings.fix_share * solved.values.sum()))
    free = master.open.copy()
    chosen: list[Column] = []
    for k in np.argsort(-solved.values, kind="stable"):
        if solved.values[k] < settings.fix_threshold and len(chosen) >= least:
            break
        rows = np.array(solved.columns[k].rows)
        rows = rows[master.model.rows.exclusive[rows]]
        if free[rows].all():
            free[rows] = False
            chosen.append(solved.columns[k])
    return chosen
