"""An estimate of the joint model's work, by which a run decides which steps it has time for."""

from typing import NamedTuple

from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.integrated.pricing.moves import count_links

# Fitted to the first LP of timetables with 100 to 3,000 trips, on one core.
_SECONDS_PER_TRIP, _SECONDS_PER_LINK = 4e-3, 2e-5
# With no more direct links, and a first LP that takes no more seconds, a node of the model that keeps every event
# apart takes about a second.
_MOST_EXACT_LINKS, _MOST_EXACT_SECONDS = 5000, 2.0


class Work(NamedTuple):
    """The size of a problem's joint model.

    Attributes:
        lp_seconds: About what its first LP takes.
        is_small: Whether a tree can branch on single links, which alone lets it find plans and close the gap.
    """

    lp_seconds: float
    is_small: bool


def joint_work(context: DutyContext) -> Work:
    """Each fleet has its own copy of the trips that it serves, and of their links."""
    links = count_links(context.links)
    seconds = _SECONDS_PER_TRIP * float(context.links.serves.sum()) + _SECONDS_PER_LINK * links
    return Work(seconds, links <= _MOST_EXACT_LINKS and seconds <= _MOST_EXACT_SECONDS)
