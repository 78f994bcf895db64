"""New duties and cars for the removed ones: by the branch-and-price heuristic, by MIP or by trading."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import cast

from runcut.alns.search import Attempt
from runcut.exact.model import Column
from runcut.problems.blocks.construct.fleet import runnable
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.construct.agreement.cars import by_car, course
from runcut.problems.duties.construct.agreement.drafting import realised, sketch
from runcut.problems.duties.construct.agreement.matching import match, matched
from runcut.problems.duties.construct.agreement.office import Office, Roster
from runcut.problems.duties.construct.agreement.probing import variants
from runcut.problems.duties.operators import repair
from runcut.problems.duties.operators.agreement.opening import Opening, moved
from runcut.problems.duties.operators.destroy import Removed
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.operators.relinking import merged_buses, relinked
from runcut.problems.duties.pricing.agreement.duty import Duty, duty_of
from runcut.problems.duties.pricing.cover import Schedule

_NEAR_THE_LP = 0.002
_MOST_IDLE = 7200  # By which a candidate's leg may differ from the one that a kept leg has lost as its match.


class Repairs:
    """With no fare, they give only legal rosters. The office's blocks need not be those of the roster."""

    def __init__(self, office: Office, memory: Memory, relink: bool = False) -> None:
        self._office, self._memory, self._limits = office, memory, office.context.problem.exact.dive
        self._sketch = sketch(office.context)
        self._drafts = repair.Repairs(self._sketch, Memory(self._sketch), relink)

    def branch_and_price(self, removed: Removed, attempt: Attempt) -> Roster | None:
        """Dives as if cars were always at hand, and then matches cars."""
        return self._dive(self._open(removed, attempt), count_cars=False)

    def car_pricing(self, removed: Removed, attempt: Attempt) -> Roster | None:
        """Dives with every car and seat counted, on no more work than the simplex method is quick with."""
        most = self._office.context.problem.search.repair.car_tasks
        if removed.buses:  # All the work that new blocks leave open must be taken on.
            opening = self._open(removed, attempt)
            return self._dive(opening, count_cars=len(opening.tasks) <= 2 * most)
        uncovered = removed.uncovered[: max(1, most // 2)]
        sizes = accumulate(len(duty.rows) for duty in removed.duties)
        count = max(3, sum(size + len(uncovered) <= most for size in sizes))
        fewer = replace(removed, duties=removed.duties[:count], uncovered=uncovered)
        return self._dive(self._open(fewer, attempt), count_cars=True)

    def mip(self, removed: Removed, attempt: Attempt) -> Roster | None:
        """Chooses among the known and newly priced duties of least reduced cost that cover the open work."""
        opening = self._open(removed, attempt)
        relaxed = opening.relaxed(count_cars=False)
        return relaxed and self._choose(opening, relaxed[0].promising(self._limits.mip_columns))

    def car_mip(self, removed: Removed, attempt: Attempt) -> Roster | None:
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

    def trade(self, removed: Removed, attempt: Attempt) -> Roster | None:
        """Anneals with shuttles, and then matches cars. It knows only the basic limits of a duty."""
        roster = cast(Roster, removed.schedule)
        drafts = self._sketch.schedule(roster.buses, [Column(duty.cost, duty.rows) for duty in roster.duties])
        gone = [Column(duty.cost, duty.rows) for duty in removed.duties]
        traded = self._drafts.trade(Removed(drafts, gone, removed.buses), attempt)
        if traded is None or traded.cost > attempt.ceiling:
            return None
        opening, duties = self._redraft(roster, traded.buses, [duty.rows for duty in traded.duties], attempt)
        return self._choose(opening, duties) if duties or traded.buses != roster.buses else None

    def restaff(
        self, current: Roster | None, buses: Sequence[Bus], drafts: Sequence[Sequence[int]], attempt: Attempt
    ) -> Roster | None:
        """Drafts stand if they are legal and complete and cars can be found for them. Else they start a dive."""
        if not runnable(self._office.context.links, buses):
            return None
        opening, duties = self._redraft(current, buses, drafts, attempt)
        complete = sum(len(duty.tasks) for duty in duties) == len(opening.tasks)
        if complete and (
            given := self._result(matched(opening.office, [*opening.kept, *duties], attempt.budget))
        ):
            return given
        if (found := self._dive(opening, count_cars=False)) or not opening.office.car_depots:
            return found
        few = len(opening.tasks) <= 2 * opening.office.context.problem.search.repair.car_tasks
        return self._dive(opening, count_cars=True) if few else None

    def merge(self, before: Roster, after: Roster, current: Roster) -> Roster | None:
        old, new = set(before.duties) - set(after.duties), set(after.duties) - set(before.duties)
        if (
            not old <= set(current.duties)
            or (buses := merged_buses(self._office.context, before, after, current)) is None
        ):
            return None
        office = self._office.with_buses(buses)
        duties = [*self._good(office, current, set(current.duties) - old), *self._good(office, after, new)]
        lost = len(duties) < len(current.duties) - len(old) + len(new)
        return None if lost else self._result(office.roster(duties))

    def _good(self, office: Office, roster: Schedule, duties: Iterable[Column]) -> list[Duty]:
        """Those of a roster's duties that hold on the office's blocks."""
        if roster.buses == office.buses:
            return list(map(duty_of, duties))
        return office.taken_over(self._office.with_buses(roster.buses), map(duty_of, duties))

    def _open(self, removed: Removed, attempt: Attempt) -> Opening:
        """Of the duties that new blocks leave good, only so many are opened as the repair has time for."""
        roster, random = removed.schedule, attempt.random
        office = self._office.with_buses(
            relinked(self._sketch, removed, attempt) if removed.buses else roster.buses
        )
        good = self._good(office, roster, roster.duties)
        if not removed.buses:
            return Opening(
                office, self._memory, good, list(map(duty_of, removed.duties)), removed.uncovered, attempt
            )
        limits, firsts = office.context.problem.search.destroy, {duty.tasks[0] for duty in good}
        room = attempt.size.limit(limits.min_duties, limits.max_duties) - (len(roster.duties) - len(good))
        spared = [duty.rows[0] for duty in removed.duties if duty.rows[0] in firsts]
        return moved(
            office, self._memory, good, random.sample(spared, max(0, min(room, len(spared)))), attempt
        )

    def _redraft(
        self, current: Roster | None, buses: Sequence[Bus], drafts: Sequence[Sequence[int]], attempt: Attempt
    ) -> tuple[Opening, list[Duty]]:
        """The work that is open on these blocks, and the duties for it that the drafts make."""
        office = self._office.with_buses(buses)
        good = self._good(office, current, current.duties) if current else []
        same = {duty.tasks for duty in good}
        new = [
            draft
            for draft in office.context.tasks.shared_out(drafts, office.blocks)
            if tuple(draft) not in same
        ]
        freed = {task for draft in new for task in draft}
        opening = moved(office, self._memory, good, freed, attempt)
        duties = [*realised(office, new), *(duty for duty in opening.before if freed.isdisjoint(duty.tasks))]
        opening.remember(duties)
        return opening, duties

    def _dive(self, opening: Opening, count_cars: bool) -> Roster | None:
        """If the dive ends well above the LP, or its cars do not fit, a MIP tries the duties that it passed."""
        if not (relaxed := opening.relaxed(count_cars)):
            return None
        (hole, ceiling), office, budget = relaxed, opening.office, opening.attempt.budget
        assert hole.solved is not None
        taken, seen = hole.dive(budget, ceiling)
        opening.remember(taken)
        duties = [*opening.kept, *taken]
        dived = office.roster(duties)
        if (dived is None or dived.carless) and sum(len(duty.tasks) for duty in taken) == len(opening.tasks):
            dived = match(office, duties, (), budget) or dived
        dived = self._result(dived)
        if dived and dived.cost - opening.rest <= (1 + _NEAR_THE_LP) * hole.solved.value:
            return dived
        others = [] if count_cars or (dived and not dived.carless) else self._variants(opening, taken)
        chosen = self._choose(opening, [*taken, *others, *seen[: self._limits.mip_columns]], dived)
        return min(filter(None, (dived, chosen)), key=lambda roster: roster.cost, default=None)

    def _variants(self, opening: Opening, duties: Sequence[Duty]) -> list[Duty]:
        found = [other for duty in duties for other in variants(opening.office, duty)]
        opening.remember(found)
        return found

    def _choose(
        self, opening: Opening, candidates: Sequence[Duty], rival: Roster | None = None
    ) -> Roster | None:
        attempt = opening.attempt
        ceiling = min(attempt.ceiling, rival.cost if rival else math.inf)
        return self._result(
            match(opening.office, opening.kept, candidates, attempt.budget, opening.before, ceiling)
        )

    def _result(self, roster: Roster | None) -> Roster | None:
        return roster if roster and (roster.legal or self._office.fare) else None
