"""Removal of duties (n-CSP), and of blocks with their duties (n-Sequential)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runcut.alns.picking import pick_ranked
from runcut.alns.search import Attempt
from runcut.exact.model import Column
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.operators.memory import DutyMemory
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.problems.transit.model.search import Destroy


@dataclass(frozen=True, slots=True)
class Removed:
    """Duties taken out of a schedule, and the blocks, if any, whose trips are to be linked anew.

    `uncovered` are tasks with no duty yet that the repair should take on too.
    """

    schedule: Schedule
    duties: Sequence[Column]
    buses: Sequence[Bus] = ()
    uncovered: Sequence[int] = ()


def colleagues(context: DutyContext, duties: Sequence[Column], one: Column) -> list[Column]:
    """The duties on the buses of the same depot, with which alone it can trade work under the basic rules."""
    depot = context.tasks[one.rows[0]].depot
    return [duty for duty in duties if context.tasks[duty.rows[0]].depot == depot]


class DutyRemoval:
    """For any rules."""

    def __init__(self, settings: Destroy, memory: DutyMemory) -> None:
        self._settings, self._memory = settings, memory

    def random_duties(self, schedule: Schedule, attempt: Attempt) -> Removed:
        duties = self._candidates(schedule, attempt)
        return Removed(schedule, attempt.random.sample(duties, self._duty_count(duties, attempt)))

    def worst_duties(self, schedule: Schedule, attempt: Attempt) -> Removed:
        """The most wasteful duties, and with them those that they could trade work with."""
        duties = self._candidates(schedule, attempt)
        count = self._duty_count(duties, attempt)
        ranking = sorted(duties, key=self._memory.waste, reverse=True)
        worst = pick_ranked(ranking, max(1, count // 4), self._settings.greed, attempt.random)
        return Removed(schedule, self.with_related(duties, worst, count, attempt))

    def related_duties(self, schedule: Schedule, attempt: Attempt) -> Removed:
        duties = self._candidates(schedule, attempt)
        first = [attempt.random.choice(duties)]
        return Removed(schedule, self.with_related(duties, first, self._duty_count(duties, attempt), attempt))

    def with_related(
        self, duties: Sequence[Column], first: list[Column], count: int, attempt: Attempt
    ) -> list[Column]:
        """Duties are related if a good known duty has work of both."""
        owner = {task: duty for duty in duties for task in duty.rows}
        chosen = dict.fromkeys(first)
        while len(chosen) < count:
            known = self._memory.starting_with(attempt.random.choice(list(chosen)).rows)
            bridges = [
                duty
                for duty in attempt.random.sample(known, min(len(known), 30))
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
        return schedule.duties

    def _duty_count(self, duties: Sequence[Column], attempt: Attempt) -> int:
        limits = self._settings
        return min(len(duties), attempt.size.draw(limits.min_duties, limits.max_duties, attempt.random))


class Removal(DutyRemoval):
    """For a timetable: the duties of one depot, or blocks."""

    def __init__(self, context: DutyContext, memory: DutyMemory) -> None:
        super().__init__(context.problem.search.destroy, memory)
        self._context = context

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

    def _candidates(self, schedule: Schedule, attempt: Attempt) -> list[Column]:
        return colleagues(self._context, schedule.duties, attempt.random.choice(schedule.duties))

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
