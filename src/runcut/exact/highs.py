"""The calls to HiGHS that LPs and MIPs share, and the sparse matrices of a model's columns and cuts."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from runcut.exact.model import Column, Cut, Flags, Floats
from runcut.run.budget import Budget

Matrix = sparse.csc_array

# A callback at each pivot would slow an LP with fewer rows, which ends soon anyway. It was chosen by trial.
_INTERRUPTIBLE_ROWS = 500


def new_solver(lower: Floats, upper: Floats, budget: Budget, **options: Any) -> Any:
    """A silent, single-threaded solver with rows and no columns yet.

    Args:
        lower: Each row's lower limit.
        upper: Each row's upper limit.
        budget: Cancelling it interrupts a long run. The caller sets the time limit.
        options: HiGHS's options, by name.
    """
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        solver.setOptionValue(name, value)
    none = np.zeros(0, dtype=np.int32)
    solver.addRows(len(lower), lower, upper, 0, np.zeros(len(lower), dtype=np.int32), none, np.zeros(0))

    def interrupt_if_cancelled(event: Any) -> None:
        if budget.cancelled:
            event.interrupt()

    solver.cbIpmInterrupt.subscribe(interrupt_if_cancelled)
    solver.cbMipInterrupt.subscribe(interrupt_if_cancelled)
    if len(lower) > _INTERRUPTIBLE_ROWS:
        solver.cbSimplexInterrupt.subscribe(interrupt_if_cancelled)
    return solver


def add_columns(solver: Any, costs: Floats, matrix: Matrix, upper: Floats | float = np.inf) -> None:
    """Gives the `solver` a variable from 0 to `upper` for each column of the `matrix`, with these `costs`."""
    count = len(costs)
    starts, rows = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    bounds = np.zeros(count), np.broadcast_to(upper, count).astype(np.float64)
    solver.addCols(count, costs, *bounds, matrix.nnz, starts, rows, matrix.data)


def costs_of(columns: Sequence[Column]) -> Floats:
    """Each column's cost."""
    return np.fromiter((column.cost for column in columns), np.float64, len(columns))


def matrix_of(columns: Sequence[Column], rows: int) -> Matrix:
    """The coefficients of the `columns`, by row and column, for a model with so many `rows`."""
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
    """The dense coefficients of the `columns` in the `cuts`, by cut and column."""
    return np.array([cut.coefficients(columns) for cut in cuts], dtype=np.float64).reshape(
        len(cuts), len(columns)
    )


def differences(chained: Flags) -> Matrix:
    """The square matrix that subtracts from each `chained` row the row before it, and leaves the others alone."""
    count, later = len(chained), np.flatnonzero(chained)
    rows, columns = np.r_[np.arange(count), later], np.r_[np.arange(count), later - 1]
    return Matrix((np.r_[np.ones(count), -np.ones(len(later))], (rows, columns)), shape=(count, count))
