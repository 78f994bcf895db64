"""Whether some buses can share the chargers, by MIP. Times are whole seconds.

Time is cut into slots in which no bus comes or goes. A partial charge needs only its seconds and its energy in each
slot. The seconds are laid end to end over the plugs (McNaughton's wrap-around rule), so no bus is at two at once. A
full recharge is tried only from when some bus arrives or another recharge ends. That loses nothing, unless it shares
the plugs with partial charges; then finding nothing proves nothing.

Two rules are relaxed: the shortest charge holds for a stand's seconds in all, and a site's power for a slot's mean. So
a MIP with no solution is still a proof, but a solution counts only if its charges, once laid out, keep every rule.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from runcut.exact.integer_program import IntegerProgram
from runcut.exact.model import Floats
from runcut.problems.blocks.pricing.battery import LEEWAY
from runcut.problems.blocks.pricing.plugs import Charge, Plugs, Site
from runcut.problems.blocks.pricing.stands import Day
from runcut.problems.transit.model.duty_types import DAY_SECONDS
from runcut.run.budget import Budget

# The MIP's size and nodes. They limit work and not time, so that runs are repeatable. Beyond them it gives up.
_MOST_ENTRIES, _MOST_NODES = 15_000, 200
_FULL = 1e4  # Energy is scaled by this in the MIP, which puts the solver's tolerance below `LEEWAY`.
_TRICKLE_KW = 1e-8  # What a bus draws while it only stays plugged in, to make up the shortest charge.


class Shared(NamedTuple):
    """Each bus's charges, or else None and whether it is proven that there are none."""

    charges: list[tuple[Charge, ...]] | None
    ruled_out: bool = False


class _Option(NamedTuple):
    """A full recharge, or a slot for a partial charge, and its variables."""

    bus: int
    time: Charge
    seconds: int  # For a full recharge, whether it takes place.
    energy: int  # In seconds at full power.


def share_plugs(days: Sequence[Day], limits: Mapping[int, Site]) -> Shared:
    """Charges for all the `days` within the `limits` of each place. Each bus must be able to last alone."""
    sharing = _Sharing(days, limits)
    if not all(map(sharing.add_bus, range(len(days)))):
        return Shared(None)
    result = sharing.program.solve(Budget(), nodes=_MOST_NODES, relative_gap=1e-4, any_solution=True)
    if result.values is None:
        return Shared(None, result.infeasible and sharing.is_relaxation)
    charges = sharing.laid_out(result.values)
    fits = Plugs(limits, (charge for own in charges for charge in own)).within_limits
    return Shared(charges if fits and all(map(_is_legal, days, charges)) else None)


def _is_legal(day: Day, charges: Sequence[Charge]) -> bool:
    """Charges that follow each other at once count as one for the shortest charge."""
    joined = _merged([charge._replace(kw=0.0) for charge in charges])
    return day.lasts(charges) and all(c.end - c.start >= day.battery.least_seconds for c in joined)


def _moments(stands: Sequence[tuple[Charge, int | None]], daily: bool) -> list[int]:
    """The times that bound the slots at one charger. It stops early where there are too many for the MIP anyway."""
    first = min((stand.start for stand, _ in stands), default=0)
    last = max((stand.end for stand, _ in stands), default=0)

    def on_each_day(times: set[int]) -> set[int]:
        if not daily:
            return times
        return {
            t for time in times for t in range(first + (time - first) % DAY_SECONDS, last + 1, DAY_SECONDS)
        }

    new = moments = on_each_day(
        {t for stand, full in stands for t in (stand.start, stand.end)[: 1 if full else 2]}
    )
    for _ in stands:  # No more recharges than this follow each other.
        ends = {
            t + full for stand, full in stands if full for t in new if stand.start <= t <= stand.end - full
        }
        new = on_each_day(ends) - moments
        moments = moments | new
        if not new or len(moments) > _MOST_ENTRIES:
            break
    return sorted(moments)


