"""The one way to state a mixed-integer program, and to solve it by HiGHS's branch and cut.

A program minimises the cost of its variables, subject to rows of the form `lower <= sum of terms <= upper`.
Variables and rows are numbered from 0 in the order in which they are added. It can be written row by row, variable
by variable, or as one matrix, and these can be mixed. With a limit on nodes and none on time, a solve is repeatable.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from runcut.exact.highs import Matrix, add_columns, new_solver
from runcut.exact.model import Floats
from runcut.run.budget import Budget

Terms = Sequence[tuple[int, float]]  # Variables, each with its coefficient.

# These steps of HiGHS cost time at the start that a search of few nodes does not win back.
_SHORT_SEARCH_OPTIONS = {
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
}


@dataclass(frozen=True, slots=True)
class MipResult:
    """What a solve found.

    Attributes:
        values: Each variable's value in the best solution, or None if none was found. Whole variables are whole
            only to within the solver's tolerance.
        infeasible: Whether it is proven that there is no solution, or none below the `ceiling` if one was given.
        bound: No solution costs less, to within the solver's tolerance. With a `ceiling` it says nothing above that.
    """

    values: Floats | None
    infeasible: bool = False
    bound: float = -math.inf

    @property
    def rounded(self) -> list[int] | None:
        """The values, each rounded to the nearest whole number."""
        return None if self.values is None else [round(value) for value in self.values.tolist()]


class IntegerProgram:
    """A mixed-integer program that starts empty."""

    def __init__(self) -> None:
        self._variables: list[tuple[float, float, float, bool]] = []  # Cost, lower, upper and whether whole.
        self._rows: list[tuple[float, float]] = []  # Lower and upper.
        self._entries: list[tuple[int, int, float]] = []  # Row, variable and coefficient.
        self._first_block: Matrix | None = None  # The entries that came as a matrix.

    @classmethod
    def of_matrix(cls, costs: Floats, matrix: Matrix, lower: Floats, upper: Floats) -> "IntegerProgram":
        """The program of binary variables `x`, with these `costs`, for which `lower <= matrix @ x <= upper`."""
        program = cls()
        program._variables = [(cost, 0.0, 1.0, True) for cost in costs.tolist()]
        program._rows = list(zip(lower.tolist(), upper.tolist(), strict=True))
        program._first_block = matrix
        return program

    @property
    def entry_count(self) -> int:
        """The number of coefficients so far, by which a caller can tell that a program grows too large."""
        return len(self._entries) + (0 if self._first_block is None else self._first_block.nnz)

    def variable(
        self,
        cost: float,
        lower: float = 0,
        upper: float = 1,
        whole: bool = True,
        entries: Mapping[int, float] | None = None,
    ) -> int:
        """Adds a variable, by default a binary one, and returns its number.

        Args:
            cost: The cost of one unit.
            lower: Its least value.
            upper: Its greatest value.
            whole: Whether it must be a whole number.
            entries: Its coefficients in rows that exist already, by row.
        """
        number = len(self._variables)
        self._variables.append((cost, lower, upper, whole))
        if entries:
            self._entries += ((row, number, factor) for row, factor in entries.items())
        return number

    def require(
        self, terms: Iterable[tuple[int, float]] = (), lower: float = -math.inf, upper: float = math.inf
    ) -> int:
        """Adds the row `lower <= sum of terms <= upper`, and returns its number.

        `terms` are variables with their coefficients; those of a variable that comes twice add up. Later variables
        can join the row by their `entries`.
        """
        number = len(self._rows)
        self._rows.append((lower, upper))
        self._entries += ((number, variable, factor) for variable, factor in terms if factor)
        return number

    def solve(
        self,
        budget: Budget,
        *,
        nodes: int | None = None,
        relative_gap: float = 0.0,
        absolute_gap: float = 1e-6,
        start: Mapping[int, float] | None = None,
        ceiling: float = math.inf,
        any_solution: bool = False,
        short_search: bool = False,
    ) -> MipResult:
        """Searches for the cheapest solution.

        Args:
            budget: Its deadline and its cancellation end the search, and it is charged the work.
            nodes: The most nodes of the tree, or None for no limit. The root is always solved.
            relative_gap: The search ends once no solution can be cheaper by this share of the best one's cost.
            absolute_gap: The same, as an amount of cost.
            start: The values of a known solution, by variable. HiGHS tries to fill in those that are left out.
            ceiling: Dearer solutions are not looked for, though one may still be returned.
            any_solution: The first solution ends the search.
            short_search: Leaves out the preparation that pays only in a long search.
        """
        if not self._variables:  # HiGHS does not look at the rows of an empty program.
            feasible = all(lower <= 0 <= upper for lower, upper in self._rows)
            return MipResult(np.zeros(0) if feasible else None, infeasible=not feasible)
        options: dict[str, Any] = {
            "mip_rel_gap": relative_gap,
            "mip_abs_gap": absolute_gap,
            "objective_bound": ceiling + absolute_gap,
            "time_limit": budget.remaining,
        }
        if nodes is not None:
            options["mip_max_nodes"] = max(nodes, 1)
        if any_solution:
            options["mip_max_improving_sols"] = 1
        if short_search:
            options |= _SHORT_SEARCH_OPTIONS
        solver = self._load(budget, options)
        if start:
            values = np.array(list(start.values()), dtype=np.float64)
            solver.setSolution(len(start), np.array(list(start), dtype=np.int32), values)
        solver.run()
        info = solver.getInfo()
        budget.spend(5e-3 + 1e-8 * (50 + max(0, info.simplex_iteration_count)) * solver.getNumNz())
        bound = info.mip_dual_bound if info.valid else -math.inf
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return MipResult(None, solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible, bound)
        return MipResult(np.array(solver.getSolution().col_value), bound=bound)

    def _load(self, budget: Budget, options: Mapping[str, Any]) -> Any:
        """A HiGHS solver that holds the program."""
        costs, lower, upper, whole = np.array(self._variables, dtype=np.float64).T.copy()
        row_lower, row_upper = np.array(self._rows, dtype=np.float64).reshape(-1, 2).T.copy()
        solver = new_solver(row_lower, row_upper, budget, **options)
        add_columns(solver, costs, self._matrix())
        every = np.arange(len(costs), dtype=np.int32)
        solver.changeColsBounds(len(every), every, lower, upper)
        solver.changeColsIntegrality(len(every), every, whole.astype(np.uint8))
        return solver

    def _matrix(self) -> Matrix:
        shape, block = (len(self._rows), len(self._variables)), self._first_block
        if block is not None and block.shape == shape:
            return block
        rows, variables, factors = np.array(self._entries, dtype=np.float64).reshape(-1, 3).T
        matrix = Matrix((factors, (rows.astype(np.int32), variables.astype(np.int32))), shape=shape)
        if block is None:
            return matrix
        first = block.tocoo()
        return Matrix(matrix + Matrix((first.data, (first.row, first.col)), shape=shape))
