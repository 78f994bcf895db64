"""The linear program of charging: the power of each battery bus in each of some pieces of its stands.

A piece's variable is its share of the bus's full power. For each stand a row carries what the battery lacks on to the
next, within its reserve. For each site and slot of the day, one row holds the mean power below the site's peak, and
one the mean use of plugs below their number. What a bus still lacks in the morning has a penalty, and energy from its
reserve a larger one, so that the program always has a solution.

It serves in two ways. With pieces that cover every stand it is a relaxation: any charging plan, averaged over each
slot, is a solution at no more cost. With pieces for which plugs are booked, and a slot between each two of their ends,
its solution is a charging plan.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runcut.exact.highs import Matrix
from runcut.exact.lp import LinearProgram, Steps
from runcut.exact.model import Floats
from runcut.problems.blocks.charging.buses import Bus
from runcut.problems.blocks.charging.load import DAY, Draw, Sites
from runcut.run.budget import Budget

Ints = NDArray[np.int64]

# Costs are in units of `dearest_kwh`. A kWh that can be had only in one minute costs 60 such
# units in demand charge, so a penalty of 1000 puts filling the buses before any saving.
SHORT, BELOW_RESERVE = 1e3, 1e5


def dearest_kwh(sites: Sites) -> float:
    """The unit of an LP's costs: the most that a kW costs for an hour at the peak, or 1 if nothing has a price."""
    return max(site.demand_charge + abs(price) for site in sites.values() for _, price in site.prices) or 1.0


class Piece(NamedTuple):
    """A time in a stand. `bus` and `stand` are numbers, and `draw` is the piece at full power."""

    bus: int
    stand: int
    draw: Draw


