"""The restricted master problem: the LP of a model's rows and cuts over the columns known so far.

Artificial columns at a high cost keep the LP feasible, whatever columns it has. Its value is no bound on the model
until pricing has shown that no column is missing.

Duals come in three forms. `prices` have one entry for each open row and then one for each cut. `row_duals` have one
for each of the model's rows, with minus infinity for a closed one. `duals` are what a pricer takes.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
from scipy import sparse

from runcut.exact.highs import Matrix, costs_of, cut_matrix, matrix_of
from runcut.exact.layout import Layout
from runcut.exact.lp import LinearProgram, Method, Steps
from runcut.exact.model import Branch, Column, ColumnCount, Cut, Decision, Duals, Floats, Model, Reduction
from runcut.exact.pool import Ageing
from runcut.instances.config.settings import Exact
from runcut.run.budget import Budget

_METHODS: dict[str, Method] = {"barrier": "barrier", "first_order": "first_order", "proximal": "first_order"}
# The error of a proximal solution assumes that its last gain repeats for this many rounds. More rounds make column
# generation slower to stop. It was chosen by trial.
_ROUNDS_AHEAD = 10


@dataclass(frozen=True, slots=True)
class Solved:
    """The master's solution. `prices` are its duals on the open rows and then on the cuts."""

    value: float
    columns: Sequence[Column]  # Those in use.
    values: Floats  # Of those columns.
    prices: Floats
    shortfall: float  # What the artificial columns still supply.
    error: float  # An estimate of how far `value` is from the LP's optimum; 0 from HiGHS.


@dataclass(frozen=True, slots=True)
class FirstOrderState:
    """The duals of the LP's rows and cuts, the columns' values and the step sizes, to go on from later."""

    rows: Floats
    cuts: dict[Cut, float]
    values: dict[Column, float]
    steps: Steps


