"""The best plan and the best lower bound so far, shared by every thread of a run.

Costs are in the problem's own unit, and no plan costs less than 0. A bound of infinity proves that there is no plan.

A run often solves another problem on the way to its own. Such a sub-run gets its incumbent from one of three
methods, and the choice states what its results hold for:

    Method        The sub-run's problem has     Its plans hold for the whole   Its bounds hold for the whole
    relaxation    more plans, or lower costs    no                             yes
    restriction   only some of the plans        yes                            no
    equivalent    the same plans                yes                            yes

A sub-run whose results hold for nothing else gets a new `Incumbent()`.
"""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

from runcut.instances.plan.stats import Step
from runcut.run.budget import Budget


class Costed(Protocol):
    """A plan, in whatever form its solver holds it.

    A form whose cost holds a penalty for unserved work also has `is_partial`, so that no step is credited with
    the fall of a penalty.
    """

    @property
    def cost(self) -> float: ...


S = TypeVar("S", bound=Costed)


def slack(cost: float) -> float:
    """Costs near `cost` that differ by no more than this count as equal.

    The relative part matches the LP solver's tolerance of 1e-7. It is capped so that large fixed costs cannot hide
    a real saving.
    """
    return min(1e-7 * abs(cost), 1e-3) + 1e-6 if math.isfinite(cost) else 0.0


@dataclass(slots=True)
class _Scope:
    """What a sub-run's results hold for.

    Attributes:
        whole: The incumbent of the run that the sub-run serves.
        plan_holds: Whether a plan of the sub-run is a plan of the whole.
        bounds_hold: Whether the sub-run's bounds are bounds on the whole.
        fixed_cost: The part of every plan's cost that the sub-run's model leaves out.
        method: The name to give the sub-run's bounds, in place of any that they come with.
    """

    whole: "Incumbent[Any]"
    plan_holds: Callable[[Any], bool]
    bounds_hold: bool
    fixed_cost: float = 0.0
    method: str | None = None


