"""The removals of the search: of duties (n-CSP in Perumal's thesis), and of blocks with their duties (n-Sequential).

A removal only names what is to go; the schedule itself is not changed. `DutyRemoval` suits any rules, and `Removal`
adds what a timetable brings: depots, blocks, staff cars, and the faults of a schedule that is not yet legal.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from runcut.alns.picking import pick_ranked
from runcut.alns.search import Attempt
from runcut.exact.model import Column
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.construct.cars import by_car, car_days, course
from runcut.problems.duties.construct.workload import carless_legs, detailed
from runcut.problems.duties.operators.memory import DutyMemory
from runcut.problems.duties.pricing.agreement.duty import duty_of
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.problems.duties.pricing.leg import Leg
from runcut.problems.transit.model.search import Destroy

# These two keep a removal, and the repair after it, quick on a large plan: the known duties that are looked at for
# each related duty, and the uncovered tasks that one repair takes on.
_BRIDGES_SAMPLED, _MOST_UNCOVERED = 30, 100


@dataclass(frozen=True, slots=True)
class Removed:
    """Duties taken out of a schedule, and the blocks, if any, whose trips are to be linked anew.

    `uncovered` are tasks with no duty yet that the repair should take on too.
    """

    schedule: Schedule
    duties: Sequence[Column]
    buses: Sequence[Bus] = ()
    uncovered: Sequence[int] = ()


def of_same_depot(context: DutyContext, duties: Sequence[Column], one: Column) -> list[Column]:
    """The duties on the buses of the same depot, with which alone it can trade work under the basic rules."""
    depot = context.tasks[one.rows[0]].depot
    return [duty for duty in duties if context.tasks[duty.rows[0]].depot == depot]


class DutyRemoval:
    """Removals of duties under any rules. While a schedule has faults, each starts from one of them."""

    def __init__(self, settings: Destroy, memory: DutyMemory) -> None:
        self._settings, self._memory = settings, memory

    def random_duties(self, schedule: Schedule, attempt: Attempt) -> Removed:
        first, uncovered = self._at_fault(schedule, attempt)
        duties = self._candidates(schedule, attempt)
        more = attempt.random.sample(duties, self._duty_count(duties, attempt))
        return Removed(schedule, list(dict.fromkeys([*first, *more])), uncovered=uncovered)

    def worst_duties(self, schedule: Schedule, attempt: Attempt) -> Removed:
        """The duties of highest reduced cost, and with them those that they could trade work with."""
        first, uncovered = self._at_fault(schedule, attempt)
        duties = self._candidates(schedule, attempt)
        count = self._duty_count(duties, attempt)
        ranking = sorted(duties, key=self._waste, reverse=True)
        first += pick_ranked(ranking, max(1, count // 4), self._settings.greed, attempt.random)
        return Removed(schedule, self.with_related(duties, first, count, attempt), uncovered=uncovered)

    def related_duties(self, schedule: Schedule, attempt: Attempt) -> Removed:
        """A duty, and those that it could trade work with."""
        first, uncovered = self._at_fault(schedule, attempt)
        duties = self._candidates(schedule, attempt)
        first = first or attempt.random.sample(duties, min(1, len(duties)))
        count = self._duty_count(duties, attempt)
        first = self._with_handovers(schedule, first, count, attempt)
        return Removed(schedule, self.with_related(duties, first, count, attempt), uncovered=uncovered)

    def with_related(
        self, duties: Sequence[Column], first: list[Column], count: int, attempt: Attempt
    ) -> list[Column]:
        """`first`, and more of the `duties` up to `count`. Duties are related if a good known duty has work of both."""
        owner = {task: duty for duty in duties for task in duty.rows}
        chosen = dict.fromkeys(first)
        count = max(count, len(chosen))
        while 0 < len(chosen) < count:
            known = self._memory.starting_with(attempt.random.choice(list(chosen)).rows)
            bridges = [
                duty
                for duty in attempt.random.sample(known, min(len(known), _BRIDGES_SAMPLED))
                if duty.rows[-1] in owner and owner[duty.rows[-1]] not in chosen
            ]
            for bridge in pick_ranked(
                sorted(bridges, key=self._memory.waste), 1, self._settings.greed, attempt.random
            ):
                chosen.update((owner[task], None) for task in bridge.rows if task in owner)
            if not bridges:
                chosen[attempt.random.choice(duties)] = None
        return list(chosen)[:count]

    def _candidates(self, schedule: Schedule, attempt: Attempt) -> Sequence[Column]:
        """The duties among which one removal chooses."""
        return schedule.duties

    def _at_fault(self, schedule: Schedule, attempt: Attempt) -> tuple[list[Column], list[int]]:
        """The duties to start from because of one of the schedule's faults, and the uncovered tasks to take on."""
        return [], []

    def _waste(self, duty: Column) -> float:
        return self._memory.waste(duty)

    def _with_handovers(
        self, schedule: Schedule, first: list[Column], count: int, attempt: Attempt
    ) -> list[Column]:
        return first

    def _duty_count(self, duties: Sequence[Column], attempt: Attempt) -> int:
        limits = self._settings
        return min(len(duties), attempt.size.draw(limits.min_duties, limits.max_duties, attempt.random))


