"""Adaptive large neighbourhood search (ALNS): destroy, repair, accept, adapt.

Each iteration draws a destroy and a repair operator by their weights, and applies them to the current plan. Simulated
annealing decides whether the result becomes the current plan, and the outcome adjusts the weights. Every result is
offered to the incumbent. The search proves no bound.

Threads share one current plan. They hold the lock to choose and to judge, and run the operators without it. With one
thread and no time limit, a run depends only on its seed.
"""

import math
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from random import Random
from typing import Generic, TypeVar

from runcut.alns.acceptance import Cooling, allowance, temperature
from runcut.alns.roulette import Outcome, Roulette
from runcut.alns.sizing import Size
from runcut.alns.stopping import reason_to_stop
from runcut.instances.config.settings import Search
from runcut.instances.errors import InputError
from runcut.instances.plan.stats import SearchStats
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent, S, slack

D = TypeVar("D")

# A repair should take this many seconds, or this share of the time limit if that is more. They trade the size of a
# neighbourhood against the number of iterations, and were chosen by trial.
_REPAIR_SECONDS = 0.2
_REPAIR_SHARE = 1 / 500


@dataclass(frozen=True, slots=True)
class Attempt:
    """What an operator works with. It counts the work that it does by `budget.spend`."""

    random: Random
    budget: Budget
    ceiling: float  # A dearer plan will be rejected.
    temperature: float  # In the unit of cost.
    record: float = math.inf  # The cost of the best plan so far.
    size: Size = field(default_factory=lambda: Size(_REPAIR_SECONDS))  # Of this removal with this repair.
    has_cooled: bool = True  # False until the temperature has first been low, while current plans are poor.


@dataclass(frozen=True, slots=True)
class Operators(Generic[S, D]):
    """A problem's operators, by name. Any destroy operator may precede any repair, which gives None if it fails.

    None of them changes its argument, and threads share them.

    `merge(before, after, current)` redoes a change on a plan that another thread has changed meanwhile, or gives
    None if the two clash. Without it, the changed plan competes as it is.

    Repairs that are `self_annealing` take many steps and judge each at the attempt's temperature, so their result
    always becomes the current plan: a second judgement would throw half of that work away.
    """

    destroy: Mapping[str, Callable[[S, Attempt], D]]
    repair: Mapping[str, Callable[[D, Attempt], S | None]]
    merge: Callable[[S, S, S], S | None] | None = None
    scale: float | None = None  # The cost that temperatures are shares of; by default the first plan's.
    self_annealing: bool = False
    cycle_iterations: float = math.inf  # After this many, the temperature starts high again.
    late: Collection[str] = ()  # Repairs that wait until the search has first cooled, if others can run.


@dataclass(frozen=True, slots=True)
class _Iteration(Generic[S]):
    """What was chosen for one iteration."""

    before: S  # The current plan at that time.
    destroy: str
    repair: str
    allowed: float  # The largest rise in cost that will be accepted.
    attempt: Attempt


