"""The master problem of the joint model: what a column can do, and the rows that count it.

Each thing that a column can do is a number, its mark. A mark has a cost and entries in the rows, and a column has the
sums over its marks, plus its driver's pay. So duals become an earning for each mark, which is all that pricing needs.
"""

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import cast

import numpy as np
from scipy import sparse

from runcut.exact.model import Column, Floats, Rows
from runcut.problems.blocks.pricing.links import Ints
from runcut.problems.duties.pricing.agreement.quotas import quotas
from runcut.problems.duties.pricing.pay import Pay
from runcut.problems.integrated.pricing.moves import Event, Move, Moves

_TIED_KM = 10.0  # The unit of a row of lengths, which keeps its entries near 1 for the first-order method.
_RANGE_LEEWAY = 1e-5  # More than the rounding that a block is allowed.


def marks_of(column: Column) -> tuple[int, ...]:
    """The marks of one of the joint model's columns, in order."""
    return cast(tuple[int, ...], column.data)


class Marks:
    """A column is a list of marks: moves, reliefs at events, the start of a duty of some type, or a bus.

    The rows cover each part of a trip, balance each fleet's buses at each event, keep its stock at the depot from
    falling below zero, and hold the limits on numbers. `present` are the moves that a plan makes within the scope:
    any others have to take over and hand on the same buses. Of many times at which a stock might run out, only
    `most_stocks` are kept, which is a relaxation.

    A flow does not know how far each bus has come. So the `tied` trips are also covered by block columns, which
    take the place of the stocks. Their marks are the `twins` of moves, and rows tie those to the moves themselves.
    A model of the whole problem also has two rows that do much of their work at no cost in time: the buses and their
    empty running cost at least `least_bus_cost`, and buses leave the depot often enough for their range.

    Arrays by mark have one more entry, for no mark.
    """

    def __init__(
        self,
        moves: Moves,
        present: Ints | None,
        most_stocks: int,
        tied: Ints | None = None,
        least_bus_cost: float = 0.0,
    ) -> None:
        self.moves, self.present, self.tied, links = moves, present, tied, moves.links
        self.least_bus_cost = least_bus_cost
        sizes = len(moves), len(moves.event_kind), len(links.problem.crew.duty_types), len(links.fleets)
        self.count = sum(sizes) + len(moves) * (tied is not None)
        _, self._reliefs, self.duties, self.buses, self.twins = np.split(
            np.arange(self.count), np.cumsum(sizes)
        )

        kinds = [links.types[fleet.type] for fleet in links.fleets]
        self.costs = np.zeros(self.count + 1)
        self.costs[: len(moves)] = (
            moves.km * np.array([kind.cost_per_empty_km for kind in kinds])[moves.fleet]
        )
        self.costs[: len(moves)] += links.change_cost * moves.changes_route
        self.costs[self.duties] = [pay.per_duty for pay in Pay(links.problem.crew).types]
        self.costs[self.buses] = [kind.fixed_cost for kind in kinds]

        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._lower: list[Floats] = []
        self._running: list[bool] = []
        self._cover()
        exclusive = len(self._running)
        self._balance(present)
        self.tie_rows, self.tie_units = np.full(len(moves), -1), np.ones(len(moves))
        if tied is not None:
            self._tie(tied)
        equations = len(self._running)
        for fleet in range(len(links.fleets) if tied is None else 0):
            self._stock(fleet, most_stocks)
        self.first_limit = len(self._running)
        self._limit_buses()
        first = len(self._running)
        self._limit_duties()
        self.quota_rows = slice(first, len(self._running))
        if present is None and any(links.batteries):
            self._limit_cost()
            self._limit_range()

        marks, rows, values = (np.concatenate(field) for field in zip(*self._entries, strict=True))
        lower = np.concatenate(self._lower)
        self.entries = sparse.csr_array((values, (marks, rows)), shape=(self.count + 1, len(lower)))
        row = np.arange(len(lower))
        upper = np.where(row < equations, lower, np.inf)
        self.rows = Rows(lower, upper, row < exclusive, row < 0, np.array(self._running))

    def relief(self, events: Ints) -> Ints:
        """The marks of leaving a bus at these events."""
        return self._reliefs[events]

    def duty(self, type: int) -> int:
        """The mark with which a duty of this type begins."""
        return int(self.duties[type])

    def with_twins(self, moves: Ints) -> Ints:
        """The marks of these moves, in duties and in block columns."""
        return np.r_[moves, self.twins[moves]] if len(self.twins) else moves

    def earnings(self, duals: Floats, cost_weight: float) -> Floats:
        """By mark, less its own cost."""
        return np.asarray(self.entries @ duals + np.append(duals, 0)[self.covers] - cost_weight * self.costs)

    def columns(self, first: Ints, marks: Ints, pay: Floats) -> list[Column]:
        """One for each run of `marks` between two entries of `first`."""
        if not len(pay):
            return []
        shape = len(first) - 1, self.count + 1
        done = sparse.csr_array((np.ones(len(marks)), marks, first), shape=shape)
        entries, costs = done @ self.entries, (done @ self.costs + pay).round(9)
        entries.eliminate_zeros()
        entries.sort_indices()
        pairs = list(zip(entries.indices.tolist(), entries.data.tolist(), strict=True))
        covers = self.covers[marks]
        covered, listed = covers[covers >= 0].tolist(), marks.tolist()
        row_ends = np.r_[0, np.cumsum(covers >= 0)][first]
        spans = (pairwise(ends.tolist()) for ends in (row_ends, first, entries.indptr))
        return [
            Column(cost, tuple(covered[a:b]), tuple(listed[c:d]), tuple(pairs[e:f]))
            for cost, (a, b), (c, d), (e, f) in zip(costs.tolist(), *spans, strict=True)
        ]

    def listed(self, lists: Sequence[Sequence[int]], pay: Sequence[float]) -> list[Column]:
        """A column for each list of marks, with its driver's `pay`."""
        first = np.cumsum([0, *map(len, lists)])
        return self.columns(first, np.fromiter(chain.from_iterable(lists), np.int64), np.array(pay))

    def flows(self, columns: Sequence[Column], values: Floats) -> Floats:
        """How much of each mark these columns have."""
        lists = list(map(marks_of, columns))
        marks = np.fromiter(chain.from_iterable(lists), np.int64)
        return np.bincount(marks, np.repeat(values, list(map(len, lists))), self.count + 1).astype(np.float64)

    def _add_rows(self, lower: Floats, running: bool = False) -> Ints:
        first = len(self._running)
        self._lower.append(lower)
        self._running += [running and row > 0 for row in range(len(lower))]
        return first + np.arange(len(lower))

    def _enter(self, marks: Ints, rows: Ints | int, values: Floats | float) -> None:
        marks, rows, values = np.broadcast_arrays(marks, rows, values)
        self._entries.append((marks[rows >= 0], rows[rows >= 0], values[rows >= 0].astype(np.float64)))

    def _cover(self) -> None:
        """Each part of a trip has one driver, and each tied trip one block."""
        moves = self.moves
        trips = np.flatnonzero(moves.kind == Move.TRIP)
        self.parts, rows = np.unique(moves.part[trips], return_inverse=True)
        self.covers = np.full(self.count + 1, -1)
        self.covers[trips] = self._add_rows(np.ones(len(self.parts)))[rows]
        if self.tied is not None:
            trips = trips[np.isin(moves.before[trips], self.tied)]
            self.block_rows = self._add_rows(np.ones(len(self.tied)))
            self.covers[self.twins[trips]] = self.block_rows[np.searchsorted(self.tied, moves.before[trips])]

    def _tie(self, tied: Ints) -> None:
        """A row for each pull-out, pull-in and link. A large relaxation only ties the length of the deadhead after
        each arrival, and leaves the stands to the balance of buses: so many rows would take too long to price."""
        moves = self.moves
        direct = np.isin(moves.kind, (Move.LINK, Move.DEADHEAD if moves.grain else Move.STAND))
        own = direct | np.isin(moves.kind, (Move.OUT, Move.IN))
        own &= np.isin(np.where(moves.kind == Move.OUT, moves.after, moves.before), tied)
        keys = np.c_[moves.fleet, moves.before, moves.after]
        if moves.grain:
            own &= ~direct | (moves.km > 0)
            keys = np.c_[moves.tail, np.where(direct, -1, moves.head)]
            self.tie_units[direct] = moves.km[direct] / _TIED_KM
        kinds, row = np.unique(keys[own], axis=0, return_inverse=True)
        self.tie_rows[own] = self._add_rows(np.zeros(len(kinds)))[row]
        self._enter(np.arange(len(moves)), self.tie_rows, self.tie_units)
        self._enter(self.twins, self.tie_rows, -self.tie_units)

    def _balance(self, present: Ints | None) -> None:
        """As many buses leave each event outside the depot as reach it, counting those of moves that stay."""
        moves, count = self.moves, len(self.moves.event_kind)
        gain = np.zeros(count)
        if present is not None:
            gain += np.bincount(moves.head[present], minlength=count)
            gain -= np.bincount(moves.tail[present], minlength=count)
        outside = moves.event_kind < Event.LEAVES_DEPOT
        self.event_rows = np.full(count, -1)
        self.event_rows[outside] = self._add_rows(np.abs(gain[outside]))
        # The master has artificial columns only for limits above 0.
        self.signs = np.where(gain < 0, -1.0, 1.0)
        every = np.arange(len(moves))
        self._enter(every, self.event_rows[moves.head], self.signs[moves.head])
        self._enter(every, self.event_rows[moves.tail], -self.signs[moves.tail])

    def _stock(self, fleet: int, most: int) -> None:
        """A running row for each departure that an arrival follows."""
        moves = self.moves
        own = moves.event_fleet == fleet
        leaves, reaches = (
            own & (moves.event_kind == kind) for kind in (Event.LEAVES_DEPOT, Event.REACHES_DEPOT)
        )
        time = moves.event_time + moves.event_layover
        outs, ins = (
            np.sort(moves.scope.kept_outs[fleet]),
            np.sort(moves.scope.kept_ins[fleet]),
        )
        times = np.unique(np.r_[time[leaves], outs]).astype(np.int64)
        lower = np.searchsorted(outs, times, side="right") - np.searchsorted(ins, times, side="right")
        # Until the next arrival of ours, a later time with as high a limit makes an earlier one needless.
        spell = np.searchsorted(np.sort(time[reaches]), times, side="right")
        ranked = lower - spell * (len(outs) + len(ins) + 1)
        kept = np.flatnonzero(ranked > np.r_[np.maximum.accumulate(ranked[::-1])[::-1][1:], -np.inf])
        if len(kept) > most:
            kept = kept[_busiest(moves, times[kept], most)]
        times, rows = times[kept], self._add_rows(lower[kept].astype(np.float64), running=True)
        row_of = np.where(leaves | reaches, np.append(rows, -1)[np.searchsorted(times, time)], -1)
        every = np.arange(len(moves))
        self._enter(every, row_of[moves.head], 1.0)
        self._enter(every, row_of[moves.tail], -1.0)
        self._enter(self.buses[fleet : fleet + len(rows[:1])], rows[:1], 1.0)

    def _limit_buses(self) -> None:
        """The numbers of buses that depots and types have."""
        quotas = self.moves.links.quotas.after(() if self.tied is None else self.moves.scope.pinned_fleets)
        for members, most in zip(quotas.members.T, quotas.spare, strict=True):
            self._enter(self.buses[members > 0], self._add_rows(np.array([-float(most)])), -1.0)

    def _limit_cost(self) -> None:
        """The buses and their empty running cost no less than the bound on blocks."""
        own = np.r_[np.arange(len(self.moves)), self.buses]
        if self.least_bus_cost > 0 and (unit := float(self.costs[own].max())) > 0:
            self._enter(own, self._add_rows(np.array([self.least_bus_cost / unit])), self.costs[own] / unit)

    def _limit_range(self) -> None:
        """A bus that charges only in its depot drives no further than its range each time that it is out."""
        moves, links = self.moves, self.moves.links
        starts = (moves.kind == Move.TRIP) & (moves.parts.first[moves.before] == moves.part)
        km = moves.km + np.where(starts, links.km[moves.before], 0)
        for fleet, battery in enumerate(links.batteries):
            if battery and not battery.per_second[links.origin].any():
                own = np.flatnonzero(moves.fleet == fleet)
                spare = (moves.kind[own] == Move.OUT) * (1 + _RANGE_LEEWAY) - km[own] / battery.range_km
                self._enter(own, self._add_rows(np.zeros(1)), spare)

    def _limit_duties(self) -> None:
        """Numbers and shares of duties, less what the duties outside the scope give. Averages are left out.

        A duty whose tasks take no time is no column. A bound then keeps only the limits that no duty helps to meet.
        """
        moves = self.moves
        for quota in quotas(moves.links.problem.crew):
            counts = np.array([quota.of(type, 0) for type in range(len(self.duties))])
            if not quota.per_hour and not (counts.max() > 0 and self.present is None and moves.instant.any()):
                least = quota.least - counts[list(moves.scope.kept_types)].sum()
                self._enter(self.duties, self._add_rows(np.array([float(least)])), counts)


def _busiest(moves: Moves, times: Ints, most: int) -> Ints:
    """Half are the times at which the most trips run or are about to, and half the busiest of each part of the day."""
    links = moves.links
    load = sum(
        np.searchsorted(np.sort(links.start - margin), times, side="right")
        - np.searchsorted(np.sort(links.end + margin), times, side="right")
        for margin in (0, 300, 900)
    )
    order = np.argsort(-np.asarray(load), kind="stable")
    part = (order * (most // 2)) // len(times)
    return np.union1d(order[: most // 2], order[np.unique(part, return_index=True)[1]])
