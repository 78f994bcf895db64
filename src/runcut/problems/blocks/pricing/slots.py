"""The rows that the LP of blocks has for the chargers, and each block's entries in them.

Time is cut into slots. A row says that, in one slot at one limited site, the buses charge for no longer than its plugs
or its power allow. Charges start and end at any second, and count in each slot by their seconds in it. Every legal plan
keeps these rows, however long the slots are, so they never make a bound invalid.

Where buses are refilled, a bus's night depends on both ends of its day, and pricing cannot follow that. So the night is
cut at the first pull-out of all. What a bus charges after that, in its morning, is paid into a pool, and what it still
lacked at the cut is borrowed from the pool. One more row for each site says that no more is borrowed than paid in. A
legal plan keeps it too, as each of its buses pays in just what it borrows.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from runcut.exact.model import Floats
from runcut.problems.blocks.native._native import cheapest_charges
from runcut.problems.blocks.pricing.links import Ints, Links
from runcut.problems.blocks.pricing.negotiation import stand_table
from runcut.problems.blocks.pricing.plugs import Charge
from runcut.problems.blocks.pricing.stands import Day
from runcut.problems.transit.model.duty_types import DAY_SECONDS

Entries = tuple[tuple[int, float], ...]

# Each span of so many seconds has up to two edges of slots. More give a better bound, and blocks that fit more often,
# from an LP that is slower to settle. Partial charges in depots are easily moved, so they alone get plain long slots.
_SHORT_SPAN, _LONG_SPAN = 300, 900
_SHORTEST_SLOT = 20  # Seconds. Edges that are nearer to each other add nothing to the bound.
_MOST_TURNS = 12  # The most recharges in a row that edges are sought for.


class Slots:
    """The rows of a timetable's chargers: for each site, those of its slots and then that of its pool.

    An entry is the share of a slot for which a bus takes a plug, or a plug's power if that is what the site lacks.

    Attributes:
        sites: The number of each place whose charger is limited.
        edges: When each slot starts, and when the last ends. All sites have the same.
        lengths: By row, in seconds. A pool counts as a slot of the mean length.
        limits: By row, in plugs, less what the `pinned` charges of other buses take.
    """

    def __init__(self, links: Links, pinned: Iterable[Charge] = ()) -> None:
        self.sites = {place: number for number, place in enumerate(links.plugs)}
        self.daily, self.edges = links.refills, _edges(links)
        lengths = np.diff(self.edges).astype(np.float64)
        self.lengths = np.tile(np.append(lengths, lengths.mean()), len(self.sites))
        # By site, a bus that draws `kw` has a load of `flat + per_kw * kw`.
        self._flat, self._per_kw = np.zeros((2, len(self.sites)))
        limits = np.zeros((len(self.sites), len(self.edges)))
        batteries = [battery for battery in links.batteries if battery]
        for number, (place, site) in enumerate(links.plugs.items()):
            kw = max(battery.kw.item(place) for battery in batteries)
            by_power = site.kw / kw if kw else math.inf
            if by_power < site.plugs:
                can_slow = any(battery.per_second[place] for battery in batteries)
                self._per_kw[number] = 1 / kw
                limits[number, :-1] = by_power if can_slow else math.floor(by_power + 1e-6)
            elif site.plugs < math.inf:
                self._flat[number], limits[number, :-1] = 1, site.plugs
        for charge in (charge for charge in pinned if charge.place in self.sites):
            number, seconds = (
                self.sites[charge.place],
                self.overlaps(np.array([charge.start]), np.array([charge.end])),
            )
            limits[number, :-1] -= seconds[0] / lengths * self.load(number, charge.kw)
        self.limits = np.maximum(limits, 0).ravel()

    @property
    def origin(self) -> int:
        """The first pull-out of all."""
        return int(self.edges[0])

    def load(self, site: int | Ints, kw: float | Floats) -> Floats:
        """What a bus that draws this power takes from the limit of a site."""
        return np.asarray(self._flat[site] + self._per_kw[site] * kw)

    def overlaps(self, start: Ints, end: Ints) -> Floats:
        """By time and slot, the seconds that they share."""
        starts, lengths = self.edges[:-1] - self.origin, np.diff(self.edges)

        def until(time: Ints) -> Ints:
            days = (time - self.origin) // DAY_SECONDS * self.daily
            rest = time - self.origin - days * DAY_SECONDS
            return np.asarray(lengths * days[:, None] + np.clip(rest[:, None] - starts, 0, lengths))

        return (until(np.maximum(start, end)) - until(start)).astype(np.float64)

    def table(self, prices: Floats) -> tuple[Floats, Ints, bool]:
        """The slots as the kernels take them. Here and below, `prices` are by row, for a second at a load of 1."""
        return prices, self.edges, self.daily

    def entries(self, days: Sequence[Day], prices: Floats, first_row: int, seed: int) -> list[Entries]:
        """What each bus takes from the rows if it charges as cheaply as it can. Rows count from `first_row`."""
        first, stands = stand_table(days, self.sites)
        stands[:, 5] = self.load(stands[:, 0].astype(np.int64), stands[:, 5])
        return list(
            map(tuple, cheapest_charges(first, stands, self.table(prices), self.lengths, first_row, seed))
        )


def _edges(links: Links) -> Ints:
    """In each span, the time at which most buses could arrive at a charger, and that at which most could leave one.

    Times that are some full recharges later than an arrival, or earlier than a departure, count too. Between such
    edges lie the few minutes in which one bus must have plugged in and another cannot yet have finished. In a timetable
    that pulses, these are what binds, and a slot that also held the minutes around them would hide it.
    """
    origin = int((links.start - links.out_seconds).min())
    end = origin + (DAY_SECONDS if links.refills else max(int(links.start.max()) - origin, 1))
    arrivals, departures, span = [np.array([origin])], [np.array([origin])], _LONG_SPAN
    for fleet, battery, serves in zip(links.fleets, links.batteries, links.serves, strict=True):
        if battery is None:
            continue
        trips = np.flatnonzero(serves)
        if fleet.depot in links.plugs:
            length = battery.recharge_seconds or 0
            turns = (
                length * np.arange(min((end - origin) // length, _MOST_TURNS) + 1 if length else 1)[:, None]
            )
            arrivals.append((links.back_in_depot(fleet.depot, trips) + turns).ravel())
            departures.append((links.start[trips] - links.out_seconds[fleet.depot, trips] - turns).ravel())
            span = _SHORT_SPAN if length else span
        for place in (p for p in links.plugs if p != fleet.depot and battery.per_second[p]):
            arrivals.append(links.end[trips[links.destination[trips] == place]])
            departures.append(links.start[trips[links.origin[trips] == place]])
            span = _SHORT_SPAN
    chosen = []
    for events in (arrivals, departures) if span == _SHORT_SPAN else ():
        times = np.concatenate(events)
        times = origin + (times - origin) % DAY_SECONDS if links.refills else times
        times, counts = np.unique(times[(origin <= times) & (times < end)], return_counts=True)
        times = times[np.argsort(-counts, kind="stable")]
        chosen += times[np.unique((times - origin) // span, return_index=True)[1]].tolist()
    eventless = np.setdiff1d(np.arange(origin, end, span), [time - (time - origin) % span for time in chosen])
    edges = [origin]
    for time in sorted([*chosen, *eventless.tolist()]):
        if edges[-1] + _SHORTEST_SLOT <= time <= end - _SHORTEST_SLOT:
            edges.append(time)
    return np.array([*edges, end], dtype=np.int64)
