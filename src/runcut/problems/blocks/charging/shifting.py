"""Shifts the moments at which buses hand plugs over, by LP, keeping the order in which they use them.

The variables are the start and the end of every charge, and the energy that it gives at each price. Each start waits
for the end that frees its plug now, so the number of plugs holds. An end stays within its stand and its price. The LP
knows no limit or charge on power, so its times are a proposal, for which the powers are chosen afterwards.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from runcut.exact.integer_program import IntegerProgram
from runcut.problems.blocks.charging.buses import Draws, Stand
from runcut.problems.blocks.charging.lanes import PlugTimes, Span, joined
from runcut.problems.blocks.charging.load import DAY, Site
from runcut.problems.blocks.charging.program import BELOW_RESERVE, SHORT, dearest_kwh
from runcut.problems.blocks.charging.task import Task, every
from runcut.run.budget import Budget

_MOVE_COST = 1e-6  # Of the dearest kWh, for each second, so that nothing moves for no gain.


class _Moment(NamedTuple):
    """The start or the end of a charge: its time now, and the variable of its new time."""

    time: int
    variable: int


def shifted(task: Task, draws: Sequence[Draws], budget: Budget) -> PlugTimes | None:
    """New times for the charges of the free buses. None if the budget ran out."""
    program, unit = IntegerProgram(), dearest_kwh(task.sites)
    charges: dict[tuple[int, int], list[tuple[_Moment, _Moment]]] = defaultdict(list)
    at_site: dict[int, list[tuple[_Moment, _Moment]]] = defaultdict(list)
    for place, start, end, _ in every(task.fixed(draws)):
        at_site[place].append((_moment(program, start, start, start), _moment(program, end, end, end)))
    for number in task.free:
        bus, lacked = task.buses[number], list[tuple[int, float]]()
        for k, (stand, after) in enumerate(zip(bus.stands, (*bus.stands[1:], None), strict=True)):
            row = program.require(lacked, stand.used, stand.used)
            program.variable(BELOW_RESERVE if after else SHORT, 0, math.inf, False, {row: 1})
            if after:
                lacked = [(program.variable(0, 0, max(bus.usable - after.used, 0), False, {row: 1}), -1)]
            own = charges[number, k]
            for span in joined((draw.start, draw.end) for draw in draws[number] if stand.holds(draw)):
                own.append(_add_charge(program, stand, task.sites[stand.place], span, row, unit))
                program.require([(own[-1][1].variable, 1), (own[-1][0].variable, -1)], task.shortest)
            for (_, end_of_one), (start_of_next, _) in pairwise(own):
                program.require([(start_of_next.variable, 1), (end_of_one.variable, -1)], 0)
            at_site[stand.place] += own
    for place, own in at_site.items():
        for freed, taken, days in _handovers(own, task.sites[place].plugs):
            program.require([(taken, 1), (freed, -1)], days * DAY)
    if (values := program.solve(budget).values) is None:
        return None
    times = [math.floor(value + 1e-4) for value in values.tolist()]  # Rounding all one way keeps their order.
    return {
        key: joined((times[start.variable], times[end.variable]) for start, end in own)
        for key, own in charges.items()
    }


def _moment(program: IntegerProgram, time: int, earliest: int, latest: int) -> _Moment:
    variable = program.variable(0, earliest, latest, whole=False)
    if earliest < latest:
        moved = program.variable(_MOVE_COST, 0, math.inf, whole=False)
        program.require([(variable, 1), (moved, -1)], upper=time)
        program.require([(variable, 1), (moved, 1)], lower=time)
    return _Moment(time, variable)


def _add_charge(
    program: IntegerProgram, stand: Stand, site: Site, span: Span, row: int, unit: float
) -> tuple[_Moment, _Moment]:
    """Adds a charge's ends, and its energy at each price, which goes into the battery's `row`."""
    edges = [stand.start, *site.price_changes(stand.start, stand.end), stand.end]
    periods = [(opens, closes) for opens, closes in pairwise(edges) if opens < span[1] and span[0] < closes]
    start, end = _moment(program, span[0], *periods[0]), _moment(program, span[1], *periods[-1])
    for period in periods:
        energy = program.variable(site.price_at(period[0]) / unit, 0, math.inf, False, {row: 1})
        terms, seconds = [(energy, 3600 / stand.kw)], 0
        if period == periods[0]:
            terms.append((start.variable, 1))
        else:
            seconds -= period[0]
        if period == periods[-1]:
            terms.append((end.variable, -1))
            seconds -= 1  # What rounding may take.
        else:
            seconds += period[1]
        program.require(terms, upper=seconds)
    return start, end


def _handovers(charges: Sequence[tuple[_Moment, _Moment]], plugs: float) -> Iterator[tuple[int, int, int]]:
    """For each charge at a site: the end that it waits for, its own start, and the days from that end's to its own.

    Plugs are taken in the order in which they were freed, and the day repeats.
    """
    if plugs >= len(charges) + sum(end.time - start.time > DAY for start, end in charges):
        return
    starts = sorted((start for start, _ in charges), key=lambda moment: moment.time % DAY)
    ends = sorted((end for _, end in charges), key=lambda moment: moment.time % DAY)
    free_at_midnight = int(plugs) - sum(end.time // DAY - start.time // DAY for start, end in charges)
    for turn, start in enumerate(starts):
        days, number = divmod(turn - free_at_midnight, len(ends))
        yield ends[number].variable, start.variable, days + start.time // DAY - ends[number].time // DAY
