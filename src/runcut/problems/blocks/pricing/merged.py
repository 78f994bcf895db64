"""Linked trips merged into one long trip each, so that no method of planning blocks can part them.

A bus has no choice between two linked trips: it neither visits its depot nor charges. So the blocks of the merged
trips are exactly the legal blocks of the real ones, at the same cost, and a bound on the first holds for the second.
"""

from collections.abc import Iterable, Sequence
from copy import copy

import numpy as np

from runcut.problems.blocks.pricing.links import UNLINKED, Bus, Ints, Links


class Merged:
    """Some trips, with each chain of linked ones among them standing as one trip, under the index of its first.

    `links` and `trips` describe the merged trips, and are the given ones if none are linked. `barred` are trips that
    cannot be served, as they are linked to a trip in one of the `kept` blocks.
    """

    def __init__(self, links: Links, trips: Ints, kept: Sequence[Bus] = ()) -> None:
        self.links, self.trips, self.barred = links, trips, list[int]()
        self._chains: dict[int, tuple[int, ...]] = {}  # Those of several trips, by their first.
        if not links.following:
            return
        self.barred = sorted(links.partners(trip for bus in kept for trip in bus.trips) & set(trips.tolist()))
        chains = links.chains(trip for trip in trips.tolist() if trip not in self.barred)
        self.trips = np.array([chain[0] for chain in chains], dtype=np.int64)
        self._chains = {chain[0]: chain for chain in chains if len(chain) > 1}
        self._later = {trip for chain in chains for trip in chain[1:]}
        if self._chains:
            self.links = _merged_links(links, list(self._chains.values()))

    def members(self, trips: Iterable[int]) -> list[int]:
        """The real trips that these merged ones stand for, in order."""
        return [member for trip in trips for member in self._chains.get(trip, (trip,))]

    def expanded(self, bus: Bus) -> Bus:
        """A block of merged trips as a block of real ones."""
        if not self._chains:
            return bus
        via_depot: list[bool] = []
        for trip, via in zip(bus.trips, (*bus.via_depot, True), strict=True):
            via_depot += [*[False] * len(self._chains.get(trip, ())[1:]), via]
        return Bus(tuple(self.members(bus.trips)), tuple(via_depot[:-1]), bus.fleet)

    def contracted(self, bus: Bus) -> Bus | None:
        """A block of real trips as a block of merged ones; None if it has only a part of some chain."""
        if not self._chains:
            return bus
        firsts = [k for k, trip in enumerate(bus.trips) if trip not in self._later]
        trips = tuple(bus.trips[k] for k in firsts)
        if tuple(self.members(trips)) != bus.trips:
            return None
        return Bus(trips, tuple(bus.via_depot[k - 1] for k in firsts[1:]), bus.fleet)


def _merged_links(links: Links, chains: Sequence[tuple[int, ...]]) -> Links:
    merged = copy(links)
    merged.following, merged.next = {}, np.full(len(links), UNLINKED)
    firsts, lasts = [chain[0] for chain in chains], [chain[-1] for chain in chains]
    for name in ("destination", "end", "last_route", "layover", "in_km", "in_seconds"):
        values = getattr(links, name).copy()
        values[..., firsts] = values[..., lasts]
        setattr(merged, name, values)

    members, starts = np.concatenate(chains), np.cumsum([0, *map(len, chains[:-1])])
    onward = links.places.km[links.destination[members], links.origin[np.roll(members, -1)]]
    onward[starts - 1] = 0  # After the last trip of each chain.
    merged.km, merged.inner_km, merged.serves = links.km.copy(), links.inner_km.copy(), links.serves.copy()
    merged.inner_km[firsts] = np.add.reduceat(onward, starts)
    merged.km[firsts] = np.add.reduceat(links.km[members] + onward, starts)
    changes = links.changes_route(members, np.roll(members, -1)).astype(np.int64)
    changes[starts - 1] = 0
    merged.inner_changes = links.inner_changes.copy()
    merged.inner_changes[firsts] = np.add.reduceat(changes, starts)
    merged.serves[:, firsts] = np.logical_and.reduceat(links.serves[:, members], starts, axis=1)
    return merged
