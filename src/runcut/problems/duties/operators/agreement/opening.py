"""The work that a removal has left open, and its LP."""

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import cast

import numpy as np

from runcut.alns.search import Attempt
from runcut.exact.generation import Aim
from runcut.problems.duties.construct.agreement.cars import by_car, in_taxis
from runcut.problems.duties.construct.agreement.hole import Hole
from runcut.problems.duties.construct.agreement.office import Memo, Office
from runcut.problems.duties.operators.agreement.offers import offers
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.pricing.agreement.duty import UNSCHEDULED, Duty, duty_of

_KNOWN_PER_TASK, _FEW_TASKS = 3, 50
_AT_HUBS = 0.5  # The share of repairs under rich rules that make new reliefs only there.
_MOST_FARE = (
    0.02  # Of the dearest duty's cost. A random fare steers an LP that does not count cars to fewer of them.
)


class Opening:
    """Of the `duties` on the office's blocks, those in `before` are open, and so are the `uncovered` tasks."""

    def __init__(
        self,
        office: Office,
        memory: Memory,
        duties: Sequence[Duty],
        before: Sequence[Duty],
        uncovered: Iterable[int],
        attempt: Attempt,
    ) -> None:
        self.office, self.before, self.attempt, self._memory = office, before, attempt, memory
        tasks = {*uncovered, *(task for duty in before for task in duty.tasks)}
        self.tasks = [task for task in office.blocks if task in tasks]
        self.kept = [duty for duty in duties if duty.tasks[0] not in tasks]
        carless = sum(leg.depot == UNSCHEDULED for duty in self.kept for leg in by_car(duty))
        left = len(office.blocks) - len(tasks) - sum(len(duty.tasks) for duty in self.kept)
        # What a hole's LP does not count.
        self.rest = office.context.bus_cost(office.buses) + sum(duty.cost for duty in self.kept)
        self.rest += office.fare * carless + office.penalty * left

    @cached_property
    def known(self) -> list[Duty]:
        """The remembered duties that keep to the open work, unmatched, the least wasteful first."""
        within = set(self.tasks).issuperset
        memos = (memo for memo in self._memory.starting_with(self.tasks) if within(memo.rows))
        return self.office.still_good(cast(Memo, memo.data) for memo in sorted(memos, key=self._memory.waste))

    def remember(self, duties: Sequence[Duty]) -> None:
        self._memory.keep(map(self.office.memo, duties))

    def relaxed(self, count_cars: bool) -> tuple[Hole, float] | None:
        """The hole with its LP solved, and the most that the LP may come to; None if it is above that."""
        office, attempt, tasks, before, kept = self.office, self.attempt, self.tasks, self.before, self.kept
        if not tasks:
            return None
        known, ceiling = self.known[: _KNOWN_PER_TASK * len(tasks)], attempt.ceiling - self.rest
        # A driver who comes by a lift brings no car for the one who goes, which only a count of cars sees.
        lifts = not office.car_depots or attempt.random.random() < (0.7 if count_cars else 0.3)
        legs = offers(office, tasks, before, kept, known[: 2 * len(before)], lifts, attempt.random)
        if not count_cars:
            office = office.charging(_MOST_FARE * attempt.random.random() ** 2)
            ceiling += office.fare * sum(len(by_car(duty)) for duty in before)
            legs, before, kept = office.taxis(legs), list(map(in_taxis, before)), list(map(in_taxis, kept))
        hole = Hole(office, tasks, legs, kept, attempt.budget)
        hole.start_from(before, known)
        if office.is_rich and len(tasks) > _FEW_TASKS:
            places = office.hubs | (attempt.random.random() > _AT_HUBS)
            hole.coarsen(places, attempt.random.random() < 0.5, before)
        duals = np.zeros(len(hole.master.open))
        duals[: len(tasks)] = self._memory.worth(tasks, hole.guess)
        hole.master.start_from(duals)
        repair = office.context.problem.search.repair
        solved = hole.relax(Aim(tailing=repair.tailing_percent / 100, rounds=repair.rounds), attempt.budget)
        if solved is None:
            return None
        self._memory.appraise(tasks, hole.duals)
        self.remember([*before, *map(duty_of, solved.columns)])
        return (hole, ceiling) if solved.value - solved.error <= ceiling else None


def moved(
    office: Office, memory: Memory, good: Sequence[Duty], freed: Collection[int], attempt: Attempt
) -> Opening:
    """After a change of blocks that only the `good` duties have outlived. It opens all the work that they leave,
    those of them with a `freed` task, and those with a seat in a car that has lost its driver."""
    driven = {leg for duty in good for leg in duty.legs if leg.kind == "car"}
    before = [
        duty
        for duty in good
        if any(task in freed for task in duty.tasks) or any(leg.car not in driven for leg in by_car(duty))
    ]
    uncovered = office.blocks.keys() - (task for duty in good for task in duty.tasks)
    return Opening(office, memory, good, before, uncovered, attempt)
