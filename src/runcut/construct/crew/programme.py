"""A small MIP, written down variable by variable and row by row."""

import math
from collections.abc import Mapping, Sequence

import highspy
import numpy as np

from runcut.exact.highs import Matrix, add_columns, new_solver
from runcut.kernels.budget import Budget

Terms = Sequence[tuple[int, float]]


class Programme:
    def __init__(self) -> None:
        self._variables: list[tuple[float, float, float, bool]] = []
        self._bounds: list[tuple[float, float]] = []
        self._entries: list[tuple[int, int, float]] = []

    def variable(self, cost: float, lower: float = 0, upper: float = 1, whole: bool = True) -> int:
        self._variables.append((cost, lower, upper, whole))
        return len(self._variables) - 1

    def require(self, terms: Terms, lower: float = -math.inf, upper: float = math.inf) -> None:
        row = len(self._bounds)
        self._entries += ((row, variable, factor) for variable, factor in terms if factor)
        self._bounds.append((lower, upper))

    def solve(
        self, budget: Budget, nodes: int, tolerance: float, start: Mapping[int, float], ceiling: float
    ) -> list[int] | None:
        """The variables, rounded, in the cheapest solution found. `start` may leave some out."""
        if not self._variables:
            return [] if all(lower <= 0 <= upper for lower, upper in self._bounds) else None
        costs, lower, upper, whole = np.array(self._variables, dtype=np.float64).T.copy()
        least, most = np.array(self._bounds, dtype=np.float64).reshape(-1, 2).T.copy()
        solver = new_solver(
            least,
            most,
            budget,
            mip_rel_gap=0.0,
            mip_abs_gap=tolerance,
            mip_max_nodes=max(nodes, 1),
            objective_bound=ceiling + tolerance,
            time_limit=budget.remaining,
            mip_detect_symmetry=False,
            mip_allow_restart=False,
            mip_pscost_minreliable=0,
            mip_heuristic_run_feasibility_jump=False,
        )
        rows, columns, factors = np.array(self._entries, dtype=np.float64).reshape(-1, 3).T
        places = rows.astype(np.int32), columns.astype(np.int32)
        add_columns(solver, costs, Matrix((factors, places), shape=(len(least), len(costs))))
        every = np.arange(len(costs), dtype=np.int32)
        solver.changeColsBounds(len(every), every, lower, upper)
        solver.changeColsIntegrality(len(every), every, whole.astype(np.uint8))
        if start:
            solver.setSolution(len(start), np.array(list(start), np.int32), np.array(list(start.values())))
        solver.run()
        info = solver.getInfo()
        budget.work += 5e-3 + 1e-8 * (50 + max(0, info.simplex_iteration_count)) * solver.getNumNz()
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return None
        return [round(value) for value in solver.getSolution().col_value]
