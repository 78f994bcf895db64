"""Dives that fix whole duties, for agreements whose duties are of a few pieces.

Such a dive tends to end with a duty or a bus too many. So the numbers of both are held at those of the LP, rounded in
several ways, and the dives choose at random. Values are those of the joint model, in the config's money.
"""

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

# The numbers to try, in turn: what is added to the LP's buses before they are rounded down, and the spare duties.
_TARGETS = (0.5, 0), (0.9, 0), (0.5, 0), (0.1, 0), (0.5, 1)
_ROUNDING_RANGE = -0.15, 1  # The same for a single dive, which draws it at random.
# These four are in duties, and were chosen by trial on generated timetables of 80 and 100 trips.
_LEAST_GAIN = 0.6  # Numbers are tried only if they promise so much less than the best plan.
_POOR_PLAN = 1.9  # A plan so far above the LP first gives way to that of a dive with no upper limits.
_MOST_RISE = 0.9  # A dive is given up once its value has risen by this.
_MOST_SHORTFALL = 0.1  # What a dive may leave to artificial columns.


class CountedDives:
    """Dives from a solved master."""

    def __init__(self, joint: Joint, master: Master, solved: Solved, budget: Budget) -> None:
        self._joint, self._master, self._solved, self._budget = joint, master, solved, budget
        self._start, self._used = master.first_order_state, (solved.columns, solved.values)
        self._duty = joint.duty_cost

    def once(self, ceiling: float, random: Random) -> Dived:
        """One dive, which gives up above the `ceiling`."""
        return self._dive(
            self._joint.branching.aim(*self._used, random.uniform(*_ROUNDING_RANGE)), ceiling, random
        )

    def better(self, best: Callable[[], float], tries: int, random: Random) -> Iterator[Dived]:
        """Dives that end ever further below the value of the `best` plan, until one has the LP's numbers.

        Those are often so tight that only one dive in five ends with them, and a new start does better than a step
        back. So a poor plan first gives way to that of a dive with no upper limits.
        """
        rules, value = self._joint.branching, best()
        if value > self._solved.value + _POOR_PLAN * self._duty:
            easy = self._dive(rules.round_up(*self._used), math.inf)
            value = min(value, easy.last.value)
            yield easy
        for aim in islice(cycle(_TARGETS), tries):
            cuts = rules.aim(*self._used, *aim)
            least, value = self._least(cuts), min(value, best())
            if least + _LEAST_GAIN * self._duty < value and not self._budget.expired:
                most = min(least + _MOST_RISE * self._duty, value)
                dived = self._dive(cuts, most, random)
                if dived.last.shortfall <= _MOST_SHORTFALL and dived.last.value < most:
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
