"""Tests whether the fleet can run some blocks, and makes small changes to blocks that keep them legal.

The links within a block are taken to be legal. What is tested is routes, charge, plugs and the numbers of buses.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from runcut.problems.blocks.construct.sharing import buses_taken, within_limits
from runcut.problems.blocks.pricing.charging import keeps_charge, shares_plugs
from runcut.problems.blocks.pricing.links import Bus, Links


def can_run(links: Links, bus: Bus) -> bool:
    """Whether its fleet may serve its routes, and keeps its charge with a plug always free."""
    return bool(links.serves[bus.fleet, list(bus.trips)].all()) and keeps_charge(links, bus)


def runnable(links: Links, buses: Sequence[Bus]) -> bool:
    """Whether the fleet can run all these blocks together."""
    return (
        within_limits(links, buses)
        and all(can_run(links, bus) for bus in buses)
        and shares_plugs(links, buses)
    )


def has_room(links: Links, kept: Sequence[Bus], bus: Bus) -> bool:
    """Whether there is a bus, and a plug when it needs one, for one more block beside runnable ones."""
    return within_limits(links, [*kept, bus]) and can_run(links, bus) and shares_plugs(links, [*kept, bus])


def within_fleet(
    links: Links, buses: Sequence[Bus], kept: Sequence[Bus] = ()
) -> tuple[list[Bus], dict[int, str]]:
    """The longest of the blocks that can be run beside the kept ones, and the trips left out, with the reasons.

    A block that runs out of charge loses its last trips.
    """
    ranked = sorted(buses, key=lambda bus: -len(bus.trips))
    if runnable(links, [*kept, *ranked]):
        return ranked, {}
    taken, reasons = list(kept), dict[int, str]()
    for bus in ranked:
        heads = (Bus(bus.trips[:k], bus.via_depot[: k - 1], bus.fleet) for k in range(len(bus.trips), 0, -1))
        head = next((head for head in heads if has_room(links, taken, head)), None)
        if head != bus:
            reasons |= dict.fromkeys(
                bus.trips[len(head.trips) if head else 0 :], _obstacle(links, taken, bus)
            )
        if head:
            taken.append(head)
    return taken[len(kept) :], reasons


def _obstacle(links: Links, kept: Sequence[Bus], bus: Bus) -> str:
    """Why a block's trips are left out when there is no room for it."""
    fleet = links.fleets[bus.fleet]
    depot, kind = links.problem.depots[fleet.depot], links.types[fleet.type]
    at_depot = buses_taken(links, [other for other in (*kept, bus) if links.depot(other) == fleet.depot])
    if depot.buses is not None and len(at_depot) > depot.buses:
        return f"depot {depot.name} has too few buses to run it as well (buses: {depot.buses})"
    if not within_limits(links, [*kept, bus]):
        return f"type {kind.name} has too few buses to run it as well (buses: {kind.buses})"
    if not can_run(links, bus):
        return "its bus would run out of charge once the trips with no driver are taken from its block"
    return "no plug is free when its bus would have to charge (chargers: plugs)"


def alone(links: Links, *trips: int) -> list[Bus]:
    """The buses that could run just one trip, or one chain of linked trips, the cheapest first."""
    buses = (Bus(trips, (False,) * (len(trips) - 1), fleet) for fleet in range(len(links.fleets)))
    return sorted((bus for bus in buses if can_run(links, bus)), key=links.cost)


def linked_parts(links: Links, bus: Bus) -> list[tuple[bool, Bus]]:
    """A block cut between all trips that are not linked. Each part comes with whether it starts from the depot."""
    cuts = [k for k, (one, other) in enumerate(pairwise(bus.trips), 1) if links.following.get(one) != other]
    return [
        (
            not begin or bus.via_depot[begin - 1],
            Bus(bus.trips[begin:end], bus.via_depot[begin : end - 1], bus.fleet),
        )
        for begin, end in pairwise([0, *cuts, len(bus.trips)])
    ]


def joined(links: Links, runs: Sequence[Bus]) -> list[Bus]:
    """Joins runs, each from the depot and back, into blocks by first fit.

    In order of time, each goes to the first bus of its fleet that is back in the depot with enough charge, or else to a
    new one.
    """
    buses: list[Bus] = []
    for run in sorted(runs, key=lambda run: (links.start[run.trips[0]], links.end[run.trips[-1]])):
        last = np.array([bus.trips[-1] for bus in buses], dtype=np.int64)
        for block in np.flatnonzero(links.gaps(last, np.array(run.trips[:1]), links.depot(run)).via_depot):
            bus = buses[block]
            longer = Bus(bus.trips + run.trips, (*bus.via_depot, True, *run.via_depot), run.fleet)
            if bus.fleet == run.fleet and keeps_charge(links, longer):
                buses[block] = longer
                break
        else:
            buses.append(run)
    return buses