class Master:
    """The LP of one model, which is edited in place as columns, cuts and branches come and go.

    The LP's auxiliary columns come first: a surplus and an artificial column for each row, one artificial column for
    all the cuts, and two more for each row if the stabiliser needs a box. The model's `columns` follow.

    Args:
        model: The problem. Its masters share one pricer, so see `resume`.
        settings: The config's section `exact`.
        budget: Cancelling it interrupts a long solve.
        taken: Columns that are part of the plan already. They count in the value, and close their exclusive rows.
        partition: Whether each exclusive row is limited to 1, even where the model lets the LP cover it more often.

    Attributes:
        open: Which of the model's rows are in the LP.
        cost_weight: The factor on the columns' costs: 1, or 0 in a feasibility phase.
        penalty: The cost of one unit of an artificial column.
    """

    def __init__(
        self,
        model: Model,
        settings: Exact,
        budget: Budget,
        taken: Sequence[Column] = (),
        partition: bool = False,
    ) -> None:
        self.model, self.settings, self.taken = model, settings, taken
        self.columns: list[Column] = []
        self.cuts: list[Cut] = []
        self.branches: Sequence[Branch] = ()
        self.cost_weight = 1.0
        self.penalty = 2 * model.most_cost + 1
        self._decisions: list[Decision] = []
        self._known: set[Column] = set()
        self._taken_cost = float(costs_of(taken).sum())

        self._rows = rows = Layout(model.rows, taken, partition)
        self.open, count, unit = rows.open, len(rows), rows.unit
        self.stabilisation = (
            model.stabilisation if settings.stabilisation == "auto" else settings.stabilisation
        )
        steps = _first_steps(model, settings, self.stabilisation == "proximal")
        self.lp = LinearProgram(*rows.bounds(), _METHODS.get(self.stabilisation, "simplex"), steps, budget)
        self.lp.add_columns(np.zeros(count), Matrix(-unit), rows.surplus)
        self.lp.add_columns(np.full(count, self.penalty), unit, np.where(rows.lower > 0, np.inf, 0))
        self.lp.add_columns(np.array([self.penalty * model.most_columns(np.inf)]), Matrix((count, 1)))
        self._artificial = slice(count, 2 * count + 1)
        if self.stabilisation in ("du_merle", "nearest"):
            self.lp.add_columns(np.zeros(2 * count), sparse.hstack([unit, -unit], format="csc"), 0)
        self._first = len(self.lp.costs)
        self.centre = np.zeros(count)  # The rows' prices that `nearest` keeps close to.
        self._ageing = Ageing(settings.pool, count)
        self.add_cuts(model.cuts)
        self.resume()
        if model.guess is not None:
            self.start_from(model.guess)

    def add(self, columns: Iterable[Column]) -> list[Column]:
        """Adds those columns that are new and allowed here, and returns them."""
        new = [column for column in dict.fromkeys(columns) if column not in self._known]
        for decision in self._decisions:
            new = list(filter(decision.allows, new))
        matrix = matrix_of(new, len(self.open))
        if self.taken:
            fits = matrix.T @ (~self.open).astype(float) == 0
            new, matrix = list(compress(new, fits)), Matrix(matrix[:, np.flatnonzero(fits)])
        if not new:
            return new
        matrix = self._rows.entries @ matrix
        if self.cuts:
            matrix = sparse.vstack([matrix, Matrix(cut_matrix(self.cuts, new))], format="csc")
        self.lp.add_columns(self.cost_weight * costs_of(new), Matrix(matrix))
        self.columns += new
        self._known.update(new)
        self._ageing.add(len(new))
        return new

    def add_cuts(self, cuts: Iterable[Cut]) -> int:
        """Adds those cuts that are new, and returns how many there were."""
        known = set(self.cuts)
        new = [cut for cut in dict.fromkeys(cuts) if cut not in known]
        if new:
            load = cut_matrix(new, self.taken).sum(axis=1)
            lower, upper = np.array([(cut.lower, cut.upper) for cut in new]).T - load
            entries = np.zeros((len(new), len(self.lp.costs)))
            entries[:, self._artificial.stop - 1] = np.clip(0, lower, upper)
            entries[:, self._first :] = cut_matrix(new, self.columns)
            self.lp.add_rows(lower, upper, entries)
            self.cuts += new
        return len(new)

    def drop_cuts(self, cuts: Iterable[Cut]) -> None:
        """Removes these `cuts`, except for those that the model always has."""
        gone = set(cuts).difference(self.model.cuts)
        if gone:
            kept = np.array([cut not in gone for cut in self.cuts], dtype=bool)
            self.lp.keep_rows(np.concatenate([np.ones(len(self._rows), dtype=bool), kept]))
            self.cuts = list(compress(self.cuts, kept))

    def enter(self, branches: Sequence[Branch]) -> None:
        """Moves to the node that the `branches` lead to. Columns that they forbid stay, with an upper bound of 0."""
        self.drop_cuts(cut for cut in self.branches if isinstance(cut, Cut) and cut not in branches)
        self.add_cuts(cut for cut in branches if isinstance(cut, Cut))
        self.branches = branches
        decisions = [branch for branch in branches if isinstance(branch, Decision)]
        if decisions != self._decisions:
            self._decisions = decisions
            self.resume()
            allowed = self._ageing.allowed(self.columns, decisions)
            self.lp.set_upper(np.concatenate([self.lp.upper[: self._first], np.where(allowed, np.inf, 0)]))

    @property
    def splits(self) -> list[Branch]:
        """The branches that lead here, without any reduction. The root has none."""
        return [branch for branch in self.branches if not isinstance(branch, Reduction)]

    def resume(self) -> None:
        """Gives the pricer this master's decisions again, after another master of the model has used it."""
        self.model.pricer.restrict(self._decisions)

    def set_objective(self, cost_weight: float, penalty: float) -> None:
        """Sets the attributes of these names. A `cost_weight` of 0 makes this the LP of a feasibility phase."""
        costs = self.lp.costs.copy()
        costs[self._artificial] *= penalty / self.penalty
        costs[self._first :] = cost_weight * costs_of(self.columns)
        self.cost_weight, self.penalty = cost_weight, penalty
        self.lp.set_costs(costs)

    def set_box(self, low: Floats, high: Floats, slope: float) -> None:
        """Charges each open row's dual `slope` for each unit by which it lies below `low` or above `high`."""
        box = slice(self._artificial.stop, self._first)
        costs, upper = self.lp.costs.copy(), self.lp.upper.copy()
        costs[box], upper[box] = np.concatenate([high, -low]), slope
        self.lp.set_costs(costs)
        self.lp.set_upper(upper)

    def shift_rows(self, shift: Floats | float) -> None:
        """Puts the limits of the open rows at the model's plus `shift`."""
        lower, upper = self._rows.bounds(shift)
        count = len(lower)
        self.lp.set_row_bounds(
            np.r_[lower, self.lp.row_lower[count:]], np.r_[upper, self.lp.row_upper[count:]]
        )

    def start_from(self, row_duals: Floats, solved: Solved | None = None) -> None:
        """Starts the first-order method and stabilisation from `row_duals`, and the values in `solved` if given."""
        self.centre = row_duals[self.open]
        self.lp.dual[: len(self._rows)] = self._rows.duals(self.centre)
        if solved:
            values = dict(zip(solved.columns, solved.values.tolist(), strict=True))
            self.lp.primal[self._first :] = [values.get(column, 0) for column in self.columns]

    @property
    def is_proximal(self) -> bool:
        """Whether the duals move in short steps, so that they need a good start and many rounds."""
        return self.stabilisation == "proximal" and self.lp.method == "first_order"

    @property
    def first_order_state(self) -> FirstOrderState:
        """A copy of where the first-order method has got to. Setting it also adds its columns."""
        rows, cuts = np.split(self.lp.dual.copy(), [len(self._rows)])
        primal = self.lp.primal[self._first :]
        values = {self.columns[k]: float(primal[k]) for k in np.flatnonzero(primal > 1e-4).tolist()}
        return FirstOrderState(
            rows, dict(zip(self.cuts, cuts.tolist(), strict=True)), values, replace(self.lp.steps)
        )

    @first_order_state.setter
    def first_order_state(self, state: FirstOrderState) -> None:
        self.add(state.values)
        self.lp.dual = np.r_[state.rows, [state.cuts.get(cut, 0.0) for cut in self.cuts]]
        self.lp.primal[self._first :] = [state.values.get(column, 0.0) for column in self.columns]
        self.lp.steps = replace(state.steps)

    def solve(self, budget: Budget) -> Solved | None:
        """Solves the LP over the known columns. None if the `budget` ran out or HiGHS failed."""
        lp, before = self.lp, self.lp.dual
        if not lp.solve(budget):
            return None
        prices, primal = self.prices(), lp.primal[self._first :]
        used = np.flatnonzero(primal > (1e-7 if lp.method == "simplex" else 1e-4))
        value, error = self._taken_cost + float(np.sum(lp.costs * lp.primal)), 0.0
        if lp.method == "first_order":  # Its dual solution settles long before the primal one.
            value, error = self.dual_value(prices), abs(value - self.dual_value(prices))
            error += _ROUNDS_AHEAD * float(np.sum((lp.dual - before) ** 2)) / lp.steps.reach
        shortfall = float(lp.primal[self._artificial].sum())
        return Solved(value, [self.columns[k] for k in used], primal[used], prices, shortfall, error)

    def retire_columns(self) -> None:
        """Ages the columns by the last solution, and drops the least useful if there are too many."""
        lp = self.lp
        kept = self._ageing.step(lp.primal[self._first :], lp.reduced_costs[self._first :])
        if kept is not None:
            lp.keep_columns(np.concatenate([np.ones(self._first, dtype=bool), kept]))
            self.columns = list(compress(self.columns, kept))
            self._known = set(self.columns)

    def promising(self, most: int) -> list[Column]:
        """At `most` so many allowed columns: those in use first, and then by their last reduced cost."""
        lp = self.lp
        merit = np.where(lp.upper > 0, lp.reduced_costs - self.penalty * lp.primal, np.inf)[self._first :]
        return [self.columns[k] for k in np.argsort(merit, kind="stable")[:most] if merit[k] < np.inf]

    def prices(self) -> Floats:
        """The last solution's duals. One whose sign would make a bound invalid is set to 0."""
        count = len(self._rows)
        prices = np.concatenate([self._rows.prices(self.lp.dual[:count]), self.lp.dual[count:]])
        lower, upper = self._bounds()
        wrong = np.where(prices > 0, lower == -np.inf, upper == np.inf)
        return np.where(wrong, 0.0, prices)

    def dual_value(self, prices: Floats) -> float:
        """The dual objective at these `prices`, plus the cost of the taken columns."""
        lower, upper = self._bounds()
        return self._taken_cost + float(
            np.sum(prices * np.where(prices > 0, lower, np.where(prices < 0, upper, 0)))
        )

    def row_duals(self, prices: Floats) -> Floats:
        """The `prices` by row of the model, which stay comparable when cuts come and go."""
        rows = np.full(len(self.open), -np.inf)
        rows[self.open] = prices[: len(self._rows)]
        return rows

    def duals(self, prices: Floats) -> Duals:
        """The `prices` as the pricer takes them."""
        count = len(self._rows)
        cuts = [(cut, dual) for cut, dual in zip(self.cuts, prices[count:].tolist(), strict=True) if dual]
        per_column = sum(dual for cut, dual in cuts if isinstance(cut, ColumnCount))
        others = [(cut, dual) for cut, dual in cuts if not isinstance(cut, ColumnCount)]
        return Duals(
            self.model.rows.entry_prices(self.row_duals(prices)), per_column, others, self.cost_weight
        )

    def reduced_costs(self, columns: Sequence[Column], prices: Floats) -> Floats:
        """Of any `columns` at these `prices`, whether or not they are in the master."""
        count = len(self._rows)
        rows = np.zeros(len(self.open))
        rows[self.open] = prices[:count]
        rows = self.model.rows.entry_prices(rows)
        earned = matrix_of(columns, len(rows)).T @ rows + prices[count:] @ cut_matrix(self.cuts, columns)
        return np.asarray(self.cost_weight * costs_of(columns) - earned)

    def _bounds(self) -> tuple[Floats, Floats]:
        """The lower and upper limits that the prices belong to."""
        count = len(self._rows)
        lower = np.concatenate([self._rows.lower, self.lp.row_lower[count:]])
        return lower, np.concatenate([self._rows.upper, self.lp.row_upper[count:]])


def _first_steps(model: Model, settings: Exact, proximal: bool) -> Steps:
    """Duals are of the size of a column's cost and values are about 1, so the steps scale with that cost."""
    scale = max(model.most_cost, 1e-6)
    balance = model.dual_step or scale / 4
    steps = Steps(settings.first_order_iterations, balance, balance)
    if proximal:
        steps.first_reach = settings.proximal_reach * scale
        steps.set_reach(steps.first_reach)
        steps.balance = steps.usual_balance
    return steps


def partitioned(root: Master, solved: Solved | None, budget: Budget) -> Master:
    """A partitioning master for a tree, with the columns of a covering `root`, and starting from its solution."""
    master = Master(root.model, root.settings, budget, partition=True)
    master.add(root.columns)
    if solved:
        master.start_from(root.row_duals(solved.prices), solved)
    master.lp.steps = replace(root.lp.steps)
    return master
