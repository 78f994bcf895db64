"""A linear program that is held in HiGHS, edited in place, and solved again from its last solution.

There are three methods. `simplex` gives an exact vertex. `barrier` is the interior point method without crossover,
which gives central duals. `first_order` takes a fixed number of iterations of the kernel `lp/first_order.cpp`, and
gives an approximate solution. The weights by which a solve counts as work make one unit roughly a second.
"""

from dataclasses import dataclass
from typing import Literal

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from runcut.exact.highs import Matrix, add_columns, new_solver
from runcut.exact.model import Flags, Floats
from runcut.kernels._native import improve_lp
from runcut.run.budget import Budget

Method = Literal["simplex", "barrier", "first_order"]

_PRIMAL, _DUAL = 4, 1  # HiGHS's simplex strategies.


@dataclass(slots=True)
class Steps:
    """How the first-order method proceeds."""

    iterations: int  # In one solve.
    usual_balance: float  # The size of dual steps over that of primal ones.
    balance: float  # The present ratio. It is kept near the usual one, as long dual steps make it diverge.
    reach: float = np.inf  # How far a dual may move in one solve, for each unit by which its row is missed.
    first_reach: float = np.inf  # The proximal method keeps `reach` within multiples of this.

    def set_reach(self, reach: float) -> None:
        """Sets the `reach`, and a balance to suit it; their ratio was chosen by trial."""
        self.reach, self.usual_balance = reach, 0.7 * reach


