"""Linked trips: pairs that one bus runs one straight after the other (GTFS transfer_type 4 and 5).

A timetable may state links that no bus can keep. `links_that_hold` decides which ones bind, for the solvers and the
checker alike. Among those, a trip has at most one link in and one link out, and the links form no ring.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

from runcut.instances.notes import grouped
from runcut.instances.timetable import Timetable

T = TypeVar("T", bound=Hashable)


class LinkedTrips(NamedTuple):
    """By trip id, `following` gives the trip that must come next. `warnings` name the links that are ignored."""

    following: Mapping[str, str]
    warnings: tuple[str, ...]


def links_that_hold(timetable: Timetable) -> LinkedTrips:
    """The timetable's links that bind, and warnings of the others.

    Where links compete for a trip, one within an agency's block wins, and then the one with the shortest wait.
    """
    trips = {trip.id: trip for trip in timetable.trips} if timetable.through else {}
    ignored: dict[str, list[str]] = {}

    def ignore(cause: str, first: str, second: str) -> None:
        ignored.setdefault(f"links between trips ignored, as {cause}", []).append(f"{first} to {second}")

    def rank(pair: tuple[str, str]) -> tuple[bool, int]:
        first, second = trips[pair[0]], trips[pair[1]]
        return not first.block or first.block != second.block, second.start - first.end

    possible = []
    for first, second in dict.fromkeys(timetable.through):
        if first not in trips or second not in trips:
            ignore("a trip is not in the timetable", first, second)
        elif trips[second].start < trips[first].end:
            ignore("the second trip leaves before the first arrives", first, second)
        else:
            possible.append((first, second))

    following: dict[str, str] = {}
    followers: set[str] = set()
    for first, second in sorted(possible, key=rank):
        last = second
        while last in following and trips[last].end <= trips[first].start:
            last = following[last]
        if first in following or second in followers:
            ignore("one bus cannot go on as two trips, or come from two", first, second)
        elif last == first:
            ignore("they lead back to the same trip", first, second)
        else:
            following[first] = second
            followers.add(second)
    return LinkedTrips(following, tuple(grouped(kind, cases) for kind, cases in ignored.items()))


def with_links_kept(blocks: Iterable[Sequence[T]], following: Mapping[T, T]) -> list[tuple[int, list[T]]]:
    """Given blocks, changed so that links win over them. Each comes with the position of the block that it starts as.

    A block is cut wherever it parts two linked trips. The bus of the first trip then goes on with the second, and with
    the rest of the second's block. A trip that is in no block joins the block of a trip that it is linked to.
    """
    leading = {second: first for first, second in following.items()}
    source, then = dict[T, int](), dict(following)
    for position, block in enumerate(blocks):
        source.update(dict.fromkeys(block, position))
        for first, second in pairwise(block):
            if first not in following and second not in leading:
                then[first] = second
    before = {second: first for first, second in then.items()}
    changed, placed = [], set[T]()
    for trip, position in source.items():
        if trip in placed:
            continue
        first = _start_of_chain(trip, before, leading)
        chain = [first]
        while chain[-1] in then and then[chain[-1]] != first:
            chain.append(then[chain[-1]])
        placed.update(chain)
        changed.append((next((source[each] for each in chain if each in source), position), chain))
    return changed


def _start_of_chain(trip: T, before: Mapping[T, T], leading: Mapping[T, T]) -> T:
    """The first trip of the bus that runs `trip`. `before` has each trip's predecessor, and `leading` the linked ones.

    Trips of no length may be linked against the order of their block, and so close a ring. It is cut between two
    trips that are not linked.
    """
    first = trip
    while first in before and before[first] != trip:
        first = before[first]
    if first in before:
        while first in leading:
            first = leading[first]
    return first
