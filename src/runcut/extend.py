"""A problem of your own, on runcut's search and its branch and price. The names in `__all__` are public.

It suits any problem whose plan puts each item into exactly one group, such as a route, a duty or a load.
"""

import math
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from numbers import Real
from random import Random
from typing import Any, NamedTuple

import numpy as np

from runcut import api
from runcut.alns.search import Attempt, Operators
from runcut.alns.workers import improve
from runcut.exact import model
from runcut.exact.branching import Pairing, RyanFoster, on_count
from runcut.exact.master import Master
from runcut.exact.tree import Tree
from runcut.instances.config.data import ConfigData
from runcut.instances.config.settings import Exact, Search
from runcut.instances.errors import InputError
from runcut.run.budget import Budget
from runcut.run.run import Run

__all__ = ["Column", "Prices", "Problem", "Result", "solve"]


class Column(NamedTuple):
    """A legal group of items, such as a route.

    Attributes:
        cost: 0 or more.
        items: Their numbers, which count from 0.
        data: Anything of yours, such as the route's times. It comes back in the result.
    """

    cost: float
    items: tuple[int, ...]
    data: Hashable = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Prices:
    """What a pricer is given. A column's reduced cost is `cost_weight` times its cost, less its duals.

    Attributes:
        duals: One for each item; minus infinity for an item that is taken.
        per_column: The dual that every column earns, whatever its items.
        cost_weight: 1, or 0 while a branch is tested for having any plan.
        together: Pairs of items of which a column must have both or neither.
        apart: Pairs of items of which it must not have both.
    """

    duals: Sequence[float]
    per_column: float
    cost_weight: float
    together: Sequence[tuple[int, int]]
    apart: Sequence[tuple[int, int]]
    _budget: Budget = field(repr=False)

    @property
    def expired(self) -> bool:
        """Once this is true, a pricer may return what it has. No bound is taken from that."""
        return self._budget.expired

    def reduced_cost(self, column: Column) -> float:
        """The reduced cost of `column`. One below 0 can improve the LP."""
        return self.cost_weight * column.cost - self.per_column - sum(self.duals[k] for k in column.items)

    def allows(self, items: Collection[int]) -> bool:
        """Whether a column with these `items` keeps to `together` and `apart`."""
        return all((one in items) == (other in items) for one, other in self.together) and not any(
            one in items and other in items for one, other in self.apart
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class Problem:
    """A problem, stated by a plan and the ways to change it.

    Attributes:
        first: Any legal plan. Its items are the problem's.
        destroy: Removals by name. Each takes a plan and a source of random numbers, and its result goes to a repair.
        repair: Repairs by name. Each takes that result and the random source, and gives a whole plan or None.
        price: Gives allowed columns, among them one of the least reduced cost if any is below 0. Bounds rest on
            that. Without it there is a search but no proof.
        cost_step: Unless 0 or None, every cost is a multiple of it, and bounds are rounded up.
    """

    first: Sequence[Column]
    destroy: Mapping[str, Callable[[Sequence[Column], Random], Any]]
    repair: Mapping[str, Callable[[Any, Random], Iterable[Column] | None]]
    price: Callable[[Prices], Iterable[Column]] | None = None
    cost_step: float | None = 0.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Result:
    """The best plan that was found.

    Attributes:
        columns: Its groups, in the order of their items.
        cost: The sum of their costs.
        lower_bound: A proven bound, if there is one. The plan is optimal if it equals `cost`.
    """

    columns: tuple[Column, ...]
    cost: float
    lower_bound: float | None = None


def solve(
    problem: Problem,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    search: Mapping[str, Any] | None = None,
) -> Result:
    """Searches for a good plan, and with a pricer goes on to a proof, as `certify` does.

    Args:
        problem: The first plan, the operators and perhaps a pricer.
        time_limit: In seconds. With no limit of time or iterations it is 60, or 300 with a pricer.
        iterations: The most iterations of the search, and the most nodes of the tree.
        seed: For the random numbers that the operators are given.
        search: The keys of a config's section `search`, such as `{"operators": {"greedy": 2}}`.

    Raises:
        InputError: An argument is wrong, or an operator or the pricer gave a column or plan that cannot be right.
    """
    api._require_limits(time_limit=time_limit, iterations=iterations)
    if not (problem.first and problem.destroy and problem.repair):
        raise InputError("a problem needs a first plan, a removal and a repair")
    step = problem.cost_step
    if step is not None and not (isinstance(step, Real) and 0 <= step < math.inf):
        raise InputError(f"cost_step: should be 0 or more, or None (found {step!r})")

    class Settings(Search):
        operator_names = (*problem.destroy, *problem.repair)

    proving, items = problem.price is not None, _Items(problem)
    settings = api._with_limits(ConfigData(search or {}).validate(Settings), proving, time_limit, iterations)
    run: Run[Result] = Run(settings, proving, seed, 1, None)
    run.incumbent.offer(items.plan(problem.first, "first"))

    def destroy(name: str, plan: Result, attempt: Attempt) -> Any:
        return problem.destroy[name](plan.columns, attempt.random)

    def repair(name: str, removed: Any, attempt: Attempt) -> Result | None:
        columns = problem.repair[name](removed, attempt.random)
        return None if columns is None else items.plan(columns, f"repair {name!r}")

    operators: Operators[Result, Any] = Operators(
        {name: partial(destroy, name) for name in problem.destroy},
        {name: partial(repair, name) for name in problem.repair},
    )
    improve(run, operators, problem.price and partial(_prove, _Pricer(problem.price, items), items, run))
    best, bound = run.incumbent.solution, run.incumbent.bound
    assert best is not None
    proven = best.cost if run.incumbent.closed else max(bound, 0.0) if math.isfinite(bound) else None
    return Result(columns=best.columns, cost=best.cost, lower_bound=proven)


class _Items:
    """Refuses whatever of a user's would make a plan or a bound wrong, as far as that can be seen here."""

    def __init__(self, problem: Problem) -> None:
        self.count = sum(len(column.items) for column in problem.first)
        self.cost_step = problem.cost_step or 0.0
        self._all = frozenset(range(self.count))

    def column(self, column: Column, source: str) -> Column:
        cost, items, data = column
        if not items or len(self._all.intersection(items)) < len(items):
            raise InputError(f"{source}: {column} should have items from 0 to {self.count - 1}, none twice")
        if not 0 <= cost < math.inf:
            raise InputError(f"{source}: {column} should cost 0 or more")
        if self.cost_step and abs(math.remainder(cost, self.cost_step)) > 1e-9 * cost:
            raise InputError(f"{source}: {column} should cost a multiple of cost_step")
        return Column(cost, tuple(items), data)

    def plan(self, columns: Iterable[Column], source: str) -> Result:
        plan = sorted((self.column(column, source) for column in columns), key=lambda column: column.items)
        if sorted(item for column in plan for item in column.items) != list(range(self.count)):
            raise InputError(f"{source}: a plan should have each item from 0 to {self.count - 1} once")
        return Result(columns=tuple(plan), cost=sum(column.cost for column in plan))


class _Pricer:
    """Presents a user's function as the engine's pricer, with Ryan and Foster's decisions as pairs of items."""

    efforts = 1

    def __init__(self, price: Callable[[Prices], Iterable[Column]], items: _Items) -> None:
        self._price, self._items = price, items
        self._pairs: list[Pairing] = []

    def restrict(self, decisions: Sequence[model.Decision]) -> None:
        self._pairs = [decision for decision in decisions if isinstance(decision, Pairing)]

    def price(self, duals: model.Duals, effort: int, cutoff: float, budget: Budget) -> model.Priced:
        prices = Prices(
            duals=duals.rows.tolist(),
            per_column=duals.per_column,
            cost_weight=duals.cost_weight,
            together=[(pair.one, pair.other) for pair in self._pairs if pair.together],
            apart=[(pair.one, pair.other) for pair in self._pairs if not pair.together],
            _budget=budget,
        )
        found = {}
        for column in (self._items.column(column, "price") for column in self._price(prices)):
            if not prices.allows(column.items):
                raise InputError(f"price: {column} breaks `together` or `apart`")
            found[model.Column(*column)] = prices.reduced_cost(column)
        least = None if budget.expired else min([0.0, *found.values()])
        return model.Priced([column for column, cost in found.items() if cost < cutoff], least)


def _prove(pricer: _Pricer, items: _Items, run: Run[Result], budget: Budget) -> None:
    """Branch and price on the set partitioning model, starting from the best plan's columns."""
    assert run.incumbent.solution is not None
    best, every = run.incumbent.solution.columns, np.ones(items.count, dtype=bool)
    partition = model.Model(
        rows=model.Rows(np.ones(items.count), np.ones(items.count), every, ~every),
        pricer=pricer,
        least_cost=0.0,
        most_cost=max(column.cost for column in best),
        most_columns=lambda _: items.count,
        cost_step=items.cost_step,
        branchers=[on_count, RyanFoster(every)],
    )
    master = Master(partition, Exact(), budget, partition=True)
    master.add(model.Column(*column) for column in best)

    def build(columns: Sequence[model.Column]) -> Result:
        return items.plan((Column(column.cost, column.rows, column.data) for column in columns), "price")

    Tree(master, run.incumbent, build, budget).search(run.most_nodes)
