"""The restricted master heuristic: the best plan among known columns, by a MIP with a binary variable for each.

Other columns might give a cheaper plan, so this gives no bound, and finding nothing proves nothing.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from runcut.exact.highs import Matrix, costs_of, cut_matrix, differences, matrix_of
from runcut.exact.integer_program import IntegerProgram
from runcut.exact.model import Column, Cut, Model, is_plan, total_cost, unmet_cuts
from runcut.run.budget import Budget

# The MIP is solved again whenever its solution breaks lazy cuts. This limit trades time against finding a plan.
_MOST_LAZY_ROUNDS = 20


def best_of(
    model: Model,
    columns: Sequence[Column],
    nodes: int,
    budget: Budget,
    start: Sequence[Column] | None = None,
    cuts: Sequence[Cut] = (),
) -> list[Column] | None:
    """The cheapest plan that is found among some columns, or None.

    Args:
        model: Gives the rows, the permanent cuts and the lazy ones.
        columns: The candidates.
        nodes: The most nodes of each MIP.
        budget: It ends the search, and is charged the work.
        start: A known plan. The result is never worse.
        cuts: Further cuts to keep to.
    """
    best = None if start is None else list(start)
    columns = list(dict.fromkeys([*(start or ()), *columns]))
    rows = list(dict.fromkeys([*model.cuts, *cuts]))
    for _ in range(_MOST_LAZY_ROUNDS):
        if budget.expired or not columns:
            break
        chosen = _solve(model, columns, rows, len(set(start or ())), nodes, budget)
        if chosen is None:
            break
        if is_plan(model, chosen):
            return chosen if best is None or total_cost(chosen) < total_cost(best) else best
        if not (broken := unmet_cuts(model, chosen)):
            break
        rows += broken
    return best


def _solve(
    model: Model, columns: Sequence[Column], cuts: Sequence[Cut], start: int, nodes: int, budget: Budget
) -> list[Column] | None:
    """One MIP. The first `start` columns are a plan. Chained equations are stated as differences, which is sparser."""
    rows = model.rows
    upper = np.where(rows.exclusive, np.minimum(rows.upper, 1), rows.upper)
    equal = rows.lower == upper
    difference = differences(rows.chained & equal & np.roll(equal, 1))
    target = difference @ np.where(equal, upper, 0)
    matrix = matrix_of(columns, len(rows))
    if rows.running is not None:
        matrix = Matrix(rows.totals(matrix.toarray()))
    program = IntegerProgram.of_matrix(
        costs_of(columns),
        sparse.vstack([difference @ matrix, Matrix(cut_matrix(cuts, columns))], format="csc"),
        lower=np.r_[np.where(equal, target, rows.lower), [cut.lower for cut in cuts]],
        upper=np.r_[np.where(equal, target, upper), [cut.upper for cut in cuts]],
    )
    known = {k: float(k < start) for k in range(len(columns))} if start else None
    values = program.solve(budget, nodes=nodes, relative_gap=1e-7, start=known, short_search=True).values
    return None if values is None else [columns[k] for k in np.flatnonzero(values > 0.5).tolist()]
