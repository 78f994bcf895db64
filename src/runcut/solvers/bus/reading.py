"""From a legal plan back to a schedule."""

from collections.abc import Sequence

from runcut.construct.bus.given import saved_buses
from runcut.construct.bus.greedy import greedy_duties
from runcut.construct.bus.staffing import Staffed
from runcut.exact.duties.cover import Cover, Schedule, Yard
from runcut.instances.plan import DutyActivity
from runcut.solvers.run import Run


def read_start(yard: Yard, run: Run[Schedule]) -> Staffed | None:
    """The run's start plan, if it has one that serves every trip."""
    plan = run.start
    if plan is None:
        return None
    if plan.unserved:
        run.warnings.append("the start plan leaves trips unserved, so the run starts afresh")
        return None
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
    columns = greedy_duties(cover, cover.columns(filter(None, duties)), run.budget)
    return None if cover.uncovered(columns) else Staffed(buses, cover, columns, {})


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
