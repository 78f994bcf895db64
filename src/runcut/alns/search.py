"""Adaptive large neighbourhood search (ALNS): destroy, repair, accept, adapt.

Each iteration draws a destroy and a repair operator by their weights, and applies them to the current plan. The
acceptance criterion decides whether the result becomes the current plan, and the outcome adjusts the weights. Every
result is offered to the incumbent. The search proves no bound.

An operator that has nothing to do is passed over, and the iteration draws again. Once it draws one that it has passed
over already, which happens only if all have been, it ends all the same. So a limit on iterations always ends a run.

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
from typing import Any, Generic, TypeVar

from runcut.alns.acceptance import Cooling, Criterion, temperature
from runcut.alns.groups import Groups
from runcut.alns.roulette import Roulette, Segments
from runcut.alns.sizing import Size
from runcut.alns.stopping import reason_to_stop
from runcut.instances.config.settings import Search
from runcut.instances.errors import InputError
from runcut.instances.plan.stats import Iteration, Outcome, SearchStats
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent, S, slack

D = TypeVar("D")

# A repair should take this many seconds, or this share of the time limit if that is more. They trade the size of a
# neighbourhood against the number of iterations, and were chosen by trial.
_REPAIR_SECONDS = 0.2
_REPAIR_SHARE = 1 / 500


@dataclass(slots=True)
class Attempt:
    """What an operator works with. It counts the work that it does by `budget.spend`."""

    random: Random
    budget: Budget
    ceiling: float  # A dearer plan will be rejected.
    temperature: float  # In the unit of cost.
    record: float = math.inf  # The cost of the best plan so far.
    size: Size = field(default_factory=lambda: Size(_REPAIR_SECONDS))  # Of this removal with this repair.
    has_cooled: bool = True  # False until the temperature has first been low, while current plans are poor.
    is_idle: bool = False

    def pass_up(self) -> None:
        """Says that the operator has nothing to do on this plan, which is not the same as trying and failing."""
        self.is_idle = True


@dataclass(frozen=True, slots=True)
class Operators(Generic[S, D]):
    """A problem's operators, by name. Any destroy operator may precede any repair, which gives None if it fails.

    None of them changes its argument, and threads share them.

    `merge(before, after, current)` redoes a change on a plan that another thread has changed meanwhile, or gives
    None if the two clash. Without it, the changed plan competes as it is.

    Repairs that are `self_annealing` take many steps and judge each at the attempt's temperature, so annealing always
    goes on from their result: a second judgement would throw half of that work away.

    `groups` presents a plan to users' operators, which join only a search that has it.
    """

    destroy: Mapping[str, Callable[[S, Attempt], D]]
    repair: Mapping[str, Callable[[D, Attempt], S | None]]
    merge: Callable[[S, S, S], S | None] | None = None
    scale: float | None = None  # The cost that temperatures are shares of; by default the first plan's.
    self_annealing: bool = False
    cycle_iterations: float = math.inf  # After this many, the temperature starts high again.
    late: Collection[str] = ()  # Repairs that wait until the search has first cooled, if others can run.
    groups: Callable[[S], Groups[S, Any]] | None = None


@dataclass(frozen=True, slots=True)
class _Choice(Generic[S]):
    """What was drawn for one iteration."""

    before: S  # The current plan at that time.
    destroy: str
    repair: str
    allowed: float  # The largest rise in cost that will be accepted.
    progress: float  # Through the cycle of cooling.
    attempt: Attempt


class Alns(Generic[S, D]):
    """One search. Several threads may call `run` at once.

    Args:
        operators: The problem's.
        settings: The config's section `search`.
        incumbent: It has the plan to start from, and gets the better ones.
        budget: That of the whole search, over which the temperature falls.
        on_iteration: Called after each iteration, under the lock.
    """

    def __init__(
        self,
        operators: Operators[S, D],
        settings: Search,
        incumbent: Incumbent[S],
        budget: Budget,
        on_iteration: Callable[[Iteration], object] | None = None,
    ) -> None:
        assert incumbent.solution is not None
        self._operators, self._settings = operators, settings
        self._incumbent, self._budget, self._on_iteration = incumbent, budget, on_iteration
        self._destroy = self._wheel("destroy", operators.destroy)
        self._repair = self._wheel("repair", operators.repair)
        self._current = self._best = incumbent.solution
        self._start_cost = incumbent.cost
        self._scale = incumbent.cost if operators.scale is None else operators.scale
        self._cooling = Cooling(settings, budget, operators.cycle_iterations, operators.self_annealing)
        self._criterion = Criterion(settings, self._current.cost)
        self._segments = Segments(settings.weights, settings.stop.iterations, budget)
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
        while True:
            pause()
            with self._lock:
                if self._stop() or until.expired:
                    return
                self._begun += 1
                progress = self._cooling.progress(self._begun, self._stalled)
            self._iterate(random, until, progress)

    def _iterate(self, random: Random, until: Budget, progress: float) -> None:
        """Draws and applies operators until a pair has had something to do."""
        idle: dict[Roulette, list[str]] = {self._destroy: [], self._repair: []}
        while True:
            with self._lock:
                choice = self._draw(random, until, progress, idle)
            attempt, started, after = choice.attempt, time.monotonic(), None
            wheel, name = self._destroy, choice.destroy
            removed = self._operators.destroy[name](choice.before, attempt)
            if not attempt.is_idle:
                wheel, name = self._repair, choice.repair
                after = self._operators.repair[name](removed, attempt)
            seconds = time.monotonic() - started
            with self._lock:
                if not attempt.is_idle or name in idle[wheel] or until.expired:
                    self._finish(choice, after, seconds)
                    return
                wheel.note_idle(name, seconds)
            idle[wheel].append(name)

    def _draw(
        self, random: Random, until: Budget, progress: float, idle: Mapping[Roulette, list[str]]
    ) -> _Choice[S]:
        """Chooses the operators, and the rise in cost to accept. The caller holds the lock."""
        if (best := self._incumbent.solution) is not None and best is not self._best:
            self._current = self._best = best  # Another method has found a better plan.
        cooled, current, record = self._cooling.has_cooled, self._current.cost, self._incumbent.cost
        destroy = self._destroy.spin(random, idle[self._destroy])
        repair = self._repair.spin(random, [*idle[self._repair], *(() if cooled else self._operators.late)])
        heat = temperature(self._settings.acceptance, self._scale, progress)
        is_annealed = self._operators.self_annealing and repair not in self._settings.own.repair
        allowed = self._criterion.allowance(current, record, heat, is_annealed, random)
        attempt = Attempt(
            random,
            until.part(),
            ceiling=current + allowed,
            temperature=heat,
            record=record,
            size=self._sizes[destroy, repair],
            has_cooled=cooled,
        )
        return _Choice(self._current, destroy, repair, allowed, progress, attempt)

    def _finish(self, choice: _Choice[S], after: S | None, seconds: float) -> None:
        """Judges the new plan, and adapts the size and the weights. The caller holds the lock."""
        spent = seconds if self._budget.timed else choice.attempt.budget.work
        choice.attempt.size.learn(spent)
        after = self._merged(choice.before, after)
        outcome = self._judge(choice, after)
        self._criterion.note(self._current.cost)
        self._done += 1
        self._stalled = 0 if outcome == "best" else self._stalled + 1
        ends_segment = self._segments.end_now()
        for wheel, name in ((self._destroy, choice.destroy), (self._repair, choice.repair)):
            wheel.reward(name, outcome, seconds, spent)
            if ends_segment:
                wheel.end_segment()
        if self._on_iteration:
            self._on_iteration(
                Iteration(
                    number=self._done,
                    seconds=self._budget.elapsed,
                    destroy=choice.destroy,
                    repair=choice.repair,
                    outcome=outcome,
                    cost=None if after is None else after.cost,
                    current=self._current.cost,
                    best=self._incumbent.cost,
                )
            )

    def stats(self) -> SearchStats:
        """What the search and each operator did, and why it ended. Call it once every `run` has returned."""
        operators = (*self._destroy.stats("destroy"), *self._repair.stats("repair"))
        cut_short = "interruption" if self._budget.elapsed < self._budget.seconds else "time"
        return SearchStats(self._done, self._stopped_by or cut_short, self._start_cost, operators)

    def _wheel(self, role: str, operators: Mapping[str, object]) -> Roulette:
        """The roulette wheel of those operators that the settings do not turn off with a weight of 0."""
        weights = {name: self._settings._weight(name) for name in operators}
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

    def _merged(self, before: S, after: S | None) -> S | None:
        """The change made anew in the current plan, if another thread has moved on from `before` meanwhile."""
        merge = self._operators.merge
        if after is None or after == before or self._current is before or merge is None:
            return after
        return merge(before, after, self._current) or after

    def _judge(self, choice: _Choice[S], after: S | None) -> Outcome:
        """Makes the new plan the current one, if it is the best so far or the criterion accepts it."""
        if after is None or after == choice.before:
            return "rejected"
        current, random = self._current.cost, choice.attempt.random
        is_accepted = self._criterion.accepts(
            after.cost, current, self._incumbent.cost, choice.allowed, choice.progress, random
        )
        if self._incumbent.offer(after, "search"):
            self._current = self._best = after
            return "best"
        if not is_accepted:
            return "rejected"
        self._current = after
        return "better" if after.cost - current < -slack(current) else "accepted"
