"""The work that a removal has left open under the general kernel, and its LP.

Each repair draws at random how much to simplify: whether drivers may get lifts, the fare on a car, and where new
reliefs may be. The shares and sizes here were chosen by trial.
"""

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import cast

import numpy as np

from runcut.alns.search import Attempt
from runcut.exact.generation import Aim
from runcut.problems.duties.construct.cars import by_car, in_unscheduled_cars
from runcut.problems.duties.construct.subproblem import Subproblem
from runcut.problems.duties.construct.workload import Remembered, Workload
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.operators.offers import offers
from runcut.problems.duties.pricing.agreement.duty import Duty, duty_of
from runcut.problems.duties.pricing.leg import UNSCHEDULED

_KNOWN_PER_TASK = 3  # Remembered duties that the LP starts with.
# With many contracts and more tasks than this, pricing keeps to one end of each layover. In this share of the repairs
# it keeps to the hubs too.
_FEW_TASKS, _AT_HUBS = 50, 0.5
# Of the dearest duty's cost. A random fare steers an LP that does not count cars to fewer of them.
_MOST_FARE = 0.02
_WITH_LIFTS = {
    True: 0.7,
    False: 0.3,
}  # The share of repairs that offer rides and seats, by whether they count cars.


class Opening:
    """Of the `duties` on the workload's blocks, those in `before` are open, and so are the `uncovered` tasks."""

    def __init__(
        self,
        workload: Workload,
        memory: Memory,
        duties: Sequence[Duty],
        before: Sequence[Duty],
        uncovered: Iterable[int],
        attempt: Attempt,
    ) -> None:
        self.workload, self.before, self.attempt, self._memory = workload, before, attempt, memory
        tasks = {*uncovered, *(task for duty in before for task in duty.tasks)}
        self.tasks = [task for task in workload.blocks if task in tasks]
        self.kept = [duty for duty in duties if duty.tasks[0] not in tasks]
        carless = sum(leg.depot == UNSCHEDULED for duty in self.kept for leg in by_car(duty))
        left = len(workload.blocks) - len(tasks) - sum(len(duty.tasks) for duty in self.kept)
        # What a subproblem's LP does not count.
        self.rest = workload.context.bus_cost(workload.buses) + sum(duty.cost for duty in self.kept)
        self.rest += workload.fare * carless + workload.penalty * left

    @cached_property
    def known(self) -> list[Duty]:
        """The remembered duties that keep to the open work, unmatched, the least wasteful first."""
        within = set(self.tasks).issuperset
        memos = (memo for memo in self._memory.starting_with(self.tasks) if within(memo.rows))
        return self.workload.still_good(
            cast(Remembered, memo.data) for memo in sorted(memos, key=self._memory.waste)
        )

    def remember(self, duties: Sequence[Duty]) -> None:
        self._memory.keep(map(self.workload.remembered, duties))

    def relaxed(self, count_cars: bool) -> tuple[Subproblem, float] | None:
        """The subproblem with its LP solved, and the most that the LP may come to; None if it is above that."""
        workload, attempt = self.workload, self.attempt
        tasks, before, kept = self.tasks, self.before, self.kept
        if not tasks:
            return None
        known, ceiling = self.known[: _KNOWN_PER_TASK * len(tasks)], attempt.ceiling - self.rest
        # A driver who comes by a lift brings no car for the one who goes, which only a count of cars sees.
        lifts = not workload.car_depots or attempt.random.random() < _WITH_LIFTS[count_cars]
        legs = offers(workload, tasks, before, kept, known[: 2 * len(before)], lifts, attempt.random)
        if not count_cars:
            workload = workload.with_fare(_MOST_FARE * attempt.random.random() ** 2)
            ceiling += workload.fare * sum(len(by_car(duty)) for duty in before)
            legs = workload.unscheduled(legs)
            before, kept = list(map(in_unscheduled_cars, before)), list(map(in_unscheduled_cars, kept))
        subproblem = Subproblem(workload, tasks, legs, kept, attempt.budget)
        subproblem.start_from(before, known)
        if workload.has_many_contracts and len(tasks) > _FEW_TASKS:
            places = workload.hubs | (attempt.random.random() > _AT_HUBS)
            subproblem.coarsen(places, attempt.random.random() < 0.5, before)
        duals = np.zeros(len(subproblem.master.open))
        duals[: len(tasks)] = self._memory.worth(tasks, subproblem.guess)
        subproblem.master.start_from(duals)
        repair = workload.context.problem.search.repair
        solved = subproblem.relax(
            Aim(tailing=repair.tailing_percent / 100, rounds=repair.rounds), attempt.budget
        )
        if solved is None:
            return None
        self._memory.appraise(tasks, subproblem.duals)
        self.remember([*before, *map(duty_of, solved.columns)])
        return (subproblem, ceiling) if solved.value - solved.error <= ceiling else None


def moved(
    workload: Workload, memory: Memory, good: Sequence[Duty], freed: Collection[int], attempt: Attempt
) -> Opening:
    """The open work after a change of blocks that only the `good` duties have outlived.

    It is all that they leave, those of them with a `freed` task, and those with a seat in a car that has no driver.
    """
    driven = {leg for duty in good for leg in duty.legs if leg.kind == "car"}
    before = [
        duty
        for duty in good
        if any(task in freed for task in duty.tasks) or any(leg.car not in driven for leg in by_car(duty))
    ]
    uncovered = workload.blocks.keys() - (task for duty in good for task in duty.tasks)
    return Opening(workload, memory, good, before, uncovered, attempt)
