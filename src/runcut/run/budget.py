"""The limits on a piece of work: a deadline, an amount of counted work, and cancellation.

Time is in seconds of the monotonic clock. Work is counted by whoever does it, in labels, LP iterations and nodes,
weighted so that one unit is roughly a second. It stands in for time wherever a run has to be repeatable.

Budgets form a tree: `part` makes a budget for one step of a larger job. A part never has more time or work than its
parent had left when it was made. `cancel` is the one way to stop work early; it reaches every part, and never the
parent. Any number of threads may share a budget.
"""

import math
import threading
import time
import weakref
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from runcut.kernels._native import set_stop_flag

# Time for a first plan once the limit has passed: it trades overrunning the limit against having no plan to show.
_GRACE_SECONDS = 1.0


class Budget:
    """How long a piece of work may go on. Kernels are given `remaining` and `flag`.

    Args:
        seconds: The time limit, or None for no limit.
        started: The `time.monotonic()` from which the limit counts; by default now.

    Attributes:
        flag: One byte that becomes 1 on cancellation. Kernels poll it without the GIL, so only `cancel` writes it.
    """

    def __init__(self, seconds: float | None = None, started: float | None = None) -> None:
        self.started = time.monotonic() if started is None else started
        self.seconds = math.inf if seconds is None else seconds
        self.flag = np.zeros(1, dtype=np.uint8)
        self._cancelled = False
        self._work = 0.0
        self._work_limit = math.inf
        self._turn_end = math.inf
        # A part keeps its parent alive, so that cancellation still reaches it through a parent that nobody holds.
        self._parent: Budget | None = None
        self._parts: weakref.WeakSet[Budget] = weakref.WeakSet()
        # It is reentrant because a signal handler may cancel while its own thread is making a part.
        self._lock = threading.RLock()

    @property
    def timed(self) -> bool:
        """Whether there is a time limit. A run without one must not decide anything by the clock."""
        return self.seconds < math.inf

    @property
    def elapsed(self) -> float:
        """The seconds since the start."""
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        """The seconds that are left: 0 if the budget is cancelled, or its work or its turn is used up."""
        if self._cancelled or self.work_left <= 0:
            return 0.0
        return max(0.0, self.seconds - self.elapsed)

    @property
    def expired(self) -> bool:
        """Whether work should stop, for any reason."""
        return self.remaining <= 0

    @property
    def cancelled(self) -> bool:
        """Whether `cancel` was called on this budget or on one that it is part of."""
        return self._cancelled

    @property
    def work(self) -> float:
        """The work that has been counted by `spend`."""
        return self._work

    @property
    def work_left(self) -> float:
        """The work until the limit or the end of the turn, whichever is nearer. It is negative after an overrun."""
        return min(self._work_limit, self._turn_end) - self._work

    @property
    def used(self) -> float:
        """Seconds spent if there is a time limit, and otherwise work done."""
        return self.elapsed if self.timed else self._work

    def spend(self, work: float) -> None:
        """Counts `work` units as done. A part's work counts for its parent only if the parent spends it too."""
        with self._lock:
            self._work += work

    def cancel(self) -> None:
        """Ends this budget and all its parts for good, including the kernels that are running on them."""
        with self._lock:
            self._cancelled = True
            set_stop_flag(self.flag)
            parts = list(self._parts)
        for part in parts:
            part.cancel()

    def limit_work(self, work: float) -> None:
        """Allows at most `work` more units, here and in each part made from now on. A limit is never raised."""
        with self._lock:
            self._work_limit = min(self._work_limit, self._work + work)

    def limit_time(self, share: float) -> None:
        """Gives up all but `share`, from 0 to 1, of the time that is left. It does nothing without a time limit."""
        with self._lock:
            if self.timed:
                self.seconds = self.elapsed + share * self.remaining

    @contextmanager
    def turn(self, work: float) -> Iterator[None]:
        """Within the `with` block, the budget also expires after `work` more units; afterwards it goes on.

        This pauses a search that can resume. A part that is under way could not resume, so the end of the turn
        does not cut it short. One thread opens a turn, and any may work in it.
        """
        outer = self._turn_end
        self._turn_end = min(outer, self._work + work)
        try:
            yield
        finally:
            self._turn_end = outer

    def part(self, share: float = 1.0) -> "Budget":
        """A budget for one step, with `share` of the time and all of the work that is left. Its count starts at 0."""
        part = Budget(self.remaining * share if self.timed else None)
        part._parent = self
        with self._lock:
            part._work_limit = self._work_limit - self._work
            self._parts.add(part)
            if self._cancelled:
                part.cancel()
        return part

    def with_grace(self) -> "Budget":
        """This budget, or a short new one if it is nearly over: even a run with no time left needs a first plan."""
        return Budget(_GRACE_SECONDS) if self.remaining < _GRACE_SECONDS else self
