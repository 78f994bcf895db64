"""Rosters from the LP of all the work."""

import math
from collections.abc import Sequence
from random import Random

from runcut.problems.duties.construct.agreement.cars import unmatched
from runcut.problems.duties.construct.agreement.greedy import greedy_roster
from runcut.problems.duties.construct.agreement.hole import Hole
from runcut.problems.duties.construct.agreement.office import Office, Roster
from runcut.problems.duties.construct.agreement.priced import whole_lp
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.pricing.agreement.duty import Duty
from runcut.problems.duties.solve.agreement.proof import Warm
from runcut.run.budget import Budget

_KEPT_PER_TASK = 2


class Dives:
    """Each goes another way from one LP. `office` charges a fare."""

    def __init__(self, office: Office, memory: Memory, seed: int) -> None:
        self.count = 0
        self.warm = Warm()  # What the LP has to offer a proof.
        self._office, self._memory, self._random = office, memory, Random(seed)
        self._whole: Hole | None = None

    def relax(self, known: Sequence[Duty], budget: Budget) -> bool:
        """Solves the LP unless that is done. False if time runs out first."""
        if self._whole is None and not budget.expired:
            office = self._office
            whole = whole_lp(office, [unmatched(office.context, duty) for duty in known], budget)
            if whole.solved is not None:
                self._whole = whole
                self.warm = Warm(whole.promising(_KEPT_PER_TASK * len(whole.tasks)), whole.duals)
                self._memory.appraise(whole.tasks, whole.duals, overwrite=True)
                self._memory.keep(map(office.memo, self.warm.duties))
        return self._whole is not None

    def dive(self, budget: Budget, ceiling: float = math.inf) -> Roster | None:
        """The first has greedy duties for what it leaves over. A later one gives up above the ceiling."""
        office, memory = self._office, self._memory
        assert self._whole is not None
        most = ceiling - office.context.bus_cost(office.buses) if self.count else math.inf
        taken, seen = self._whole.dive(budget, most, self._random if self.count else None)
        self.count += 1
        memory.keep(map(office.memo, seen))
        if most < math.inf and sum(len(duty.tasks) for duty in taken) < len(office.blocks):
            return None
        return greedy_roster(office, taken, budget)
