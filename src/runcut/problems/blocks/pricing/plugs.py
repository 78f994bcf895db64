"""Keeps the bookings of chargers whose plugs or power are limited, and says when a bus can charge.

Times are whole seconds, and a plug is free again at the second that a charge ends.
"""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runcut.problems.transit.model.duty_types import DAY_SECONDS

Times = NDArray[np.int64]

NEVER = 2**40  # Seconds; later than any time of a day.
KW_LEEWAY = 5e-7  # The power by which a site may seem to be over its limit, through rounding.
# A daily charge is booked on these days, counted from the service day. They cover a timetable of three days.
_DAYS = np.arange(-2, 5) * DAY_SECONDS


class Charge(NamedTuple):
    """A time at a charger. It lies between a bus's trip at position `after` and the next, or else in the night.

    `kw` is the power that it draws, which is 0 only for a full recharge at a charger of unknown power.
    """

    after: int
    place: int
    start: int
    end: int
    kw: float = 0.0


class Site(NamedTuple):
    """The limits of one charger; infinity is none. If `daily`, the day repeats, and they hold modulo 24 hours."""

    plugs: float
    kw: float = math.inf
    daily: bool = False


class Plugs:
    """The charges that are booked at the places in `limits`."""

    def __init__(self, limits: Mapping[int, Site], charges: Iterable[Charge] = ()) -> None:
        self.limits = limits
        self._booked: dict[int, list[tuple[int, int, float]]] = {place: [] for place in limits}
        self._free: dict[int, dict[float, tuple[Times, Times]]] = {}  # By place and power.
        self.book(charges)

    def book(self, charges: Iterable[Charge]) -> None:
        """Books the charges, whether or not there is room for them."""
        for charge in charges:
            if charge.place in self.limits and charge.end > charge.start:
                self._booked[charge.place].append((charge.start, charge.end, charge.kw))
                self._free.pop(charge.place, None)

    @property
    def within_limits(self) -> bool:
        """Whether no site ever has more buses than plugs, or gives more than its power."""
        loads = ((self._load(place), site) for place, site in self.limits.items())
        return all(
            buses.max() <= site.plugs and kw.max() <= site.kw + KW_LEEWAY for (_, buses, kw), site in loads
        )

    def _load(self, place: int) -> tuple[Times, Times, NDArray[np.float64]]:
        """The times at which the load of a site changes, and its buses and its power from each of them on."""
        booked = np.array(self._booked[place], dtype=np.float64).reshape(-1, 3)
        starts, ends, kw = booked[:, 0].astype(np.int64), booked[:, 1].astype(np.int64), booked[:, 2]
        if self.limits[place].daily:
            shifts = (_DAYS[:, None] - starts // DAY_SECONDS * DAY_SECONDS).ravel()
            starts, ends = np.tile(starts, len(_DAYS)) + shifts, np.tile(ends, len(_DAYS)) + shifts
            kw = np.tile(kw, len(_DAYS))
        times, at = np.unique(np.r_[-NEVER, starts, ends], return_inverse=True)
        buses = np.bincount(at, np.r_[0, np.ones(len(kw)), -np.ones(len(kw))]).cumsum().astype(np.int64)
        return times, buses, np.bincount(at, np.r_[0, kw, -kw]).cumsum()

    def free(self, place: int, kw: float) -> tuple[Times, Times]:
        """The starts and the ends of the spells in which a limited site has a plug and so much power to spare."""
        known = self._free.setdefault(place, {})
        if kw not in known:
            site, (times, buses, drawn) = self.limits[place], self._load(place)
            has_room = (buses < site.plugs) & (drawn + kw <= site.kw + KW_LEEWAY)
            edges = np.flatnonzero(np.diff(has_room, prepend=False, append=False))
            times = np.append(times, NEVER)
            known[kw] = times[edges[::2]], times[edges[1::2]]
        return known[kw]

    def spells(self, stand: Charge) -> list[Charge]:
        """The parts of a stand in which there is room for its bus."""
        if stand.end <= stand.start or not self._booked.get(stand.place):
            return [stand] if stand.end > stand.start else []
        starts, ends = self.free(stand.place, stand.kw)
        near = slice(np.searchsorted(ends, stand.start, "right"), np.searchsorted(starts, stand.end))
        return [
            Charge(stand.after, stand.place, max(start, stand.start), min(end, stand.end), stand.kw)
            for start, end in zip(starts[near].tolist(), ends[near].tolist(), strict=True)
        ]

    def free_seconds(self, place: int, kw: float, start: Times, end: Times, least: int) -> Times:
        """For how long there is room for a bus between each start and its end, in spells of at `least` so long."""
        if not self._booked.get(place):
            return end - start
        starts, ends = self._long_spells(place, kw, least)
        before = np.r_[0, np.cumsum(ends - starts)]

        def until(time: Times) -> Times:
            spell = np.searchsorted(starts, time, "right") - 1
            return np.asarray(before[spell] + np.minimum(time, ends[spell]) - starts[spell])

        return until(end) - until(start)

    def first_chance(self, place: int, kw: float, time: Times, length: int) -> Times:
        """The earliest start, from each `time` on, of an unbroken charge of `length` seconds."""
        if not (length and self._booked.get(place)):
            return time
        starts, ends = self._long_spells(place, kw, length)
        return np.asarray(np.maximum(time, starts[np.searchsorted(ends, time + length)]))

    def _long_spells(self, place: int, kw: float, least: int) -> tuple[Times, Times]:
        starts, ends = self.free(place, kw)
        long = ends - starts >= least
        return starts[long], ends[long]


Booking = dict[Hashable, tuple[Charge, ...]]  # By bus.


class Bookings:
    """The sets of buses that are known to share the plugs, and how. Threads may share it.

    What was once found is never lost, so a plan that the search has accepted can always be written.

    Attributes:
        refused: The searches for charges that have failed, each with whether it is proven that there are none.
    """

    def __init__(self) -> None:
        self._with: dict[Hashable, list[Booking]] = {}
        self.refused: dict[Hashable, bool] = {}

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
