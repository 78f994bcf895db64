"""From a legal plan back to a schedule."""

from collections.abc import Callable, Sequence

from runcut.construct.bus.given import saved_buses
from runcut.construct.bus.greedy import greedy_duties
from runcut.construct.bus.staffing import Staffed
from runcut.exact.duties.cover import Cover, Schedule, Yard
from runcut.instances.plan import DutyActivity, Plan
from runcut.kernels.budget import Budget
from runcut.solvers.run import Run


def start_or(yard: Yard, run: Run[Schedule], afresh: Callable[[], Staffed]) -> Staffed:
    """The run's start plan, unless there is none or a fresh plan serves more trips."""
    start = _read(yard, run.start, run.budget) if run.start else None
    if start and not start.unserved:
        return start
    return min(filter(None, (start, afresh())), key=lambda staffed: len(staffed.unserved))


def _read(yard: Yard, plan: Plan, budget: Budget) -> Staffed | None:
    buses = saved_buses(yard.links, plan.blocks)
    blocks = yard.tasks.blocks(buses)
    cover = Cover(yard, blocks)
    by_block = {block.id: yard.tasks.of(bus) for block, bus in zip(plan.blocks, buses, strict=True)}
    free = set(blocks)
    duties = []
    for duty in plan.duties:
        tasks = []
        for activity in duty.activities:
            if (
                activity.block is not None
                and (task := _task(yard, activity, by_block[activity.block], free)) is not None
            ):
                tasks.append(task)
                free.remove(task)
        duties.append(yard.duty(tasks, blocks))
    columns = greedy_duties(cover, cover.columns(filter(None, duties)), budget)
    numbers = {trip.id: number for number, trip in enumerate(yard.problem.timetable.trips)}
    unserved = {numbers[entry.id]: entry.reason for entry in plan.unserved}
    return None if cover.uncovered(columns) else Staffed(buses, cover, columns, unserved)


def _task(yard: Yard, activity: DutyActivity, block: Sequence[int], free: set[int]) -> int | None:
    """The task that an activity is, or is the first part of."""
    trips, places = yard.problem.timetable.trips, yard.links.places.index
    for number in block:
        task = yard.tasks[number]
        if number not in free or task.start != activity.start or task.origin != places[activity.origin]:
            continue
        if activity.kind != "drive":
            if task.standing and activity.end > activity.start:
                return number
        elif not task.standing and activity.trip == (trips[task.after].id if task.is_trip else None):
            return number
    return None
