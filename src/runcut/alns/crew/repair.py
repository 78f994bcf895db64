"""New duties and cars for the removed ones: by the branch-and-price heuristic, by MIP or by trading."""

import math
from collections.abc import Sequence
from itertools import accumulate

from runcut.alns.bus import destroy, repair
from runcut.alns.bus.memory import Memory
from runcut.alns.crew.destroy import Removed
from runcut.alns.crew.opening import Opening
from runcut.alns.search import Attempt
from runcut.construct.crew.cars import by_car, course
from runcut.construct.crew.drafting import realised, sketch
from runcut.construct.crew.matching import match
from runcut.construct.crew.office import Office, Roster
from runcut.construct.crew.probing import variants
from runcut.exact.crew.duty import Duty, duty_of
from runcut.exact.model import Column

_NEAR_THE_LP = 0.002
_MOST_IDLE = 7200  # By which a candidate's leg may differ from the one that a kept leg has lost as its match.


class Repairs:
    """With no fare, they give only legal rosters."""

    def __init__(self, office: Office, memory: Memory) -> None:
        self._office, self._memory, self._limits = office, memory, office.yard.problem.exact.dive
        self._sketch = sketch(office.yard)
        self._drafts = repair.Repairs(self._sketch, Memory(self._sketch), relink=False)

    def branch_and_price(self, removed: Removed, attempt: Attempt) -> Roster | None:
        """Dives as if cars were always at hand, and then matches cars."""
        return self._dive(Opening(self._office, self._memory, removed, attempt), count_cars=False)

    def car_pricing(self, removed: Removed, attempt: Attempt) -> Roster | None:
        """Dives with every car and seat counted, on no more work than the simplex method is quick with."""
        most = self._office.yard.problem.search.repair.car_tasks
        uncovered = removed.uncovered[: max(1, most // 2)]
        sizes = accumulate(len(duty.rows) for duty in removed.duties)
        count = max(3, sum(size + len(uncovered) <= most for size in sizes))
        fewer = Removed(removed.roster, removed.duties[:count], uncovered)
        return self._dive(Opening(self._office, self._memory, fewer, attempt), count_cars=True)

    def mip(self, removed: Removed, attempt: Attempt) -> Roster | None:
        """Chooses among the known and newly priced duties of least reduced cost that cover the open work."""
        opening = Opening(self._office, self._memory, removed, attempt)
        relaxed = opening.relaxed(count_cars=False)
        return relaxed and self._choose(opening, relaxed[0].promising(self._limits.mip_columns))

    def car_mip(self, removed: Removed, attempt: Attempt) -> Roster | None:
        """Chooses among the known duties whose car travel could match the legs that have lost their match."""
        opening = Opening(self._office, self._memory, removed, attempt)
        lost = [leg for duty in opening.before for leg in by_car(duty)]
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
        roster = removed.roster
        drafts = self._sketch.schedule(roster.buses, [Column(duty.cost, duty.rows) for duty in roster.duties])
        gone = [Column(duty.cost, duty.rows) for duty in removed.duties]
        traded = self._drafts.trade(destroy.Removed(drafts, gone), attempt)
        if traded is None or traded.cost > attempt.ceiling:
            return None
        old, new = {duty.rows for duty in roster.duties}, [duty.rows for duty in traded.duties]
        changed = [duty for duty in roster.duties if duty.rows not in new]
        opening = Opening(self._office, self._memory, Removed(roster, changed, roster.uncovered), attempt)
        duties = list(realised(self._office, (tasks for tasks in new if tasks not in old)))
        opening.remember(duties)
        return self._choose(opening, duties) if duties else None

    def merge(self, before: Roster, after: Roster, current: Roster) -> Roster | None:
        old, new = set(before.duties) - set(after.duties), set(after.duties) - set(before.duties)
        if not old <= set(current.duties):
            return None
        duties = [*(set(current.duties) - old), *new]
        return self._result(self._office.roster(list(map(duty_of, duties))))

    def _dive(self, opening: Opening, count_cars: bool) -> Roster | None:
        """If the dive ends well above the LP, or its cars do not fit, a MIP tries the duties that it passed."""
        if not (relaxed := opening.relaxed(count_cars)):
            return None
        (hole, ceiling), office, budget = relaxed, self._office, opening.attempt.budget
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
        found = [other for duty in duties for other in variants(self._office, duty)]
        opening.remember(found)
        return found

    def _choose(
        self, opening: Opening, candidates: Sequence[Duty], rival: Roster | None = None
    ) -> Roster | None:
        attempt = opening.attempt
        ceiling = min(attempt.ceiling, rival.cost if rival else math.inf)
        return self._result(
            match(self._office, opening.kept, candidates, attempt.budget, opening.before, ceiling)
        )

    def _result(self, roster: Roster | None) -> Roster | None:
        return roster if roster and (roster.legal or self._office.fare) else None
