"""Lower bounds from any duals of the right sign and a proven least reduced cost."""

import math
from collections.abc import Callable

from runcut.exact.incumbent import slack
from runcut.exact.master import Master
from runcut.exact.model import ColumnCount, Floats, Model


def lower_bound(
    master: Master,
    prices: Floats,
    least_reduced_cost: float,
    ceiling: float,
    others: float = 0.0,
    least_sum: Callable[[float], float] = lambda cost: -math.inf,
) -> float:
    """The better of the Lagrangian and Lasdon bounds on the master's node, given a plan that costs `ceiling`."""
    model = master.model
    value, least = master.dual_value(prices) + others, min(least_reduced_cost, 0.0)
    bound = value + max(least * _most_columns(master, ceiling), least_sum(ceiling))
    if master.cost_weight and model.least_cost > 0 and value > 0:
        # A plan of cost z has at most z / least_cost columns.
        bound = max(bound, value / (1 - least / model.least_cost))
    return min(bound, ceiling)


def most_reduced_cost(master: Master, prices: Floats, least_reduced_cost: float, ceiling: float) -> float:
    """Every column of a plan that is cheaper than `ceiling` has a reduced cost below this."""
    best = round_up(master.model, ceiling - slack(ceiling)) - master.model.cost_step
    others = min(least_reduced_cost, 0.0) * max(0, _most_columns(master, ceiling) - 1)
    return best - master.dual_value(prices) - others + 2 * slack(ceiling)


def _most_columns(master: Master, ceiling: float) -> float:
    counts = [cut.upper for cut in master.cuts if isinstance(cut, ColumnCount)]
    return min([master.model.most_columns(ceiling), *counts])


def round_up(model: Model, bound: float) -> float:
    """The least cost at or above a bound that a plan can have."""
    if not model.cost_step or not math.isfinite(bound):
        return bound
    return max(bound, math.ceil((bound - 1e-9 * abs(bound)) / model.cost_step - 1e-6) * model.cost_step)
