"""How long a piece of work may go on."""

import math
import time

import numpy as np

_GRACE_SECONDS = 1.0


class Budget:
    """A deadline, a stop flag that kernels and threads share, and a count of the work done.

    Work is counted in labels, LP iterations and nodes, weighted so that one unit is roughly a second.
    It stands in for run time wherever a run has to be repeatable.
    """

    def __init__(self, seconds: float | None = None, started: float | None = None) -> None:
        self.started = time.monotonic() if started is None else started
        self.seconds = math.inf if seconds is None else seconds
        self.flag = np.zeros(1, dtype=np.uint8)
        self.work = 0.0
        self.most_work = math.inf  # It expires here too, until this is raised.

    @property
    def timed(self) -> bool:
        return self.seconds < math.inf

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        return 0.0 if self.flag[0] or self.work >= self.most_work else max(0.0, self.seconds - self.elapsed)

    @property
    def expired(self) -> bool:
        return self.remaining <= 0

    @property
    def used(self) -> float:
        """Seconds spent if there is a deadline, and otherwise work done."""
        return self.elapsed if self.timed else self.work

    def cancel(self) -> None:
        """Ends this budget, the one that it is part of, and all their parts."""
        self.flag[0] = 1

    def with_grace(self) -> "Budget":
        """For a first plan: even a run with no time left should have one to show."""
        return Budget(_GRACE_SECONDS) if self.remaining < _GRACE_SECONDS else self

    def part(self, share: float = 1.0) -> "Budget":
        """A share of the time that is left, with a work count of its own."""
        part = Budget(self.remaining * share if self.timed else None)
        part.flag = self.flag
        return part
