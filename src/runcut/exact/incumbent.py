"""The best plan and the best bound so far, shared by every thread of a run."""

import math
import threading
from collections.abc import Callable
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
        self.on_news: Callable[[], None] | None = None  # Hears of each better plan or bound, under the lock.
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
                self._tell()
            self._stop_if_done()
        return better

    def prove(self, bound: float, method: str | None = None) -> None:
        """Takes a proven lower bound on the whole problem."""
        with self._lock:
            if bound > self.bound:
                self.bound, self.bound_method = bound, method
                self._tell()
            self._stop_if_done()

    def _tell(self) -> None:
        if self.on_news:
            self.on_news()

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


class Capped(Incumbent[S]):
    """Takes only plans below a ceiling, and a tree prunes by that from the start."""

    def __init__(self, ceiling: float) -> None:
        super().__init__(Budget())
        self._ceiling = ceiling

    @property
    def cost(self) -> float:
        return min(super().cost, self._ceiling)


class Remainder(Incumbent[S]):
    """Another incumbent as it looks to a model that leaves out a `fixed` part of every plan's cost."""

    def __init__(self, whole: Incumbent[S], fixed: float) -> None:
        self._whole, self._fixed = whole, fixed

    @property
    def solution(self) -> S | None:  # type: ignore[override]
        return self._whole.solution

    @property
    def bound(self) -> float:  # type: ignore[override]
        return self._whole.bound - self._fixed

    @property
    def cost(self) -> float:
        return self._whole.cost - self._fixed

    @property
    def closed(self) -> bool:
        return self._whole.closed

    def offer(self, solution: S) -> bool:
        return self._whole.offer(solution)

    def prove(self, bound: float, method: str | None = None) -> None:
        self._whole.prove(bound + self._fixed, method)


class Trial(Incumbent[S]):
    """That of a restricted problem, whose bounds end only its own budget. Plans that `count` go to the real one too."""

    def __init__(self, real: Incumbent[S], budget: Budget, counts: Callable[[S], bool]) -> None:
        self._real, self._counts = real, counts
        super().__init__(budget)

    @property
    def stage(self) -> str:
        return self._real.stage

    @stage.setter
    def stage(self, stage: str) -> None:
        self._real.stage = stage

    def offer(self, solution: S) -> bool:
        better = super().offer(solution)
        if better and self._counts(solution):
            self._real.offer(solution)
        return better

    def _stop_if_done(self) -> None:
        if self.closed:
            self._budget.seconds = 0


class Named(Remainder[Any]):
    """Another incumbent, whose bounds are put down to one method."""

    def __init__(self, whole: Incumbent[Any], method: str) -> None:
        super().__init__(whole, 0.0)
        self._method = method

    def prove(self, bound: float, method: str | None = None) -> None:
        super().prove(bound, self._method)
