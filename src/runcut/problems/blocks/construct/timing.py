"""Keeps a time limit with a minimum-cost flow, which has no result until it ends.

The job runs in the caller's thread, so each of its long steps must watch the budget and raise `BudgetExpired`.
"""

from collections.abc import Callable
from typing import TypeVar

from runcut.exact.flow import BudgetExpired
from runcut.run.budget import Budget

T = TypeVar("T")

# So few trips are assigned in a moment, so they get their optimum even if the time is already up.
_QUICK_TRIPS = 1000


def in_time(job: Callable[[Budget], T], trips: int, budget: Budget) -> T | None:
    """The result of a `job` on so many `trips`, or None if the `budget` that it is given runs out first."""
    if trips <= _QUICK_TRIPS:
        return job(Budget())
    try:
        return None if budget.expired else job(budget)
    except BudgetExpired:
        return None
