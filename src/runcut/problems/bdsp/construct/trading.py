"""Improves some duties by the annealing of `native/trading.hpp`, in which two at a time trade legs."""

from collections.abc import Sequence

from runcut.exact.model import Column
from runcut.problems.bdsp.native._native import trade_bdsp
from runcut.problems.bdsp.pricing.legs import Legs
from runcut.run.budget import Budget

_COLD = 3.0  # The last temperature. It is in minutes of cost, as `heat` is, and was chosen by trial.
_WORK_PER_MOVE = 2.5e-7  # It makes a unit of work about a second.


def trade(
    legs: Legs, duties: Sequence[Column], moves_per_leg: float, heat: float, seed: int, budget: Budget
) -> list[Column]:
    """Legal duties for the same legs, which cost no more."""
    tasks = sorted(task for duty in duties for task in duty.rows)
    rows = {task: row for row, task in enumerate(tasks)}
    start, moves = [[rows[task] for task in duty.rows] for duty in duties], round(moves_per_leg * len(tasks))
    table, distances = legs.table[tasks], legs.problem.distances
    traded = trade_bdsp(table, distances, start, moves, heat, _COLD, seed, budget.remaining, budget.flag)
    budget.spend(moves * _WORK_PER_MOVE)
    return legs.duties([tasks[row] for row in duty] for duty in traded)
