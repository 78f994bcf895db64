"""Finds one bus a time on the plugs, within the plugs and the power that the others leave.

This gives the nights of a plan that has none, the plan of charging on arrival, and the recharges of buses with a range.
Times are whole seconds, power is in kW and energy in kWh.
"""

import math
from collections.abc import Iterator, Sequence

from runcut.problems.blocks.charging.buses import Bus, Draws, Stand
from runcut.problems.blocks.charging.load import TINY, Draw, Load

_LEAST_SHARE = 0.05  # Of its full power. For less than this a bus does not take a plug.


def earliest_draws(load: Load, stand: Stand, kwh: float, shortest: int) -> Iterator[Draw]:
    """Draws for as much of the energy as the stand can give. Each has one power, and lasts `shortest` or more."""
    spells, free_from = load.spare_kw(stand.place, stand.start, stand.end, stand.kw), stand.start
    for first, spell in enumerate(spells):
        start = max(spell.start, free_from)
        if kwh <= TINY or start + shortest > stand.end:
            return
        if start >= spell.end:
            continue
        end, kw = spell.end, spell.kw
        for later in spells[first + 1 :]:
            if later.start >= start + shortest:
                break
            end, kw = start + shortest, min(kw, later.kw)
        if kw > _LEAST_SHARE * stand.kw:
            length = min(end - start, max(math.ceil(3600 * kwh / kw - TINY), shortest))
            draw = Draw(stand.place, start, start + length, min(kw, 3600 * kwh / length))
            yield draw
            kwh, free_from = kwh - draw.kwh, draw.end


def recharge_options(load: Load, stand: Stand, length: int) -> Iterator[Draw]:
    """Unbroken recharges that fit in a stand: the earliest first, and each that starts or ends at a change."""
    site = load.sites[stand.place]
    for spell in load.spare_kw(stand.place, stand.start, stand.end, stand.kw):
        if spell.kw == stand.kw and spell.end - spell.start >= length:
            changes = [step.start for step in load.steps(stand.place, spell.start, spell.end)]
            edges = (*changes, *site.price_changes(spell.start, spell.end), spell.end)
            for start in sorted({time for edge in edges for time in (edge, edge - length)}):
                if spell.start <= start <= spell.end - length:
                    yield Draw(stand.place, start, start + length, stand.kw)


def cheapen_recharges(load: Load, buses: Sequence[Bus], draws: Sequence[Draws]) -> list[Draws]:
    """Moves each recharge of a bus with a range to the cheapest time in its stand, until no move saves anything."""
    booked, has_moved = [list(own) for own in draws], True
    while has_moved:
        has_moved = False
        for bus, own in zip(buses, booked, strict=True):
            for number, draw in enumerate(own if bus.recharge and not bus.is_locked else ()):
                stand = next((stand for stand in bus.stands if stand.holds(draw)), None)
                if stand and load.sites[draw.place].is_priced:
                    load.add([draw], -1)
                    options = [draw, *recharge_options(load, stand, bus.recharge or 0)]
                    own[number] = min(options, key=lambda option: _added_cost(load, option))
                    load.add([own[number]])
                    has_moved |= own[number] != draw
    return list(map(tuple, booked))


def _added_cost(load: Load, draw: Draw) -> tuple[float, float]:
    """What a draw adds to the cost, and for ties the load that it meets, so that a peak of several buses can fall."""
    site, steps = load.sites[draw.place], list(load.steps(draw.place, draw.start, draw.end))
    peak = max(load.peak_kw(draw.place), draw.kw + max(step.kw for step in steps))
    met = sum(step.kw * (step.end - step.start) for step in steps) if site.demand_charge else 0.0
    return round(site.energy_cost(draw) + site.demand_charge * peak, 6), round(met)
