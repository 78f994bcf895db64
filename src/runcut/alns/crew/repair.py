"""New duties and cars for the removed ones: by the branch-and-price heuristic, or by a MIP over candidates."""

import math
from collections.abc import Sequence

import numpy as np

from runcut.alns.bus.memory import Memory
from runcut.alns.crew.destroy import Removed
from runcut.alns.crew.offers import offers
from runcut.alns.search import Attempt
from runcut.construct.crew.cars import by_car, unmatched
from runcut.construct.crew.hole import Hole
from runcut.construct.crew.matching import match
from runcut.construct.crew.office import Office, Roster, as_column
from runcut.exact.crew.duty import UNSCHEDULED, Duty, duty_of
from runcut.exact.generation import Aim

_NEAR_THE_LP = 0.002
_KNOWN_PER_TASK = 3
_MOST_IDLE = 7200  # Of a car between two legs that a candidate would match.


class Repairs:
    """With no fare, they give only legal rosters."""

    def __init__(self, office: Office, memory: Memory) -> None:
        self._office, self._memory, self._limits = office, memory, office.yard.problem.exact.dive

    def branch_and_price(self, removed: Removed, attempt: Attempt) -> Roster | None:
        """Dives; if that ends well above the LP, a MIP tries the duties that the dive passed."""
        if not (hole := self._relaxed(removed, attempt)):
            return None
        assert hole.solved is not None
        rest = self._rest(removed)
        taken, seen = hole.dive(attempt.budget, attempt.ceiling - rest)
        dived = self._office.roster([*hole.kept, *taken])
        if dived and dived.cost - rest <= (1 + _NEAR_THE_LP) * hole.solved.value:
            return self._result(dived)
        candidates = [*taken, *seen[: self._limits.mip_columns]]
        options = self._choose(removed, candidates, attempt, dived), self._result(dived)
        return min(filter(None, options), key=lambda roster: roster.cost, default=None)

    def mip(self, removed: Removed, attempt: Attempt) -> Roster | None:
        """Chooses among the known and newly priced duties of least reduced cost that cover the open work."""
        hole = self._relaxed(removed, attempt)
        return hole and self._choose(removed, hole.promising(self._limits.mip_columns), attempt)

    def car_mip(self, removed: Removed, attempt: Attempt) -> Roster | None:
        """Chooses among known duties, first those that bring or take a car which the removal has left unmatched.

        It prices nothing, and any driver may change cars, so it finds seats that the other repairs are not offered.
        """
        loose = [leg for duty in removed.duties for leg in by_car(duty_of(duty))]

        def matches(duty: Duty) -> bool:
            return all(
                any(
                    (leg.origin, leg.destination) == (other.origin, other.destination)
                    and abs(leg.start - other.start) <= _MOST_IDLE
                    for other in loose
                )
                for leg in by_car(duty)
            )

        known = filter(matches, self._known(self._tasks(removed)))
        return self._choose(removed, list(known)[: self._limits.mip_columns], attempt)

    def merge(self, before: Roster, after: Roster, current: Roster) -> Roster | None:
        old, new = set(before.duties) - set(after.duties), set(after.duties) - set(before.duties)
        if not old <= set(current.duties):
            return None
        duties = [*(set(current.duties) - old), *new]
        return self._result(self._office.roster(list(map(duty_of, duties))))

    def _tasks(self, removed: Removed) -> list[int]:
        tasks = {*removed.uncovered, *(task for duty in removed.duties for task in duty.rows)}
        return [task for task in self._office.blocks if task in tasks]

    def _kept(self, removed: Removed) -> list[Duty]:
        gone = {duty.rows[0] for duty in removed.duties}
        return [duty_of(duty) for duty in removed.roster.duties if duty.rows[0] not in gone]

    def _known(self, tasks: Sequence[int]) -> list[Duty]:
        """The least wasteful first."""
        within = set(tasks).issuperset
        duties = (duty for duty in self._memory.starting_with(tasks) if within(duty.rows))
        return list(map(duty_of, sorted(duties, key=self._memory.waste)))

    def _rest(self, removed: Removed) -> float:
        """The cost of what stays as it is, but for quotas."""
        office, roster, kept = self._office, removed.roster, self._kept(removed)
        carless = sum(leg.depot == UNSCHEDULED for duty in kept for leg in by_car(duty))
        faults = office.fare * carless + office.penalty * (len(roster.uncovered) - len(removed.uncovered))
        return office.yard.bus_cost(office.buses) + sum(duty.cost for duty in kept) + faults

    def _relaxed(self, removed: Removed, attempt: Attempt) -> Hole | None:
        """The hole with its LP solved, unless that shows that no duties are cheap enough."""
        office, memory, repair = self._office, self._memory, self._office.yard.problem.search.repair
        tasks, kept, before = self._tasks(removed), self._kept(removed), list(map(duty_of, removed.duties))
        if not tasks:
            return None
        known = self._known(tasks)[: _KNOWN_PER_TASK * len(tasks)]
        legs = offers(office, tasks, before, kept, known[: 2 * len(before)], attempt.random)
        hole = Hole(office, tasks, legs, kept, attempt.budget)
        hole.start_from(before, known)
        duals = np.zeros(len(hole.master.open))
        duals[: len(tasks)] = memory.worth(tasks, hole.guess)
        hole.master.start_from(duals)
        solved = hole.relax(Aim(tailing=repair.tailing_percent / 100, rounds=repair.rounds), attempt.budget)
        if solved is None:
            return None
        memory.appraise(tasks, hole.duals)
        self._keep([*before, *map(duty_of, solved.columns)])
        return hole if solved.value + self._rest(removed) <= attempt.ceiling else None

    def _choose(
        self, removed: Removed, candidates: Sequence[Duty], attempt: Attempt, rival: Roster | None = None
    ) -> Roster | None:
        ceiling = min(attempt.ceiling, rival.cost if rival else math.inf)
        before = map(duty_of, removed.duties)
        return self._result(
            match(self._office, self._kept(removed), candidates, attempt.budget, before, ceiling)
        )

    def _result(self, roster: Roster | None) -> Roster | None:
        return roster if roster and (roster.legal or self._office.fare) else None

    def _keep(self, duties: Sequence[Duty]) -> None:
        self._memory.keep(as_column(unmatched(self._office.yard, duty)) for duty in duties)
