"""Lets a proof use the core of a search that has stopped finding better plans.

One search thread lends, by waiting; a proof borrows, by starting a second thread meanwhile. The search goes on only
once the core is back, so the run never has more busy threads than workers. With one worker it is the proof that
lends, by running the search between its own steps.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# The seconds without a better plan before the first loan, and a loan's length as a multiple of that wait. They trade
# the search's chance of a better plan against the speed of the proof, and were chosen by trial.
_FIRST_WAIT_SECONDS = 0.4
_LOAN_PER_WAIT = 4


class SpareCore:
    """The search keeps its core until it has found nothing for a while. Each wait and each loan is twice the last.

    Attributes:
        give_way: A proof may call it between its steps. If the search has no worker of its own, it may run for a while.
    """

    def __init__(self) -> None:
        self.give_way: Callable[[], None] = lambda: None
        self._in_use = threading.Lock()
        self._offered = self._asked_for = False
        self._cost, self._since, self._wait = math.inf, 0.0, _FIRST_WAIT_SECONDS

    @contextmanager
    def borrowed(self) -> Iterator[bool]:
        """Gives whether the caller may run a second thread within the `with` block. It never waits."""
        self._asked_for = True
        granted = self._offered and self._in_use.acquire(blocking=False)
        try:
            yield granted
        finally:
            if granted:
                self._in_use.release()

    def lend_if_stalled(self, best_cost: float, proof_is_over: threading.Event) -> None:
        """The search calls this between its iterations, and waits here for as long as its core is lent.

        Args:
            best_cost: The cost of the best plan so far.
            proof_is_over: Setting it ends a loan early.
        """
        if best_cost < self._cost:
            self._cost, self._since = best_cost, time.monotonic()
        elif self._asked_for and time.monotonic() - self._since >= self._wait:
            self._offered = True
            proof_is_over.wait(_LOAN_PER_WAIT * self._wait)
            self._offered = False
            with self._in_use:
                self._asked_for, self._since, self._wait = False, time.monotonic(), 2 * self._wait
