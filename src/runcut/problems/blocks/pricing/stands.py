"""An electric bus's day, reduced to the stands in which it could charge and the energy that it uses between them.

A stand is the time between two trips that the bus spends at a place where it can charge, if that is long enough for a
charge. Energy is a share of what the bus may use, and it starts the day full. Times are whole seconds.

A bus that must be refilled has one more stand, its night, from its pull-in to its next pull-out. It is taken to use a
whole battery after that, so it lasts only if it is then full.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from runcut.problems.blocks.pricing.battery import LEEWAY, Battery
from runcut.problems.blocks.pricing.links import Bus, Links
from runcut.problems.blocks.pricing.plugs import Charge, Plugs, Site
from runcut.problems.transit.model.duty_types import DAY_SECONDS

_LEEWAY = 1.5 * LEEWAY  # What the kernels allow, and their sums' rounding.


@dataclass(frozen=True, slots=True)
class Day:
    """The day of one block."""

    battery: Battery
    stands: list[Charge]  # Each as the longest charge that it has room for.
    used: list[float]  # Before each stand, and after the last.

    def gain(self, charge: Charge) -> float:
        """The energy that a charge adds, if the battery has room for it."""
        if (full := self.battery.recharge_seconds) is not None:
            return float(charge.end - charge.start >= full)
        return self.battery.rate(charge.place, charge.kw) * (charge.end - charge.start)

    def lasts(self, charges: Sequence[Charge]) -> bool:
        """Whether the bus gets through its day with these charges."""
        energy = 1 - self.used[0]
        for stand, used in zip(self.stands, self.used[1:], strict=True):
            if energy < -_LEEWAY:
                return False
            gain = sum(self.gain(charge) for charge in charges if charge.after == stand.after)
            energy = min(1, energy + gain) - used
        return energy >= -_LEEWAY

    def book(self, plugs: Plugs) -> tuple[Charge, ...] | None:
        """Charges that last the day within what is free; None if there are none. It leaves `plugs` as it is."""
        return self.take([plugs.spells(stand) for stand in self.stands], plugs.limits)

    def take(
        self, offered: Sequence[Sequence[Charge]], limits: Mapping[int, Site]
    ) -> tuple[Charge, ...] | None:
        """Charges that last the day within the spells that are `offered` in each stand; None if there are none.

        A partial charge fills up at a site without `limits`, unless that takes less than the shortest charge. Otherwise
        a bus takes only what it must, as late in the day as it can.
        """
        spells = list(map(self._usable, self.stands, offered))
        needs = [self.used[-1]]
        for free, used in zip(spells[::-1], self.used[-2::-1], strict=True):
            needs.append(used + max(0.0, needs[-1] - sum(map(self.gain, free))))
        if max(needs) > 1 + _LEEWAY:
            return None
        energy, charges, least = 1.0, [], self.battery.least_seconds
        for stand, free, used, need in zip(self.stands, spells, self.used, needs[-2::-1], strict=False):
            energy, rate = energy - used, self.battery.rate(stand.place, stand.kw)
            fills_up = rate and stand.place not in limits and (1 - energy >= rate * least or energy < need)
            wanted = (1 if fills_up else min(need, 1)) - _LEEWAY / 2
            for spell in free:
                if energy < wanted:
                    seconds = max(least, math.ceil((wanted - energy) / rate)) if rate else math.inf
                    charges.append(spell._replace(end=int(min(spell.end, spell.start + seconds))))
                    energy = min(1, energy + self.gain(charges[-1]))
        return tuple(charges)

    def _usable(self, stand: Charge, spells: Sequence[Charge]) -> list[Charge]:
        """The spells that are long enough for a charge, or the first full recharge that fits."""
        full = self.battery.recharge_seconds
        if full == 0:
            return [stand._replace(end=stand.start)]
        long = [spell for spell in spells if spell.end - spell.start >= (full or self.battery.least_seconds)]
        return long if full is None else [spell._replace(end=spell.start + full) for spell in long[:1]]

    def slowed(self, limits: Mapping[int, Site]) -> "Day":
        """The day with less power in its stands, so that one more bus fits within a site's power and none is unused.

        Where the bus would not last so, it is slowed only in its last stand, or not at all.
        """
        stands = []
        for stand in self.stands:
            site = limits.get(stand.place)
            if site and site.kw < math.inf and self.battery.recharge_seconds is None:
                buses = min(site.plugs, math.ceil(site.kw / stand.kw - 1e-9))
                stand = stand._replace(kw=min(stand.kw, site.kw / buses))
            stands.append(stand)
        tries = (stands, [*self.stands[:-1], *stands[-1:]])
        return next((replace(self, stands=own) for own in tries if self.lasts(own)), self)


def day_of(links: Links, bus: Bus) -> Day | None:
    """The day of a block; None for a diesel bus."""
    battery, depot = links.batteries[bus.fleet], links.depot(bus)
    if battery is None:
        return None
    places, full, least = links.places, battery.recharge_seconds, max(battery.least_seconds, 1)
    first, last = bus.trips[0], bus.trips[-1]
    stands, km = [], [links.out_km.item(depot, first) + links.km.item(first)]
    for after, ((one, other), via) in enumerate(zip(pairwise(bus.trips), bus.via_depot, strict=True)):
        here, there = links.destination.item(one), links.origin.item(other)
        place = depot if via else there
        km[-1] += places.km.item(here, place)
        rate = battery.per_second.item(place)
        if (rate or (via and full is not None)) and links.following.get(one) != other:
            arrives = links.end.item(one) + places.bus_seconds.item(here, place)
            leaves = links.start.item(other) - places.bus_seconds.item(place, there)
            if leaves - arrives >= (least if full is None else full):
                stands.append(Charge(after, place, arrives, leaves, battery.kw.item(place)))
                km.append(0.0)
        km[-1] += places.km.item(place, there) + links.km.item(other)
    km[-1] += links.in_km.item(depot, last)
    if battery.refills:
        back = links.end.item(last) + links.in_seconds.item(depot, last)
        out = links.start.item(first) - links.out_seconds.item(depot, first) + DAY_SECONDS
        can_charge = out - back >= least and (full is not None or battery.per_second.item(depot))
        night = Charge(len(bus.trips) - 1, depot, back, out if can_charge else back, battery.kw.item(depot))
        stands.append(night)
        km.append(battery.range_km if out >= back else math.inf)
    return Day(battery, stands, [each / battery.range_km for each in km])
