"""From a plan back to duties: finds the tasks in its activities, and lets the kernel time them."""

from collections.abc import Sequence

from runcut.exact.model import Column
from runcut.instances.plan import DutyActivity, Plan
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.solve.kernel import Kernel


def read_duties(kernel: Kernel, plan: Plan, buses: Sequence[Bus]) -> list[Column]:
    """Those of a plan's duties that the kernel can express. `buses` are the plan's blocks, in its order."""
    reader = TaskReader(kernel.context, plan, buses)
    tasks = ([task for activity in duty.activities for task in reader.take(activity)] for duty in plan.duties)
    return [duty for duty in map(kernel.read, plan.duties, tasks) if duty]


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
