"""Keeps a time limit with an assignment, which cannot be stopped midway."""

import contextlib
import os
import sys
import threading
from collections.abc import Callable
from typing import TypeVar

from runcut.kernels.budget import Budget

T = TypeVar("T")

_QUICK_TRIPS = 1000  # So few are assigned in a moment, whatever the time limit.


def in_time(job: Callable[[], T], trips: int, budget: Budget) -> T | None:
    """None if the budget runs out; the job then ends unheard."""
    if trips <= _QUICK_TRIPS:
        return job()
    outcome: list[T | BaseException] = []

    def work() -> None:
        try:
            outcome.append(job())
        except BaseException as error:
            outcome.append(error)

    thread = threading.Thread(target=work, daemon=True)
    if not budget.expired:
        thread.start()
    while thread.is_alive() and not budget.expired:
        thread.join(0.05)
    _give_way(thread)
    if outcome and isinstance(outcome[0], BaseException):
        raise outcome[0]
    return next((result for result in outcome if not isinstance(result, BaseException)), None)


def _give_way(thread: threading.Thread) -> None:
    """An abandoned job should not halve the speed of the rest on one core. Only Linux ranks single threads."""
    if sys.platform == "linux" and thread.is_alive() and thread.native_id:
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, thread.native_id, 19)
