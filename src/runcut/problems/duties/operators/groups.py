"""Duties as users' operators see them: groups of tasks, on blocks that stay as they are."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from random import Random

from runcut.alns.groups import Groups, Item, Unit
from runcut.exact.model import Column
from runcut.problems.duties.construct.drafting import timed_duties
from runcut.problems.duties.construct.matching import matched
from runcut.problems.duties.construct.workload import Workload, as_column
from runcut.problems.duties.operators.destroy import Removed
from runcut.problems.duties.operators.locks import keeps_locks
from runcut.problems.duties.pricing.agreement.duty import duty_of
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.run.budget import Budget


def unit_of(duty: Column) -> Unit:
    """A duty under any rules."""
    return Unit(duty.cost, duty.rows, None, duty)


class ScheduleGroups(Groups[Schedule, Removed]):
    """What the duties of any legal `schedule` share. Those with the `locked` tasks are not shown."""

    noun = "duty"
    rule = "no driver can do these tasks in turn within the rules"
    limits = "a limit on staff cars or on the numbers and averages of duties"

    def __init__(self, schedule: Schedule, locked: frozenset[tuple[int, ...]] = frozenset()) -> None:
        self._schedule, self.left_out = schedule, ()
        self._locked = [duty for duty in schedule.duties if duty.rows in locked]
        self.units = [unit_of(duty) for duty in schedule.duties if duty.rows not in locked]

    def removal(self, items: Sequence[int]) -> Removed:
        return Removed(self._schedule, self.holding(items))

    def removed_by(self, removal: Removed, random: Random) -> Iterable[int]:
        return (task for duty in removal.duties for task in duty.rows)


class DutyGroups(ScheduleGroups):
    """Under the basic kernel, where no duty depends on another."""

    def __init__(self, context: DutyContext, schedule: Schedule) -> None:
        super().__init__(schedule, context.locked.duties)
        self.problem, self._context = context.problem, context
        self._blocks = context.tasks.blocks(schedule.buses)

    def item(self, number: int) -> Item:
        task = self._context.tasks[number]
        origin, destination = self._context.tasks.ends(task)
        between = "stand" if task.standing else "deadhead"
        name = self.problem.timetable.trips[task.after].id if task.is_trip else between
        return Item(id=name, start=task.start, end=task.end, origin=origin, destination=destination)

    def in_order(self, items: Iterable[int]) -> tuple[int, ...]:
        """Tasks that take no time share their times, and are numbered in the order of their block."""
        tasks = self._context.tasks
        return tuple(sorted(items, key=lambda task: (tasks[task].start, tasks[task].end, task)))

    def ways(self, items: tuple[int, ...]) -> Iterator[Unit]:
        tasks = self._context.tasks
        if all(tasks[one].end <= tasks[other].start for one, other in pairwise(items)):
            yield from map(unit_of, self._timed(items))

    def plan_of(self, units: Sequence[Unit], budget: Budget) -> Schedule | None:
        return self._context.schedule(self._schedule.buses, [*self._locked, *(unit.own for unit in units)])

    def _timed(self, tasks: Sequence[int]) -> Iterable[Column]:
        return filter(None, [self._context.duty(tasks, self._blocks)])


class AgreementGroups(DutyGroups):
    """Under the general kernel. A duty alone is costed with a car always at hand, and a plan's are then matched."""

    def __init__(self, workload: Workload, schedule: Schedule) -> None:
        super().__init__(workload.context, schedule)
        self._workload = workload.with_buses(schedule.buses)

    def plan_of(self, units: Sequence[Unit], budget: Budget) -> Schedule | None:
        duties = [duty_of(duty) for duty in (*self._locked, *(unit.own for unit in units))]
        after = matched(self._workload, duties, budget)
        return after if after.legal and keeps_locks(self._context.locked, self._schedule, after) else None

    def _timed(self, tasks: Sequence[int]) -> Iterable[Column]:
        return map(as_column, timed_duties(self._workload, [tasks]))
