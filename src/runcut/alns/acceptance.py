"""Acceptance: how much worse than the current plan a new one may be and still replace it.

The criteria are simulated annealing, hill climbing, Dueck's record-to-record travel, Burke and Bykov's late
acceptance, and a user's own. Each built-in one states its limit before the repair, which can then give up early.

The temperature is in the unit of cost. It falls geometrically over a cycle, and a long run has several cycles, each
of which starts hot again. Progress through a cycle is a share from 0 to 1.
"""

import math
from collections import deque
from collections.abc import Callable
from random import Random

from runcut.instances.config.own import blamed
from runcut.instances.config.settings import Acceptance, Search
from runcut.run.budget import Budget
from runcut.run.incumbent import slack

# Each cycle is this many times as long as the last. Several short cycles give more varied plans, and a long one a
# better single plan. It was chosen by trial.
_LONGER_CYCLE = 1.3
# A cycle that takes this share of what is left has no room for a longer one after it.
_LAST_CYCLE = 1 / (1 + _LONGER_CYCLE)
_COOL = 0.75  # The progress from which plans count as good enough for slow repairs. It was chosen by trial.


class Cooling:
    """How far the search has cooled. A cycle ends with the run, or sooner if a longer one can follow it.

    Args:
        settings: The config's section `search`, which has the limits on iterations.
        budget: The search's time limit.
        cycle_iterations: The length of the first cycle; infinity for a single one.
        before_stalling: Whether it also cools on the way to the stall limit, so that a run does not end hot.
    """

    def __init__(
        self, settings: Search, budget: Budget, cycle_iterations: float, before_stalling: bool
    ) -> None:
        self._settings, self._budget, self._clock = settings, budget, budget.part()
        self._first, self._length = 0, cycle_iterations
        self._patience = settings.stop.stall_iterations if before_stalling else None
        self.has_cooled = False  # At some time, in this cycle or an earlier one.

    def progress(self, begun: int, stalled: int) -> float:
        """The share of the cycle that is over, by whichever limit is nearest. It starts a new cycle when one is due.

        Args:
            begun: The number of iterations that have begun, including this one.
            stalled: The number since the best plan was found.
        """
        if begun - self._first > self._length and self._by_limits(begun - 1) < _LAST_CYCLE:
            self._first, self._length, self._clock = (
                begun - 1,
                self._length * _LONGER_CYCLE,
                self._budget.part(),
            )
        by_limits, by_length = self._by_limits(begun), (begun - self._first) / self._length
        is_last = by_limits >= _LAST_CYCLE * min(by_length, 1)
        share = max(by_limits if is_last else by_length, stalled / (self._patience or math.inf))
        self.has_cooled |= share >= _COOL
        return share

    def _by_limits(self, begun: int) -> float:
        """The share that is used of what was left when the cycle began."""
        clock, iterations, done = self._clock, self._settings.stop.iterations, begun - self._first
        shares = [done / max(1, iterations - self._first)] if iterations else []
        if clock.timed:
            shares.append(clock.elapsed / max(clock.seconds, 1e-9))
        return max(shares, default=done / self._settings.acceptance.cooling_iterations)


def temperature(settings: Acceptance, cost: float, progress: float) -> float:
    """At this temperature, a plan some percent worse than `cost` is accepted half the time.

    The percentage falls geometrically as `progress` goes from 0 to 1. Hill climbing has a temperature of 0.
    """
    if settings.method == "hill_climbing":
        return 0.0
    fall = settings.end_worse_percent / settings.start_worse_percent
    percent = settings.start_worse_percent * math.pow(fall, min(progress, 1.0))
    return abs(cost) * percent / 100 / math.log(2)


def allowance(temperature: float, random: Random) -> float:
    """Draws the largest rise in cost to accept, so that a rise `d` has the probability `exp(-d / temperature)`."""
    return temperature * random.expovariate(1.0)


class Criterion:
    """The criterion of one search. It is not safe for threads; the search calls it under its own lock.

    Args:
        settings: The config's section `search`.
        first: The cost of the plan that the search starts from.
    """

    def __init__(self, settings: Search, first: float) -> None:
        self._method, length = settings.acceptance.method, settings.acceptance.late_iterations
        self._earlier = deque([first], maxlen=length)  # The current plan's cost after each iteration.
        self._own: Callable[..., object] | None = None
        if settings.own.accept is not None:
            with blamed("accept"):
                own = settings.own.accept.load()
                self._own = own() if isinstance(own, type) else own

    def allowance(self, current: float, best: float, heat: float, is_annealed: bool, random: Random) -> float:
        """The rise in cost from which the next plan is rejected.

        Args:
            current: The cost of the current plan.
            best: That of the best so far.
            heat: The temperature.
            is_annealed: Whether the repair judges its own steps at that temperature, which then judges no more.
            random: For annealing's draw.
        """
        if self._own:
            return math.inf
        if self._method == "record_to_record":  # The margin is what annealing would accept half the time.
            return max(0.0, best + heat * math.log(2) - current) + slack(current)
        if self._method == "late_acceptance":
            return max(0.0, self._earlier[0] - current) + slack(current)
        return math.inf if is_annealed else allowance(heat, random)

    def accepts(
        self, cost: float, current: float, best: float, allowed: float, progress: float, random: Random
    ) -> bool:
        """Whether a new plan of this `cost` replaces the `current` one. `allowed` is its iteration's `allowance`."""
        if self._own:
            with blamed("accept"):
                return bool(self._own(cost, current, best, min(progress, 1.0), random))
        loss = cost - current
        return loss < -slack(current) or (allowed > 0 and loss < allowed)

    def note(self, current: float) -> None:
        """Takes the cost of the current plan at the end of an iteration."""
        self._earlier.append(current)
