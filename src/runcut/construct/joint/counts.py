"""Dives that fix whole duties. They tend to end with a duty or a bus too many, unless the numbers are held."""

import math
from collections.abc import Sequence
from random import Random

from runcut.exact.dive import Dived, dive
from runcut.exact.generation import Aim, generate
from runcut.exact.joint.branching import Flow
from runcut.exact.joint.model import Joint
from runcut.exact.master import Master, Solved
from runcut.kernels.budget import Budget

_AIMS = (0.5, 0), (0.9, 0), (0.1, 0), (0.5, 1)  # In turn, as `Branching.aim` takes them.
_AIM_SHARE = 0.6  # Of the time that is left.
_RETRIES, _PINNED_RETRIES = 24, 3  # On given blocks, the LP's number is often out of reach.
_ASTRAY, _SHORT = 0.5, 0.1  # Of a duty: how far a dive may rise, and what it may leave to artificial columns.


def dive_on_duties(
    joint: Joint, master: Master, solved: Solved, budget: Budget, ceiling: float, random: Random
) -> Dived:
    """With no ceiling a plan has to come of it. So a dive with no upper limits comes first, and then better ones
    are tried."""
    held, rules, used = _Held(joint, master, solved, budget), joint.branching, (solved.columns, solved.values)
    if ceiling < math.inf:
        return held.dive(rules.aim(*used, random.uniform(-0.15, 1)), ceiling)
    easy = held.dive(rules.round_up(*used), ceiling)
    retries = _PINNED_RETRIES if joint.moves.scope.pinned_fleets else _RETRIES
    for cuts in dict.fromkeys(tuple(rules.aim(*used, *aim)) for aim in _AIMS):
        if held.most(cuts) < easy.last.value and (hard := held.insist(cuts, retries)):
            return hard
    return easy


class _Held:
    def __init__(self, joint: Joint, master: Master, solved: Solved, budget: Budget) -> None:
        self._joint, self._master, self._solved, self._budget = joint, master, solved, budget
        self._start, self._flows = master.climb, joint.marks.flows(solved.columns, solved.values)

    def most(self, cuts: Sequence[Flow]) -> float:
        """The value above which a dive with these numbers has gone astray."""
        marks, groups = self._joint.marks, [(cut.lower, list(cut.marks)) for cut in cuts]
        added = sum((count - self._flows[group].sum()) * marks.costs[group].max() for count, group in groups)
        duty = self._joint.model.most_cost - marks.costs[marks.buses].max()
        return float(self._solved.value + max(added, 0) + _ASTRAY * duty)

    def insist(self, cuts: Sequence[Flow], retries: int) -> Dived | None:
        own, most = self._budget.part(_AIM_SHARE), self.most(cuts)
        dived = self.dive(cuts, most, own, retries)
        self._budget.work += own.work
        return None if own.expired or dived.last.shortfall > _SHORT or dived.last.value > most else dived

    def dive(self, cuts: Sequence[Flow], most: float, own: Budget | None = None, retries: int = 0) -> Dived:
        master, budget = self._master, own or self._budget
        master.climb = self._start
        master.add_cuts(cuts)
        aim = Aim(rounds=2 * self._joint.settings.dive.rounds, hardest=1)
        settled = generate(master, aim, budget).solved or self._solved
        dived = dive(master, settled, budget, most, retries=retries * (settled.value < most))
        master.drop_cuts(cuts)
        return dived
