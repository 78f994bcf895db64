"""Link prices that choose among equally cheap blocks, in favour of those that are easy to staff.

The prices are so small that they never outweigh a real difference in cost.
"""

import numpy as np

from runcut.exact.model import Floats
from runcut.problems.blocks.pricing.assignment import LinkPrices
from runcut.problems.blocks.pricing.links import Gaps, Ints, Links
from runcut.problems.transit.model.rules import Crew, seconds

# Links are weighed in seconds of a driver's time. These three are matters of taste, not measurements.
_ROUTE_CHANGE = 120  # What a change of route counts as.
_MOST_FOR_A_LINK = 7200
_MOST_FOR_A_DEPOT_DEADHEAD = 3600


def tie_break(links: Links) -> LinkPrices:
    """Prices that prefer little time between trips, layovers long enough for a break, and staying on one route."""
    fixed_cost = min(kind.fixed_cost for kind in links.problem._bus_types)
    # All the links together must weigh less than the tolerance within which costs count as equal.
    per_second = 2e-9 * np.clip(fixed_cost, 1, 1000) / min(len(links), 50) / 3600

    def direct(before: Ints, after: Ints, gaps: Gaps) -> Floats:
        change = _ROUTE_CHANGE * links.changes_route(before, after)
        time = gaps.seconds - break_seconds(links.problem.crew, gaps) + change
        return np.asarray(per_second * np.minimum(time, _MOST_FOR_A_LINK))

    def depot_deadhead(time: Ints) -> Floats:
        return np.asarray(per_second * np.minimum(time, _MOST_FOR_A_DEPOT_DEADHEAD))

    return LinkPrices(direct, depot_deadhead, slight=True)


def shortest_break(crew: Crew) -> float:
    """The seconds that are enough for a break in some type of duty."""
    return min(seconds(kind.min_break_minutes) for kind in crew.duty_types)


def break_seconds(crew: Crew, gaps: Gaps) -> Floats:
    """For each direct link, the length of the shortest break if its layover can hold one, and otherwise 0."""
    shortest = shortest_break(crew)
    return np.where(gaps.standing >= shortest, shortest, 0.0)
