"""From a legal plan back to a schedule."""

from collections.abc import Sequence

from runcut.construct.bus.given import saved_buses
from runcut.construct.bus.greedy import greedy_duties
from runcut.construct.bus.staffing import Staffed
from runcut.exact.blocks.links import Bus
from runcut.exact.duties.cover import Cover, Yard
from runcut.instances.plan import DutyActivity, Plan
from runcut.kernels.budget import Budget


def read_staffed(yard: Yard, plan: Plan, budget: Budget) -> Staffed | None:
    buses = saved_buses(yard.links, plan.blocks)
    blocks = yard.tasks.blocks(buses)
    cover = Cover(yard, blocks)
    reader = TaskReader(yard, plan, buses)
    duties = [
        yard.duty([task for activity in duty.activities for task in reader.take(activity)], blocks)
        for duty in plan.duties
    ]
    columns = greedy_duties(cover, cover.columns(filter(None, duties)), budget)
    numbers = {trip.id: number for number, trip in enumerate(yard.problem.timetable.trips)}
    unserved = {numbers[entry.id]: entry.reason for entry in plan.unserved}
    return None if cover.uncovered(columns) else Staffed(buses, cover, columns, unserved)


class TaskReader:
    """Finds the tasks in a plan's activities. `buses` are its blocks, in order."""

    def __init__(self, yard: Yard, plan: Plan, buses: Sequence[Bus]) -> None:
        self._yard = yard
        blocks = (block for block in plan.blocks if block.trips)
        self._free = {block.id: list(yard.tasks.of(bus)) for block, bus in zip(blocks, buses, strict=True)}

    def take(self, activity: DutyActivity) -> list[int]:
        """The tasks that an activity is, or is the first part of. Each task is given out once."""
        free = self._free.get(activity.block or "", []) if activity.kind != "ride" else []
        first = next((k for k, number in enumerate(free) if self._starts(activity, number)), len(free))
        last = first + 1
        # One drive may be several parts of a trip.
        while activity.trip and last < len(free) and self._goes_on(activity, free[first], free[last]):
            last += 1
        taken, free[first:last] = free[first:last], []
        return taken

    def _starts(self, activity: DutyActivity, number: int) -> bool:
        task, trips = self._yard.tasks[number], self._yard.problem.timetable.trips
        if task.start != activity.start or task.origin != self._yard.links.places.index[activity.origin]:
            return False
        if activity.kind != "drive":
            return task.standing and activity.end > activity.start
        return not task.standing and activity.trip == (trips[task.after].id if task.is_trip else None)

    def _goes_on(self, activity: DutyActivity, first: int, number: int) -> bool:
        task = self._yard.tasks[number]
        return task.is_trip and task.after == self._yard.tasks[first].after and task.end <= activity.end
