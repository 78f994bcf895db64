"""Blocks from scratch: by assignment, line by line, or first fit."""

import threading
from collections.abc import Sequence

import numpy as np

from runcut.exact.blocks.assignment import Assigned, LinkPrices, assign
from runcut.exact.blocks.links import Bus, Ints, Links
from runcut.kernels.budget import Budget

_QUICK_TRIPS = 1000  # So few are assigned in a moment, whatever the time limit.


def assign_in_time(
    links: Links, trips: Ints, prices: LinkPrices, most_buses: int | None, budget: Budget
) -> Assigned:
    """The cheapest blocks, or first-fit ones if the budget runs out: an assignment cannot be stopped midway."""
    outcome: list[Assigned | BaseException] = []

    def work() -> None:
        try:
            outcome.append(assign(links, trips, prices, most_buses))
        except BaseException as error:
            outcome.append(error)

    thread = threading.Thread(target=work, daemon=True)
    if len(trips) <= _QUICK_TRIPS:
        work()
    elif not budget.expired:
        thread.start()
    while thread.is_alive() and not budget.expired:
        thread.join(0.05)
    if not outcome:
        buses, left_out = within_fleet(
            first_fit(links, [Bus((trip,), ()) for trip in trips.tolist()]), most_buses
        )
        return Assigned(buses, left_out, proven=False)
    if isinstance(outcome[0], BaseException):
        raise outcome[0]
    return outcome[0]


def first_fit(links: Links, parts: Sequence[Bus], direct: bool = True) -> list[Bus]:
    """Gives each part of a block, in order of time, to the bus that can take it with the least empty running."""
    buses: list[Bus] = []
    last = np.zeros(len(parts), dtype=np.int64)
    for part in sorted(parts, key=lambda part: (links.start[part.trips[0]], links.end[part.trips[-1]])):
        before, after = last[: len(buses)], np.array(part.trips[:1])
        depot = links.depot(part)
        gaps = links.gaps(before, after, depot)
        through_km = np.where(gaps.via_depot, links.in_km[depot, before] + links.out_km[depot, after], np.inf)
        km = np.minimum(np.where(gaps.direct & direct, gaps.direct_km, np.inf), through_km)
        if np.isfinite(km).any():
            best = int(np.argmin(km))
            link = bool(through_km[best] <= km[best])
            buses[best] = Bus(
                buses[best].trips + part.trips, (*buses[best].via_depot, link, *part.via_depot), part.fleet
            )
        else:
            best = len(buses)
            buses.append(part)
        last[best] = part.trips[-1]
    return buses


def by_lines(links: Links, trips: Ints, prices: LinkPrices) -> list[list[Bus]]:
    """The cheapest blocks of each route on its own."""
    routes = links.route[trips]
    return [assign(links, trips[routes == route], prices).buses for route in np.unique(routes)]


def within_fleet(buses: Sequence[Bus], most_buses: int | None) -> tuple[list[Bus], list[int]]:
    """The longest blocks that the fleet can run, and the trips of the others."""
    ranked = sorted(buses, key=lambda bus: -len(bus.trips))
    kept = len(ranked) if most_buses is None else most_buses
    return ranked[:kept], [trip for bus in ranked[kept:] for trip in bus.trips]