class Removal(DutyRemoval):
    """The removals for a timetable. `fare` is the penalty on each leg that has no staff car."""

    def __init__(self, context: DutyContext, memory: DutyMemory, fare: float = 0.0) -> None:
        super().__init__(context.problem.search.destroy, memory)
        self._context, self._fare = context, fare

    def car_matches(self, schedule: Schedule, attempt: Attempt) -> Removed:
        """Everybody on some round trips that cars make at about one time."""
        outings = [own for day in car_days(self._context, detailed(schedule)) or () for own in _outings(day)]
        if not outings:
            return self.related_duties(schedule, attempt)
        first, uncovered = self._at_fault(schedule, attempt)
        count, random = self._duty_count(schedule.duties, attempt), attempt.random
        time = random.choice(carless_legs(map(duty_of, first)) or random.choice(outings)).start
        outings.sort(key=lambda outing: max(outing[0].start - time, time - outing[-1].end))
        chosen = dict.fromkeys(first)
        for outing in pick_ranked(outings, count, self._settings.greed, random):
            if len(chosen) >= count * 2 / 3:
                break
            ways = set(map(course, outing))
            chosen |= {
                duty: None
                for duty in schedule.duties
                if not ways.isdisjoint(map(course, by_car(duty_of(duty))))
            }
        duties = self.with_related(schedule.duties, list(chosen), count, attempt)
        return Removed(schedule, duties, uncovered=uncovered)

    def random_blocks(self, schedule: Schedule, attempt: Attempt) -> Removed:
        return self._with_duties(
            schedule, attempt.random.sample(schedule.buses, self._bus_count(schedule, attempt))
        )

    def worst_blocks(self, schedule: Schedule, attempt: Attempt) -> Removed:
        """A block that stands or runs empty the most, and those that it could trade trips with."""
        tasks = self._context.tasks

        def waste(bus: Bus) -> int:
            return sum(
                task.end - task.start for task in map(tasks.__getitem__, tasks.of(bus)) if not task.is_trip
            )

        worst = pick_ranked(
            sorted(schedule.buses, key=waste, reverse=True), 1, self._settings.greed, attempt.random
        )
        return self._with_neighbours(schedule, worst[0], attempt)

    def related_blocks(self, schedule: Schedule, attempt: Attempt) -> Removed:
        return self._with_neighbours(schedule, attempt.random.choice(schedule.buses), attempt)

    def _candidates(self, schedule: Schedule, attempt: Attempt) -> Sequence[Column]:
        """Under the basic kernel the depots share nothing, so a removal keeps to one."""
        if not self._context.is_basic:
            return schedule.duties
        return of_same_depot(self._context, schedule.duties, attempt.random.choice(schedule.duties))

    def _duty_count(self, duties: Sequence[Column], attempt: Attempt) -> int:
        """The general kernel is slow to price, so there most removals leave some of even a small schedule."""
        if self._context.is_basic:
            return super()._duty_count(duties, attempt)
        least = self._settings.min_duties
        most = attempt.size.limit(least, self._settings.max_duties)
        return attempt.random.randint(min(least, len(duties)), min(most, len(duties)))

    def _waste(self, duty: Column) -> float:
        fares = self._fare and self._fare * len(carless_legs([duty_of(duty)]))
        return self._memory.waste(duty) + fares

    def _at_fault(self, schedule: Schedule, attempt: Attempt) -> tuple[list[Column], list[int]]:
        """The duties around one uncovered task or one leg with no car, and the uncovered tasks near it."""
        tasks, random = self._context.tasks, attempt.random
        if schedule.uncovered and (not schedule.carless or random.random() < 0.5):
            one, blocks = random.choice(schedule.uncovered), tasks.blocks(schedule.buses)
            near = sorted(
                schedule.uncovered,
                key=lambda task: (blocks[task] != blocks[one], abs(tasks[task].start - tasks[one].start)),
            )[:_MOST_UNCOVERED]
            return self._beside(schedule, (task for task in near if blocks[task] == blocks[one])), near
        if not schedule.carless:
            return [], []
        leg = random.choice(carless_legs(detailed(schedule)))
        own = [duty for duty in schedule.duties if leg in duty_of(duty).stints]
        return [*own, *(duty for duty in self._beside(schedule, [leg.task]) if duty not in own)], []

    def _with_handovers(
        self, schedule: Schedule, first: list[Column], count: int, attempt: Attempt
    ) -> list[Column]:
        """Adds duties that hand buses to these or take them over, as the two drivers at a relief may share a car."""
        while not self._context.is_basic and len(first) < count / 2:
            if not (others := self._beside(schedule, (task for duty in first for task in duty.rows))):
                break
            first = [*first, attempt.random.choice(others)]
        return first

    def _beside(self, schedule: Schedule, tasks: Iterable[int]) -> list[Column]:
        """The duties that have none of these tasks, but one just before or after."""
        given, order = set(tasks), list(self._context.tasks.blocks(schedule.buses).items())
        beside = {
            other if one in given else one
            for (one, block), (other, then) in pairwise(order)
            if block == then and (one in given) != (other in given)
        }
        return [d for d in schedule.duties if given.isdisjoint(d.rows) and not beside.isdisjoint(d.rows)]

    def _bus_count(self, schedule: Schedule, attempt: Attempt) -> int:
        limits = self._settings
        return min(
            len(schedule.buses), attempt.size.draw(limits.min_blocks, limits.max_blocks, attempt.random)
        )

    def _with_neighbours(self, schedule: Schedule, first: Bus, attempt: Attempt) -> Removed:
        """Blocks are related if one often leaves a place soon after the other arrives there."""
        links = self._context.links
        own, others = np.array(first.trips)[:, None], [bus for bus in schedule.buses if bus != first]
        every, depot = np.arange(len(links))[None, :], links.depot(first)
        chances = np.zeros(len(links))
        for gaps in (links.gaps(own, every, depot), links.gaps(every, own, depot)):
            chances += (gaps.direct / (1 + gaps.direct_km + np.abs(gaps.seconds) / 900)).sum(axis=0)
        ranking = sorted(others, key=lambda bus: -chances[list(bus.trips)].sum())
        count = self._bus_count(schedule, attempt) - 1
        return self._with_duties(
            schedule, [first, *pick_ranked(ranking, count, self._settings.greed, attempt.random)]
        )

    def _with_duties(self, schedule: Schedule, buses: list[Bus]) -> Removed:
        tasks = set(self._context.tasks.blocks(buses))
        return Removed(schedule, [duty for duty in schedule.duties if not tasks.isdisjoint(duty.rows)], buses)


def _outings(day: Sequence[Leg]) -> list[list[Leg]]:
    """A car's legs, parted where it is at its depot."""
    outings: list[list[Leg]] = []
    for leg in day:
        if leg.origin == leg.depot:
            outings.append([])
        outings[-1].append(leg)
    return outings
