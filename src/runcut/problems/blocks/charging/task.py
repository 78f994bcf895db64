"""The task of charging some buses at some sites, and what an answer to it is worth."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from runcut.problems.blocks.charging.booking import earliest_draws, recharge_options
from runcut.problems.blocks.charging.buses import Bus, Draws, Stand
from runcut.problems.blocks.charging.lanes import joined
from runcut.problems.blocks.charging.load import Draw, Load, Site, Sites

# Seconds. Where the config allows shorter sessions, they are avoided unless they fill a bus or follow a price.
USUAL_SHORTEST = 300


class Schedule(NamedTuple):
    """Each bus's draws, and what they come to.

    Attributes:
        is_legal: Whether they keep every site's limits and the shortest charge, and every bus above its reserve.
        short: The kWh that the battery buses lack at their next pull-out.
        unfilled: The buses that are not full by then, of either kind.
        missed: The buses with a range among those.
    """

    draws: Sequence[Draws]
    load: Load
    is_legal: bool
    short: float
    unfilled: int
    missed: int
    energy_cost: float
    demand_cost: float

    @property
    def cost(self) -> float:
        """Of energy and demand together."""
        return self.energy_cost + self.demand_cost

    @property
    def peak_kw(self) -> float:
        """The most power that all sites together draw at once."""
        return Load({0: Site("")}, (draw._replace(place=0) for draw in every(self.draws))).peak_kw(0)

    @property
    def is_complete(self) -> bool:
        """Whether it is legal and fills every bus."""
        return self.is_legal and not self.unfilled

    @property
    def rank(self) -> tuple[bool, bool, int, float, float]:
        """It is lower for a better schedule. Filling the buses comes before any saving."""
        return not self.is_legal, not self.is_complete, self.missed, round(self.short, 2), round(self.cost, 6)


@dataclass(frozen=True)
class Task:
    """`shortest` is the least time of a charge, in seconds and 1 or more."""

    buses: Sequence[Bus]
    sites: Sites
    shortest: int

    @cached_property
    def free(self) -> list[int]:
        """The numbers of the battery buses whose charges may be planned."""
        return [n for n, bus in enumerate(self.buses) if bus.recharge is None and not bus.is_locked]

    @cached_property
    def places(self) -> list[int]:
        """The sites at which some bus can charge."""
        stands = (stand for bus in self.buses for stand in bus.stands if stand.kw or bus.recharge)
        return sorted({stand.place for stand in stands})

    @property
    def is_priced(self) -> bool:
        """Whether charging costs anything."""
        return any(self.sites[place].is_priced for place in self.places)

    def fixed(self, draws: Sequence[Draws]) -> list[Draws]:
        """The draws of the buses that are not `free`, and none for those that are."""
        free = set(self.free)
        return [() if number in free else own for number, own in enumerate(draws)]

    def schedule(self, draws: Iterable[Draws]) -> Schedule:
        """Judges some draws, each at the power that its battery has room for."""
        taken = [bus.taken(own) for bus, own in zip(self.buses, draws, strict=True)]
        load = Load(self.sites, every(taken))
        lacks = [(bus, *bus.lacks(own)) for bus, own in zip(self.buses, taken, strict=True)]
        return Schedule(
            taken,
            load,
            is_legal=load.fits
            and all(map(self._is_long_enough, taken))
            and not any(by_day for _, by_day, _ in lacks),
            short=sum(at_last for bus, _, at_last in lacks if bus.recharge is None),
            unfilled=sum(at_last > 0 for _, _, at_last in lacks),
            missed=sum(at_last > 0 for bus, _, at_last in lacks if bus.recharge),
            energy_cost=sum(self.sites[draw.place].energy_cost(draw) for draw in every(taken)),
            demand_cost=sum(site.demand_charge * load.peak_kw(place) for place, site in self.sites.items()),
        )

    def as_booked(self) -> Schedule:
        """The blocks' own charges. Buses with no night of their own take turns at what is left, as they come in."""
        draws = [bus.taken(bus.booked) for bus in self.buses]
        nights = [
            (number, len(bus.stands) - 1)
            for number, bus in enumerate(self.buses)
            if not any(map(bus.stands[-1].holds, bus.booked))
        ]
        return self._in_turn(draws, sorted(nights, key=lambda key: self._stand(key).start))

    def on_arrival(self) -> Schedule:
        """Each bus plugs in as it arrives, or as soon as there is room, and charges until it is full or leaves."""
        stands = [(number, k) for number, bus in enumerate(self.buses) for k in range(len(bus.stands))]
        return self._in_turn([() for _ in self.buses], sorted(stands, key=lambda key: self._stand(key).start))

    def recharged_by_deadline(self, draws: Sequence[Draws]) -> Schedule:
        """The buses with a range take their recharges anew, those that must leave first before the others."""
        moved = {number for number, bus in enumerate(self.buses) if bus.recharge and not bus.is_locked}
        stands = [(number, k) for number in sorted(moved) for k in range(len(self.buses[number].stands))]
        kept = [() if number in moved else own for number, own in enumerate(draws)]
        return self._in_turn(kept, sorted(stands, key=lambda key: self._stand(key).end))

    def _stand(self, key: tuple[int, int]) -> Stand:
        return self.buses[key[0]].stands[key[1]]

    def _in_turn(self, given: Sequence[Draws], stands: Iterable[tuple[int, int]]) -> Schedule:
        """The `given` draws, and in each of these stands in turn, by bus and number, all that the bus can get."""
        load, draws = Load(self.sites, every(given)), list(given)
        for number, k in stands:
            bus = self.buses[number]
            if bus.recharge:
                new = tuple(islice(recharge_options(load, bus.stands[k], bus.recharge), 1))
            else:
                missing = sum(stand.used for stand in bus.stands[: k + 1]) - sum(
                    draw.kwh for draw in draws[number]
                )
                new = tuple(earliest_draws(load, bus.stands[k], missing, self.shortest))
            load.add(new)
            draws[number] += new
        return self.schedule(draws)

    def _is_long_enough(self, draws: Draws) -> bool:
        return all(
            end - start >= self.shortest for start, end in joined((draw.start, draw.end) for draw in draws)
        )


def every(draws: Iterable[Draws]) -> list[Draw]:
    """The draws of all buses in one list."""
    return [draw for own in draws for draw in own]