class _Sharing:
    """The MIP. `is_relaxation` says whether any legal charges give it a solution."""

    def __init__(self, days: Sequence[Day], limits: Mapping[int, Site]) -> None:
        self._days, self._limits, self._options = days, limits, list[_Option]()
        self.program, self.is_relaxation = IntegerProgram(), True
        self._times: dict[int, list[int]] = {}
        self._rows: dict[tuple[int, int], tuple[int, int]] = {}  # By slot: those of its plugs and its power.
        for place, site in limits.items():
            stands = [
                (s, day.battery.recharge_seconds) for day in days for s in day.stands if s.place == place
            ]
            self._times[place] = _moments(stands, site.daily)
            self.is_relaxation &= len({full is None for _, full in stands if full != 0}) < 2
            for start, end in pairwise(self._times[place]):
                if (slot := self._slot(place, start)) not in self._rows:
                    plugs = self.program.require(upper=site.plugs * (end - start))
                    self._rows[slot] = plugs, self.program.require(upper=site.kw * (end - start))

    def _slot(self, place: int, start: int) -> tuple[int, int]:
        return place, start % DAY_SECONDS if self._limits[place].daily else start

    def add_bus(self, bus: int) -> bool:
        """Adds the variables and rows of one bus. False if that makes the MIP too large.

        A stand's row says that what the bus has to spare at the next is at most what it had, plus what it gains, less
        what it uses.
        """
        program, day = self.program, self._days[bus]
        full, spare = day.battery.recharge_seconds, _FULL * (1 - day.used[0])
        free = [stand.place not in self._times or full == 0 for stand in day.stands]
        rows: list[int] = []
        for stand, used, unlimited in zip(day.stands, day.used[1:], free, strict=True):
            gain = day.gain(stand) if unlimited else 0
            rows.append(program.require(upper=spare + _FULL * (gain - used + LEEWAY * (not rows))))
            spare = 0
        for k, (stand, row) in enumerate(zip(day.stands, rows, strict=True)):
            most = max(0.0, _FULL * (1 - day.used[k + 1] + LEEWAY))
            onward = dict.fromkeys(rows[k + 1 : k + 2], -1)
            program.variable(0, upper=most, whole=False, entries={row: 1, **onward})
            if not free[k]:
                options = self._recharges(bus, stand, row, full) if full else self._partial(bus, stand, row)
                for option in options:
                    self._options.append(option)
                    if max(program.entry_count, len(self._times[stand.place])) > _MOST_ENTRIES:
                        return False
        return True

    def _recharges(self, bus: int, stand: Charge, row: int, length: int) -> Iterator[_Option]:
        times, site = self._times[stand.place], self._limits[stand.place]
        entries: dict[int, float] = {row: -_FULL, self.program.require(upper=1): 1}
        for at in range(bisect_left(times, stand.start), bisect_right(times, stand.end - length)):
            start, held = times[at], {}
            for begins, ends in pairwise(times[at : bisect_right(times, start + length)]):
                plugs, power = self._rows[self._slot(stand.place, begins)]
                held[plugs] = float(ends - begins)
                if site.kw < math.inf:
                    held[power] = stand.kw * (ends - begins)
            taken = self.program.variable(1, entries=entries | held)
            yield _Option(bus, stand._replace(start=start, end=start + length), taken, taken)

    def _partial(self, bus: int, stand: Charge, row: int) -> Iterator[_Option]:
        program, times, battery = self.program, self._times[stand.place], self._days[bus].battery
        gain, counted = {row: -_FULL * battery.rate(stand.place, stand.kw)}, dict[int, float]()
        if battery.least_seconds:
            enough, any_at_all = program.require(lower=0), program.require(upper=0)
            program.variable(0, entries={enough: -battery.least_seconds, any_at_all: stand.start - stand.end})
            counted = {enough: 1, any_at_all: 1}
        for start, end in pairwise(times[bisect_left(times, stand.start) : bisect_right(times, stand.end)]):
            plugs, power = self._rows[self._slot(stand.place, start)]
            if self._limits[stand.place].kw == math.inf:
                seconds = energy = program.variable(1, upper=end - start, entries={plugs: 1} | counted | gain)
            else:
                seconds = program.variable(1, upper=end - start, entries={plugs: 1} | counted)
                energy = program.variable(0, upper=end - start, whole=False, entries={power: stand.kw} | gain)
                program.require([(energy, 1), (seconds, -1)], upper=0)
            yield _Option(bus, stand._replace(start=start, end=end), seconds, energy)

    def laid_out(self, values: Floats) -> list[tuple[Charge, ...]]:
        """A solution as charges."""
        charges = [
            [
                stand._replace(end=stand.end if full is None else stand.start + full)
                for stand in day.stands
                if (full := day.battery.recharge_seconds) == 0 or stand.place not in self._limits
            ]
            for day in self._days
        ]
        by_slot: defaultdict[tuple[int, int], list[_Option]] = defaultdict(list)
        for option in self._options:
            if values[option.seconds] > 0.5 and self._days[option.bus].battery.recharge_seconds:
                charges[option.bus].append(option.time)
            elif values[option.seconds] > 0.5:
                by_slot[self._slot(option.time.place, option.time.start)].append(option)
        for (place, _), options in by_slot.items():
            for bus, charge in _within_slot(options, values, self._limits[place]):
                charges[bus].append(charge)
        return list(map(_merged, charges))


def _within_slot(options: Sequence[_Option], values: Floats, site: Site) -> Iterator[tuple[int, Charge]]:
    """The seconds in a slot fill one plug after another. If the power is limited and each bus can have a plug of its
    own, it draws evenly for the whole slot.
    """
    filled, is_even = 0, site.kw < math.inf and len(options) <= site.plugs
    for bus, slot, taken, energy in options:
        length = slot.end - slot.start
        seconds = length if is_even else round(values.item(taken))
        if site.kw < math.inf:
            slot = slot._replace(kw=max(slot.kw * min(1.0, values.item(energy) / seconds), _TRICKLE_KW))
        start = slot.start + filled % length
        filled += seconds
        yield bus, slot._replace(start=start, end=min(start + seconds, slot.end))
        if start + seconds > slot.end:
            yield bus, slot._replace(end=start + seconds - length)


def _merged(charges: list[Charge]) -> tuple[Charge, ...]:
    merged: list[Charge] = []
    for charge in sorted(charges):
        if merged and (merged[-1].after, merged[-1].end, merged[-1].kw) == (
            charge.after,
            charge.start,
            charge.kw,
        ):
            merged[-1] = merged[-1]._replace(end=charge.end)
        else:
            merged.append(charge)
    return tuple(merged)
