"""One call of `solve` or `certify`: its limits, its threads, and what it has found so far."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from typing import Any, Generic

from runcut.instances.config.settings import Search
from runcut.instances.plan import BoundScope, Plan
from runcut.instances.plan.stats import Iteration, SearchStats
from runcut.run.budget import Budget
from runcut.run.cores import SpareCore
from runcut.run.farm import Farm
from runcut.run.history import History
from runcut.run.incumbent import Incumbent, S


class Run(Generic[S]):
    """What every step of a solver is handed. Kernels and HiGHS release the GIL, so its threads use the cores.

    Attributes:
        search: The search's parameters, whose `stop` holds the limits in force.
        proving: Whether this is `certify`.
        workers: The most threads that may be busy at once.
        start: A plan with no faults to start from, if there is one.
        budget: Its time limit. A run within a larger one is given a part of that one's.
    """

    def __init__(
        self,
        search: Search,
        proving: bool,
        seed: int,
        workers: int,
        start: Plan | None,
        budget: Budget | None = None,
    ) -> None:
        self.search, self.proving, self.seed, self.workers, self.start = search, proving, seed, workers, start
        stop = search.stop
        # A little is held back to check and write the plan.
        self.budget = budget or Budget(
            None if stop.seconds is None else stop.seconds - min(0.02 * stop.seconds, 1.5)
        )
        self.incumbent: Incumbent[S] = Incumbent(
            self.budget, (stop.target_gap or 0) if stop.when == "any" else 0
        )
        self.warnings: list[str] = []
        # What the incumbent's bound covers, and with it a proof that no plan serves all the work.
        self.bound_scope: BoundScope = "problem"
        self.proven_incomplete = False
        self.wants_bound = True  # A run on a few routes of a larger plan has no use for one.
        self.stats: SearchStats | None = None
        # The user's. It follows the search whose `stats` the plan gets, so a run within this one has none.
        self.on_iteration: Callable[[Iteration], object] | None = None
        # For saving as it goes: any thread may have a solution spelled out, and the locked work put back.
        self.write: Callable[[S], Plan] | None = None
        self.restore: Callable[[Plan], Plan] = lambda plan: plan
        # Beside the incumbent's. With locks or a change cost, no bound is the whole problem's.
        self.locked_cost: float | None = None
        self.spare_core = SpareCore()
        self.farm: Farm | None = None  # Other machines, for a problem that has parts.
        self.history = History()
        self.incumbent.on_news = lambda: self.history.note(
            self.budget.elapsed,
            self.incumbent.cost + (self.locked_cost or 0),
            self.incumbent.bound,
            self.incumbent.step,
        )

    @property
    def most_nodes(self) -> float:
        """The iteration limit also bounds the tree, so that a run with no time limit ends."""
        return math.inf if self.search.stop.iterations is None else max(1, self.search.stop.iterations)

    @property
    def way_to_settle(self) -> str:
        """Advice for a user whose run has neither found a complete plan nor ruled one out."""
        return "more time may settle it" if self.proving else "`certify` can settle it"

    def aside(self, incumbent: Incumbent[S], budget: Budget, workers: int, **changes: Any) -> "Run[S]":
        """A run within this one, whose plans and bounds count only for `incumbent`. `changes` are to `search`."""
        run = copy(self)
        run.incumbent, run.budget, run.workers = incumbent, budget, workers
        run.search, run.on_iteration = self.search.model_copy(update=changes), None
        return run

    def together(self, *jobs: Callable[[], None]) -> None:
        """Runs each job in a thread of its own. If one fails, the others are stopped."""

        def guarded(job: Callable[[], object]) -> None:
            try:
                job()
            except BaseException:
                self.budget.cancel()
                raise

        with ThreadPoolExecutor(len(jobs)) as threads:
            guarded(lambda: list(threads.map(guarded, jobs)))  # A thread may also fail to start.

    def stamp(self, plan: Plan) -> Plan:
        """Gives the incumbent's plan its status, cost and bound. With no incumbent, the plan keeps its own cost."""
        incumbent = self.incumbent
        cost = plan.cost if incumbent.solution is None else round(incumbent.cost, 6)
        status, bound, gap = "feasible", None, None
        if incumbent.solution is None and incumbent.bound == math.inf:
            status = "infeasible"
        elif plan._missing or cost is None:
            status = "incomplete"
        elif incumbent.closed:
            status, bound, gap = "optimal", cost, 0.0
        elif incumbent.gap is not None:
            bound = max(0.0, math.floor(incumbent.bound * 1e6) / 1e6)
            gap = (cost - bound) / cost if cost else 0.0
        figures = {"status": status, "cost": cost, "lower_bound": bound, "gap": gap, "seed": self.seed}
        figures["bound_method"] = None if bound is None else incumbent.bound_method
        figures["bound_scope"] = self.bound_scope
        figures["proven_incomplete"] = self.proven_incomplete and status == "incomplete"
        stamped = plan.model_copy(update={**figures, "warnings": tuple(self.warnings)})
        stamped._search = self.stats
        return stamped
