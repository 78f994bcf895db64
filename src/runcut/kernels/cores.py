"""Lets a proof use the core of a search that has stopped finding better plans."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_FIRST_STINT = 0.4  # Seconds.
_LENT_PER_STINT = 4


class SpareCore:
    """The search keeps its core until a stint brings nothing. Stints and loans then double in length."""

    def __init__(self) -> None:
        self._in_use = threading.Lock()
        self._offered = self._asked_for = False
        self._cost, self._since, self._stint = math.inf, 0.0, _FIRST_STINT

    @contextmanager
    def borrowed(self) -> Iterator[bool]:
        """Whether the caller may run a second thread meanwhile."""
        self._asked_for = True
        granted = self._offered and self._in_use.acquire(blocking=False)
        try:
            yield granted
        finally:
            if granted:
                self._in_use.release()

    def lend_if_stalled(self, best_cost: float, proof_is_over: threading.Event) -> None:
        """The search calls this between its iterations, and waits here for as long as its core is lent."""
        if best_cost < self._cost:
            self._cost, self._since = best_cost, time.monotonic()
        elif self._asked_for and time.monotonic() - self._since >= self._stint:
            self._offered = True
            proof_is_over.wait(_LENT_PER_STINT * self._stint)
            self._offered = False
            with self._in_use:
                self._asked_for, self._since, self._stint = False, time.monotonic(), 2 * self._stint
