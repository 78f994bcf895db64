"""Shortens the time for which a trip stands at its first and last stop, where its bus is then elsewhere.

A plan needs a bus from a trip's first departure to its last arrival. A feed may also say that the bus arrives
at the first stop earlier, or leaves the last one later, and validators count that time as a part of the trip.
Only those two times change here; no passenger boards or alights by them. All times are in seconds.
"""

from collections.abc import Collection, Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

from runcut.instances.plan import Block
from runcut.instances.timetable import Standing, Trip
from runcut.problems.transit.report.gtfs.rows import gtfs_time

_NONE = Standing(0, 0, "", "")


class EndCall(NamedTuple):
    """A row of stop_times.txt for a trip's first or last stop, in the order of the columns that TODS gets."""

    trip_id: str
    arrival_time: str
    departure_time: str
    stop_id: str
    stop_sequence: str


def shortened(
    blocks: Iterable[Block], standing: Mapping[str, Standing], kinds: Collection[str]
) -> dict[str, Standing]:
    """The new standing times of the trips that would overlap a neighbour in their block.

    Only the activities of these `kinds` count. The time before a departure, when passengers board, is cut last.
    """
    cut: dict[str, Standing] = {}
    for block in blocks if standing else ():
        for one, other in pairwise(move for move in block.activities if move.kind in kinds):
            first, second, gap = one.trip or "", other.trip or "", other.start - one.end
            leaving, boarding = cut.get(first) or standing.get(first, _NONE), standing.get(second, _NONE)
            if boarding.before > gap:
                cut[second] = boarding = boarding._replace(before=gap)
            if leaving.after > gap - boarding.before:
                cut[first] = leaving._replace(after=gap - boarding.before)
    return cut


def end_calls(trip: Trip, standing: Standing) -> list[EndCall]:
    """The rows of stop_times.txt that give a trip these standing times, for each end at which the feed has it stand."""
    ends = (
        (max(0, trip.start - standing.before), trip.start, trip.origin, standing.first_sequence),
        (trip.end, trip.end + standing.after, trip.destination, standing.last_sequence),
    )
    return [
        EndCall(trip.id, gtfs_time(arrival), gtfs_time(departure), stop, sequence)
        for arrival, departure, stop, sequence in ends
        if sequence
    ]