class Program:
    """The program for some pieces, which are in order of bus and time.

    Args:
        buses: Only those with a piece or in `free` get rows.
        free: The numbers of the battery buses whose charges it plans.
        pieces: Their pieces.
        fixed: The draws of all other buses.
        sites: Their limits and prices.
        slots: By place, the times of day at which its slots start, in order and from 0.
        shares_plugs: Whether plugs have rows. They need none if each piece has one booked.
        rise_cost: The cost of each rise of a bus's power by all of it, in the dearest kWh; it steadies the power.
        budget: It limits the solves.
    """

    def __init__(
        self,
        buses: Sequence[Bus],
        free: Sequence[int],
        pieces: Sequence[Piece],
        fixed: Sequence[Draw],
        sites: Sites,
        slots: Mapping[int, Sequence[int]],
        *,
        shares_plugs: bool,
        rise_cost: float = 0.0,
        budget: Budget,
    ) -> None:
        self.pieces, self._budget = pieces, budget
        self.unit = dearest_kwh(sites)
        self._rows: list[tuple[float, float]] = []
        self._columns: list[tuple[float, float]] = []  # The cost and the upper bound.
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        for piece in pieces:
            self._column(sites[piece.draw.place].energy_cost(piece.draw) / self.unit, 1.0)
        self.kwh = np.array([piece.draw.kwh for piece in pieces])
        self._add_batteries(buses, free)
        self.peak_column: dict[int, int] = {}
        self.plugs_column: dict[int, int] = {}
        for place, starts in slots.items():
            site = sites[place]
            self.peak_column[place] = self._column(site.demand_charge / self.unit, site.max_kw)
            self._add_slots(place, starts, fixed, self.peak_column[place], counts_plugs=False)
            if shares_plugs:
                self.plugs_column[place] = self._column(0.0, site.plugs)
                self._add_slots(place, starts, fixed, self.plugs_column[place], counts_plugs=True)
        if rise_cost:
            self._add_rises(rise_cost)
        self.costs, self.upper = np.array(self._columns).T.copy()
        lower, upper = np.array(self._rows).T.copy()
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        self._lp = LinearProgram(lower, upper, "simplex", Steps(0, 1, 1), budget)
        matrix = Matrix((values, (rows, columns)), shape=(len(lower), len(self.costs)))
        self._lp.add_columns(self.costs, matrix, self.upper)

    def solve(self, costs: Floats | None = None, upper: Floats | None = None) -> Floats | None:
        """Each column's value, or None if the budget ran out. Other costs and bounds hold for this solve only."""
        self._lp.set_costs(self.costs if costs is None else costs)
        self._lp.set_upper(self.upper if upper is None else upper.copy())
        return self._lp.primal if self._lp.solve(self._budget) else None

    def lacking_costs(self) -> Floats:
        """Costs that count only the kWh that the buses lack."""
        costs = np.zeros(len(self.costs))
        costs[self.lacking_columns] = 1
        return costs

    def worth(self, bus: int, stand: int) -> float:
        """What one more kWh in a stand would have saved in the last solve, in the problem's money."""
        return self.unit * self._lp.dual.item(self._stand_rows[bus] + stand)

    def _column(self, cost: float, upper: float) -> int:
        self._columns.append((cost, upper))
        return len(self._columns) - 1

    def _enter(self, entries: Sequence[tuple[int, int, float]]) -> None:
        rows, columns, values = np.array(entries, dtype=np.float64).reshape(-1, 3).T
        self._entries.append((rows.astype(np.int64), columns.astype(np.int64), values))

    def _add_batteries(self, buses: Sequence[Bus], free: Sequence[int]) -> None:
        """What a bus lacks after a stand is what it lacked after the last, plus what it used, less what it gains."""
        self._stand_rows, entries = {}, list[tuple[int, int, float]]()
        self.lacking_columns: list[int] = []  # Those with a penalty.
        for number in free:
            bus = buses[number]
            self._stand_rows[number] = len(self._rows)
            for stand, after in zip(bus.stands, (*bus.stands[1:], None), strict=True):
                row = len(self._rows)
                self._rows.append((stand.used, stand.used))
                if after is not None:
                    lacks = self._column(0.0, max(bus.usable - after.used, 0.0))
                    entries += [(row, lacks, 1), (row + 1, lacks, -1)]
                self.lacking_columns.append(self._column(SHORT if after is None else BELOW_RESERVE, math.inf))
                entries.append((row, self.lacking_columns[-1], 1))
        for column, piece in enumerate(self.pieces):
            entries.append((self._stand_rows[piece.bus] + piece.stand, column, piece.draw.kwh))
        self._enter(entries)

    def _add_slots(
        self, place: int, starts: Sequence[int], fixed: Sequence[Draw], limit: int, counts_plugs: bool
    ) -> None:
        """A row for each slot, which holds its mean power or plugs below the column `limit`."""
        edges, first = np.array([*starts, DAY]), len(self._rows)
        own = np.array(
            [k for k, piece in enumerate(self.pieces) if piece.draw.place == place], dtype=np.int64
        )
        which, slot, share = _overlaps([self.pieces[k].draw for k in own], edges, counts_plugs)
        self._entries.append((first + slot, own[which], share))
        _, slot, share = _overlaps([draw for draw in fixed if draw.place == place], edges, counts_plugs)
        self._rows += ((-math.inf, -taken) for taken in np.bincount(slot, share, len(starts)).tolist())
        self._enter([(first + slot, limit, -1) for slot in range(len(starts))])

    def _add_rises(self, cost: float) -> None:
        entries = list[tuple[int, int, float]]()
        for column, piece in enumerate(self.pieces):
            row, before = len(self._rows), self.pieces[column - 1]
            self._rows.append((-math.inf, 0.0))
            entries += [(row, column, 1), (row, self._column(cost, 1.0), -1)]
            if column and before[:2] == piece[:2] and before.draw.end == piece.draw.start:
                entries.append((row, column - 1, -1))
        self._enter(entries)


def _overlaps(draws: Sequence[Draw], edges: Ints, counts_plugs: bool) -> tuple[Ints, Ints, Floats]:
    """For each draw and slot that overlap: the draw's number, the slot's, and the mean power or plugs that it adds."""
    _, start, end, kw = np.array(draws, dtype=np.float64).reshape(-1, 4).T
    start, end = start % DAY, start % DAY + end - start
    days = int(end.max(initial=0)) // DAY + 1
    unrolled = np.r_[(edges[:-1] + DAY * np.arange(days)[:, None]).ravel(), DAY * days]
    first = np.searchsorted(unrolled, start, "right") - 1
    counts = np.searchsorted(unrolled, end, "left") - first
    which = np.repeat(np.arange(len(draws)), counts)
    slot = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts - first, counts)
    opens, closes = unrolled[slot], unrolled[slot + 1]
    share = (np.minimum(end[which], closes) - np.maximum(start[which], opens)) / (closes - opens)
    return which, slot % (len(edges) - 1), share if counts_plugs else share * kw[which]
