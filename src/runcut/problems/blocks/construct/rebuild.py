"""Good blocks for some trips in a moment, with no LP: by a flow for one diesel fleet, and otherwise by annealing.

The searches for duties call this to give the trips of a few blocks new ones.
"""

from collections.abc import Sequence

from runcut.problems.blocks.construct.planner import Planner
from runcut.problems.blocks.construct.quick import anneal, chains_of, concurrent, rank, with_fleets
from runcut.problems.blocks.pricing.assignment import Assigned, LinkPrices, assign
from runcut.problems.blocks.pricing.links import Bus, Ints, Links
from runcut.run.budget import Budget

_MOVES_PER_TRIP = 200  # Of each annealing. More would give better blocks, but the search calls this often.


def reblock(
    links: Links, trips: Ints, prices: LinkPrices, kept: Sequence[Bus], budget: Budget, seed: int = 0
) -> Assigned:
    """Legal blocks for some trips, which are proven cheapest only for one diesel fleet.

    Args:
        links: The timetable.
        trips: The trips to plan.
        prices: What to add to the costs of links.
        kept: Blocks that hold buses and plugs already. They must be legal together.
        budget: It limits the annealing, but not the flow.
        seed: For the annealing.
    """
    if is_assignment(links, trips):
        return assign(links, trips, prices, spare_buses(links, kept), kept=kept)
    planner = Planner.of(links, trips, prices, kept)
    network, quotas = (
        planner.part((), planner.network.trips) if planner.plugged else (planner.network, planner.quotas)
    )
    paths = concurrent(network, quotas)
    if len(network):
        relaxed = with_fleets(planner.network, quotas, planner.cheapest, planner.cheapest.chains()[0])
        tries = [
            anneal(network, quotas, start, _MOVES_PER_TRIP, seed, budget)
            for start in (relaxed, chains_of(paths))
        ]
        paths = min(paths, *tries, key=rank)
    budget.spend(1e-3 * network.fleets)
    blocking = planner.blocking(planner.fit((), paths, budget))
    return Assigned(list(map(planner.bus, blocking.paths)), planner.unserved(blocking), proven=False)


def is_assignment(links: Links, trips: Ints) -> bool:
    """Whether all buses are of one depot and one diesel type, which may run all these trips. A flow is then exact."""
    is_alike = len({(fleet.depot, fleet.type) for fleet in links.fleets}) == 1
    return is_alike and links.batteries[0] is None and bool(links.serves[:, trips].any(axis=0).all())


def spare_buses(links: Links, kept: Sequence[Bus]) -> int | None:
    """The buses that the only depot and type have beside the `kept` blocks; None if there is no limit."""
    quotas = links.quotas.after(bus.fleet for bus in kept)
    return quotas.room(0) if quotas.spare else None
