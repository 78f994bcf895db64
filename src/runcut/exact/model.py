"""What a problem tells the exact engine: its rows, how to find columns, and how to cut and branch.

A plan is a set of columns that meets the rows' limits and the cuts, and its cost is the sum of theirs. Costs are in
the problem's own unit, and are never negative. The engine's bounds rest on three promises of the model: a pricer
states a least reduced cost only if it holds for every allowed column, no cut removes a plan, and `least_cost`,
`most_columns` and `cost_step` are true of every plan.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from runcut.instances.config.settings import Stabilisation
from runcut.run.budget import Budget

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


class Column(NamedTuple):
    """One part of a plan, such as a day's work for one person or vehicle.

    It counts in a row as often as `rows` names that row, and by its `entries`. Only the problem reads its `data`.
    """

    cost: float
    rows: tuple[int, ...]
    data: Hashable = None
    entries: tuple[tuple[int, float], ...] = ()  # Rows that are not exclusive, with coefficients of any sign.


@dataclass(frozen=True, slots=True)
class Rows:
    """The constraints that every master starts with.

    No two columns of a plan share an `exclusive` row, even where `upper` lets the LP: covering converges faster.
    A `chained` row tends to be in the same columns as the row before it. The master stores only the
    difference of the two, which leaves a run of consecutive rows with two entries. A `running` row has only a
    lower limit, which holds for the sum of its own entries and all that the row before it sums: a stock over time.
    """

    lower: Floats
    upper: Floats
    exclusive: Flags
    chained: Flags
    running: Flags | None = None

    def __len__(self) -> int:
        return len(self.lower)

    def totals(self, entries: Floats) -> Floats:
        """The sums that the limits apply to, given the `entries` by row. Only running rows differ from those."""
        totals = entries.astype(np.float64)
        for run in self._runs:
            totals[run] = totals[run].cumsum(axis=0)
        return totals

    def entry_prices(self, prices: Floats) -> Floats:
        """What an entry of 1 earns in each row, given the `prices` of the limits."""
        prices = prices.copy()
        for run in self._runs:
            prices[run] = prices[run][::-1].cumsum()[::-1]
        return prices

    @property
    def _runs(self) -> list[slice]:
        """Each run of running rows, with the row before it."""
        edges = [] if self.running is None else np.flatnonzero(np.diff(self.running, append=False)).tolist()
        return [slice(first, last + 1) for first, last in zip(edges[::2], edges[1::2], strict=True)]


class Cut:
    """A further row, for the whole problem or for one branch. Subclasses are hashable values.

    The engine treats robust and non-robust cuts alike: the pricer gets each cut with its dual, and either
    folds it into its arc costs or tracks it in its labels.
    """

    lower: float = -math.inf
    upper: float = math.inf

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        """The coefficient of each of the `columns` in this row."""
        raise NotImplementedError


@dataclass(frozen=True)
class ColumnCount(Cut):
    """Limits on the number of columns in a plan. Its dual reaches the pricer as `per_column`."""

    lower: float = -math.inf
    upper: float = math.inf

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        return np.ones(len(columns))


class Decision:
    """A branch's rule on which columns may be used. Subclasses are hashable values."""

    def allows(self, column: Column) -> bool:
        """Whether a plan in this branch may have the `column`."""
        raise NotImplementedError


class Reduction(Decision):
    """Rules out only columns that no better plan in its node needs. It replaces the one before it."""


Branch = Cut | Decision


class Split(NamedTuple):
    """Branches that between them hold every plan, and each rule out the LP's solution; the likelier first."""

    children: tuple[Branch, ...]


@dataclass(frozen=True, slots=True)
class Duals:
    """A column's reduced cost is `cost_weight` times its cost, less `per_column`, its rows' and its cuts' duals.

    A row at minus infinity is closed: no new column may use it. `cost_weight` is 0 in a feasibility phase.
    """

    rows: Floats
    per_column: float = 0.0
    cuts: Sequence[tuple[Cut, float]] = ()
    cost_weight: float = 1.0


@dataclass(frozen=True, slots=True)
class Priced:
    """The result of pricing.

    Attributes:
        columns: New columns, of negative reduced cost.
        least_reduced_cost: No allowed column has a lower one. It is None unless the search proves that.
        others: For a model with columns that `most_columns` does not count: a lower bound, 0 or less, on the sum of
            their reduced costs in any plan.
        least_sum: Given a cost, a lower bound on the sum of the counted columns' reduced costs in any plan that costs
            no more. It strengthens the bound where the most negative columns are dear or few.
    """

    columns: Sequence[Column]
    least_reduced_cost: float | None = None
    others: float = 0.0
    least_sum: Callable[[float], float] = lambda cost: -math.inf


