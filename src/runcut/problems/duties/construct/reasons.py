"""Which trips are left out for want of a driver, and why.

A reason for a task is a sentence in which `{}` stands for the task and its times, or `{what}` for the task alone.
The reasons here are those of the basic limits; `diagnosis` has those of a full agreement.
"""

from collections.abc import Mapping

from runcut.instances.timetable import clock
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.pricing.tasks import NO_TRIP

NOT_FOUND = "no duties were found that cover {} together with the rest of the work"


def overlong_trips(context: DutyContext) -> dict[int, str]:
    """The trips that no driver can work, whatever the blocks. Only the basic limits tell this from a trip alone."""
    if not context.is_basic:
        return {}
    links = context.links
    overlong = (links.end - links.start > context.rules.longest_drive).nonzero()[0].tolist()
    tasks = [context.tasks.of_trip(trip) for trip in overlong]
    return by_trip(context, dict.fromkeys(tasks, 0), {task: beyond_limits(context, task) for task in tasks})


def beyond_limits(context: DutyContext, number: int) -> str:
    """The reason for a task that provably has no duty under the basic limits."""
    task = context.tasks[number]
    minutes, most = (task.end - task.start) / 60, context.rules.longest_drive / 60
    if minutes > most and not task.standing:
        return (
            f"{{what}} takes {minutes:g} minutes, and no duty type allows more than {most:g} without a break"
        )
    transport = " or ".join(context.problem.crew.transport) or "no transport"
    return (
        f"no legal duty can cover {{}} on these blocks: with {transport}, "
        "no driver gets there and back within the limits on duration, breaks and vehicle changes"
    )


def by_trip(context: DutyContext, blocks: Mapping[int, int], reasons: Mapping[int, str]) -> dict[int, str]:
    """The trips to leave out for the tasks in `reasons`, each with its finished sentence.

    Leaving a trip out takes its deadheads and layovers with it, so a block that loses a trip is not blamed for those.
    """
    tasks, trips = context.tasks, {}
    with_trips = {blocks[number] for number in reasons if tasks[number].is_trip}
    for number, reason in reasons.items():
        task = tasks[number]
        if task.is_trip or blocks[number] not in with_trips:
            what = "it" if task.is_trip else "its layover" if task.standing else "its deadhead"
            when = f"{what} ({clock(task.start)} to {clock(task.end)})"
            trip = task.before if task.after == NO_TRIP else task.after
            trips[trip] = reason.replace("{what}", what, 1).replace("{}", when, 1)
    return trips
