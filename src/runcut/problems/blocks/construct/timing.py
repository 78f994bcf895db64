"""Keeps a time limit with an assignment, which has no result until it ends."""

from collections.abc import Callable
from typing import TypeVar

from runcut.exact.flow import BudgetExpired
from runcut.run.budget import Budget

T = TypeVar("T")

_QUICK_TRIPS = 1000  # So few are assigned in a moment, whatever the time limit.


def in_time(job: Callable[[Budget], T], trips: int, budget: Budget) -> T | None:
    """The result of a `job` on so many `trips`, or None if the `budget` that it is given runs out first."""
    if trips <= _QUICK_TRIPS:
        return job(Budget())
    try:
        return None if budget.expired else job(budget)
    except BudgetExpired:
        return None
