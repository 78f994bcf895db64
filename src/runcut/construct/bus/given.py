"""Blocks that come from elsewhere: the agency's, or those of a saved plan."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np

from runcut.exact.blocks.links import Bus, Links
from runcut.instances.errors import InputError
from runcut.instances.plan import Block
from runcut.instances.rules import seconds


def agency_buses(links: Links) -> list[Bus]:
    """A block whose trips overlap is split there, as no bus can run both."""
    trips = links.problem.timetable.trips
    blocks = defaultdict(list)
    for number in sorted(range(len(trips)), key=lambda k: (trips[k].start, trips[k].end, trips[k].id)):
        if trips[number].block:
            blocks[trips[number].block].append(number)
    return [bus for chain in blocks.values() for bus in _link(links, chain, {}, lenient=True)]


def saved_buses(links: Links, blocks: Sequence[Block]) -> list[Bus]:
    """Raises an error for a link that neither the rules allow nor the agency makes."""
    numbers = {trip.id: number for number, trip in enumerate(links.problem.timetable.trips)}
    agency = _choices(agency_buses(links))
    seen: set[str] = set()
    buses = []
    for block in filter(lambda block: block.trips, blocks):
        for trip in block.trips:
            if trip not in numbers or trip in seen:
                cause = "is in the plan twice" if trip in seen else "is not in the timetable"
                raise InputError(f"blocks: block {block.id} of the plan: trip {trip!r} {cause}")
            seen.add(trip)
        chain = [numbers[trip] for trip in block.trips]
        # Two deadheads between trips are a visit to the depot.
        places = [k for k, activity in enumerate(block.activities) if activity.kind == "trip"]
        wishes = dict(
            zip(pairwise(chain), (later - earlier > 2 for earlier, later in pairwise(places)), strict=False)
        )
        choices = []
        for pair in pairwise(chain):
            choice = _choose(links, pair, wishes.get(pair))
            if choice is None and (choice := agency.get(pair)) is None:
                first, second = (links.problem.timetable.trips[trip].id for trip in pair)
                raise InputError(
                    f"blocks: block {block.id} of the plan: no bus can run trip {second!r} after {first!r} "
                    "under this config's travel and vehicles"
                )
            choices.append(choice)
        buses.append(Bus(tuple(chain), tuple(choices)))
    return buses


def without(links: Links, buses: Sequence[Bus], dropped: Collection[int]) -> list[Bus]:
    """Takes trips out of blocks. A block is split where the trips on either side cannot be linked."""
    choices = _choices(buses)
    chains = ([trip for trip in bus.trips if trip not in dropped] for bus in buses)
    return [bus for chain in chains if chain for bus in _link(links, chain, choices, lenient=False)]


def _choices(buses: Sequence[Bus]) -> dict[tuple[int, int], bool]:
    return {pair: via for bus in buses for pair, via in zip(pairwise(bus.trips), bus.via_depot, strict=True)}


def _link(links: Links, chain: Sequence[int], known: dict[tuple[int, int], bool], lenient: bool) -> list[Bus]:
    buses = [Bus((chain[0],), ())]
    for pair in pairwise(chain):
        choice = (
            known[pair]
            if pair in known
            else _as_agency(links, pair)
            if lenient
            else _choose(links, pair, None)
        )
        if choice is None:
            buses.append(Bus(pair[1:], ()))
        else:
            buses[-1] = Bus((*buses[-1].trips, pair[1]), (*buses[-1].via_depot, choice))
    return buses


def _choose(links: Links, pair: tuple[int, int], wish: bool | None) -> bool | None:
    """Whether a legal link goes through the depot; None if there is no legal link."""
    gaps = links.gaps(np.array(pair[0]), np.array(pair[1]), 0)
    return True if gaps.via_depot and (wish or not gaps.direct) else False if gaps.direct else None


def _as_agency(links: Links, pair: tuple[int, int]) -> bool | None:
    gaps = links.gaps(np.array(pair[0]), np.array(pair[1]), 0)
    if gaps.seconds < 0:
        return None
    return bool(gaps.via_depot and gaps.standing > seconds(links.problem.vehicles.max_wait_minutes))
