"""Removal of duties: at random, the worst, related ones, and those that share cars."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from runcut.alns.picking import pick_ranked
from runcut.alns.search import Attempt
from runcut.exact.model import Column
from runcut.problems.duties.construct.agreement.cars import by_car, car_days, course
from runcut.problems.duties.construct.agreement.office import Office, Roster
from runcut.problems.duties.operators.destroy import Removal, Removed
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.pricing.agreement.duty import UNSCHEDULED, Leg, duty_of

_MOST_UNCOVERED = 100


class CrewRemoval:
    """While a roster has faults, each removal starts from one of them."""

    def __init__(self, office: Office, memory: Memory) -> None:
        self._office, self._memory = office, memory
        self._plain, self._greed = (
            Removal(office.context, memory),
            office.context.problem.search.destroy.greed,
        )

    def random_duties(self, roster: Roster, attempt: Attempt) -> Removed:
        first, uncovered = self._fault(roster, attempt)
        more = attempt.random.sample(roster.duties, self._count(roster, attempt))
        return Removed(roster, list(dict.fromkeys([*first, *more])), uncovered=uncovered)

    def worst_duties(self, roster: Roster, attempt: Attempt) -> Removed:
        """The most wasteful duties, fares included, and those that they could trade work with."""

        def waste(duty: Column) -> float:
            carless = sum(leg.depot == UNSCHEDULED for leg in by_car(duty_of(duty)))
            return self._memory.waste(duty) + self._office.fare * carless

        first, uncovered = self._fault(roster, attempt)
        count = self._count(roster, attempt)
        ranking = sorted(roster.duties, key=waste, reverse=True)
        first += pick_ranked(ranking, max(1, count // 4), self._greed, attempt.random)
        return self._with_related(roster, first, uncovered, count, attempt)

    def related_duties(self, roster: Roster, attempt: Attempt) -> Removed:
        """A duty, some that it hands buses to or takes them from, and those that they could trade work with."""
        first, uncovered = self._fault(roster, attempt)
        count = self._count(roster, attempt)
        first = first or attempt.random.sample(roster.duties, min(1, count))
        while len(first) < count / 2:
            others = self._beside(roster, (task for duty in first for task in duty.rows))
            if not others:
                break
            first.append(attempt.random.choice(others))
        return self._with_related(roster, first, uncovered, count, attempt)

    def car_matches(self, roster: Roster, attempt: Attempt) -> Removed:
        """Everybody on some round trips that cars make at about one time."""
        first, uncovered = self._fault(roster, attempt)
        count, random = self._count(roster, attempt), attempt.random
        outings = [
            outing for day in car_days(self._office.context, roster.crew) or () for outing in _outings(day)
        ]
        if not outings:
            return self.related_duties(roster, attempt)
        own = [leg for duty in first for leg in by_car(duty_of(duty)) if leg.depot == UNSCHEDULED]
        time = random.choice(own or random.choice(outings)).start
        outings.sort(key=lambda outing: max(outing[0].start - time, time - outing[-1].end))
        chosen = dict.fromkeys(first)
        for outing in pick_ranked(outings, count, self._greed, random):
            if len(chosen) >= count * 2 / 3:
                break
            ways = set(map(course, outing))
            chosen |= {d: None for d in roster.duties if not ways.isdisjoint(map(course, by_car(duty_of(d))))}
        return self._with_related(roster, list(chosen), uncovered, count, attempt)

    def _count(self, roster: Roster, attempt: Attempt) -> int:
        """On a small roster too, most removals leave some of it."""
        limits, every = self._office.context.problem.search.destroy, len(roster.duties)
        most = attempt.size.limit(limits.min_duties, limits.max_duties)
        return attempt.random.randint(min(limits.min_duties, every), min(most, every))

    def _fault(self, roster: Roster, attempt: Attempt) -> tuple[list[Column], list[int]]:
        """The duties around one uncovered task or one leg with no car, and the uncovered tasks near it."""
        tasks, blocks, random = self._office.context.tasks, self._office.blocks, attempt.random
        if roster.uncovered and (not roster.carless or random.random() < 0.5):
            one = random.choice(roster.uncovered)
            near = sorted(
                roster.uncovered,
                key=lambda task: (blocks[task] != blocks[one], abs(tasks[task].start - tasks[one].start)),
            )[:_MOST_UNCOVERED]
            return self._beside(roster, (task for task in near if blocks[task] == blocks[one])), near
        if not roster.carless:
            return [], []
        leg = random.choice(roster.carless)
        own = [duty for duty in roster.duties if leg in duty_of(duty).stints]
        return [*own, *(duty for duty in self._beside(roster, [leg.task]) if duty not in own)], []

    def _beside(self, roster: Roster, tasks: Iterable[int]) -> list[Column]:
        """The duties that have none of these tasks, but one just before or after."""
        given, order = set(tasks), list(self._office.context.tasks.blocks(roster.buses).items())
        beside = {
            other if one in given else one
            for (one, block), (other, then) in pairwise(order)
            if block == then and (one in given) != (other in given)
        }
        return [d for d in roster.duties if given.isdisjoint(d.rows) and not beside.isdisjoint(d.rows)]

    def _with_related(
        self, roster: Roster, first: list[Column], uncovered: list[int], count: int, attempt: Attempt
    ) -> Removed:
        count = max(count, len(set(first)))
        duties = self._plain.with_related(roster.duties, first, count, attempt) if first else []
        return Removed(roster, duties, uncovered=uncovered)


def _outings(day: Sequence[Leg]) -> list[list[Leg]]:
    """A car's legs, parted where it is at its depot."""
    outings: list[list[Leg]] = []
    for leg in day:
        if leg.origin == leg.depot:
            outings.append([])
        outings[-1].append(leg)
    return outings
