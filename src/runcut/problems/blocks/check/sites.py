"""Checks the load of each charging site against its plugs and its power, and prices that load.

Times are whole seconds. A plug and its power are free again at the second that a charge ends. Where the day repeats,
a charge counts at its time of day, so that the end of one night meets the start of the next morning.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from runcut.instances.checking.verdict import Findings
from runcut.instances.timetable import clock
from runcut.problems.transit.model.chargers import Charger
from runcut.problems.transit.model.problem import BusProblem

DAY = 86_400
KW_SLACK = 0.001  # For the rounding of stated powers.


class Use(NamedTuple):
    """The bus of a block on one plug, at a steady power."""

    block: str
    place: int
    start: int
    end: int
    kw: float


def check_sites(
    problem: BusProblem, uses: Sequence[Use], found: Findings, *, repeats: bool, power: bool = True
) -> None:
    """Records each time that a site goes over its plugs or, if `power` is to be checked, over its `max_kw`."""
    by_place = defaultdict(list)
    for use in _within_a_day(uses) if repeats else uses:
        by_place[use.place].append(use)
    for place, charger in problem._chargers.items():
        where, had_plugs, had_power = f"charger {charger.at}", True, True
        for time, plugged in _plugged(by_place[place]):
            kw = sum(use.kw for use in plugged)
            has_plugs = charger.plugs is None or len(plugged) <= charger.plugs
            has_power = not power or charger.max_kw is None or kw <= charger.max_kw + KW_SLACK
            if had_plugs and not has_plugs:
                message = f"at {clock(time)} it charges {_who(plugged)}; its plugs number {charger.plugs}"
                found.breach("plugs", where, message)
            if had_power and not has_power:
                message = f"at {clock(time)} it gives {kw:.3f} kW to {_who(plugged)}"
                found.breach("max_kw", where, f"{message}; the most is {charger.max_kw:g} kW")
            had_plugs, had_power = has_plugs, has_power


def peak_kw(uses: Iterable[Use]) -> float:
    """The most power that is drawn at once in a day that repeats."""
    loads = (sum(use.kw for use in plugged) for _, plugged in _plugged(_within_a_day(uses)))
    return max(loads, default=0.0)


def energy_cost(charger: Charger, uses: Iterable[Use]) -> float:
    """What these uses of a charger cost at its tariff."""
    cost = 0.0
    for use in _within_a_day(uses):
        for period in charger.tariff:
            opens, length = period._window
            for start in (opens - DAY, opens):
                shared = min(use.end, start + length) - max(use.start, start)
                cost += period.price * use.kw * max(shared, 0) / 3600
    return cost


def _within_a_day(uses: Iterable[Use]) -> Iterator[Use]:
    """The uses at their times of day, cut at midnight. One of over a week is at fault anyway, and is cut short."""
    for use in uses:
        start = use.start % DAY
        end = start + min(use.end - use.start, 7 * DAY)
        while end > start:
            yield use._replace(start=start, end=min(end, DAY))
            start, end = 0, end - DAY


def _plugged(uses: Iterable[Use]) -> Iterator[tuple[int, list[Use]]]:
    """Each time at which a use starts or ends, with those that are in progress from then on."""
    changes: dict[int, Counter[Use]] = defaultdict(Counter)
    for use in uses:
        changes[use.start][use] += 1
        changes[use.end][use] -= 1
    plugged = Counter[Use]()
    for time in sorted(changes):
        plugged += changes[time]
        yield time, list(plugged.elements())


def _who(plugged: Sequence[Use]) -> str:
    return f"block{'s' * (len(plugged) > 1)} {', '.join(use.block for use in plugged)}"
