"""The relaxation of charging, in which buses share plugs at will and no charge is too short, and its rounding.

Its optimum bounds the cost of every charging plan. To round it, its shares are first put in order by a small cost, so
that the buses that leave first charge first and each charges without a break. The shares of each slot are then laid
onto the plugs, which loses nothing if slots lie between all arrivals and departures and no charge is too short.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from runcut.exact.model import Floats
from runcut.problems.blocks.charging.buses import Draws
from runcut.problems.blocks.charging.lanes import PlugTimes, Share, Span, joined, laid_out
from runcut.problems.blocks.charging.load import DAY, TINY, Draw, Load, repeated
from runcut.problems.blocks.charging.program import SHORT, Piece, Program
from runcut.problems.blocks.charging.task import USUAL_SHORTEST, Task, every
from runcut.run.budget import Budget

# Slots lie between all arrivals and departures if that gives no more pieces than this, which simplex solves in about
# a third of a second. Otherwise they have the shortest of these lengths, in seconds, that does.
_MOST_PIECES = 6000
_SLOT_LENGTHS = (300, 600, 900, 1800, 3600, 7200)
_LONGEST_SLOT = 1800  # In a longer one many buses would take turns, and be unplugged in between.
_PLUG_COST = SHORT / 2  # Below the penalty for one kWh that a bus lacks.
_ORDER_COST = 1e-4  # Of the dearest kWh: too little to outweigh a tariff, and enough for simplex to heed.


class Relaxation:
    """The relaxation for the task's free buses, beside the `fixed` draws of the others."""

    def __init__(self, task: Task, fixed: Sequence[Draws], budget: Budget) -> None:
        self._task, self._fixed = task, fixed
        stands = [
            Piece(number, k, Draw(*stand[:4]))
            for number in task.free
            for k, stand in enumerate(task.buses[number].stands)
            if stand.kw
        ]
        self._slots = slots = _slots(task, [*(stand.draw for stand in stands), *every(fixed)])
        pieces = [
            Piece(number, k, Draw(place, *times, kw))
            for number, k, (place, start, end, kw) in stands
            for times in pairwise([start, *repeated(slots[place], start, end), end])
        ]
        self.program = Program(
            task.buses, task.free, pieces, every(fixed), task.sites, slots, shares_plugs=True, budget=budget
        )

    def _order_costs(self) -> Floats:
        """By column, a small cost that grows with a piece's distance from the middle of its stand."""
        program = self.program
        stands = (self._task.buses[piece.bus].stands[piece.stand] for piece in program.pieces)
        middles = np.array([stand.start + stand.end for stand in stands]) / 2
        times = np.array([piece.draw.start + piece.draw.end for piece in program.pieces]) / 2
        costs = np.zeros(len(program.costs))
        costs[: len(times)] = _ORDER_COST * program.kwh * ((times - middles) / (DAY / 4)) ** 2
        return costs

    def optimum(self) -> tuple[float, float] | None:
        """The least cost, and the least kWh that the buses can be left lacking. None if the budget ran out.

        Where they lack some, the cost is that of giving them all the rest, and bounds nothing.
        """
        program, sites = self.program, self._task.sites
        if (values := program.solve()) is None:
            return None
        lacking = program.lacking_costs()
        cost = program.unit * float(program.costs @ (values * (1 - lacking)))
        cost += sum(sites[draw.place].energy_cost(draw) for draw in every(self._fixed))
        if lacking @ values < TINY:
            return cost, 0.0
        values = program.solve(lacking)  # Without prices, which might outweigh the penalty.
        return None if values is None else (cost, max(float(lacking @ values), TINY))

    def plug_times(self, spares_plugs: bool) -> PlugTimes | None:
        """Times on the plugs that follow the optimum; some may be too short. None if the budget ran out.

        If it `spares_plugs`, the LP uses as few as it can at any price, which leaves the others to round with.
        """
        costs = self.program.costs + self._order_costs()
        for place, column in self.program.plugs_column.items():
            costs[column] += _PLUG_COST * (spares_plugs and self._task.sites[place].plugs < math.inf)
        values = self.program.solve(costs)
        return None if values is None else self._laid_out(values)

    def _laid_out(self, values: Floats) -> PlugTimes:
        task, sites = self._task, self._task.sites
        load = Load(sites, every(self._fixed))
        used: dict[tuple[int, int], list[tuple[Piece, float]]] = defaultdict(list)  # By place and slot.
        for piece, share in zip(self.program.pieces, values.tolist(), strict=False):
            place, start, end, _ = piece.draw
            if share * piece.draw.kwh > TINY:
                used[place, bisect_right(self._slots[place], start % DAY) - 1].append(
                    (piece, share * (end - start))
                )
        starts = {(piece.bus, piece.draw.start) for own in used.values() for piece, _ in own}
        ends = {(piece.bus, piece.draw.end) for own in used.values() for piece, _ in own}
        spans: dict[tuple[int, int], list[Span]] = defaultdict(list)
        for (place, slot), own in sorted(used.items()):
            opens, closes = [*self._slots[place], DAY][slot : slot + 2]
            free = sites[place].plugs - max(step.plugs for step in load.steps(place, opens, closes))
            shares = [
                Share(seconds, (bus, draw.start) in ends, (bus, draw.end) in starts)
                for (bus, _, draw), seconds in own
            ]
            laid = laid_out(shares, free, closes - opens, max(task.shortest, USUAL_SHORTEST))
            for ((bus, k, draw), _), parts in zip(own, laid, strict=True):
                zero = draw.start // DAY * DAY + opens
                within = [(max(zero + start, draw.start), min(zero + end, draw.end)) for start, end in parts]
                spans[bus, k] += ((start, end) for start, end in within if start < end)
                if not within or within[-1][1] < draw.end:
                    ends.discard((bus, draw.end))
        return {key: joined(own) for key, own in spans.items()}


def _slots(task: Task, stands: Sequence[Draw]) -> dict[int, list[int]]:
    """By place, the times of day at which slots start. The price never changes within one."""
    changes = {place: {time for time, _ in task.sites[place].prices} for place in task.places}
    events = {place: {*times, *range(0, DAY, _LONGEST_SLOT)} for place, times in changes.items()}
    for stand in stands:
        events[stand.place] |= {stand.start % DAY, stand.end % DAY}
    lengths = {
        place: sum(stand.end - stand.start for stand in stands if stand.place == place) for place in events
    }
    if sum(len(events[place]) * lengths[place] / DAY for place in events) <= _MOST_PIECES:
        return {place: sorted(times) for place, times in events.items()}
    fitting = (length for length in _SLOT_LENGTHS if sum(lengths.values()) / length <= _MOST_PIECES)
    grid = range(0, DAY, next(fitting, _SLOT_LENGTHS[-1]))
    return {place: sorted({*grid, *times}) for place, times in changes.items()}
