"""Links between trips that come with the problem: the agency's, a saved plan's, and through running."""

from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import pairwise

from runcut.check.verdict import Findings
from runcut.instances.plan import Plan
from runcut.instances.problems import DutiesProblem
from runcut.instances.timetable import Timetable, Trip, clock

Link = tuple[str, str]
Chain = tuple[str, Sequence[str]]  # A block's id and its trips in order.

_MOST_NAMED = 3


def check_given_blocks(problem: DutiesProblem, chains: Sequence[Chain], found: Findings) -> set[Link]:
    """Checks that the plan has the blocks it was given, and returns the agency links among them."""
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
            message = f"its bus should run trip {second} next, at {clock(int(trips[second].start))}"
            found.breach("blocks", f"trip {first}", f"{message}, as in {source} block {block}")
    return allowed.keys() & _links(agency, served).keys()


def warn_of_parted_trips(timetable: Timetable, chains: Sequence[Chain], found: Findings) -> None:
    """One warning for all the pairs whose passengers would have to change bus."""
    served = {trip for _, chain in chains for trip in chain}
    made = _links(chains, served)
    parted = [pair for pair in timetable.through if served.issuperset(pair) and tuple(pair) not in made]
    if parted:
        named = ", ".join(f"{first} to {second}" for first, second in parted[:_MOST_NAMED])
        more = f" and {len(parted) - _MOST_NAMED} more" if len(parted) > _MOST_NAMED else ""
        count = f"{len(parted)} of {len(timetable.through)}"
        found.warn(
            "plan", f"the blocks part {count} pairs of trips whose passengers stay aboard: {named}{more}"
        )


def _agency_chains(trips: Iterable[Trip]) -> list[Chain]:
    blocks: dict[str, list[str]] = {}
    for trip in sorted(trips, key=lambda trip: (trip.start, trip.end, trip.id)):
        if trip.block:
            blocks.setdefault(trip.block, []).append(trip.id)
    return list(blocks.items())


def _links(chains: Sequence[Chain], among: Set[str]) -> Mapping[Link, str]:
    """The block of each pair of trips that are consecutive once all but `among` are left out."""
    return {
        link: block for block, chain in chains for link in pairwise(trip for trip in chain if trip in among)
    }