class Incumbent(Generic[S]):
    """Keeps the cheapest plan that it is offered and the highest bound that it is given.

    Args:
        budget: It is cancelled once the gap is at most `target_gap`.
        target_gap: A share of the best plan's cost.
        ceiling: Only plans that cost less are taken, and a tree prunes by it from the start. A bound then says
            nothing above the ceiling: `min(bound, cost)` is what has been proven.
        goal: Makes this a search for any plan that passes the test. Such a plan beats every plan that does not,
            and closes the search whatever the bound is, so `closed` is then no proof of optimality.

    Attributes:
        on_news: Called after each better plan or bound, under the lock.
        next_step: The step of the next plan that is offered without one. It is for a method that returns its plan
            to a caller, which does not know how it was made.
    """

    def __init__(
        self,
        budget: Budget | None = None,
        target_gap: float = 0.0,
        *,
        ceiling: float = math.inf,
        goal: Callable[[S], bool] | None = None,
    ) -> None:
        self.on_news: Callable[[], None] | None = None
        self.next_step: Step | None = None
        self._budget = budget or Budget()
        self._target_gap = target_gap
        self._ceiling = ceiling
        self._goal = goal
        self._solution: S | None = None
        self._step: Step | None = None
        self._bound = -math.inf
        self._bound_method: str | None = None
        self._stage = "starting"
        self._lock = threading.Lock()
        self._scope: _Scope | None = None
        # Only an equivalent sub-run has this: the incumbent whose plan and bound it shows in place of its own.
        self._shown: Incumbent[S] | None = None

    def relaxation(self) -> "Incumbent[Any]":
        """The incumbent of a relaxed problem. It passes its bounds on to this one, and keeps its plans.

        This one's best plan is a plan of the relaxation too, so the relaxation's `cost` is never higher.
        """
        relaxed: Incumbent[Any] = Incumbent()
        relaxed._scope = _Scope(self, plan_holds=lambda plan: False, bounds_hold=True)
        return relaxed

    def restriction(self, budget: Budget, plan_holds: Callable[[S], bool]) -> "Incumbent[S]":
        """The incumbent of a restricted problem. It passes its plans on to this one, and keeps its bounds.

        Args:
            budget: The sub-run's own part of the budget, which is cancelled once the restricted problem is solved.
            plan_holds: Whether a plan is good for the whole problem; it may have left some work out.
        """
        restricted: Incumbent[S] = Incumbent(budget)
        restricted._scope = _Scope(self, plan_holds, bounds_hold=False)
        return restricted

    def equivalent(self, fixed_cost: float = 0.0, method: str | None = None) -> "Incumbent[S]":
        """This incumbent as another model of the same problem sees it. The two share one plan and one bound.

        Args:
            fixed_cost: The part of every plan's cost that the model leaves out. The `cost` and `bound` that it
                reads and the bounds that it proves exclude this; the plans that it offers have their full cost.
            method: The name to give the bounds that the model proves.
        """
        view: Incumbent[S] = Incumbent()
        view._scope = _Scope(self, lambda plan: True, bounds_hold=True, fixed_cost=fixed_cost, method=method)
        view._shown = self
        return view

    def withhold_bounds(self) -> None:
        """Passes no more of this sub-run's bounds on, because its model has ruled out plans without proof."""
        assert self._scope, "only a sub-run passes bounds on"
        self._scope.bounds_hold = False

    @property
    def solution(self) -> S | None:
        """The best plan, if there is one."""
        return self._shown.solution if self._shown else self._solution

    @property
    def step(self) -> Step | None:
        """The step that made the best plan; None until there is a complete one."""
        return self._shown.step if self._shown else self._step

    @property
    def cost(self) -> float:
        """The cost that a plan has to beat; infinite while there is neither a plan nor a ceiling."""
        own = self._ceiling if self._solution is None else self._solution.cost
        scope = self._scope
        if scope and (self._shown or scope.bounds_hold):
            return min(own, scope.whole.cost - scope.fixed_cost)
        return own

    @property
    def bound(self) -> float:
        """No plan costs less. It is minus infinity until something is proven."""
        if self._shown and self._scope:
            return self._shown.bound - self._scope.fixed_cost
        return self._bound

    @property
    def bound_method(self) -> str | None:
        """What gave the bound, where a problem has several ways."""
        return self._shown.bound_method if self._shown else self._bound_method

    @property
    def stage(self) -> str:
        """What the run is doing, in words for its progress line. Sub-runs share that of the whole run."""
        return self._scope.whole.stage if self._scope else self._stage

    @stage.setter
    def stage(self, stage: str) -> None:
        if self._scope:
            self._scope.whole.stage = stage
        else:
            self._stage = stage

    @property
    def closed(self) -> bool:
        """Whether nothing is left to search for: the bound has reached `cost`, or the goal is met."""
        if self._shown:
            return self._shown.closed
        if self._goal:
            return self._solution is not None and self._goal(self._solution)
        cost = self.cost
        return max(self._bound, 0) >= cost - slack(cost)

    @property
    def gap(self) -> float | None:
        """By what share of its cost the best plan may be too dear; None without a plan or a bound."""
        if self.solution is None:
            return None
        if self.closed:
            return 0.0
        return None if self.bound == -math.inf else (self.cost - self.bound) / self.cost

    def offer(self, solution: S, step: Step | None = None) -> bool:
        """Keeps `solution` if it is the best so far, and says whether it was.

        Args:
            solution: A plan of this incumbent's problem.
            step: What made it, for the summary. With None it is taken for a finishing touch to the best plan, and
                counts for that plan's step, or as the "first plan" until there is a complete one.
        """
        if self._shown:
            return self._shown.offer(solution, step)
        with self._lock:
            if step is None:
                step, self.next_step = self.next_step, None
            better = self._is_better(solution)
            if better:
                self._solution = solution
                step = step or self._step or "first plan"
                self._step = None if getattr(solution, "is_partial", False) else step
                self._report_news()
            self._stop_if_done()
        if better and self._scope and self._scope.plan_holds(solution):
            self._scope.whole.offer(solution, step)
        return better

    def prove(self, bound: float, method: str | None = None) -> None:
        """Takes a proven lower `bound` on this incumbent's problem, and the name of the `method` that gave it."""
        if not self._shown:
            with self._lock:
                if bound > self._bound:
                    self._bound, self._bound_method = bound, method
                    self._report_news()
                self._stop_if_done()
        if (scope := self._scope) and scope.bounds_hold:
            scope.whole.prove(bound + scope.fixed_cost, scope.method or method)

    def forget_bound(self) -> None:
        """Drops the bound, for a run that turns to an easier problem, such as serving only part of the work."""
        assert not self._shown, "the bound is that of the whole run"
        with self._lock:
            self._bound, self._bound_method = -math.inf, None

    def _is_better(self, solution: S) -> bool:
        if self._goal and self._solution is not None:
            meets_goal = self._goal(solution)
            if meets_goal != self._goal(self._solution):
                return meets_goal and solution.cost < self._ceiling
        cost = self.cost
        return solution.cost < cost - slack(cost)

    def _report_news(self) -> None:
        if self.on_news:
            self.on_news()

    def _stop_if_done(self) -> None:
        gap = self.gap
        # A bound cannot end a search for a goal, as the best plan so far may not meet it.
        if gap is not None and gap <= self._target_gap and (self.closed or not self._goal):
            self._budget.cancel()
