"""Whether some buses can share the plugs, by MIP. Times are whole seconds.

Time is cut into slots in which no bus comes or goes. A partial charge needs only its seconds in each slot: they are
laid end to end over the plugs (McNaughton's wrap-around rule), so no bus is at two at once. A full recharge is tried
only from when some bus arrives or another recharge ends. That loses nothing, unless it shares the plugs with partial
charges; then finding nothing proves nothing.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from runcut.exact.integer_program import IntegerProgram
from runcut.problems.blocks.pricing.battery import LEEWAY
from runcut.problems.blocks.pricing.plugs import Charge
from runcut.problems.blocks.pricing.stands import Day
from runcut.run.budget import Budget

# The MIP's size and nodes. They limit work and not time, so that runs are repeatable. Beyond them it gives up.
_MOST_ENTRIES, _MOST_NODES = 15_000, 200
_FULL = 1e4  # Energy is scaled by this in the MIP, which puts the solver's tolerance below `LEEWAY`.


class Shared(NamedTuple):
    """Each bus's charges, or else None and whether it is proven that there are none."""

    charges: list[tuple[Charge, ...]] | None
    ruled_out: bool = False


_Options = dict[int, tuple[int, Charge]]  # The bus and the time of each whole variable.


def share_plugs(days: Sequence[Day], limits: Mapping[int, int]) -> Shared:
    """Charges for all the `days` within the plugs of each place in `limits`. Each bus must be able to last alone."""
    times, exact = {}, True
    for place in limits:
        stands = [(s, day.battery.recharge_seconds) for day in days for s in day.stands if s.place == place]
        times[place] = _moments(stands)
        exact = exact and len({full is None for _, full in stands if full != 0}) < 2
    program, options = IntegerProgram(), _Options()
    slots = {
        (place, start): program.require(lower=0, upper=limits[place] * (end - start))
        for place, own in times.items()
        for start, end in pairwise(own)
    }
    for bus, day in enumerate(days):
        if not _add_bus(program, options, bus, day, times, slots):
            return Shared(None)
    result = program.solve(Budget(), nodes=_MOST_NODES, relative_gap=1e-4, any_solution=True)
    if (values := result.rounded) is None:
        return Shared(None, result.infeasible and exact)
    charges = _laid_out(options, values, days, limits)
    return Shared(charges if all(map(Day.lasts, days, charges)) else None)


def _moments(stands: Sequence[tuple[Charge, int | None]]) -> list[int]:
    """The times that bound the slots at one charger. It stops early where there are too many for the MIP anyway."""
    moments = {time for stand, full in stands for time in (stand.start, stand.end)[: 1 if full else 2]}
    new = moments
    while new and len(moments) <= _MOST_ENTRIES:
        new = {
            t + full for stand, full in stands if full for t in new if stand.start <= t <= stand.end - full
        }
        new -= moments
        moments = moments | new
    return sorted(moments)


def _add_bus(
    program: IntegerProgram,
    options: _Options,
    bus: int,
    day: Day,
    times: Mapping[int, list[int]],
    slots: Mapping[tuple[int, int], int],
) -> bool:
    """Adds the variables and rows of one bus. False if that makes the MIP too large.

    A stand's row says that what the bus has to spare at the next is at most what it had, plus what it gains, less
    what it uses.
    """
    full, spare = day.battery.recharge_seconds, _FULL * (1 - day.used[0])
    free = [stand.place not in times or full == 0 for stand in day.stands]
    rows: list[int] = []
    for stand, used, unlimited in zip(day.stands, day.used[1:], free, strict=True):
        gain = day.gain(stand.place, stand.end - stand.start) if unlimited else 0
        rows.append(program.require(upper=spare + _FULL * (gain - used + LEEWAY * (not rows))))
        spare = 0
    for k, (stand, row) in enumerate(zip(day.stands, rows, strict=True)):
        most = max(0.0, _FULL * (1 - day.used[k + 1] + LEEWAY))
        program.variable(
            0, upper=most, whole=False, entries={row: 1, **dict.fromkeys(rows[k + 1 : k + 2], -1)}
        )
        if free[k]:
            continue
        own = times[stand.place]
        once = {program.require(lower=0, upper=1): 1} if full else {}
        for at in range(bisect_left(own, stand.start), bisect_right(own, stand.end - (full or 1))):
            if program.entry_count > _MOST_ENTRIES or len(own) > _MOST_ENTRIES:
                return False
            start, end = own[at], own[at] + full if full else own[at + 1]
            if full:
                covered = range(at, bisect_left(own, end))
                held = {slots[stand.place, own[slot]]: own[slot + 1] - own[slot] for slot in covered}
                column = program.variable(1, entries={row: -_FULL, **once, **held})
            else:
                rate = _FULL * day.gain(stand.place, 1)
                column = program.variable(
                    1, upper=end - start, entries={row: -rate, slots[stand.place, start]: 1}
                )
            options[column] = bus, stand._replace(start=start, end=end)
    return True


def _laid_out(
    options: _Options, values: Sequence[int], days: Sequence[Day], limits: Mapping[int, int]
) -> list[tuple[Charge, ...]]:
    """The MIP's solution as charges. The seconds in a slot fill one plug after another."""
    charges = [
        [
            stand._replace(end=stand.end if full is None else stand.start + full)
            for stand in day.stands
            if (full := day.battery.recharge_seconds) == 0 or stand.place not in limits
        ]
        for day in days
    ]
    filled: defaultdict[tuple[int, int], int] = defaultdict(int)
    for column, (bus, slot) in options.items():
        if values[column] and days[bus].battery.recharge_seconds:
            charges[bus].append(slot)
        elif values[column]:
            length = slot.end - slot.start
            start = slot.start + filled[slot.place, slot.start] % length
            end = start + values[column]
            filled[slot.place, slot.start] += values[column]
            charges[bus].append(slot._replace(start=start, end=min(end, slot.end)))
            if end > slot.end:
                charges[bus].append(slot._replace(end=end - length))
    return list(map(_merged, charges))


def _merged(charges: list[Charge]) -> tuple[Charge, ...]:
    merged: list[Charge] = []
    for charge in sorted(charges):
        if merged and (merged[-1].after, merged[-1].end) == (charge.after, charge.start):
            merged[-1] = merged[-1]._replace(end=charge.end)
        else:
            merged.append(charge)
    return tuple(merged)
