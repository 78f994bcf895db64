"""The duties of a `bdsp` file as users' operators see them: groups of legs."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from runcut.alns.groups import Item, Unit
from runcut.problems.bdsp.pricing.legs import Legs, schedule_of
from runcut.problems.duties.operators.groups import ScheduleGroups, unit_of
from runcut.problems.duties.pricing.cover import Schedule
from runcut.run.budget import Budget


class LegGroups(ScheduleGroups):
    def __init__(self, legs: Legs, schedule: Schedule) -> None:
        super().__init__(schedule)
        self.problem, self._legs = legs.problem, legs
        self._times = legs.table[:, 2:4].tolist()

    def item(self, number: int) -> Item:
        name, places = self._legs.names[number], self._legs.problem.places
        leg = self._legs.problem.legs[name]
        origin, destination = places[leg.origin].name, places[leg.destination].name
        return Item(id=name, start=60 * leg.start, end=60 * leg.end, origin=origin, destination=destination)

    def in_order(self, items: Iterable[int]) -> tuple[int, ...]:
        return tuple(sorted(items, key=lambda leg: (self._times[leg], leg)))

    def ways(self, items: tuple[int, ...]) -> Iterator[Unit]:
        is_in_turn = all(self._times[one][1] <= self._times[other][0] for one, other in pairwise(items))
        if is_in_turn and (duty := self._legs.duty(items)):
            yield unit_of(duty)

    def plan_of(self, units: Sequence[Unit], budget: Budget) -> Schedule:
        return schedule_of([unit.own for unit in units])
