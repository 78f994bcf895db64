"""Greedy duties under the general kernel, and cars for them.

Each pass prices duties at fixed prices for the tasks, and takes the best that share no task. The passes come in
stages, each of which allows more than the last and takes on only the work that is left:

1. Drivers walk or take a shuttle, and change over at a few points that cut each run into even pieces. Such duties are
   quick to find, and depend on no car.
2. The same with rides or cars. A car is always at hand, at a fare.
3. Drivers change over anywhere.
4. Duties may break the types' shares.

Car matching then makes the cars real, and gives duties other types where a share is not met.
"""

import math
from collections.abc import Sequence

import numpy as np

from runcut.exact.model import Column, Duals, Flags
from runcut.problems.duties.construct.hubs import all_but_few, minor_reliefs, near_depots
from runcut.problems.duties.construct.matching import matched
from runcut.problems.duties.construct.type_shares import within_shares
from runcut.problems.duties.construct.workload import Workload, detailed
from runcut.problems.duties.pricing.agreement.duty import Duty, duty_of
from runcut.problems.duties.pricing.agreement.model import Crewing
from runcut.problems.duties.pricing.cover import Schedule
from runcut.problems.duties.pricing.leg import Leg
from runcut.run.budget import Budget

# A task's price over an estimate of its dual. Above 1, long duties earn the most. It was chosen by trial.
_GENEROSITY = 1.3
# A pass takes only the better half of its duties, which gives a cheaper plan in about twice the passes. With more
# tasks than this, a pass takes over a tenth of a second, and it is more important to have a plan soon.
_MOST_TASKS_FOR_HALVES = 2000


def greedy_with_cars(workload: Workload, kept: Sequence[Duty], budget: Budget) -> Schedule:
    """Adds duties to the `kept` ones. If those are beyond the types' shares, it tries again with fewer of them.

    It finishes even if the budget has run out, as there is no plan without it, but then in fewer passes.
    """
    schedule = matched(workload, _Greedy(workload, kept, budget).run(), budget)
    fewer, dropped = within_shares(workload, detailed(schedule))
    if not (kept and dropped) or any(duty.tasks in workload.context.locked.duties for duty in dropped):
        return schedule
    again = matched(workload, _Greedy(workload, fewer, budget).run(), budget)
    return min(schedule, again, key=lambda own: (own.faults, own.cost))


class _Greedy:
    """The duties so far, and the room that they leave under each limit on numbers and each share."""

    def __init__(self, workload: Workload, kept: Sequence[Duty], budget: Budget) -> None:
        self._workload, self._budget, self._chosen = workload, budget, list(kept)
        limits = [quota for quota in workload.quotas if quota.key == "max_duties"]
        self._room = {
            quota: sum(workload.counts(quota, duty) for duty in kept) - quota.least
            for quota in (*limits, *workload.type_shares)
        }
        # Where every type counts against some share, the first duty must be allowed to miss one.
        is_free = any(all(quota.of(k, 0) >= 0 for quota in workload.type_shares) for k in workload.types)
        self._leeway = 0.0 if is_free else 1.0

    def run(self) -> list[Duty]:
        workload = self._workload
        if workload.rides or workload.car_depots:
            self._stage([], workload.hubs & near_depots(workload.agreement))
        # A driver who comes on a bus brings no car for the one who goes, so rides are for what cars cannot do.
        legs = workload.plain_legs(self._left())
        self._stage([leg for leg in legs if not (workload.car_depots and leg.kind == "ride")], workload.hubs)
        self._stage(workload.plain_legs(self._left()))
        if workload.type_shares:
            self._leeway = math.inf
            self._stage(workload.plain_legs(self._left()))
        return self._chosen

    def _left(self) -> list[int]:
        covered = {task for duty in self._chosen for task in duty.tasks}
        return [task for task in self._workload.blocks if task not in covered]

    def _stage(self, legs: Sequence[Leg], places: Flags | None = None) -> None:
        """Makes passes until one finds nothing. Given `places`, drivers change over only at a few points there."""
        workload, agreement = self._workload, self._workload.agreement
        if not (tasks := self._left()):
            return
        crewing = Crewing(agreement, workload.blocks, tasks, legs, fare=workload.fare)
        if places is not None:
            minor = minor_reliefs(agreement, crewing.network, places, on_arrival=True)
            crewing.pricer.restrict([all_but_few(agreement, crewing.network, minor)])
        assert crewing.model.guess is not None
        worth = _GENEROSITY * crewing.model.guess
        # A task of no length is worth having too.
        worth[: len(tasks)] += 1e-3 * (crewing.model.most_cost + 1)
        # Duties that earn their cost come first, and then any at all, by a quick search and by a wider one.
        for effort, cutoff in ((0, 0.0), (0, workload.penalty), (1, workload.penalty)):
            while np.isfinite(worth[: len(tasks)]).any():
                for row, quota in crewing.limits.quotas.items():
                    if quota.key == "max_duties" and self._room[quota] < 1:
                        worth[row] = 1e3 * workload.penalty * len(tasks)  # No duty of a full type can pay.
                found = crewing.pricer.of_every_contract(Duals(worth), effort, cutoff)
                found.sort(key=lambda column: column.cost - worth[list(column.rows)].sum())
                hurried = self._budget.expired or len(tasks) > _MOST_TASKS_FOR_HALVES
                if not (rows := self._take(found, 1.0 if hurried else 0.5)):
                    break
                worth[rows] = -np.inf

    def _take(self, found: Sequence[Column], part: float) -> list[int]:
        """Takes the first `part` of the duties that fit beside those before them, and returns their rows."""
        used, room, fitting = set[int](), self._room, []
        for column in found:
            if not used.isdisjoint(column.rows):
                continue
            after = {q: left + self._workload.counts(q, duty_of(column)) for q, left in room.items()}
            least = {q: min(room[q], 0 if q.key == "max_duties" else -self._leeway) for q in room}
            if all(after[quota] >= least[quota] - 1e-9 for quota in room):
                used.update(column.rows)
                room = after
                fitting.append((column, room))
        taken = fitting[: math.ceil(part * len(fitting))]
        self._chosen += (duty_of(column) for column, _ in taken)
        self._room = taken[-1][1] if taken else self._room
        return [row for column, _ in taken for row in column.rows]
