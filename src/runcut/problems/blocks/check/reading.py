"""Turns the activities of a block or a duty into steps between places, and checks what both must obey."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from typing import Generic, TypeVar

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import BlockActivity, DutyActivity
from runcut.instances.timetable import clock
from runcut.problems.transit.model.problem import BusProblem

Activity = TypeVar("Activity", BlockActivity, DutyActivity)

# JSON integers have no limit, and beyond this they no longer convert to floats exactly.
LATEST = 2**53


@dataclass(slots=True)
class Step(Generic[Activity]):
    """An activity, with its `from` and `to` as places."""

    activity: Activity
    origin: int
    destination: int
    start: int
    end: int

    @property
    def seconds(self) -> int:
        return self.end - self.start

    @property
    def course(self) -> tuple[int, int, int, int]:
        return self.origin, self.destination, self.start, self.end

    def __str__(self) -> str:
        activity = self.activity
        what: str = activity.kind
        if activity.trip is not None:
            what = f"trip {activity.trip}" if what == "trip" else f"{what} (trip {activity.trip})"
        moves = activity.origin != activity.destination
        route = f"from {activity.origin} to {activity.destination}" if moves else f"at {activity.origin}"
        return f"{what} {route}, {span(self.start, self.end)},"


@dataclass(frozen=True, slots=True)
class Day(Generic[Activity]):
    """A block, duty or car. It has no `steps` if it is too malformed to replay, which is a breach already."""

    id: str
    where: str
    depot: int
    steps: Sequence[Step[Activity]]


def read_day(
    problem: BusProblem,
    name: str,
    where: str,
    depot: str,
    activities: Sequence[Activity],
    found: Findings,
    round_trip: bool = True,
) -> Day[Activity]:
    """Reads activities as steps, and checks that each follows on from the one before.

    Args:
        problem: It gives the places.
        name: The id of the block, duty or car.
        where: What a breach calls it.
        depot: The name of its depot.
        activities: Its activities in order.
        found: Gets the breaches.
        round_trip: Whether it must start and end at its depot.
    """
    index, earlier = problem._places.index, len(found.breaches)
    if all(depot != known.name for known in problem.depots):
        found.breach("unknown_id", where, f"there is no depot {depot!r}")
    if not activities:
        found.breach("empty", where, "it has no activities")
    for number, activity in enumerate(activities, 1):
        for place in dict.fromkeys((activity.origin, activity.destination)):
            if place not in index:
                found.breach("unknown_id", where, f"activity {number}: {place!r} is no depot or terminal")
        if max(abs(activity.start), abs(activity.end)) > LATEST:
            found.breach("activity", where, f"activity {number} has a time that is out of range")
        elif activity.end < activity.start:
            times = f"ends at {clock(activity.end)}, before it starts at {clock(activity.start)}"
            found.breach("activity", where, f"activity {number} ({activity.kind}) {times}")
    if len(found.breaches) > earlier:
        return Day(name, where, -1, ())

    steps = [Step(a, index[a.origin], index[a.destination], a.start, a.end) for a in activities]
    if round_trip and steps[0].origin != index[depot]:
        start = f"{activities[0].origin} at {clock(steps[0].start)}"
        found.breach("depot", where, f"it starts at {start}, not at its depot {depot}")
    if round_trip and steps[-1].destination != index[depot]:
        end = f"{activities[-1].destination} at {clock(steps[-1].end)}"
        found.breach("depot", where, f"it ends at {end}, not at its depot {depot}")
    for before, step in pairwise(steps):
        if step.origin != before.destination:
            found.breach(
                "continuity", where, f"{step} follows an activity that ends at {before.activity.destination}"
            )
        if step.start < before.end:
            found.breach("continuity", where, f"{step} overlaps an activity that ends at {clock(before.end)}")
    return Day(name, where, index[depot], steps)


def check_trip_list(where: str, listed: Sequence[str], run: Sequence[str], found: Findings) -> None:
    """The `trips` field must repeat what the activities say."""
    for number, (stated, actual) in enumerate(zip_longest(listed, run, fillvalue="nothing"), 1):
        if stated != actual or number > min(len(listed), len(run)):
            found.breach(
                "trip_list", where, f"entry {number} of its trips is {stated}; its activities give {actual}"
            )
            return


def span(start: int, end: int) -> str:
    """Two times in seconds, as a range of clock times."""
    return f"{clock(start)}-{clock(end)}"


def minutes(seconds: float) -> str:
    """A length of time, with enough decimals to tell one second from the next."""
    return f"{seconds / 60:.2f}".rstrip("0").rstrip(".") + " min"
