"""An electric bus's day, reduced to the stands in which it could charge and the energy that it uses between them.

A stand is the time between two trips that the bus spends at a place where it can charge. Energy is a share of what the
bus may use, and it starts the day full. Times are whole seconds.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from runcut.problems.blocks.pricing.battery import LEEWAY, Battery
from runcut.problems.blocks.pricing.links import Bus, Links
from runcut.problems.blocks.pricing.plugs import Charge, Plugs

_LEEWAY = 1.5 * LEEWAY  # What the kernels allow, and their sums' rounding.


@dataclass(frozen=True, slots=True)
class Day:
    """The day of one block."""

    battery: Battery
    stands: list[Charge]  # Each as the longest charge that it has room for.
    used: list[float]  # Before each stand, and after the last.

    def gain(self, place: int, seconds: int) -> float:
        """The energy that so many seconds at a place add, if the battery has room for it."""
        if (full := self.battery.recharge_seconds) is not None:
            return float(seconds >= full)
        return self.battery.per_second.item(place) * seconds

    def lasts(self, charges: Sequence[Charge]) -> bool:
        """Whether the bus gets through its day with these charges."""
        energy = 1 - self.used[0]
        for stand, used in zip(self.stands, self.used[1:], strict=True):
            if energy < -_LEEWAY:
                return False
            gain = sum(self.gain(c.place, c.end - c.start) for c in charges if c.after == stand.after)
            energy = min(1, energy + gain) - used
        return energy >= -_LEEWAY

    def book(self, plugs: Plugs) -> tuple[Charge, ...] | None:
        """Charges that last the day and use only free plugs; None if there are none. It leaves `plugs` as it is.

        A partial charge fills up where there are plugs for all. Otherwise a bus takes only what it must, as late in
        the day as it can.
        """
        spells = [self._spells(stand, plugs) for stand in self.stands]
        needs = [self.used[-1]]
        for stand, free, used in zip(self.stands[::-1], spells[::-1], self.used[-2::-1], strict=True):
            most = sum(self.gain(stand.place, end - start) for start, end in free)
            needs.append(used + max(0.0, needs[-1] - most))
        if max(needs) > 1 + _LEEWAY:
            return None
        energy, charges = 1.0, []
        for stand, free, used, need in zip(self.stands, spells, self.used, needs[-2::-1], strict=False):
            energy, rate = energy - used, self.battery.per_second.item(stand.place)
            wanted = (1 if rate and stand.place not in plugs.limits else min(need, 1)) - _LEEWAY / 2
            for start, end in free:
                if energy < wanted:
                    seconds = min(end - start, math.ceil((wanted - energy) / rate)) if rate else end - start
                    charges.append(Charge(stand.after, stand.place, start, start + seconds))
                    energy = min(1, energy + self.gain(stand.place, seconds))
        return tuple(charges)

    def _spells(self, stand: Charge, plugs: Plugs) -> list[tuple[int, int]]:
        full = self.battery.recharge_seconds
        if full == 0:
            return [(stand.start, stand.start)]
        spells = plugs.spells(stand.place, stand.start, stand.end)
        return spells if full is None else [(a, a + full) for a, b in spells if b - a >= full][:1]


def day_of(links: Links, bus: Bus) -> Day | None:
    """The day of a block; None for a diesel bus."""
    battery, depot = links.batteries[bus.fleet], links.depot(bus)
    if battery is None:
        return None
    places, full = links.places, battery.recharge_seconds
    stands, km = [], [links.out_km.item(depot, bus.trips[0]) + links.km.item(bus.trips[0])]
    for after, ((one, other), via) in enumerate(zip(pairwise(bus.trips), bus.via_depot, strict=True)):
        here, there = links.destination.item(one), links.origin.item(other)
        place = depot if via else there
        km[-1] += places.km.item(here, place)
        arrives = links.end.item(one) + places.bus_seconds.item(here, place)
        leaves = links.start.item(other) - places.bus_seconds.item(place, there)
        if links.following.get(one) != other and (
            leaves > arrives
            if battery.per_second[place]
            else via and full is not None and leaves - arrives >= full
        ):
            stands.append(Charge(after, place, arrives, leaves))
            km.append(0.0)
        km[-1] += places.km.item(place, there) + links.km.item(other)
    km[-1] += links.in_km.item(depot, bus.trips[-1])
    return Day(battery, stands, [each / battery.range_km for each in km])
