"""The best plan among known columns, by MIP."""

from collections.abc import Sequence

import highspy
import numpy as np
from scipy import sparse

from runcut.exact.highs import Matrix, add_columns, costs_of, cut_matrix, differences, matrix_of, new_solver
from runcut.exact.model import Column, Cut, Model, is_plan, total_cost, unmet_cuts
from runcut.kernels.budget import Budget

_MOST_LAZY_ROUNDS = 20


def best_of(
    model: Model,
    columns: Sequence[Column],
    nodes: int,
    budget: Budget,
    start: Sequence[Column] | None = None,
    cuts: Sequence[Cut] = (),
) -> list[Column] | None:
    """The best plan that HiGHS finds within `nodes`; never worse than `start`, which is a plan."""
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
    """The first `start` columns are a plan."""
    rows = model.rows
    upper = np.where(rows.exclusive, np.minimum(rows.upper, 1), rows.upper)
    equal = rows.lower == upper
    difference = differences(rows.chained & equal & np.roll(equal, 1))
    target = difference @ np.where(equal, upper, 0)
    solver = new_solver(
        np.r_[np.where(equal, target, rows.lower), [cut.lower for cut in cuts]],
        np.r_[np.where(equal, target, upper), [cut.upper for cut in cuts]],
        budget,
        mip_rel_gap=1e-7,
        mip_max_nodes=max(nodes, 1),
        time_limit=budget.remaining,
        mip_detect_symmetry=False,
        mip_allow_restart=False,
        mip_pscost_minreliable=0,
        mip_heuristic_run_feasibility_jump=False,
    )
    matrix = matrix_of(columns, len(rows))
    if rows.running is not None:
        matrix = Matrix(rows.totals(matrix.toarray()))
    parts = [difference @ matrix, Matrix(cut_matrix(cuts, columns))]
    add_columns(solver, costs_of(columns), sparse.vstack(parts, format="csc"), upper=1.0)
    every = np.arange(len(columns), dtype=np.int32)
    solver.changeColsIntegrality(len(every), every, np.ones(len(every), dtype=np.uint8))
    if start:
        solver.setSolution(len(every), every, (every < start).astype(np.float64))
    solver.run()
    info = solver.getInfo()
    budget.work += 5e-3 + 1e-8 * (50 + max(0, info.simplex_iteration_count)) * solver.getNumNz()
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return None
    return [columns[k] for k in np.flatnonzero(np.array(solver.getSolution().col_value) > 0.5).tolist()]
