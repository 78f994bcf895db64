"""Dives that fix whole duties. They tend to end with a duty or a bus too many, unless the numbers are held."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import cycle, islice
from random import Random

from runcut.exact.dive import Dived, dive
from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master, Solved
from runcut.problems.integrated.pricing.branching import Flow
from runcut.problems.integrated.pricing.model import Joint
from runcut.run.budget import Budget

_AIMS = (0.5, 0), (0.9, 0), (0.5, 0), (0.1, 0), (0.5, 1)  # In turn, as `Branching.aim` takes them.
# In duties: by how much a plan must be dearer than an aim to try for that, and than the LP to want any other plan.
_WORTH, _POOR = 0.6, 1.9
_ASTRAY, _SHORT = 0.9, 0.1  # Likewise: how far a dive may rise, and what it may leave to artificial columns.


class Counted:
    """Dives from a solved master."""

    def __init__(self, joint: Joint, master: Master, solved: Solved, budget: Budget) -> None:
        self._joint, self._master, self._solved, self._budget = joint, master, solved, budget
        self._start, self._used = master.first_order_state, (solved.columns, solved.values)
        self._duty = joint.model.most_cost - float(joint.marks.costs[joint.marks.buses].max())

    def once(self, ceiling: float, random: Random) -> Dived:
        return self._dive(self._joint.branching.aim(*self._used, random.uniform(-0.15, 1)), ceiling, random)

    def better(self, best: Callable[[], float], tries: int, random: Random) -> Iterator[Dived]:
        """Dives that end ever further below the value of the `best` plan, until one has the LP's numbers.

        Those are often so tight that only one dive in five ends with them, and a new start does better than a step
        back. So a poor plan first gives way to that of a dive with no upper limits.
        """
        rules, value = self._joint.branching, best()
        if value > self._solved.value + _POOR * self._duty:
            easy = self._dive(rules.round_up(*self._used), math.inf)
            value = min(value, easy.last.value)
            yield easy
        for aim in islice(cycle(_AIMS), tries):
            cuts = rules.aim(*self._used, *aim)
            least, value = self._least(cuts), min(value, best())
            if least + _WORTH * self._duty < value and not self._budget.expired:
                most = min(least + _ASTRAY * self._duty, value)
                dived = self._dive(cuts, most, random)
                if dived.last.shortfall <= _SHORT and dived.last.value < most:
                    value = dived.last.value
                    yield dived

    def _least(self, cuts: Sequence[Flow]) -> float:
        """About the LP's value with these numbers."""
        marks, groups = self._joint.marks, [(cut.lower, list(cut.marks)) for cut in cuts]
        flows = marks.flows(*self._used)
        added = sum((count - flows[group].sum()) * marks.costs[group].max() for count, group in groups)
        return float(self._solved.value + max(added, 0))

    def _dive(self, cuts: Sequence[Flow], most: float, random: Random | None = None) -> Dived:
        master, budget = self._master, self._budget
        master.first_order_state = self._start
        master.add_cuts(cuts)
        aim = Aim(rounds=2 * self._joint.settings.dive.rounds, hardest=1)
        settled = generate(master, aim, budget).solved or self._solved
        dived = dive(master, settled, budget, most, random=random, paced=most == math.inf)
        master.drop_cuts(cuts)
        return dived
