"""The search loop: destroy, repair, accept, adapt."""

import math
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from random import Random
from typing import Generic, TypeVar

from runcut.alns.acceptance import Cooling, allowance, temperature
from runcut.alns.roulette import Fate, Roulette
from runcut.alns.sizing import Size
from runcut.alns.stopping import reason_to_stop
from runcut.exact.incumbent import Incumbent, S, slack
from runcut.instances.errors import InputError
from runcut.instances.settings import Search
from runcut.instances.stats import SearchStats
from runcut.kernels.budget import Budget

D = TypeVar("D")

_REPAIR_SECONDS = 0.2  # What a repair should take; in a long run, rather this share of it:
_REPAIR_SHARE = 1 / 500


@dataclass(frozen=True, slots=True)
class Attempt:
    """What an operator works with. It adds the work that it does to `budget.work`."""

    random: Random
    budget: Budget
    ceiling: float  # A dearer plan will be rejected.
    temperature: float
    record: float = math.inf  # The cost of the best plan so far.
    size: Size = field(default_factory=lambda: Size(_REPAIR_SECONDS))  # Of this removal with this repair.
    has_cooled: bool = True  # Until it first has, the plans that the search passes through are rough.


@dataclass(frozen=True, slots=True)
class Operators(Generic[S, D]):
    """Any destroy operator may precede any repair. None of them changes its argument, and threads share them.

    `merge(before, after, current)` redoes a change on a plan that another thread has changed meanwhile, or gives
    None if the two clash. Without it, the changed plan competes as it is.

    Repairs that are `self_annealing` take many steps and judge each at the attempt's temperature, so their result
    is always moved on from: a second judgement would throw half of that work away.
    """

    destroy: Mapping[str, Callable[[S, Attempt], D]]
    repair: Mapping[str, Callable[[D, Attempt], S | None]]
    merge: Callable[[S, S, S], S | None] | None = None
    scale: float | None = None  # The cost that temperatures are shares of; by default the first plan's.
    self_annealing: bool = False
    cycle_iterations: float = math.inf  # After this many, the search is heated again.
    late: Collection[str] = ()  # Repairs that wait until the search has first cooled, if others can run.


class Alns(Generic[S, D]):
    """Improves the incumbent's plan. Several threads may call `run` at once."""

    def __init__(
        self, operators: Operators[S, D], settings: Search, incumbent: Incumbent[S], budget: Budget
    ) -> None:
        assert incumbent.solution is not None
        self._operators, self._settings, self._incumbent, self._budget = (
            operators,
            settings,
            incumbent,
            budget,
        )
        self._destroy = self._wheel("destroy", operators.destroy)
        self._repair = self._wheel("repair", operators.repair)
        self._current = self._best = incumbent.solution
        self._start_cost = incumbent.cost
        self._scale = incumbent.cost if operators.scale is None else operators.scale
        self._cooling = Cooling(settings, budget, operators.cycle_iterations, operators.self_annealing)
        seconds = max(_REPAIR_SECONDS, _REPAIR_SHARE * budget.seconds if budget.timed else 0)
        self._sizes: defaultdict[tuple[str, str], Size] = defaultdict(lambda: Size(seconds))
        self._begun = self._done = self._stalled = 0
        self._stopped_by: str | None = None
        self._lock = threading.Lock()

    def run(self, random: Random, until: Budget, pause: Callable[[], None] = lambda: None) -> None:
        """Searches until a stopping criterion holds or `until`, a part of the whole budget, runs out.

        It calls `pause` before each iteration.
        """
        while True:
            pause()
            with self._lock:
                if self._stop() or until.expired:
                    return
                self._begun += 1
                if (best := self._incumbent.solution) is not None and best is not self._best:
                    self._current = self._best = best  # Another method has found a better plan.
                before = self._current
                progress = self._cooling.progress(self._begun, self._stalled)
                cooled = self._cooling.has_cooled
                destroy = self._destroy.spin(random)
                repair = self._repair.spin(random, () if cooled else self._operators.late)
                heat = temperature(self._settings.acceptance, self._scale, progress)
                size = self._sizes[destroy, repair]
            allowed = math.inf if self._operators.self_annealing else allowance(heat, random)
            record = self._incumbent.cost
            attempt = Attempt(random, until.part(), before.cost + allowed, heat, record, size, cooled)
            started = time.monotonic()
            after = self._operators.repair[repair](self._operators.destroy[destroy](before, attempt), attempt)
            seconds = time.monotonic() - started
            spent = seconds if self._budget.timed else attempt.budget.work
            with self._lock:
                size.learn(spent)
                fate = self._judge(before, after, allowed)
                self._done += 1
                self._stalled = 0 if fate == "best" else self._stalled + 1
                for wheel, name in ((self._destroy, destroy), (self._repair, repair)):
                    wheel.reward(name, fate, seconds, spent)
                    if self._done % self._settings.weights.segment_iterations == 0:
                        wheel.end_segment()

    def stats(self) -> SearchStats:
        operators = (*self._destroy.stats("destroy"), *self._repair.stats("repair"))
        cut_short = "interruption" if self._budget.elapsed < self._budget.seconds else "time"
        return SearchStats(self._done, self._stopped_by or cut_short, self._start_cost, operators)

    def _wheel(self, role: str, operators: Mapping[str, object]) -> Roulette:
        given = {**self._settings.start_weights, **self._settings.operators}
        weights = {name: given.get(name, 1.0) for name in operators}
        if not any(weights.values()):
            raise InputError(f"search.operators: every {role} operator is off ({', '.join(operators)})")
        return Roulette({name: weight for name, weight in weights.items() if weight}, self._settings.weights)

    def _stop(self) -> bool:
        heaviest = max(*self._destroy.weights.values(), *self._repair.weights.values())
        self._stopped_by = self._stopped_by or (
            "optimal"
            if self._incumbent.closed
            else reason_to_stop(
                self._settings.stop, self._begun, self._stalled, heaviest, self._incumbent.gap
            )
        )
        return self._stopped_by is not None

    def _judge(self, before: S, after: S | None, allowed: float) -> Fate:
        current = self._current
        if after is None or after == before:
            return "rejected"
        if current is not before and self._operators.merge:
            after = self._operators.merge(before, after, current) or after
        loss = after.cost - current.cost
        if self._incumbent.offer(after):
            self._current = self._best = after
            return "best"
        if loss < -slack(current.cost):
            self._current = after
            return "better"
        if allowed > 0 and loss < allowed:
            self._current = after
            return "accepted"
        return "rejected"
