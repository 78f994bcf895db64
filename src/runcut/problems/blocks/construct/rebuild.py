"""Good blocks for a few trips, in a moment."""

from collections.abc import Sequence

from runcut.problems.blocks.construct.planner import Planner
from runcut.problems.blocks.construct.quick import anneal, chains_of, concurrent, housed, merit
from runcut.problems.blocks.pricing.assignment import Assigned, LinkPrices, assign
from runcut.problems.blocks.pricing.links import Bus, Ints, Links
from runcut.run.budget import Budget

_MOVES_PER_TRIP = 200


def reblock(
    links: Links, trips: Ints, prices: LinkPrices, kept: Sequence[Bus], budget: Budget, seed: int = 0
) -> Assigned:
    """Legal blocks beside the `kept` ones, which must be legal together, quotas and plugs included."""
    if is_assignment(links, trips):
        return assign(links, trips, prices, spare_buses(links, kept), kept=kept)
    planner = Planner.of(links, trips, prices, kept)
    network, quotas = (
        planner.part((), planner.network.trips) if planner.plugged else (planner.network, planner.quotas)
    )
    paths = concurrent(network, quotas)
    if len(network):
        relaxed = housed(planner.network, quotas, planner.cheapest, planner.cheapest.chains()[0])
        tries = [
            anneal(network, quotas, start, _MOVES_PER_TRIP, seed, budget)
            for start in (relaxed, chains_of(paths))
        ]
        paths = min(paths, *tries, key=merit)
    budget.spend(1e-3 * network.fleets)
    blocking = planner.blocking(planner.fit((), paths, budget))
    return Assigned(list(map(planner.bus, blocking.paths)), planner.unserved(blocking), proven=False)


def is_assignment(links: Links, trips: Ints) -> bool:
    """Whether one diesel fleet runs all of these trips."""
    return links.batteries == [None] and bool(links.serves[0, trips].all())


def spare_buses(links: Links, kept: Sequence[Bus]) -> int | None:
    """Of the only fleet."""
    quotas = links.quotas.after(bus.fleet for bus in kept)
    return quotas.room(0) if quotas.spare else None
