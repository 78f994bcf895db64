"""How many buses some blocks take, where one bus may run several of them.

That is so only for given blocks (`problem: duties` with the agency's or a plan's). Elsewhere the solver would join two
such blocks by a visit to the depot, so a block is a bus, and the bounds count it as one. Blocks that share a bus have
one depot, one type and one route group. Times are in seconds.
"""

import math
from collections import defaultdict
from collections.abc import Iterable

from runcut.problems.blocks.model.problem import given_source
from runcut.problems.blocks.pricing.links import Bus, Links
from runcut.problems.transit.model.peak import Span, most_at_once


def within_limits(links: Links, buses: Iterable[Bus]) -> bool:
    """Whether every depot and every type has enough buses for these blocks."""
    blocks = list(buses)
    return links.within_limits(blocks) or links.quotas.after(buses_taken(links, blocks)).kept


def buses_taken(links: Links, blocks: Iterable[Bus]) -> list[int]:
    """The fleet of each bus that these blocks take."""
    if given_source(links.problem) is None:
        return [block.fleet for block in blocks]
    spans = defaultdict(list)
    for block in blocks:
        spans[block.fleet].append(time_taken(links, block))
    return [fleet for fleet, own in spans.items() for _ in range(most_at_once(own))]


def time_taken(links: Links, block: Bus) -> Span:
    """From a block's pull-out until its bus is ready for another block."""
    depot, first, last = links.depot(block), block.trips[0], block.trips[-1]
    back = links.end.item(last) + links.in_seconds.item(depot, last)
    return links.start.item(first) - links.out_seconds.item(depot, first), back + _refill(links, block.fleet)


def _refill(links: Links, fleet: int) -> float:
    """The time that an empty bus takes to fill at its depot, as every block starts full.

    A plan books no plug between blocks, so a bus cannot count on one where plugs or power are limited. Where buses
    must be refilled, each block has a night of its own.
    """
    battery, depot = links.batteries[fleet], links.fleets[fleet].depot
    if battery is None or (battery.recharge_seconds == 0 and not battery.refills):
        return 0
    charger = links.problem._chargers.get(depot)
    if battery.refills or depot in links.plugs or (charger and charger.max_kw):
        return math.inf
    if battery.recharge_seconds is not None:
        return battery.recharge_seconds
    rate = battery.per_second.item(depot)
    return math.ceil(1 / rate - 1e-6) if rate else math.inf
