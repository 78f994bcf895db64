"""Checks that a plan keeps the blocks that come with the problem: the agency's, or a saved plan's.

Blocks are compared by their links, not their ids. A given block may lose unserved trips, gives way to linked trips,
and may be split where its trips overlap or one bus could not run it: on one charge, with one type, or within
one route group.
"""

import math
from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import pairwise

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import Plan
from runcut.instances.timetable import Trip, clock
from runcut.problems.blocks.check.blocks import BlockTrips, Link
from runcut.problems.blocks.check.charging import km_on_a_charge
from runcut.problems.duties.model import DutiesProblem
from runcut.problems.transit.model.bus_types import ResolvedType
from runcut.problems.transit.model.linked import with_links_kept
from runcut.problems.transit.model.rules import seconds


def check_given_blocks(
    problem: DutiesProblem,
    chains: Sequence[BlockTrips],
    buses: Mapping[str, tuple[int, ResolvedType]],
    found: Findings,
) -> set[Link]:
    """Checks that the plan has the blocks it was given, and returns the agency links among them.

    `buses` holds the depot and the type of the bus that runs each trip.
    """
    if problem.blocks == "optimal":
        return set()
    trips = {trip.id: trip for trip in problem.timetable.trips}
    agency = given = _agency_chains(trips.values())
    source = "the agency's"
    if isinstance(problem.blocks, Plan):
        given = [
            (block.id, [trip for trip in block.trips if trip in trips]) for block in problem.blocks.blocks
        ]
        source = "the given plan's"
    agency, given = _with_links_kept(problem, agency), _with_links_kept(problem, given)
    placed = {trip for _, chain in given for trip in chain}
    served = placed.intersection(trip for _, chain in chains for trip in chain)
    allowed = _links(given, served)

    made = _links(chains, trips.keys())
    for (first, second), block in made.items():
        if (first, second) not in allowed and (first in placed or second in placed):
            message = f"it runs trip {second} at {clock(int(trips[second].start))} after trip {first}"
            found.breach("blocks", f"block {block}", f"{message}, which is not one of {source} links")
    # Only neighbours in the whole block must stay together: across an unserved trip it may be split.
    for (first, second), block in _links(given, placed).items():
        runnable = (first, second) in allowed and trips[first].end <= trips[second].start
        if runnable and (first, second) not in made:
            # The whole given block counts, as a trip may have been left out only after the split.
            whole = [trips[trip] for name, chain in given if name == block for trip in chain]
            run = [trip for trip in whole if trip.id in served]
            if len(set(map(problem._link_rules.group, whole))) > 1:
                message = (
                    f"{source} block {block} is split after it, as vehicles.route_groups parts its routes"
                )
                found.warn(f"trip {first}", message, "splits in given blocks that mix route groups")
                continue
            if any(_is_too_much(problem, chain, *buses[trip.id]) for trip in run for chain in (whole, run)):
                cause = "it needs more than one charge, or more than one type of bus"
                kind = "splits in given blocks that need more than one charge or type of bus"
                found.warn(f"trip {first}", f"{source} block {block} is split after it, as {cause}", kind)
                continue
            message = f"its bus should run trip {second} next, at {clock(int(trips[second].start))}"
            found.breach("blocks", f"trip {first}", f"{message}, as in {source} block {block}")
    return allowed.keys() & _links(agency, served).keys()


def _is_too_much(problem: DutiesProblem, chain: Sequence[Trip], depot: int, kind: ResolvedType) -> bool:
    """Whether such a bus may not serve all these trips, or would have to charge on the way."""
    if not all(map(kind.serves, chain)):
        return True
    places, longest_wait = problem._places, seconds(problem.vehicles.max_wait_minutes)
    ends = [(places.index[trip.origin], places.index[trip.destination]) for trip in chain]
    km = sum(trip.km for trip in chain) + places.km[depot, ends[0][0]] + places.km[ends[-1][1], depot]
    for (first, second), ((_, here), (there, _)) in zip(pairwise(chain), pairwise(ends), strict=True):
        parks = second.start - first.end - places.bus_seconds[here, there] > longest_wait
        km += places.km[here, depot] + places.km[depot, there] if parks else places.km[here, there]
    return bool(km > (km_on_a_charge(kind) or math.inf))


def _with_links_kept(problem: DutiesProblem, chains: Sequence[BlockTrips]) -> list[BlockTrips]:
    """Linked trips win over the given blocks."""
    kept = with_links_kept((chain for _, chain in chains), problem._linked.following)
    return [(chains[source][0], chain) for source, chain in kept]


def _agency_chains(trips: Iterable[Trip]) -> list[BlockTrips]:
    blocks: dict[str, list[str]] = {}
    for trip in sorted(trips, key=lambda trip: (trip.start, trip.end, trip.id)):
        if trip.block:
            blocks.setdefault(trip.block, []).append(trip.id)
    return list(blocks.items())


def _links(chains: Sequence[BlockTrips], among: Set[str]) -> Mapping[Link, str]:
    """The block of each pair of trips that are consecutive once all but `among` are left out."""
    return {
        link: block for block, chain in chains for link in pairwise(trip for trip in chain if trip in among)
    }
