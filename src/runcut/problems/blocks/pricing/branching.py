"""Branching rules and cuts for blocks: on the buses of a fleet, on which fleet runs a trip, and on which trip
follows which.

Each of them only closes arcs or nodes, or changes their costs, so pricing stays the same problem. They name trips
by row. A rule takes the LP's columns and values, and returns its candidate splits, the best first.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from runcut.exact.branching import CLEARLY_FRACTIONAL, WHOLE, either_side
from runcut.exact.model import Column, Cut, Decision, Flags, Floats, Reduction, Split
from runcut.problems.blocks.pricing.network import NO_TRIP, Network

_MOST_SPLITS = 20  # The candidates that a rule offers the tree, nearest to one half first.


class BlockData(NamedTuple):
    """The block of a column. The column's rows are these, and then those of its fleet's quotas."""

    fleet: int
    rows: tuple[int, ...]
    ways: tuple[int, ...]

    def legs(self) -> Iterator[tuple[int, int, int]]:
        """The row before, the row after, and the way."""
        return zip((NO_TRIP, *self.rows), (*self.rows, NO_TRIP), self.ways, strict=True)


def block_data(column: Column) -> BlockData:
    """The block of a column."""
    return cast(BlockData, column.data)


@dataclass(frozen=True)
class FleetCount(Cut):
    """Limits on the number of blocks of one fleet."""

    fleet: int
    lower: float = -math.inf
    upper: float = math.inf

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        return np.array([block_data(column).fleet == self.fleet for column in columns], dtype=np.float64)


class LeastBuses(Cut):
    """A row for at least so many `buses`, where each trip is served exactly once.

    It is the plain count of buses, less each trip's row times its entry in `shares`, and scaled. The trips' rows are
    equations, so any shares give the same LP. But with the plain count, all the trips' duals must fall as this row's
    rises, which takes a first-order method very many steps.
    """

    def __init__(self, buses: int, shares: Floats) -> None:
        self.shares = shares
        self.weight = len(shares) / buses  # So that its entries weigh about as much as the trips'.
        self.lower = self.weight * (buses - float(shares.sum()))

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        share = self.shares.tolist().__getitem__
        return np.array([self.weight * (1 - sum(map(share, block_data(column).rows))) for column in columns])


@dataclass(frozen=True)
class Legs(Cut):
    """At most `upper` of some legs are run. A leg is a fleet, the rows before and after, and the way between them."""

    legs: frozenset[tuple[int, int, int, int]]
    upper: float

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        courses = map(block_data, columns)
        return np.array([sum((c.fleet, *leg) in self.legs for leg in c.legs()) for c in courses], dtype=float)

    def arcs(self, network: Network) -> Flags:
        """By arc, whether it is one of the legs. `Network.spelled_out` must have been applied to their first rows."""
        (before, after), (tail, head, way, *_) = network.ends, network.arcs
        found = np.zeros(len(tail), dtype=bool)
        for fleet, one, other, how in self.legs:
            found |= (before == one) & (after == other) & (way == how) & (network.fleet[tail] == fleet)
        return found & ~network.on_line[tail] & ~network.on_line[head]


@dataclass(frozen=True)
class Serve(Decision):
    """One of some fleets runs a trip; or none of them does."""

    row: int
    fleets: frozenset[int]
    used: bool

    def allows(self, column: Column) -> bool:
        return (block_data(column).fleet in self.fleets) == self.used or self.row not in column.rows


@dataclass(frozen=True)
class Follow(Decision):
    """A bus goes on from one trip to another, by a certain way if one is given; or none does."""

    before: int
    after: int
    way: int | None
    used: bool

    def allows(self, column: Column) -> bool:
        _, rows, ways = block_data(column)
        if self.before not in rows:
            return not (self.used and self.after in rows)
        at = rows.index(self.before) + 1
        return self.used == (rows[at : at + 1] == (self.after,) and self.way in (None, ways[at]))

    def closes(self, network: Network) -> Flags:
        """By arc, whether the decision forbids it. `Network.spelled_out` must have been applied to `before`."""
        leaves, reaches = network.ends[0] == self.before, network.ends[1] == self.after
        same = leaves & reaches if self.way is None else leaves & reaches & (network.arcs.way == self.way)
        return np.asarray((leaves | reaches) & ~same if self.used else same)


@dataclass(frozen=True, eq=False)
class ReducedNetwork(Reduction):
    """The network after arcs are dropped by reduced cost. Known columns may stay, as that keeps any bound valid."""

    network: Network

    def allows(self, column: Column) -> bool:
        return True


def on_fleet_counts(columns: Sequence[Column], values: Floats) -> list[Split]:
    """Splits on a fleet whose number of buses is fractional."""
    counts = np.bincount([block_data(column).fleet for column in columns], values).tolist()
    doubts = [abs(count - round(count)) for count in counts]
    return [
        either_side(counts[fleet], partial(FleetCount, fleet))
        for fleet in sorted(range(len(counts)), key=lambda fleet: -doubts[fleet])
        if doubts[fleet] > CLEARLY_FRACTIONAL
    ]


def on_fleets(columns: Sequence[Column], values: Floats) -> list[Split]:
    """Splits on whether a fleet runs a trip."""
    shares: defaultdict[tuple[int, int], float] = defaultdict(float)
    for column, value in _fractional(columns, values):
        for row in block_data(column).rows:
            shares[row, block_data(column).fleet] += value
    # The trips of one block would give the same split over and over, so take one for each share.
    distinct = {(fleet, round(share, 9)): row for (row, fleet), share in shares.items()}
    unsettled = sorted(
        (key for key in distinct if WHOLE < key[1] < 1 - WHOLE), key=lambda key: abs(key[1] - 0.5)
    )
    return [
        Split(
            tuple(Serve(distinct[fleet, share], frozenset([fleet]), used) for used in _likelier_first(share))
        )
        for fleet, share in unsettled[:_MOST_SPLITS]
    ]


def on_links(columns: Sequence[Column], values: Floats, by_way: bool = False) -> list[Split]:
    """Splits on whether one trip follows another; if `by_way`, on whether it does so by a certain way."""
    flows = link_flows(_fractional(columns, values), by_way)
    unsettled = [link for link, flow in flows.items() if WHOLE < flow < 1 - WHOLE]
    return [
        Split(tuple(Follow(*link, used) for used in _likelier_first(flows[link])))
        for link in sorted(unsettled, key=lambda link: abs(flows[link] - 0.5))[:_MOST_SPLITS]
    ]


def link_flows(
    used: Iterator[tuple[Column, float]], by_way: bool = False
) -> dict[tuple[int, int, int | None], float]:
    """The LP's flow on each link, keyed by its two rows and, if `by_way`, its way."""
    flows: defaultdict[tuple[int, int, int | None], float] = defaultdict(float)
    for column, value in used:
        _, rows, ways = block_data(column)
        for before, after, way in zip(rows, rows[1:], ways[1:], strict=False):
            flows[before, after, way if by_way else None] += value
    return flows


def _fractional(columns: Sequence[Column], values: Floats) -> Iterator[tuple[Column, float]]:
    return ((c, value) for c, value in zip(columns, values.tolist(), strict=True) if value < 1 - WHOLE)


def _likelier_first(share: float) -> tuple[bool, bool]:
    return share >= 0.5, share < 0.5
