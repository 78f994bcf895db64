"""The repairs under the general kernel, where new duties share cars, seats and quotas with the kept ones.

The open work is priced over a sample of the legs, and car matching then gives every driver of the plan a car or a
seat. Two more repairs serve plans in which cars are scarce.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import accumulate

from runcut.alns.search import Attempt
from runcut.exact.model import Column
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.construct.cars import by_car, course
from runcut.problems.duties.construct.drafting import timed_duties
from runcut.problems.duties.construct.matching import match, matched
from runcut.problems.duties.construct.probing import variants
from runcut.problems.duties.construct.type_shares import retyped
from runcut.problems.duties.construct.workload import Workload
from runcut.problems.duties.operators.destroy import Removed
from runcut.problems.duties.operators.groups import AgreementGroups
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.operators.opening import Opening, moved
from runcut.problems.duties.operators.refill import NEAR_THE_LP
from runcut.problems.duties.operators.repair import Drafts, Repair, Repairs
from runcut.problems.duties.pricing.agreement.duty import Duty, duty_of
from runcut.problems.duties.pricing.cover import Schedule

# The seconds by which a candidate's leg may differ from the one that a kept leg has lost as its match. A car that
# waits longer is seldom worth it.
_MOST_IDLE = 7200


class GeneralRepairs(Repairs):
    """If the workload has no fare, every result is legal. Its blocks need not be those of the schedule."""

    def __init__(self, workload: Workload, memory: Memory, relink: bool = False) -> None:
        super().__init__(workload.context, memory, relink)
        self._workload, self._limits = workload, workload.context.problem.exact.dive

    @property
    def offered(self) -> list[Repair]:
        usual = super().offered
        for_cars = [self.car_pricing, *([self.car_mip] if self._workload.car_depots else [])]
        return [*usual[:2], *for_cars, *usual[2:]]

    @property
    def fare(self) -> float:
        return self._workload.fare

    def branch_and_price(self, removed: Removed, attempt: Attempt) -> Schedule | None:
        """Dives as if cars were always at hand, and then matches cars."""
        return self._dive(self._open(removed, attempt), count_cars=False)

    def car_pricing(self, removed: Removed, attempt: Attempt) -> Schedule | None:
        """Dives with every car and seat counted, on no more work than the simplex method is quick with."""
        most = self._workload.context.problem.search.repair.car_tasks
        if removed.buses:  # All the work that new blocks leave open must be taken on.
            opening = self._open(removed, attempt)
            return self._dive(opening, count_cars=len(opening.tasks) <= 2 * most)
        uncovered = removed.uncovered[: max(1, most // 2)]
        sizes = accumulate(len(duty.rows) for duty in removed.duties)
        count = max(3, sum(size + len(uncovered) <= most for size in sizes))
        fewer = replace(removed, duties=removed.duties[:count], uncovered=uncovered)
        return self._dive(self._open(fewer, attempt), count_cars=True)

    def mip(self, removed: Removed, attempt: Attempt) -> Schedule | None:
        opening = self._open(removed, attempt)
        relaxed = opening.relaxed(count_cars=False)
        return relaxed and self._choose(opening, relaxed[0].promising(self._limits.mip_columns))

    def car_mip(self, removed: Removed, attempt: Attempt) -> Schedule | None:
        """Chooses among the known duties whose car travel could match the legs that have lost their match."""
        opening = self._open(removed, attempt)
        lost = [leg for duty in removed.duties for leg in by_car(duty_of(duty))]
        moving = {course(leg) for duty in opening.kept for leg in by_car(duty)}

        def matches(duty: Duty) -> bool:
            return all(
                course(leg) in moving
                or any(
                    course(leg)[:2] == course(old)[:2] and abs(leg.start - old.start) <= _MOST_IDLE
                    for old in lost
                )
                for leg in by_car(duty)
            )

        return self._choose(opening, list(filter(matches, opening.known))[: self._limits.mip_columns // 3])

    def groups(self, schedule: Schedule) -> AgreementGroups:
        return AgreementGroups(self._workload, schedule)

    def _from_trial(
        self, current: Schedule, trial: Schedule, new: Sequence[Column], attempt: Attempt
    ) -> Schedule | None:
        if trial.cost > attempt.ceiling:
            return None
        opening, duties = self._redraft(current, trial.buses, [duty.rows for duty in trial.duties], attempt)
        return self._choose(opening, duties) if duties or trial.buses != current.buses else None

    def _from_drafts(
        self, current: Schedule | None, buses: Sequence[Bus], drafts: Drafts, attempt: Attempt
    ) -> Schedule | None:
        """Drafts stand only if cars can be found for them too. Else they start a dive."""
        opening, duties = self._redraft(current, buses, drafts, attempt)
        complete = sum(len(duty.tasks) for duty in duties) == len(opening.tasks)
        if complete and (
            given := self._result(matched(opening.workload, [*opening.kept, *duties], attempt.budget))
        ):
            return given
        if (found := self._dive(opening, count_cars=False)) or not opening.workload.car_depots:
            return found
        few = len(opening.tasks) <= 2 * opening.workload.context.problem.search.repair.car_tasks
        return self._dive(opening, count_cars=True) if few else None

    def _joined(self, buses: Sequence[Bus], *parts: tuple[Schedule, Collection[Column]]) -> Schedule | None:
        workload = self._workload.with_buses(buses)
        duties = [duty for source, own in parts for duty in self._good(workload, source, own)]
        lost = len(duties) < sum(len(own) for _, own in parts)
        return None if lost else self._result(workload.schedule(duties))

    def _good(self, workload: Workload, schedule: Schedule, duties: Iterable[Column]) -> list[Duty]:
        """Those of a schedule's duties that hold on the workload's blocks."""
        if schedule.buses == workload.buses:
            return list(map(duty_of, duties))
        return workload.taken_over(self._workload.with_buses(schedule.buses), map(duty_of, duties))

    def _open(self, removed: Removed, attempt: Attempt) -> Opening:
        """Of the duties that new blocks leave good, only so many are opened as the repair has time for."""
        schedule, random = removed.schedule, attempt.random
        workload = self._workload.with_buses(self._new_blocks(removed, attempt))
        good = self._good(workload, schedule, schedule.duties)
        if not removed.buses:
            return Opening(
                workload, self.memory, good, list(map(duty_of, removed.duties)), removed.uncovered, attempt
            )
        limits, firsts = workload.context.problem.search.destroy, {duty.tasks[0] for duty in good}
        room = attempt.size.limit(limits.min_duties, limits.max_duties) - (len(schedule.duties) - len(good))
        spared = [duty.rows[0] for duty in removed.duties if duty.rows[0] in firsts]
        return moved(
            workload, self.memory, good, random.sample(spared, max(0, min(room, len(spared)))), attempt
        )

    def _redraft(
        self, current: Schedule | None, buses: Sequence[Bus], drafts: Drafts, attempt: Attempt
    ) -> tuple[Opening, list[Duty]]:
        """The work that is open on these blocks, and the duties for it that the drafts make."""
        workload = self._workload.with_buses(buses)
        good = self._good(workload, current, current.duties) if current else []
        same = {duty.tasks for duty in good}
        new = [
            draft
            for draft in workload.context.tasks.shared_out(drafts, workload.blocks)
            if tuple(draft) not in same
        ]
        freed = {task for draft in new for task in draft}
        opening = moved(workload, self.memory, good, freed, attempt)
        duties = [
            *timed_duties(workload, new),
            *(duty for duty in opening.before if freed.isdisjoint(duty.tasks)),
        ]
        opening.remember(duties)
        return opening, duties

    def _dive(self, opening: Opening, count_cars: bool) -> Schedule | None:
        """If the dive ends well above the LP, or its cars do not fit, a MIP tries the duties that it passed."""
        if not (relaxed := opening.relaxed(count_cars)):
            return None
        (subproblem, ceiling), workload, budget = relaxed, opening.workload, opening.attempt.budget
        assert subproblem.solved is not None
        taken, seen = subproblem.dive(budget, ceiling)
        opening.remember(taken)
        duties = [*opening.kept, *taken]
        dived = workload.schedule(duties)
        if (dived is None or dived.carless) and sum(len(duty.tasks) for duty in taken) == len(opening.tasks):
            dived = match(workload, duties, (), budget) or dived
        other_types = list(retyped(workload, opening.kept, taken, budget))
        dived = self._result(dived)
        if dived and dived.cost - opening.rest <= (1 + NEAR_THE_LP) * subproblem.solved.value:
            return dived
        others = [] if count_cars or (dived and not dived.carless) else self._variants(opening, taken)
        chosen = self._choose(
            opening, [*taken, *others, *other_types, *seen[: self._limits.mip_columns]], dived
        )
        return min(filter(None, (dived, chosen)), key=lambda schedule: schedule.cost, default=None)

    def _variants(self, opening: Opening, duties: Sequence[Duty]) -> list[Duty]:
        found = [other for duty in duties for other in variants(opening.workload, duty)]
        opening.remember(found)
        return found

    def _choose(
        self, opening: Opening, candidates: Sequence[Duty], rival: Schedule | None = None
    ) -> Schedule | None:
        attempt = opening.attempt
        ceiling = min(attempt.ceiling, rival.cost if rival else math.inf)
        return self._result(
            match(opening.workload, opening.kept, candidates, attempt.budget, opening.before, ceiling)
        )

    def _result(self, schedule: Schedule | None) -> Schedule | None:
        return schedule if schedule and (schedule.legal or self._workload.fare) else None
