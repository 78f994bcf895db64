"""The `joint` repair of the search: the removed work and more that is near it, planned anew in the joint model.

A part is grown from the removed duties, by those that call at the same places in the same hours, with noise. So each
repair cuts the plan another way, and workers can repair different parts at once. Perumal's thesis calls this
n-Integrated.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy import sparse

from runcut.alns.search import Attempt
from runcut.alns.sizing import Size
from runcut.exact.model import Column
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.operators.destroy import Removed
from runcut.problems.duties.pricing.cover import Schedule
from runcut.problems.duties.solve.planner import DutyPlanner
from runcut.problems.integrated.construct.drafting import Redrafting, staffed
from runcut.problems.integrated.pricing.scope import Parts

_PERIOD = 3600  # Work is near other work if it calls at the same places in the same or the next period.
_FIRST_SHARE = 0.25  # Of the range of sizes that the config allows.
_LEAST_NOISE = 0.3  # Nearness is scaled at random by at least this, and at most 1.


class JointRepair:
    """It has a size of its own, as a part that is worth its while takes far longer than another repair.

    Args:
        planner: It makes the drafts legal.
        seconds: What one repair should take.
    """

    def __init__(self, planner: DutyPlanner, seconds: float) -> None:
        self._planner, self._context, self._parts = planner, planner.context, Parts(planner.context)
        self._size = Size(seconds)
        self._size.share = _FIRST_SHARE

    def __call__(self, removed: Removed, attempt: Attempt) -> Schedule | None:
        schedule, limits = removed.schedule, self._context.problem.search.destroy
        largest = max(limits.min_joint_trips, min(limits.max_joint_trips, len(self._context.links) * 3 // 2))
        most = self._size.limit(limits.min_joint_trips, largest)
        trips = attempt.random.randint(max(limits.min_joint_trips, most * 2 // 3), most)
        if any(self._context.links.batteries):
            duties, buses = self._by_blocks(removed, trips, attempt)
        else:
            works, first = [duty.rows for duty in schedule.duties], map(schedule.duties.index, removed.duties)
            duties, buses = [schedule.duties[k] for k in self._grown(works, first, trips, attempt)], []
        part = Redrafting(self._context, self._parts, schedule, duties, buses)
        draft = part.draft(attempt.budget, attempt.ceiling, attempt.random)
        repaired = staffed(self._planner, schedule, duties, draft, attempt) if draft else None
        self._size.learn(attempt.budget.used)
        return repaired

    def _by_blocks(self, removed: Removed, trips: int, attempt: Attempt) -> tuple[list[Column], list[Bus]]:
        """Electric blocks change only whole. Their duties bring about as many trips again from other blocks."""
        tasks, schedule = self._context.tasks, removed.schedule
        own = {task for duty in removed.duties[:1] for task in duty.rows}
        first = removed.buses or [bus for bus in schedule.buses if not own.isdisjoint(tasks.of(bus))]
        works = list(map(tasks.of, schedule.buses))
        buses = [
            schedule.buses[k]
            for k in self._grown(works, map(schedule.buses.index, first), trips // 2, attempt)
        ]
        freed = set(tasks.blocks(buses))
        return [duty for duty in schedule.duties if not freed.isdisjoint(duty.rows)], buses

    def _grown(
        self, works: Sequence[Sequence[int]], first: Iterable[int], trips: int, attempt: Attempt
    ) -> list[int]:
        """Some of the first lists of tasks, and those nearest to them, until they have so many trips."""
        tasks = self._context.tasks
        calls = np.array(
            [
                (k, task.origin, task.start // _PERIOD)
                for k, work in enumerate(works)
                for task in map(tasks.__getitem__, work)
                if task.is_trip
            ]
        )
        owner, place, period = calls.T
        period = period - period.min()
        cells = place * (period.max() + 2) + period
        visits = sparse.csr_array(
            (np.ones(2 * len(owner)), (np.tile(owner, 2), np.r_[cells, cells + 1])),
            shape=(len(works), cells.max() + 2),
        )
        sizes = np.bincount(owner, minlength=len(works))
        nearness = (visits @ visits.T).toarray() / np.sqrt(np.outer(sizes + 1, sizes + 1))
        noise = np.array([attempt.random.uniform(_LEAST_NOISE, 1) for _ in works])
        chosen, waiting = list[int](), list(first)
        while len(chosen) < len(works) and (count := sizes[chosen].sum()) < trips:
            if waiting and count < trips / 2:
                chosen.append(waiting.pop(0))
            else:
                pull = noise * (nearness[chosen].sum(axis=0) + 1e-9)
                pull[chosen] = -1
                chosen.append(int(np.argmax(pull)))
        return chosen
