"""Whether buses can be kept charged, by trying every way to share the plugs."""

import math
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from runcut.instances.plan import BlockActivity

SLACK = 1e-6


class Day(NamedTuple):
    """A block without its charges. `moves` are its trips and deadheads."""

    depot: str
    kind: object
    trips: tuple
    moves: tuple
    cost: float


class Charge(NamedTuple):
    """A time at a plug, for the bus numbered `bus`, between its moves `after` and `after + 1`."""

    bus: int
    after: int
    place: int
    start: int
    end: int


def with_charges(problem, days):
    """Each day's activities with charges that keep every rule, or None if there are no such charges."""
    stands = [stand for bus, day in enumerate(days) for stand in _stands(problem, bus, day)]
    if not all(_lasts(problem, bus, day, stands) for bus, day in enumerate(days)):
        return None
    charges = stands
    if not _fit(problem, stands):
        fixed = [stand for stand in stands if days[stand.bus].kind.range_km]
        free = [stand for stand in stands if stand not in fixed]
        shared = {stand.place for stand in fixed} & {stand.place for stand in free}
        assert all(_plugs(problem, place) == math.inf for place in shared), "both kinds share some plugs"
        parts = _full_charges(problem, days, fixed), _partial_charges(problem, days, free)
        if None in parts:
            return None
        charges = [*parts[0], *parts[1]]
    return [_written(bus, day, sorted(charges)) for bus, day in enumerate(days)]


def _plugs(problem, place):
    charger = problem._chargers.get(place)
    return math.inf if charger is None or charger.plugs is None else charger.plugs


def _kwh_per_second(problem, kind, place):
    return min(problem._chargers[place].power_kw, kind.max_charge_kw or math.inf) / 3600


def _recharge_seconds(kind):
    return math.ceil(round(60 * kind.recharge_minutes, 6))


def _stands(problem, bus, day):
    """Yields each whole stand in which the bus could charge."""
    for after, (before, then) in enumerate(pairwise(day.moves) if day.kind.electric else ()):
        place, length = problem._places.index[then.origin], then.start - before.end
        if day.kind.range_km:
            can = then.origin == day.depot and day.kind.recharge_minutes is not None
            can = can and length >= _recharge_seconds(day.kind)
        else:
            can = length > 0 and place in problem._chargers
        is_linked = then.trip in {second for _, second in problem.timetable.through}
        if can and _plugs(problem, place) and not is_linked:
            yield Charge(bus, after, place, before.end, then.start)


def _lasts(problem, bus, day, charges):
    kind = day.kind
    if not kind.electric:
        return True
    level = full = kind.range_km or kind.battery_kwh
    for position, move in enumerate(day.moves):
        level -= move.km * (kind.kwh_per_km or 1)
        if level < full * kind.reserve_percent / 100 - SLACK:
            return False
        for charge in charges:
            if (charge.bus, charge.after) == (bus, position):
                length = charge.end - charge.start
                gain = full if kind.range_km else length * _kwh_per_second(problem, kind, charge.place)
                level = min(full, level + gain)
    return True


def _fit(problem, charges):
    return all(
        sum(other.place == one.place and other.start <= one.start < other.end for other in charges)
        <= _plugs(problem, one.place)
        for one in charges
    )


def _full_charges(problem, days, stands):
    """Tries each choice of stands in each order, every charge starting as early as it can."""
    choices = []
    for bus in {stand.bus for stand in stands}:
        own, enough = [stand for stand in stands if stand.bus == bus], []
        for some in (some for size in range(len(own) + 1) for some in combinations(own, size)):
            if not any(set(fewer) <= set(some) for fewer in enough) and _lasts(problem, bus, days[bus], some):
                enough.append(some)
        choices.append(enough)
    for choice in product(*choices):
        for order in permutations(stand for some in choice for stand in some):
            placed = []
            for stand in order:
                length = _recharge_seconds(days[stand.bus].kind)
                starts = sorted({stand.start, *(other.end for other in placed if other.end > stand.start)})
                tries = [stand._replace(start=s, end=s + length) for s in starts if s + length <= stand.end]
                placed += [charge for charge in tries if _fit(problem, [*placed, charge])][:1]
            if len(placed) == len(order):
                return placed
    return None


def _partial_charges(problem, days, stands):
    """An integer programme for the seconds that each bus charges between two arrivals or departures."""
    if not stands:
        return []
    times = sorted({time for stand in stands for time in (stand.start, stand.end)})
    slots = [
        stand._replace(start=start, end=end)
        for stand in stands
        for start, end in pairwise(times)
        if stand.start <= start < stand.end
    ]
    rows = []
    for slot in slots:
        together = [float(other[2:] == slot[2:]) for other in slots]
        rows.append((together, 0, _plugs(problem, slot.place) * (slot.end - slot.start)))
    # Every run of moves uses at most a full battery and what is charged within it, as a full one takes no more.
    for bus in {stand.bus for stand in stands}:
        kind, moves = days[bus].kind, days[bus].moves
        usable = kind.battery_kwh * (1 - kind.reserve_percent / 100) + SLACK
        for first, last in combinations(range(len(moves)), 2):
            used = kind.kwh_per_km * sum(move.km for move in moves[first : last + 1])
            kw = [
                3600 * _kwh_per_second(problem, kind, s.place)
                if s.bus == bus and first <= s.after < last
                else 0
                for s in slots
            ]
            rows.append((kw, 3600 * (used - usable), math.inf))
    matrix, least, most = map(np.array, zip(*rows, strict=True))
    lengths = Bounds(0, [slot.end - slot.start for slot in slots])
    result = milp(
        np.zeros(len(slots)), constraints=LinearConstraint(matrix, least, most), integrality=1, bounds=lengths
    )
    return None if result.x is None else _wrapped(slots, np.rint(result.x).astype(int).tolist())


def _wrapped(slots, lengths):
    """Fills one plug after another, and parts a charge that overruns its slot."""
    charges, filled = [], {}
    for slot, length in zip(slots, lengths, strict=True):
        span, start = slot.end - slot.start, filled.get(slot[2:], 0)
        filled[slot[2:]] = (start + length) % span
        for begins, ends in ((start, min(start + length, span)), (0, start + length - span)):
            if ends > begins:
                charges.append(slot._replace(start=slot.start + begins, end=slot.start + ends))
    return charges


def _written(bus, day, charges):
    activities = []
    for position, move in enumerate(day.moves):
        activities.append(move)
        for charge in charges:
            if (charge.bus, charge.after) == (bus, position):
                ends = {"origin": move.destination, "destination": move.destination}
                activities.append(BlockActivity(kind="charge", start=charge.start, end=charge.end, **ends))
    return tuple(activities)
