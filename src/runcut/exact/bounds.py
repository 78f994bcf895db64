"""Lower bounds from any duals of the right sign and a proven least reduced cost.

A plan meets every row, so it costs at least the dual objective plus the reduced costs of its columns. If no column's
reduced cost is below `r <= 0`, a plan of `n` columns therefore costs at least the dual objective plus `n * r`. The
Lagrangian bound takes the most columns that a plan can have for `n`. Lasdon's bound uses instead that a plan of cost
`z` has at most `z / least_cost` columns. Neither needs optimal duals, so a run that is cut short still has a bound.
"""

import math
from collections.abc import Callable

from runcut.exact.master import Master
from runcut.exact.model import ColumnCount, Floats, Model
from runcut.run.incumbent import slack


def lower_bound(
    master: Master,
    prices: Floats,
    least_reduced_cost: float,
    ceiling: float,
    others: float = 0.0,
    least_sum: Callable[[float], float] = lambda cost: -math.inf,
) -> float:
    """The better of the two bounds on the master's node, and at most `ceiling`.

    Args:
        master: Gives the rows and cuts of the node.
        prices: Duals of the right sign, as from `Master.prices`.
        least_reduced_cost: At these prices, proven over every column that the node allows.
        ceiling: The cost of a known plan. Only cheaper plans matter, which limits their number of columns.
        others: As in `Priced`.
        least_sum: As in `Priced`.
    """
    model = master.model
    value, least = master.dual_value(prices) + others, min(least_reduced_cost, 0.0)
    bound = value + max(least * _most_columns(master, ceiling), least_sum(ceiling))
    if master.cost_weight and model.least_cost > 0 and value > 0:
        # A plan of cost z has at most z / least_cost columns.
        bound = max(bound, value / (1 - least / model.least_cost))
    return min(bound, ceiling)


def most_reduced_cost(master: Master, prices: Floats, least_reduced_cost: float, ceiling: float) -> float:
    """Every column of a plan that is cheaper than `ceiling` has a reduced cost below this.

    It is what is left of the gap if all the plan's other columns have the least reduced cost. The arguments are as in
    `lower_bound`.
    """
    best = round_up(master.model, ceiling - slack(ceiling)) - master.model.cost_step
    others = min(least_reduced_cost, 0.0) * max(0, _most_columns(master, ceiling) - 1)
    return best - master.dual_value(prices) - others + 2 * slack(ceiling)


def _most_columns(master: Master, ceiling: float) -> float:
    counts = [cut.upper for cut in master.cuts if isinstance(cut, ColumnCount)]
    return min([master.model.most_columns(ceiling), *counts])


def round_up(model: Model, bound: float) -> float:
    """The least multiple of the `model`'s cost step at or above the `bound`, allowing for rounding errors."""
    if not model.cost_step or not math.isfinite(bound):
        return bound
    return max(bound, math.ceil((bound - 1e-9 * abs(bound)) / model.cost_step - 1e-6) * model.cost_step)
