"""From a legal plan back to a schedule."""

from collections.abc import Sequence

from runcut.instances.plan import DutyActivity, Plan
from runcut.problems.blocks.construct.given import saved_buses
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.construct.greedy import greedy_duties
from runcut.problems.duties.construct.staffing import Staffed
from runcut.problems.duties.pricing.cover import Cover, DutyContext
from runcut.run.budget import Budget


def read_staffed(context: DutyContext, plan: Plan, budget: Budget) -> Staffed | None:
    buses = saved_buses(context.links, plan.blocks)
    blocks = context.tasks.blocks(buses)
    cover = Cover(context, blocks)
    reader = TaskReader(context, plan, buses)
    duties = [
        context.duty([task for activity in duty.activities for task in reader.take(activity)], blocks)
        for duty in plan.duties
    ]
    columns = greedy_duties(cover, cover.columns(filter(None, duties)), budget)
    numbers = {trip.id: number for number, trip in enumerate(context.problem.timetable.trips)}
    unserved = {numbers[entry.id]: entry.reason for entry in plan.unserved}
    return None if cover.uncovered(columns) else Staffed(buses, cover, columns, unserved)


class TaskReader:
    """Finds the tasks in a plan's activities. `buses` are its blocks, in order."""

    def __init__(self, context: DutyContext, plan: Plan, buses: Sequence[Bus]) -> None:
        self._context = context
        blocks = (block for block in plan.blocks if block.trips)
        self._free = {block.id: list(context.tasks.of(bus)) for block, bus in zip(blocks, buses, strict=True)}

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
        task, trips = self._context.tasks[number], self._context.problem.timetable.trips
        if task.start != activity.start or task.origin != self._context.links.places.index[activity.origin]:
            return False
        if activity.kind != "drive":
            return task.standing and activity.end > activity.start
        return not task.standing and activity.trip == (trips[task.after].id if task.is_trip else None)

    def _goes_on(self, activity: DutyActivity, first: int, number: int) -> bool:
        task = self._context.tasks[number]
        return task.is_trip and task.after == self._context.tasks[first].after and task.end <= activity.end
