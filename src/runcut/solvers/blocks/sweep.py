"""Branch and price part by part, for a timetable whose whole LP would take too long."""

import math
import threading
from random import Random

from runcut.alns.blocks.destroy import Hole, Removals
from runcut.alns.blocks.repair import Repairs
from runcut.alns.search import Attempt
from runcut.construct.blocks.planner import Blocking, Planner
from runcut.instances.bus_search import BusSearch
from runcut.instances.settings import Exact
from runcut.kernels.budget import Budget
from runcut.solvers.run import Run

_HASTE = 2  # Another sweep gains more than a careful dive.
_WORTH_ANOTHER = 0.005  # The share of the cost that a sweep must save.


def sweep(planner: Planner, run: Run[Blocking], search: BusSearch, exact: Exact, budget: Budget) -> None:
    """Divides the blocks into groups of related ones and plans each anew, for as long as that pays."""
    incumbent, random, lock = run.incumbent, Random(f"{run.seed}/sweep"), threading.Lock()
    hasty = exact.dive.model_copy(update={"narrow_share": _HASTE * exact.dive.narrow_share})
    exact = exact.model_copy(update={"dive": hasty})
    removals, repairs = Removals(planner, search), Repairs(planner, search.blocks, exact)
    holes: list[tuple[Hole, Random]] = []

    def work() -> None:
        while not budget.expired:
            with lock:
                if not holes or incumbent.solution is None:
                    return
                (hole, own), before = holes.pop(), incumbent.solution
            attempt = Attempt(own, budget.part(), math.inf, 0.0)
            after = repairs.branch_and_price(Hole(before, hole.removed, hole.unserved), attempt)
            with lock:
                if after and (merged := planner.merged(before, after, incumbent.solution)):
                    incumbent.offer(merged)

    cost = math.inf
    while incumbent.solution and incumbent.cost < (1 - _WORTH_ANOTHER) * cost and not budget.expired:
        cost = incumbent.cost
        holes[:] = [(hole, Random(random.random())) for hole in removals.parts(incumbent.solution, random)]
        holes.reverse()
        run.together(*[work] * run.workers)