class LinearProgram:
    """Minimises `costs` over variables between 0 and `upper`, within the rows' limits.

    `primal`, `dual` and `reduced_costs` are the last solution. They keep their places through every edit, and the
    first-order method starts from them.

    Args:
        lower: Each row's lower limit.
        upper: Each row's upper limit.
        method: How to solve; it may be changed between solves.
        steps: For the first-order method.
        budget: Cancelling it interrupts a long run of HiGHS.
    """

    def __init__(self, lower: Floats, upper: Floats, method: Method, steps: Steps, budget: Budget) -> None:
        self.method, self.steps = method, steps
        self.row_lower, self.row_upper = lower, upper
        self.costs, self.upper, self.primal = np.zeros(0), np.zeros(0), np.zeros(0)
        self.reduced_costs = np.zeros(0)
        self.dual = np.zeros(len(lower))
        self._strategy = _DUAL
        self._copy: Matrix | None = None  # For the first-order method: HiGHS is slow to hand its matrix out.
        self._solver = new_solver(
            lower, upper, budget, presolve="off", run_crossover="off", ipm_optimality_tolerance=1e-7
        )

    def add_columns(self, costs: Floats, matrix: Matrix, upper: Floats | float = np.inf) -> None:
        """Appends a variable from 0 to `upper` for each column of the `matrix`, with these `costs`."""
        add_columns(self._solver, costs, matrix, upper)
        if self._copy is not None:
            self._copy = sparse.hstack([self._copy, matrix], format="csc")
        self.costs = np.concatenate([self.costs, costs])
        self.upper = np.concatenate([self.upper, np.broadcast_to(upper, len(costs))])
        self.primal = np.concatenate([self.primal, np.zeros(len(costs))])
        self.reduced_costs = np.concatenate([self.reduced_costs, np.zeros(len(costs))])

    def keep_columns(self, kept: Flags) -> None:
        """Deletes the variables that are not marked as `kept`."""
        gone = _indices(~kept)
        self._solver.deleteCols(len(gone), gone)
        if self._copy is not None:
            self._copy = Matrix(self._copy[:, _indices(kept)])
        self.costs, self.upper, self.primal = self.costs[kept], self.upper[kept], self.primal[kept]
        self.reduced_costs = self.reduced_costs[kept]

    def add_rows(self, lower: Floats, upper: Floats, entries: Floats | sparse.csr_array) -> None:
        """Appends rows with these limits. Their `entries` are by row and variable."""
        matrix = sparse.csr_array(entries)
        starts, columns = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
        self._solver.addRows(len(lower), lower, upper, matrix.nnz, starts, columns, matrix.data)
        self._copy = None
        self.row_lower = np.concatenate([self.row_lower, lower])
        self.row_upper = np.concatenate([self.row_upper, upper])
        self.dual = np.concatenate([self.dual, np.zeros(len(lower))])
        self._strategy = _DUAL

    def keep_rows(self, kept: Flags) -> None:
        """Deletes the rows that are not marked as `kept`."""
        gone = _indices(~kept)
        self._solver.deleteRows(len(gone), gone)
        self._copy = None
        self.row_lower, self.row_upper, self.dual = (
            self.row_lower[kept],
            self.row_upper[kept],
            self.dual[kept],
        )

    def set_costs(self, costs: Floats) -> None:
        """Replaces the cost of every variable."""
        changed = _indices(costs != self.costs)
        self._solver.changeColsCost(len(changed), changed, costs[changed])
        self.costs = costs

    def set_upper(self, upper: Floats) -> None:
        """Replaces the upper bound of every variable."""
        changed = _indices(upper != self.upper)
        if len(changed):
            self._solver.changeColsBounds(len(changed), changed, np.zeros(len(changed)), upper[changed])
            self.upper, self._strategy = upper, _DUAL

    def set_row_bounds(self, lower: Floats, upper: Floats) -> None:
        """Replaces the limits of every row."""
        self._solver.changeRowsBounds(len(lower), np.arange(len(lower), dtype=np.int32), lower, upper)
        self.row_lower, self.row_upper, self._strategy = lower, upper, _DUAL

    def solve(self, budget: Budget) -> bool:
        """Updates the solution. False if the `budget` ran out, or HiGHS failed even with simplex from scratch."""
        if budget.expired:
            return False
        if self.method == "first_order":
            self._improve(budget)
            return True
        if self._run(self.method, budget):
            return True
        self._solver.clearSolver()
        return not budget.expired and self._run("simplex", budget)

    def _run(self, method: Method, budget: Budget) -> bool:
        solver, self._copy = self._solver, None
        solver.setOptionValue("solver", "ipx" if method == "barrier" else "simplex")
        solver.setOptionValue("simplex_strategy", self._strategy)
        solver.setOptionValue("time_limit", solver.getRunTime() + budget.remaining)  # It counts all runs.
        solver.run()
        self._strategy = _PRIMAL  # New columns leave the basis primal feasible.
        info = solver.getInfo()
        passes = 5 + max(0, info.simplex_iteration_count) + 200 * max(0, info.ipm_iteration_count)
        budget.spend(2e-4 + 3e-9 * passes * solver.getNumNz())
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return False
        solution = solver.getSolution()
        self.primal, self.dual = np.array(solution.col_value), np.array(solution.row_dual)
        self.reduced_costs = np.array(solution.col_dual)
        return True

    def _improve(self, budget: Budget) -> None:
        """Runs the first-order method. It leaves out variables whose upper bound is 0, and ignores other bounds."""
        live = _indices(self.upper > 0)
        matrix = self._columns(live)
        costs, primal, self.dual = self.costs[live], self.primal[live], self.dual.copy()
        steps = self.steps
        balance = improve_lp(
            matrix.indptr.astype(np.int32, copy=False),
            matrix.indices.astype(np.int32, copy=False),
            matrix.data,
            costs,
            self.row_lower,
            self.row_upper,
            primal,
            self.dual,
            steps.balance,
            1 / steps.reach,
            steps.iterations,
            budget.remaining,
            budget.flag,
        )
        steps.balance = min(max(balance, steps.usual_balance / 30), 5 * steps.usual_balance)
        budget.spend(2e-4 + 3e-9 * steps.iterations * matrix.nnz)
        self.primal, self.reduced_costs = np.zeros(len(self.costs)), np.full(len(self.costs), np.inf)
        self.primal[live] = primal
        self.reduced_costs[live] = costs - matrix.T @ self.dual

    def least_reduced_cost(self, last: int) -> float:
        """Among the `last` so many variables, at the present duals; 0 if none is negative."""
        own = np.arange(len(self.costs) - last, len(self.costs), dtype=np.int32)
        return float(np.min(self.costs[own] - self._columns(own).T @ self.dual, initial=0))

    def _columns(self, which: NDArray[np.int32]) -> Matrix:
        if self._copy is None:
            count = len(self.costs)
            _, starts, rows, values = self._solver.getColsEntries(count, np.arange(count, dtype=np.int32))
            starts = np.append(starts, len(rows)).astype(np.int32)
            self._copy = Matrix((values, rows, starts), (len(self.dual), count))
        return Matrix(self._copy[:, which])


def _indices(flags: Flags) -> NDArray[np.int32]:
    return np.flatnonzero(flags).astype(np.int32)
