"""Schedules from the LP of all the work."""

import math
from collections.abc import Sequence
from random import Random

from runcut.problems.duties.construct.cars import unmatched
from runcut.problems.duties.construct.greedy_with_cars import greedy_with_cars
from runcut.problems.duties.construct.subproblem import Subproblem
from runcut.problems.duties.construct.whole_lp import whole_lp
from runcut.problems.duties.construct.workload import Workload
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.pricing.agreement.duty import Duty
from runcut.problems.duties.pricing.cover import Schedule
from runcut.problems.duties.solve.general_proof import Warm
from runcut.run.budget import Budget

_KEPT_PER_TASK = 2


class Dives:
    """Each goes another way from one LP. `workload` charges a fare."""

    def __init__(self, workload: Workload, memory: Memory) -> None:
        self.count = 0
        self.warm = Warm()  # What the LP has to offer a proof.
        self._workload, self._memory = workload, memory
        self._random = Random()
        self._whole: Subproblem | None = None

    def relax(self, known: Sequence[Duty], seed: int, budget: Budget) -> bool:
        """Solves the LP unless that is done. False if time runs out first."""
        if self._whole is None and not budget.expired:
            workload = self._workload
            self._random.seed(seed)
            whole = whole_lp(workload, [unmatched(workload.context, duty) for duty in known], budget)
            if whole.solved is not None:
                self._whole = whole
                self.warm = Warm(whole.promising(_KEPT_PER_TASK * len(whole.tasks)), whole.duals)
                self._memory.appraise(whole.tasks, whole.duals, overwrite=True)
                self._memory.keep(map(workload.remembered, self.warm.duties))
        return self._whole is not None

    def dive(self, budget: Budget, ceiling: float = math.inf) -> Schedule | None:
        """The first has greedy duties for what it leaves over. A later one gives up above the ceiling."""
        workload, memory = self._workload, self._memory
        assert self._whole is not None
        most = ceiling - workload.context.bus_cost(workload.buses) if self.count else math.inf
        taken, seen = self._whole.dive(budget, most, self._random if self.count else None)
        self.count += 1
        memory.keep(map(workload.remembered, seen))
        if most < math.inf and sum(len(duty.tasks) for duty in taken) < len(workload.blocks):
            return None
        return greedy_with_cars(workload, taken, budget)
