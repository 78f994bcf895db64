"""Branch and price for a user's problem, on the set partitioning model with a row for each side constraint.

It branches on the number of columns, then on pairs of items as Ryan and Foster do. Once no pair is fractional, the
columns in use that share an item have the same items, and can differ only in their data. If limits tell those apart,
it branches on whether the column with that item has more than some amount. Those that are still alike in every amount
can be replaced by the cheapest of them, so a basic solution is then whole.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from runcut.exact import model
from runcut.exact.branching import WHOLE, Pairing, RyanFoster, on_count
from runcut.exact.master import Master
from runcut.exact.tree import Tree
from runcut.extend.statement import Column, Prices, Result
from runcut.extend.vetting import Vetting
from runcut.instances.config.settings import Exact
from runcut.instances.errors import InputError
from runcut.run.budget import Budget
from runcut.run.run import Run

_Price = Callable[[Prices], Iterable[Column]]


def prove(price: _Price, vetting: Vetting, run: Run[Result], budget: Budget) -> None:
    """Raises the incumbent's bound and offers it plans, starting from the best plan's columns."""
    assert run.incumbent.solution is not None
    best, every = run.incumbent.solution.columns, np.ones(vetting.count, dtype=bool)
    sums = [_Sum(name, vetting, limit.least, limit.most) for name, limit in vetting.limits.items()]
    partition = model.Model(
        rows=model.Rows(np.ones(vetting.count), np.ones(vetting.count), every, ~every),
        pricer=_Pricer(price, vetting),
        least_cost=0.0,
        most_cost=max(column.cost for column in best),
        most_columns=lambda _: vetting.count,
        cost_step=vetting.cost_step,
        cuts=sums,
        branchers=[on_count, RyanFoster(every), partial(_on_amounts, sums)],
    )
    master = Master(partition, Exact(), budget, partition=True)
    master.add(model.Column(*column) for column in best)

    def build(columns: Sequence[model.Column]) -> Result:
        plan = vetting.plan(map(_users, columns), "price")
        return replace(plan, cost=math.inf) if vetting.broken_limit(plan.columns) else plan

    Tree(master, run.incumbent, build, budget).search(run.most_nodes)


def _users(column: model.Column) -> Column:
    return Column(column.cost, column.rows, column.data)


@dataclass(frozen=True)
class _Sum(model.Cut):
    """The row of the limit of this `name`."""

    name: str
    vetting: Vetting
    lower: float
    upper: float

    def coefficients(self, columns: Sequence[model.Column]) -> model.Floats:
        return np.array(
            [self.vetting.amount(self.name, _users(column)) for column in columns], dtype=np.float64
        )


@dataclass(frozen=True)
class _Amount(model.Decision):
    """The column with `item` adds more than `threshold` to a limit's `row`; or, if not `is_above`, no more."""

    row: _Sum
    item: int
    threshold: float
    is_above: bool

    def allows(self, column: model.Column) -> bool:
        return self.allows_users(_users(column))

    def allows_users(self, column: Column) -> bool:
        if self.item not in column.items:
            return True
        return (self.row.vetting.amount(self.row.name, column) > self.threshold) == self.is_above


def _on_amounts(
    sums: Sequence[_Sum], columns: Sequence[model.Column], values: model.Floats
) -> list[model.Split]:
    """A split for each limit and set of items whose fractional columns differ in their amounts."""
    fractional = [column for column, value in zip(columns, values, strict=True) if value < 1 - WHOLE]
    splits = []
    for row in sums:
        amounts: dict[int, set[float]] = {}
        for column, amount in zip(fractional, row.coefficients(fractional).tolist(), strict=True):
            amounts.setdefault(min(column.rows), set()).add(amount)
        splits += [
            model.Split(tuple(_Amount(row, item, min(own), is_above) for is_above in (False, True)))
            for item, own in amounts.items()
            if len(own) > 1
        ]
    return splits


class _Pricer:
    """Presents a user's function as the engine's pricer."""

    efforts = 1

    def __init__(self, price: _Price, vetting: Vetting) -> None:
        self._price, self._vetting = price, vetting
        self._pairs: list[Pairing] = []
        self._amounts: list[_Amount] = []

    def restrict(self, decisions: Sequence[model.Decision]) -> None:
        self._pairs = [decision for decision in decisions if isinstance(decision, Pairing)]
        self._amounts = [decision for decision in decisions if isinstance(decision, _Amount)]

    def price(self, duals: model.Duals, effort: int, cutoff: float, budget: Budget) -> model.Priced:
        limits = self._vetting.limits
        limit_duals = {cut.name: dual for cut, dual in duals.cuts if isinstance(cut, _Sum)}
        prices = Prices(
            duals=duals.rows.tolist(),
            per_column=duals.per_column,
            cost_weight=duals.cost_weight,
            together=[(pair.one, pair.other) for pair in self._pairs if pair.together],
            apart=[(pair.one, pair.other) for pair in self._pairs if not pair.together],
            limit_duals=dict.fromkeys(limits, 0.0) | limit_duals,
            _budget=budget,
            _limits=limits,
            _tests=[decision.allows_users for decision in self._amounts],
        )
        found = {}
        for column in (self._vetting.column(column, "price") for column in self._price(prices)):
            if not prices.allows(column.items):
                raise InputError(f"price: {column} breaks `together` or `apart`")
            if not prices.allows(column):
                raise InputError(
                    f"price: {column} breaks a branch on its amounts; pass the column to `allows`"
                )
            found[model.Column(*column)] = prices.reduced_cost(column)
        least = None if budget.expired else min([0.0, *found.values()])
        return model.Priced([column for column, cost in found.items() if cost < cutoff], least)
