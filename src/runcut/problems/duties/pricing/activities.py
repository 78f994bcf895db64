"""A duty as the activities of its driver, and those of a duty under the basic limits.

The activities of a duty follow each other without a gap. Places are numbers and times are seconds of the service
day; the writer of a plan gives them names.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from runcut.instances.plan import DutyKind
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.pricing.duty_limits import duty_limits
from runcut.problems.duties.pricing.leg import Leg
from runcut.problems.duties.pricing.rules import Timing, walks

Mark = Literal["long", "split", "standby"]


class Act(NamedTuple):
    """One activity, between two places. `stint` is the number of its task, or its leg, if it is either."""

    kind: DutyKind
    origin: int
    destination: int
    start: int
    end: int
    stint: int | Leg | None = None
    mark: Mark | None = None


class BasicActivities:
    """Fills in the travel, breaks and waits around the tasks of duties that the basic kernel has timed."""

    def __init__(self, context: DutyContext) -> None:
        self._context = context
        self._walks = walks(context.problem.crew, context.links.places)
        self._min_breaks = [duty_limits(kind).min_break for kind in context.problem.crew.duty_types]

    def of(self, numbers: Sequence[int], timing: Timing) -> list[Act]:
        """The activities of the duty with these tasks, from its depot and back."""
        tasks, acts = self._context.tasks, list[Act]()
        depot = tasks[numbers[0]].depot
        here, now = depot, timing.start
        for number, breaks in zip(numbers, timing.breaks, strict=False):
            task = tasks[number]
            acts += self._transfer(here, task.origin, now, task.start, breaks, timing)
            rests = task.end - task.start >= self._min_breaks[timing.type]
            kind: DutyKind = "drive" if not task.standing else "break" if rests else "attend"
            acts.append(Act(kind, task.origin, task.destination, task.start, task.end, number))
            here, now = task.destination, task.end
        return [*acts, *self._transfer(here, depot, now, timing.end, timing.breaks[-1], timing)]

    def _transfer(
        self, origin: int, destination: int, start: int, end: int, breaks: Sequence[int], timing: Timing
    ) -> Iterator[Act]:
        """Travel by way of the places in `breaks`. Spare time goes to the last break, or to a wait at the end."""
        context, min_break = self._context, self._min_breaks[timing.type]
        hops = list(pairwise([origin, *(breaks or [destination]), destination]))
        travel = [int(context.rules.travel[hop]) for hop in hops]
        spare = end - start - sum(travel) - timing.min_break * len(breaks)
        for step, (here, there) in enumerate(hops):
            if here != there:
                walk = int(self._walks[here, there])
                # With no break in this gap, walking in place of waiting changes nothing else.
                has_time = not breaks and walk - travel[step] <= spare
                walking = has_time or "shuttle" not in context.problem.crew.transport
                spare -= walk - travel[step] if walking else 0
                for one, other, time in (
                    [(here, there, walk)] if walking else context.shuttles.hops(here, there)
                ):
                    yield Act("walk" if walking else "shuttle", one, other, start, start + time)
                    start += time
            if step < len(hops) - 1:
                time = (timing.min_break if breaks else 0) + (spare if step == len(hops) - 2 else 0)
                if time or (breaks and min_break == 0):
                    yield Act("break" if time >= min_break else "wait", there, there, start, start + time)
                start += time
