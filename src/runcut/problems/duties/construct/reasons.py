"""Why a trip is left out."""

from collections.abc import Sequence

from runcut.instances.timetable import clock
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.pricing.tasks import NO_TRIP, Task


def overlong_trips(context: DutyContext) -> dict[int, str]:
    """The trips that no driver can work, whatever the blocks."""
    links = context.links
    overlong = (links.end - links.start > context.rules.longest_drive).nonzero()[0].tolist()
    return blame(context, [context.tasks.of_trip(trip) for trip in overlong], proven=True)


def blame(context: DutyContext, stuck: Sequence[int], proven: bool) -> dict[int, str]:
    """The trips to leave out for tasks with no driver. Leaving a trip out takes its deadheads with it."""
    tasks = [context.tasks[task] for task in stuck]
    return {
        task.before if task.after == NO_TRIP else task.after: _reason(context, task, proven)
        for task in [task for task in tasks if task.is_trip] or tasks
    }


def _reason(context: DutyContext, task: Task, proven: bool) -> str:
    what = "it" if task.is_trip else "its layover" if task.standing else "its deadhead"
    if not proven:
        return f"no duties were found that cover {what} together with the rest of the work"
    minutes, most = (task.end - task.start) / 60, context.rules.longest_drive / 60
    if minutes > most and not task.standing:
        return f"{what} takes {minutes:g} minutes, and no duty type allows more than {most:g} without a break"
    transport = " or ".join(context.problem.crew.transport) or "no transport"
    return (
        f"no legal duty can cover {what} ({clock(task.start)} to {clock(task.end)}) on these blocks: with {transport}, "
        "no driver gets there and back within the limits on duration, breaks and vehicle changes"
    )
