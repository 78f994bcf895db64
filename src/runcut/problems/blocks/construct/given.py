"""Reads blocks that come from elsewhere, the agency's or a saved plan's, into the solvers' terms, and takes trips
out of blocks.

A `Chain` is a block that has no fleet yet, and a `Bus` one that has.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise

import numpy as np

from runcut.instances.errors import InputError
from runcut.instances.plan import Block
from runcut.problems.blocks.construct.housing import Chain, Pair, ways
from runcut.problems.blocks.pricing.charging import keeps_charge, remember_charges
from runcut.problems.blocks.pricing.links import Bus, Links
from runcut.problems.transit.model.linked import with_links_kept


def agency_chains(links: Links) -> list[Chain]:
    """The blocks of the timetable's `block_id`s. One is split where its trips overlap, and linked trips win over
    it.
    """
    trips = links.problem.timetable.trips
    blocks = defaultdict[str, list[list[int]]](list)
    for number in sorted(range(len(trips)), key=lambda k: (trips[k].start, trips[k].end, trips[k].id)):
        if block := trips[number].block:
            parts = blocks[block]
            if not parts or trips[parts[-1][-1]].end > trips[number].start:
                parts.append([])
            parts[-1].append(number)
    kept = with_links_kept((part for parts in blocks.values() for part in parts), links.following)
    return [Chain(tuple(part), set(pairwise(part))) for _, part in kept]


def saved_chains(links: Links, blocks: Sequence[Block]) -> list[Chain]:
    """The blocks of a plan, changed where they part linked trips."""
    chains = _as_saved(links, blocks)
    kept = with_links_kept((chain.trips for chain in chains), links.following)
    visits = {pair: via for chain in chains for pair, via in chain.visits.items()}
    return [chains[source]._replace(trips=tuple(trips), visits=visits) for source, trips in kept]


def _as_saved(links: Links, blocks: Sequence[Block]) -> list[Chain]:
    """Raises an error for a link that neither the rules allow nor the agency makes."""
    problem, agency = links.problem, {pair for chain in agency_chains(links) for pair in chain.lenient}
    numbers = {trip.id: number for number, trip in enumerate(problem.timetable.trips)}
    seen: set[str] = set()
    chains = []
    for block in filter(lambda block: block.trips, blocks):
        for trip in block.trips:
            if trip not in numbers or trip in seen:
                cause = "is in the plan twice" if trip in seen else "is not in the timetable"
                raise InputError(f"blocks: block {block.id} of the plan: trip {trip!r} {cause}")
            seen.add(trip)
        trips = tuple(numbers[trip] for trip in block.trips)
        fleets = [
            number
            for number, (depot, kind, _) in enumerate(links.fleets)
            if problem.depots[depot].name == block.depot and block.type in (None, links.types[kind].name)
        ]
        chains.append(Chain(trips, agency, _visits(block, trips), fleets))
        allowed = [ways(links, chains[-1], fleet.depot) for fleet in links.fleets]
        if not any(map(all, allowed)):
            link = max(way.index([]) for way in allowed)
            raise InputError(
                f"blocks: block {block.id} of the plan: no bus can run trip {block.trips[link + 1]!r} after "
                f"{block.trips[link]!r} under this config's travel and vehicles"
            )
    return chains


def saved_buses(links: Links, blocks: Sequence[Block]) -> list[Bus]:
    """The blocks of a legal plan, as they are and in their order."""
    buses = [
        Bus(
            chain.trips,
            tuple(map(chain.visits.__getitem__, pairwise(chain.trips))),
            links.fleet_for(min(chain.fleets), chain.trips[0]),
        )
        for chain in _as_saved(links, blocks)
    ]
    remember_charges(links, buses, (block for block in blocks if block.trips))
    return buses


def _visits(block: Block, trips: Sequence[int]) -> dict[Pair, bool]:
    """Two deadheads between trips are a visit to the depot."""
    moves = [activity.kind for activity in block.activities if activity.kind != "charge"]
    places = [k for k, kind in enumerate(moves) if kind == "trip"]
    return dict(
        zip(pairwise(trips), (later - earlier > 2 for earlier, later in pairwise(places)), strict=False)
    )


def chains_without(links: Links, chains: Iterable[Chain], dropped: Collection[int]) -> list[Chain]:
    """The chains without the `dropped` trips, split where a bus of some depot could not link those on either side."""
    parts = []
    for chain in chains:
        if trips := tuple(trip for trip in chain.trips if trip not in dropped):
            old, rest = set(pairwise(chain.trips)), chain._replace(trips=trips)
            allowed = zip(*(ways(links, rest, fleet.depot) for fleet in links.fleets), strict=True)
            cuts = [
                k
                for k, (pair, way) in enumerate(zip(pairwise(trips), allowed, strict=True), 1)
                if pair not in old and not all(way)
            ]
            parts += [
                chain._replace(trips=trips[begin:end]) for begin, end in pairwise([0, *cuts, len(trips)])
            ]
    return parts


def without(links: Links, buses: Sequence[Bus], dropped: Collection[int]) -> list[Bus]:
    """Takes trips out of blocks. A block is split where the trips on either side cannot be linked, or where its
    charge would not last."""
    parts = []
    for bus in buses:
        linked = _without(links, bus, dropped, bridging=True)
        parts += (
            linked
            if all(keeps_charge(links, part) for part in linked)
            else _without(links, bus, dropped, bridging=False)
        )
    return parts


def _without(links: Links, bus: Bus, dropped: Collection[int], bridging: bool) -> list[Bus]:
    """A block's parts without the `dropped` trips. If `bridging`, it links across a gap where the rules allow."""
    known, parts = dict(zip(pairwise(bus.trips), bus.via_depot, strict=True)), list[Bus]()
    for trip in (trip for trip in bus.trips if trip not in dropped):
        via = known.get((parts[-1].trips[-1], trip)) if parts else None
        if via is None and parts and bridging:
            gaps = links.gaps(np.array(parts[-1].trips[-1]), np.array(trip), links.depot(bus))
            via = False if gaps.direct else True if gaps.via_depot else None
        if via is None:
            parts.append(Bus((trip,), (), bus.fleet))
        else:
            parts[-1] = Bus((*parts[-1].trips, trip), (*parts[-1].via_depot, via), bus.fleet)
    return parts