class Alns(Generic[S, D]):
    """One search. Several threads may call `run` at once.

    Args:
        operators: The problem's.
        settings: The config's section `search`.
        incumbent: It has the plan to start from, and gets the better ones.
        budget: That of the whole search, over which the temperature falls.
    """

    def __init__(
        self, operators: Operators[S, D], settings: Search, incumbent: Incumbent[S], budget: Budget
    ) -> None:
        assert incumbent.solution is not None
        self._operators, self._settings = operators, settings
        self._incumbent, self._budget = incumbent, budget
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
        """Searches until a stopping criterion holds.

        Args:
            random: This thread's own.
            until: The whole budget or a part of it. The call also ends when that runs out.
            pause: Called before each iteration, without the lock. It may wait.
        """
        destroy, repair = self._operators.destroy, self._operators.repair
        while True:
            pause()
            with self._lock:
                if self._stop() or until.expired:
                    return
                iteration = self._begin(random, until)
            attempt, started = iteration.attempt, time.monotonic()
            removed = destroy[iteration.destroy](iteration.before, attempt)
            after = repair[iteration.repair](removed, attempt)
            seconds = time.monotonic() - started
            with self._lock:
                self._finish(iteration, after, seconds)

    def _begin(self, random: Random, until: Budget) -> _Iteration[S]:
        """Chooses the operators, and the rise in cost to accept. The caller holds the lock."""
        self._begun += 1
        if (best := self._incumbent.solution) is not None and best is not self._best:
            self._current = self._best = best  # Another method has found a better plan.
        progress = self._cooling.progress(self._begun, self._stalled)
        cooled = self._cooling.has_cooled
        destroy = self._destroy.spin(random)
        repair = self._repair.spin(random, () if cooled else self._operators.late)
        heat = temperature(self._settings.acceptance, self._scale, progress)
        allowed = math.inf if self._operators.self_annealing else allowance(heat, random)
        attempt = Attempt(
            random,
            until.part(),
            ceiling=self._current.cost + allowed,
            temperature=heat,
            record=self._incumbent.cost,
            size=self._sizes[destroy, repair],
            has_cooled=cooled,
        )
        return _Iteration(self._current, destroy, repair, allowed, attempt)

    def _finish(self, iteration: _Iteration[S], after: S | None, seconds: float) -> None:
        """Judges the new plan, and adapts the size and the weights. The caller holds the lock."""
        spent = seconds if self._budget.timed else iteration.attempt.budget.work
        iteration.attempt.size.learn(spent)
        outcome = self._judge(iteration.before, after, iteration.allowed)
        self._done += 1
        self._stalled = 0 if outcome == "best" else self._stalled + 1
        for wheel, name in ((self._destroy, iteration.destroy), (self._repair, iteration.repair)):
            wheel.reward(name, outcome, seconds, spent)
            if self._done % self._settings.weights.segment_iterations == 0:
                wheel.end_segment()

    def stats(self) -> SearchStats:
        """What the search and each operator did, and why it ended. Call it once every `run` has returned."""
        operators = (*self._destroy.stats("destroy"), *self._repair.stats("repair"))
        cut_short = "interruption" if self._budget.elapsed < self._budget.seconds else "time"
        return SearchStats(self._done, self._stopped_by or cut_short, self._start_cost, operators)

    def _wheel(self, role: str, operators: Mapping[str, object]) -> Roulette:
        """The roulette wheel of those operators that the settings do not turn off with a weight of 0."""
        given = {**self._settings.start_weights, **self._settings.operators}
        weights = {name: given.get(name, 1.0) for name in operators}
        if not any(weights.values()):
            raise InputError(f"search.operators: every {role} operator is off ({', '.join(operators)})")
        return Roulette({name: weight for name, weight in weights.items() if weight}, self._settings.weights)

    def _stop(self) -> bool:
        """Whether a stopping criterion holds. The first reason is kept, and ends every thread's run."""
        heaviest = max(*self._destroy.weights.values(), *self._repair.weights.values())
        self._stopped_by = self._stopped_by or (
            "optimal"
            if self._incumbent.closed
            else reason_to_stop(
                self._settings.stop, self._begun, self._stalled, heaviest, self._incumbent.gap
            )
        )
        return self._stopped_by is not None

    def _judge(self, before: S, after: S | None, allowed: float) -> Outcome:
        """Makes the new plan the current one, unless it costs too much more than that."""
        current = self._current
        if after is None or after == before:
            return "rejected"
        if current is not before and self._operators.merge:
            after = self._operators.merge(before, after, current) or after
        loss = after.cost - current.cost
        if self._incumbent.offer(after, "search"):
            self._current = self._best = after
            return "best"
        if loss < -slack(current.cost):
            self._current = after
            return "better"
        if allowed > 0 and loss < allowed:
            self._current = after
            return "accepted"
        return "rejected"
