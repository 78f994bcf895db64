"""Building models in HiGHS."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray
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
    shape, starts = (rows, len(columns)), _starts([len(column.rows) for column in columns])
    covered = np.fromiter(chain.from_iterable(column.rows for column in columns), np.int32, starts[-1])
    matrix = Matrix((np.ones(len(covered)), covered, starts), shape=shape)
    matrix.sum_duplicates()
    starts = _starts([len(column.entries) for column in columns])
    if not starts[-1]:
        return matrix
    pairs = chain.from_iterable(column.entries for column in columns)
    flat = np.fromiter(chain.from_iterable(pairs), np.float64, 2 * starts[-1])
    return Matrix(matrix + Matrix((flat[1::2].copy(), flat[::2].astype(np.int32), starts), shape=shape))


def _starts(lengths: Sequence[int]) -> NDArray[np.int32]:
    return np.cumsum([0, *lengths], dtype=np.int32)


def cut_matrix(cuts: Sequence[Cut], columns: Sequence[Column]) -> Floats:
    return np.array([cut.coefficients(columns) for cut in cuts], dtype=np.float64).reshape(
        len(cuts), len(columns)
    )


def differences(chained: Flags) -> Matrix:
    """The matrix that takes from each chained row the row before it."""
    count, later = len(chained), np.flatnonzero(chained)
    rows, columns = np.r_[np.arange(count), later], np.r_[np.arange(count), later - 1]
    return Matrix((np.r_[np.ones(count), -np.ones(len(later))], (rows, columns)), shape=(count, count))
