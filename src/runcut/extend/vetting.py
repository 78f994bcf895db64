"""Refuses whatever of a user's would make a plan or a bound wrong, as far as that can be seen without their rules."""

import math
from collections.abc import Iterable, Sequence
from numbers import Real

from runcut.extend.statement import Column, Limit, Problem, Result
from runcut.instances.errors import InputError

_TOLERANCE = 1e-6  # On a limit, as in the exact engine's own test of a plan.


class Vetting:
    """The tests for one problem. Making it tests the problem's own fields.

    Attributes:
        count: The number of items.
        first: The problem's first plan.
    """

    def __init__(self, problem: Problem) -> None:
        if not (problem.first and problem.destroy and problem.repair):
            raise InputError("a problem needs a first plan, a removal and a repair")
        step = problem.cost_step
        if step is not None and not (isinstance(step, Real) and 0 <= step < math.inf):
            raise InputError(f"cost_step: should be 0 or more, or None (found {step!r})")
        for name, limit in problem.limits.items():
            if not (isinstance(limit, Limit) and callable(limit.amount)):
                raise InputError(f"limits: {name}: should be a Limit with a function for a column's amount")
            if not (
                isinstance(limit.least, Real) and isinstance(limit.most, Real) and limit.least <= limit.most
            ):
                raise InputError(f"limits: {name}: least and most should be numbers, the lower first")
        self.count = sum(len(column.items) for column in problem.first)
        self.cost_step, self.limits = step or 0.0, problem.limits
        self._all = frozenset(range(self.count))
        self.first = self.plan(problem.first, "first")
        if broken := self.broken_limit(self.first.columns):
            raise InputError(f"first: {broken}")

    def column(self, column: Column, source: str) -> Column:
        """The column with its items as a tuple. Errors name its `source`."""
        cost, items, data = column
        if not items or len(self._all.intersection(items)) < len(items):
            raise InputError(f"{source}: {column} should have items from 0 to {self.count - 1}, none twice")
        if not 0 <= cost < math.inf:
            raise InputError(f"{source}: {column} should cost 0 or more")
        if self.cost_step and abs(math.remainder(cost, self.cost_step)) > 1e-9 * cost:
            raise InputError(f"{source}: {column} should cost a multiple of cost_step")
        return Column(cost, tuple(items), data)

    def plan(self, columns: Iterable[Column], source: str) -> Result:
        """The columns in order, with their cost. They may still break a limit."""
        plan = sorted((self.column(column, source) for column in columns), key=lambda column: column.items)
        if sorted(item for column in plan for item in column.items) != list(range(self.count)):
            raise InputError(f"{source}: a plan should have each item from 0 to {self.count - 1} once")
        return Result(columns=tuple(plan), cost=sum(column.cost for column in plan))

    def amount(self, name: str, column: Column) -> float:
        """What a column adds to the sum of the limit of this `name`."""
        amount = self.limits[name].amount(column)
        try:
            if math.isfinite(amount):
                return float(amount)
        except TypeError:
            pass
        raise InputError(
            f"limits: {name}: the amount of {column} should be a finite number (found {amount!r})"
        )

    def broken_limit(self, columns: Sequence[Column]) -> str | None:
        """The first limit that a plan breaks, in words."""
        for name, limit in self.limits.items():
            total = math.fsum(self.amount(name, column) for column in columns)
            if not limit.least - _TOLERANCE <= total <= limit.most + _TOLERANCE:
                return f"the limit {name!r} is from {limit.least:g} to {limit.most:g}, and the plan has {total:g}"
        return None
