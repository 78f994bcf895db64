"""The load of the charging sites through a day that repeats: its plugs, its power and its cost.

Times are whole seconds of the service day, and count at their time of day. Power is in kW and energy in kWh.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from runcut.problems.transit.model.problem import BusProblem

DAY = 86_400
TINY = 1e-6  # In kW or kWh. It is above the LP's tolerance, and far below the checker's.
_KW_SLACK = 5e-4  # Half of what the checker allows for the rounding of stated powers.


class Draw(NamedTuple):
    """A bus on a plug, at a steady power."""

    place: int
    start: int
    end: int
    kw: float

    @property
    def kwh(self) -> float:
        """The energy that it draws."""
        return self.kw * (self.end - self.start) / 3600


@dataclass(frozen=True, slots=True)
class Site:
    """A place where buses charge. A limit that it does not have is infinite.

    `prices` has each time of day at which a price starts, in order and from 0, with that price.
    """

    name: str
    plugs: float = math.inf
    max_kw: float = math.inf
    demand_charge: float = 0.0
    prices: tuple[tuple[int, float], ...] = ((0, 0.0),)

    @property
    def is_priced(self) -> bool:
        """Whether charging here costs anything."""
        return bool(self.demand_charge) or any(price for _, price in self.prices)

    def price_changes(self, start: int, end: int) -> list[int]:
        """The times strictly between two others at which the price changes."""
        before = (self.prices[-1], *self.prices)
        changes = [time for (time, price), (_, old) in zip(self.prices, before, strict=False) if price != old]
        return repeated(changes, start, end)

    def price_at(self, time: int) -> float:
        """The price of a kWh from this second on."""
        return self.prices[bisect_right(self.prices, (time % DAY, math.inf)) - 1][1]

    def energy_cost(self, draw: Draw) -> float:
        """What a draw costs at the tariff."""
        edges = [draw.start, *self.price_changes(draw.start, draw.end), draw.end]
        priced = (self.price_at(start) * (end - start) for start, end in pairwise(edges))
        return draw.kw * sum(priced) / 3600


Sites = Mapping[int, Site]  # By place.


def repeated(times_of_day: Iterable[int], start: int, end: int) -> list[int]:
    """Each time strictly between `start` and `end` that is one of these times of day, which are in order."""
    times = list(times_of_day)
    midnights = range(start // DAY * DAY, end, DAY)
    return [midnight + time for midnight in midnights for time in times if start < midnight + time < end]


def sites_of(problem: BusProblem) -> dict[int, Site]:
    """Each charger, and each depot that has none, where a bus with a range recharges without limit."""
    sites = {place: Site(depot.name) for place, depot in enumerate(problem.depots)}
    for place, charger in problem._chargers.items():
        prices = sorted((period._window[0], period.price) for period in charger.tariff) or [(0, 0.0)]
        sites[place] = Site(
            charger.at,
            math.inf if charger.plugs is None else charger.plugs,
            charger.max_kw or math.inf,
            charger.demand_charge,
            tuple(prices if prices[0][0] == 0 else [(0, prices[-1][1]), *prices]),
        )
    return sites


class Step(NamedTuple):
    """A time for which a site's load does not change."""

    start: int
    end: int
    plugs: int
    kw: float


class Load:
    """What is drawn at each of the `sites` at each time of day. It starts with the `draws`."""

    def __init__(self, sites: Sites, draws: Iterable[Draw] = ()) -> None:
        self.sites = sites
        self._times = {place: [0, DAY] for place in sites}
        self._plugs = {place: [0] for place in sites}
        self._kw = {place: [0.0] for place in sites}
        self.add(draws)

    def add(self, draws: Iterable[Draw], count: int = 1) -> None:
        """Books the draws, whether or not there is room for them. A `count` of -1 takes them off again."""
        for place, start, end, kw in draws:
            plugs, power = self._plugs[place], self._kw[place]
            for midnight in range(start // DAY * DAY, end, DAY):
                first = self._cut(place, max(start - midnight, 0))
                for step in range(first, self._cut(place, min(end - midnight, DAY))):
                    plugs[step] += count
                    power[step] += count * kw

    def _cut(self, place: int, time: int) -> int:
        """The number of the step that starts at a time of day, which is made if need be."""
        times = self._times[place]
        step = bisect_right(times, time) - 1
        if times[step] == time:
            return step
        times.insert(step + 1, time)
        self._plugs[place].insert(step, self._plugs[place][step])
        self._kw[place].insert(step, self._kw[place][step])
        return step + 1

    def steps(self, place: int, start: int = 0, end: int = DAY) -> Iterator[Step]:
        """A site's load between two times, which may lie on different days."""
        times, plugs, power = self._times[place], self._plugs[place], self._kw[place]
        midnight = start // DAY * DAY
        step = bisect_right(times, start - midnight) - 1
        while start < end:
            until = min(midnight + times[step + 1], end)
            yield Step(start, until, plugs[step], power[step])
            start, step = until, step + 1
            if step == len(plugs):
                step, midnight = 0, midnight + DAY

    def spare_kw(self, place: int, start: int, end: int, most: float) -> list[Draw]:
        """The power, up to `most`, that one more bus could draw through a time. It is -1 where no plug is free."""
        site, spells = self.sites[place], list[Draw]()
        for step in self.steps(place, start, end):
            room = site.max_kw - step.kw
            kw = -1.0 if step.plugs >= site.plugs else most if room > most - TINY / 100 else max(room, 0.0)
            if spells and abs(spells[-1].kw - kw) < TINY / 100:
                spells[-1] = Draw(place, spells[-1].start, step.end, spells[-1].kw)
            else:
                spells.append(Draw(place, step.start, step.end, kw))
        return spells

    def peak_kw(self, place: int) -> float:
        """The most power that a site draws."""
        return max(self._kw[place])

    def peak_plugs(self, place: int) -> int:
        """The most buses that charge at a site at once."""
        return max(self._plugs[place])

    @property
    def fits(self) -> bool:
        """Whether every site keeps within its plugs and its power."""
        return all(
            self.peak_plugs(place) <= site.plugs and self.peak_kw(place) <= site.max_kw + _KW_SLACK
            for place, site in self.sites.items()
        )
