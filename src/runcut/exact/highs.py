"""Building models in HiGHS."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from runcut.exact.model import Column, Cut, Flags, Floats
from runcut.kernels.budget import Budget

Matrix = sparse.csc_array


def new_solver(lower: Floats, upper: Floats, budget: Budget, **options: Any) -> Any:
    """A silent, single-threaded solver with these rows. Its long methods stop when the budget is cancelled."""
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        solver.setOptionValue(name, value)
    none = np.zeros(0, dtype=np.int32)
    solver.addRows(len(lower), lower, upper, 0, np.zeros(len(lower), dtype=np.int32), none, np.zeros(0))
    flag = budget.flag

    def look(event: Any) -> None:
        if flag[0]:
            event.interrupt()

    solver.cbIpmInterrupt.subscribe(look)
    solver.cbMipInterrupt.subscribe(look)
    if len(lower) > 500:  # A call back at each pivot would slow small LPs, which end soon anyway.
        solver.cbSimplexInterrupt.subscribe(look)
    return solver


def add_columns(solver: Any, costs: Floats, matrix: Matrix, upper: Floats | float = np.inf) -> None:
    count = len(costs)
    starts, rows = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    bounds = np.zeros(count), np.broadcast_to(upper, count).astype(np.float64)
    solver.addCols(count, costs, *bounds, matrix.nnz, starts, rows, matrix.data)


def costs_of(columns: Sequence[Column]) -> Floats:
    return np.fromiter((column.cost for column in columns), np.float64, len(columns))


def matrix_of(columns: Sequence[Column], rows: int) -> Matrix:
    starts = np.zeros(len(columns) + 1, dtype=np.int32)
    np.cumsum([len(column.rows) for column in columns], out=starts[1:])
    entries = np.fromiter(chain.from_iterable(column.rows for column in columns), np.int32, starts[-1])
    matrix = Matrix((np.ones(len(entries)), entries, starts), shape=(rows, len(columns)))
    matrix.sum_duplicates()
    if more := [(row, k, value) for k, column in enumerate(columns) for row, value in column.entries]:
        row, column, value = np.array(more).T
        return Matrix(
            matrix + Matrix((value, (row.astype(np.int32), column.astype(np.int32))), shape=matrix.shape)
        )
    return matrix


def cut_matrix(cuts: Sequence[Cut], columns: Sequence[Column]) -> Floats:
    return np.array([cut.coefficients(columns) for cut in cuts], dtype=np.float64).reshape(
        len(cuts), len(columns)
    )


def differences(chained: Flags) -> Matrix:
    """The matrix that takes from each chained row the row before it."""
    count, later = len(chained), np.flatnonzero(chained)
    rows, columns = np.r_[np.arange(count), later], np.r_[np.arange(count), later - 1]
    return Matrix((np.r_[np.ones(count), -np.ones(len(later))], (rows, columns)), shape=(count, count))
