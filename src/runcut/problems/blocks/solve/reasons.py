"""Says, in words for the user, why a trip of a timetable has no bus: range, routes, or too few buses or plugs."""

import math
from collections.abc import Iterable

import numpy as np

from runcut.problems.blocks.pricing.links import Links
from runcut.problems.blocks.pricing.merged import Merged
from runcut.problems.blocks.pricing.sample import stranded_trips


def block_reasons(links: Links, left_out: Iterable[int]) -> dict[int, str]:
    """The reason for each trip that is left out, by its index."""
    trips = list(left_out)
    if not trips:
        return {}
    merged = Merged(links, np.arange(len(links)))
    stranded = set(stranded_trips(merged.links, merged.trips)[0])
    chains = {trip: chain for chain in links.chains(range(len(links))) for trip in chain}
    names, reasons = [trip.id for trip in links.problem.timetable.trips], {}
    for trip in trips:
        chain = chains[trip]
        reason = _too_far(merged.links, chain[0]) if chain[0] in stranded else _no_bus(links, trip)
        if len(chain) > 1:
            if not merged.links.serves[:, chain[0]].any() and links.serves[:, trip].any():
                reason = "no type of bus may serve all their routes"
            elif not set(trips).issuperset(chain):
                reason = "the bus that runs the others cannot run it as well"
            reason = (
                f"it is one of {len(chain)} linked trips, from {names[chain[0]]} to {names[chain[-1]]}, that one bus "
                f"must run as a whole (`instance.linked_trips: ignore` lifts that); {reason}"
            )
        reasons[trip] = reason
    return reasons


def _too_far(links: Links, trip: int) -> str:
    """The range that a trip needs, for the fleet that comes nearest to running it."""
    options = [
        (
            float(links.out_km[f.depot, trip] + links.km[trip] + links.in_km[f.depot, trip]),
            battery.range_km,
            f,
        )
        for f, battery, serves in zip(links.fleets, links.batteries, links.serves[:, trip], strict=True)
        if battery and serves
    ]
    if not options:
        return _no_bus(links, trip)
    km, has, fleet = min(options, key=lambda option: option[0] / option[1])
    kind, needed = links.types[fleet.type], math.ceil(10 * km - 1e-9) / 10
    battery = (
        f" (a battery of {math.ceil(10 * kind.battery_kwh * km / has) / 10:g} kWh)"
        if kind.battery_kwh
        else ""
    )
    whose = f"type {kind.name}" if kind.name else "a bus"
    return (
        f"no bus can reach it, run it and return on one charge: from depot {links.problem.depots[fleet.depot].name} "
        f"that needs a range of {needed:g} km{battery}, and {whose} has {round(has, 1):g} km"
    )


def _no_bus(links: Links, trip: int) -> str:
    """Names the limits on buses and plugs that bear on a trip."""
    problem = links.problem
    kinds = [kind for kind in links.types if kind.serves(problem.timetable.trips[trip])]
    depots = [
        problem.depots[number] for number in sorted({number for kind in kinds for number in kind.depots})
    ]
    if (
        len(depots) == len(kinds) == 1
        and depots[0].buses is not None
        and kinds[0].buses is None
        and not links.plugs
    ):
        return f"depot {depots[0].name} has too few buses to run it as well (buses: {depots[0].buses})"
    limits = [f"depot {depot.name} has buses: {depot.buses}" for depot in depots if depot.buses is not None]
    limits += [f"type {kind.name} has buses: {kind.buses}" for kind in kinds if kind.buses is not None]
    short = "too few buses or plugs" if links.plugs else "too few buses"
    for place, site in links.plugs.items():
        keys = (
            f"{key}: {most:g}"
            for key, most in (("plugs", site.plugs), ("max_kw", site.kw))
            if most < math.inf
        )
        limits.append(f"charger {problem._chargers[place].at} has {', '.join(keys)}")
    if links.refills and not limits:
        return "no bus that runs it was found to be full again by its next pull-out (vehicles.refill)"
    if not limits:
        return "a bus has the charge for it only together with certain other trips, and none could be spared"
    refill = " and refill every bus" if links.refills else ""
    return f"there are {short} to run it as well{refill} ({'; '.join(limits)})"
