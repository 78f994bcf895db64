"""The best plan and the best bound so far, shared by every thread of a run."""

import math
import threading
from typing import Any, Generic, Protocol, TypeVar

from runcut.kernels.budget import Budget


class Costed(Protocol):
    @property
    def cost(self) -> float: ...


S = TypeVar("S", bound=Costed)


def slack(cost: float) -> float:
    """Costs that differ by no more than this count as equal."""
    return min(1e-7 * abs(cost), 1e-3) + 1e-6 if math.isfinite(cost) else 0.0


class Incumbent(Generic[S]):
    """Cancels its budget once the gap is small enough. A bound of infinity proves that there is no plan."""

    def __init__(self, budget: Budget, target_gap: float = 0.0) -> None:
        self.solution: S | None = None
        self.bound = -math.inf
        self.bound_method: str | None = None  # What gave the bound, where a problem has several ways.
        self.stage = "starting"
        self._budget, self._target_gap = budget, target_gap
        self._lock = threading.Lock()

    @property
    def cost(self) -> float:
        return math.inf if self.solution is None else self.solution.cost

    @property
    def closed(self) -> bool:
        return max(self.bound, 0) >= self.cost - slack(self.cost)  # No plan costs less than nothing.

    @property
    def gap(self) -> float | None:
        if self.solution is None or (self.bound == -math.inf and not self.closed):
            return None
        return 0.0 if self.closed else (self.cost - self.bound) / self.cost

    def offer(self, solution: S) -> bool:
        """Keeps a plan if it is the best so far, and says whether it was."""
        with self._lock:
            better = solution.cost < self.cost - slack(self.cost)
            if better:
                self.solution = solution
            self._stop_if_done()
        return better

    def prove(self, bound: float, method: str | None = None) -> None:
        """Takes a proven lower bound on the whole problem."""
        with self._lock:
            if bound > self.bound:
                self.bound, self.bound_method = bound, method
            self._stop_if_done()

    def _stop_if_done(self) -> None:
        if (gap := self.gap) is not None and gap <= self._target_gap:
            self._budget.cancel()


class Relaxation(Incumbent[S]):
    """The incumbent of a relaxed problem. Its bounds hold for the real one, whose best plan is one of its own too."""

    def __init__(self, real: Incumbent[Any]) -> None:
        super().__init__(Budget())
        self._real = real

    @property
    def cost(self) -> float:
        return min(super().cost, self._real.cost)

    def prove(self, bound: float, method: str | None = None) -> None:
        super().prove(bound, method)
        self._real.prove(bound, method)
