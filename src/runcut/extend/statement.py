"""The classes in which a user states a problem of their own, and gets its result. `runcut.extend` exports them."""

import math
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any, NamedTuple

from runcut.instances.plan.stats import Moment, SearchStats
from runcut.run.budget import Budget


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


@dataclass(frozen=True, slots=True)
class Limit:
    """A side constraint: the sum of an amount over a plan's columns, such as the loads that leave on one day.

    Attributes:
        amount: A column's, as a finite number of any sign.
        least: The least that the sum may be.
        most: The most.
    """

    amount: Callable[[Column], float]
    least: float = field(default=-math.inf, kw_only=True)
    most: float = field(default=math.inf, kw_only=True)


@dataclass(frozen=True, slots=True, kw_only=True)
class Prices:
    """What a pricer is given.

    A column's reduced cost is `cost_weight` times its cost, less its duals and each limit's dual times its amount.

    Attributes:
        duals: One for each item; minus infinity for an item that is taken.
        per_column: The dual that every column earns, whatever its items.
        cost_weight: 1, or 0 while a branch is tested for having any plan.
        together: Pairs of items of which a column must have both or neither.
        apart: Pairs of items of which it must not have both.
        limit_duals: One for each limit, by name. It is 0 or less for a limit that has only a `most`.
    """

    duals: Sequence[float]
    per_column: float
    cost_weight: float
    together: Sequence[tuple[int, int]]
    apart: Sequence[tuple[int, int]]
    _budget: Budget = field(repr=False)
    limit_duals: Mapping[str, float] = field(default_factory=dict)
    _limits: Mapping[str, Limit] = field(default_factory=dict, repr=False)
    _tests: Sequence[Callable[[Column], bool]] = field(default=(), repr=False)  # Of the branches on amounts.

    @property
    def expired(self) -> bool:
        """Once this is true, a pricer may return what it has. No bound is taken from that."""
        return self._budget.expired

    def reduced_cost(self, column: Column) -> float:
        """The reduced cost of `column`. One below 0 can improve the LP."""
        cost = self.cost_weight * column.cost - self.per_column - sum(self.duals[k] for k in column.items)
        limits = self._limits
        return cost - sum(
            dual * limits[name].amount(column) for name, dual in self.limit_duals.items() if dual
        )

    def allows(self, items: Collection[int] | Column) -> bool:
        """Whether a column with these `items` keeps to `together` and `apart`.

        With limits, pass the `Column` itself: a branch may then also bound the amounts of the column with some item.
        """
        if isinstance(items, Column):
            return self.allows(items.items) and all(test(items) for test in self._tests)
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
        limits: Side constraints by name. `first` must keep them, and a repair's plan that does not is rejected.
    """

    first: Sequence[Column]
    destroy: Mapping[str, Callable[[Sequence[Column], Random], Any]]
    repair: Mapping[str, Callable[[Any, Random], Iterable[Column] | None]]
    price: Callable[[Prices], Iterable[Column]] | None = None
    cost_step: float | None = 0.0
    limits: Mapping[str, Limit] = field(default_factory=dict)


@dataclass(frozen=True, slots=True, kw_only=True)
class Result:
    """The best plan that was found.

    Attributes:
        columns: Its groups, in the order of their items.
        cost: The sum of their costs.
        lower_bound: A proven bound, if there is one. The plan is optimal if it equals `cost`.
        search: The statistics of the search and of each operator, as a plan has them.
        history: The best `cost` and `lower_bound` after so many `seconds`, each time that either improved.
    """

    columns: tuple[Column, ...]
    cost: float
    lower_bound: float | None = None
    search: SearchStats | None = field(default=None, compare=False, repr=False)
    history: tuple[Moment, ...] = field(default=(), compare=False, repr=False)