class Pricer(Protocol):
    """Finds a model's columns of negative reduced cost."""

    @property
    def efforts(self) -> int:
        """The number of effort levels. Level 0 is the quickest, and the last is exhaustive."""

    def restrict(self, decisions: Sequence[Decision]) -> None:
        """Replaces the `decisions` that every column must keep to from now on."""

    def price(self, duals: Duals, effort: int, cutoff: float, budget: Budget) -> Priced:
        """Searches for columns.

        Args:
            duals: They define the reduced cost.
            effort: From 0 to `efforts - 1`.
            cutoff: Only columns whose reduced cost is below this are wanted. It is usually just below 0.
            budget: It is charged the work. A search that it cuts short must not claim to have been exhaustive.
        """


# Both get the columns in use and their values. A separator gives violated cuts; a brancher its splits, best first.
Separator = Callable[[Sequence[Column], Floats], Sequence[Cut]]
Brancher = Callable[[Sequence[Column], Floats], Sequence[Split]]

# A dive's next step before it fixes columns, given also its steps so far and the share of the open choices to
# settle. None ends that stage.
Narrowing = Callable[[Sequence[Column], Floats, Sequence[Decision], float], Decision | None]


def round_up_count(columns: Sequence[Column], values: Floats) -> Sequence[Cut]:
    """A cut that rounds the number of columns up, unless the `values` exceed a whole number only slightly."""
    return (ColumnCount(lower=math.ceil(values.sum() - 0.05)),)


# Gets duals, and a reduced cost that every column of a better plan stays below. None if it is not worth it.
Reducer = Callable[[Duals, float, Budget], Reduction | None]


@dataclass(frozen=True, slots=True, kw_only=True)
class Model:
    """A problem as the engine sees it. Every field that has a default is optional help."""

    rows: Rows
    pricer: Pricer
    least_cost: float  # No column costs less; at least 0.
    most_cost: float  # About the most that a column costs; it scales artificial columns and tolerances.
    most_columns: Callable[[float], float]  # In any plan that costs no more than the argument; finite.
    cost_step: float = 0.0  # If not 0, every plan's cost is a multiple of it.
    cuts: Sequence[Cut] = ()  # Always in the master.
    lazy: Sequence[Separator] = ()  # Whole columns are a plan only if these find nothing.
    separators: Sequence[Separator] = ()  # These only tighten the LP.
    branchers: Sequence[Brancher] = ()  # The first that has a split is used.
    narrowing: Narrowing | None = None
    # A dive undoes a narrowing step that raises its LP by this share, and takes no more.
    failed_rise: float = math.inf
    rounding: Separator = round_up_count  # What a dive holds the LP to while it narrows.
    reducer: Reducer | None = None
    dive_effort: int | None = None  # The most pricing effort in a dive; by default the last heuristic one.
    stabilisation: Stabilisation = "none"  # What `auto` stands for.
    is_slow_to_price: Callable[[], bool] = lambda: True  # While it is not, `nearest` takes any duals.
    guess: Floats | None = None  # Duals to start from.
    dual_step: float = 0.0  # Of the first-order method, if not its own. Short steps keep the duals steady.


def total_cost(columns: Sequence[Column]) -> float:
    """The cost of a plan with these `columns`."""
    return sum(column.cost for column in columns)


def unmet_cuts(model: Model, columns: Sequence[Column]) -> list[Cut]:
    """The `model`'s lazy cuts that these `columns` break, if each is taken once."""
    return [cut for separate in model.lazy for cut in separate(columns, np.ones(len(columns)))]


def is_plan(model: Model, columns: Sequence[Column]) -> bool:
    """Whether these `columns`, each taken once, meet the `model`'s rows, its permanent cuts and its lazy ones."""
    rows = model.rows
    load = np.bincount([row for column in columns for row in column.rows], minlength=len(rows)).astype(float)
    for row, coefficient in (entry for column in columns for entry in column.entries):
        load[row] += coefficient
    load = rows.totals(load)
    return (
        bool(np.all((rows.lower - 1e-9 <= load) & (load <= rows.upper)) and np.all(load[rows.exclusive] <= 1))
        and all(cut.lower - 1e-6 <= cut.coefficients(columns).sum() <= cut.upper + 1e-6 for cut in model.cuts)
        and not unmet_cuts(model, columns)
    )
