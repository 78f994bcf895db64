"""Keeps the bookings of chargers that have a limited number of plugs, and says when a plug is free.

Times are whole seconds, and a plug is free again at the second that a charge ends.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Times = NDArray[np.int64]

NEVER = 2**40  # Seconds; later than any time of a day.


class Charge(NamedTuple):
    """A time at a charger. It lies between a bus's trip at position `after` and the next."""

    after: int
    place: int
    start: int
    end: int


class Plugs:
    """The charges that are booked at the places in `limits`, which gives the number of plugs at each."""

    def __init__(self, limits: Mapping[int, int], charges: Iterable[Charge] = ()) -> None:
        self.limits = limits
        self._booked: dict[int, list[tuple[int, int]]] = {place: [] for place in limits}
        self._free: dict[int, tuple[Times, Times]] = {}
        self.book(charges)

    def book(self, charges: Iterable[Charge]) -> None:
        """Books the charges, whether or not a plug is free."""
        for charge in charges:
            if charge.place in self.limits and charge.end > charge.start:
                self._booked[charge.place].append((charge.start, charge.end))
                self._free.pop(charge.place, None)

    def free(self, place: int) -> tuple[Times, Times]:
        """The starts and the ends of the spells in which a plug is free."""
        if place not in self._free:
            booked = np.array(self._booked.get(place, []), dtype=np.int64).reshape(-1, 2)
            starts, ends = np.sort(booked, axis=0).T
            times = np.unique(np.r_[-NEVER, starts, ends])
            busy = np.searchsorted(starts, times, "right") - np.searchsorted(ends, times, "right")
            edges = np.flatnonzero(np.diff(busy < self.limits.get(place, 1), prepend=False, append=False))
            times = np.append(times, NEVER)
            self._free[place] = times[edges[::2]], times[edges[1::2]]
        return self._free[place]

    def spells(self, place: int, start: int, end: int) -> list[tuple[int, int]]:
        """The parts of a time in which a plug is free."""
        if place not in self.limits:
            return [(start, end)] if end > start else []
        starts, ends = self.free(place)
        spells = zip(starts.tolist(), ends.tolist(), strict=True)
        return [(max(a, start), min(b, end)) for a, b in spells if max(a, start) < min(b, end)]

    def free_seconds(self, place: int, start: Times, end: Times) -> Times:
        """For how long a plug is free between each start and its end."""
        if not self._booked.get(place):
            return end - start
        starts, ends = self.free(place)
        before = np.r_[0, np.cumsum(ends - starts)]

        def until(time: Times) -> Times:
            spell = np.searchsorted(starts, time, "right") - 1
            return np.asarray(before[spell] + np.minimum(time, ends[spell]) - starts[spell])

        return until(end) - until(start)

    def first_chance(self, place: int, time: Times, length: int) -> Times:
        """The earliest start, from each `time` on, of an unbroken charge of `length` seconds."""
        if not (length and self._booked.get(place)):
            return time
        starts, ends = self.free(place)
        long = ends - starts >= length
        return np.asarray(np.maximum(time, starts[long][np.searchsorted(ends[long], time + length)]))


Booking = dict[Hashable, tuple[Charge, ...]]  # By bus.


class Bookings:
    """The sets of buses that are known to share the plugs, and how. Threads may share it.

    What was once found is never lost, so a plan that the search has accepted can always be written.
    """

    def __init__(self) -> None:
        self._with: dict[Hashable, list[Booking]] = {}

    def add(self, booking: Booking) -> None:
        """Remembers charges that fit together."""
        for bus in booking:
            self._with.setdefault(bus, []).append(booking)

    def find(self, buses: Sequence[Hashable]) -> Booking | None:
        """The latest booking that has all these buses, if any."""
        fewest: list[Booking] = min((self._with.get(bus, []) for bus in buses), key=len, default=[{}])
        return next((known for known in reversed(fewest) if all(bus in known for bus in buses)), None)

    def nearest(self, buses: Sequence[Hashable]) -> Booking:
        """A recent booking that has many of these buses."""
        recent = {id(known[-1]): known[-1] for bus in buses if (known := self._with.get(bus))}
        return max(recent.values(), key=lambda known: sum(bus in known for bus in buses), default={})
