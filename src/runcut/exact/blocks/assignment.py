"""The cheapest blocks: each trip's end is assigned to the start of another trip, or to the depot."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from runcut.exact.blocks.links import Bus, Gaps, Ints, Links
from runcut.exact.model import Floats

# What a caller adds to the cost of each direct link (before, after, gaps); infinity forbids it.
Surcharge = Callable[[Ints, Ints, Gaps], Floats]

_ROWS_AT_ONCE = 128  # Keeps the working arrays in cache.


@dataclass(frozen=True, slots=True)
class LinkPrices:
    """Costs on top of the buses' own, to steer the blocks."""

    direct: Surcharge | None = None
    depot_deadhead: Callable[[Ints], Floats] = np.zeros_like  # By its seconds.


@dataclass(frozen=True, slots=True)
class Assigned:
    buses: list[Bus]
    left_out: list[int]  # As few trips as the fleet limit allows.
    proven: bool  # Whether no blocks are cheaper at these prices.
    bound: float = 0.0  # From `best_blocks`: on the cost, at its prices, of blocks for all the trips ...
    least_buses: int = 0  # ... and on their number.


def assign(
    links: Links, trips: Ints, prices: LinkPrices, most_buses: int | None = None, fleet: int = 0
) -> Assigned:
    """The cheapest blocks of one fleet for some trips."""
    trips = links.in_order(trips)
    if len(trips) == 0 or most_buses == 0:
        return Assigned([], trips.tolist(), proven=True)
    extra, via_depot = _link_costs(links, trips, prices, fleet)
    assigned = _match(trips, extra, via_depot, most_buses, fleet)
    if assigned is None:
        # Trips of no length at one instant followed each other in a circle. Only forward links rule that out.
        extra[np.tril_indices(len(trips))] = np.inf
        assigned = _match(trips, extra, via_depot, most_buses, fleet)
        assert assigned is not None
        return Assigned(assigned.buses, assigned.left_out, proven=False)
    return assigned


def _link_costs(
    links: Links, trips: Ints, prices: LinkPrices, fleet: int
) -> tuple[Floats, NDArray[np.bool_]]:
    """What each link costs more than ending one block there and starting another, and how it is made."""
    depot, rules = links.fleets[fleet].depot, links.types[links.fleets[fleet].type]
    pull_in = rules.cost_per_empty_km * links.in_km[depot, trips] + prices.depot_deadhead(
        links.in_seconds[depot, trips]
    )
    pull_out = rules.cost_per_empty_km * links.out_km[depot, trips] + prices.depot_deadhead(
        links.out_seconds[depot, trips]
    )
    extra = np.full((len(trips), len(trips)), np.inf)
    via_depot = np.zeros(extra.shape, dtype=bool)
    for first in range(0, len(trips), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        later = slice(int(np.searchsorted(links.start[trips], links.start[trips[first]])), None)
        before, after = trips[rows, None], trips[None, later]
        gaps = links.gaps(before, after, depot)
        direct = rules.cost_per_empty_km * gaps.direct_km - pull_in[rows, None] - pull_out[None, later]
        if prices.direct:
            direct += prices.direct(before, after, gaps)
        direct[~gaps.direct] = np.inf
        via_depot[rows, later] = through = gaps.via_depot & (direct > 0)
        extra[rows, later] = np.where(through, 0, direct) - rules.fixed_cost
    np.fill_diagonal(extra, np.inf)
    return extra, via_depot


def _match(
    trips: Ints, extra: Floats, via_depot: NDArray[np.bool_], most_buses: int | None, fleet: int
) -> Assigned | None:
    count = len(trips)
    follower = linear_sum_assignment(np.minimum(extra, 0))[1]
    follower[extra[np.arange(count), follower] > 0] = count
    if most_buses is not None and np.count_nonzero(follower == count) > most_buses:
        follower = _match_within(extra, most_buses)

    skipped = follower == np.arange(count)
    buses = []
    for first in np.setdiff1d(np.arange(count), follower).tolist():
        chain = [first]
        while follower[chain[-1]] < count:
            chain.append(int(follower[chain[-1]]))
        buses.append(
            Bus(tuple(trips[chain].tolist()), tuple(via_depot[chain[:-1], chain[1:]].tolist()), fleet)
        )
    if sum(len(bus.trips) for bus in buses) + np.count_nonzero(skipped) < count:
        return None
    return Assigned(buses, trips[skipped].tolist(), proven=True)


def _match_within(extra: Floats, buses: int) -> Ints:
    """Gives the depot one row and one column per bus. A trip that follows itself is left out."""
    count = len(extra)
    costs = np.zeros((count + buses, count + buses))
    costs[:count, :count] = extra
    dearest = np.abs(extra[np.isfinite(extra)]).max(initial=0)
    costs[np.arange(count), np.arange(count)] = 2 * count * dearest + 1
    return np.minimum(linear_sum_assignment(costs)[1][:count], count).astype(np.int64)
