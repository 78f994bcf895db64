"""The work that a removal has left open, and its LP."""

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

_KNOWN_PER_TASK, _FEW_TASKS = 3, 50
_AT_HUBS = 0.5  # The share of repairs under rich rules that make new reliefs only there.
_MOST_FARE = (
    0.02  # Of the dearest duty's cost. A random fare steers an LP that does not count cars to fewer of them.
)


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
        workload, attempt, tasks, before, kept = (
            self.workload,
            self.attempt,
            self.tasks,
            self.before,
            self.kept,
        )
        if not tasks:
            return None
        known, ceiling = self.known[: _KNOWN_PER_TASK * len(tasks)], attempt.ceiling - self.rest
        # A driver who comes by a lift brings no car for the one who goes, which only a count of cars sees.
        lifts = not workload.car_depots or attempt.random.random() < (0.7 if count_cars else 0.3)
        legs = offers(workload, tasks, before, kept, known[: 2 * len(before)], lifts, attempt.random)
        if not count_cars:
            workload = workload.with_fare(_MOST_FARE * attempt.random.random() ** 2)
            ceiling += workload.fare * sum(len(by_car(duty)) for duty in before)
            legs, before, kept = (
                workload.unscheduled(legs),
                list(map(in_unscheduled_cars, before)),
                list(map(in_unscheduled_cars, kept)),
            )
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
    """After a change of blocks that only the `good` duties have outlived. It opens all the work that they leave,
    those of them with a `freed` task, and those with a seat in a car that has lost its driver."""
    driven = {leg for duty in good for leg in duty.legs if leg.kind == "car"}
    before = [
        duty
        for duty in good
        if any(task in freed for task in duty.tasks) or any(leg.car not in driven for leg in by_car(duty))
    ]
    uncovered = workload.blocks.keys() - (task for duty in good for task in duty.tasks)
    return Opening(workload, memory, good, before, uncovered, attempt)
