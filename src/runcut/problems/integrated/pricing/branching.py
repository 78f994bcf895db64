"""Decisions in the joint model: the tree's branches, and the steps of a dive.

Each is either a set of marks that no column may have, or a limit on how often some marks are used. Pricing honours
both through the earnings of marks alone. The tree branches on the numbers of buses and duties, on the fleet of a
trip, on what follows a trip, and on whether one driver makes a link (Ryan and Foster's rule).
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from runcut.exact.branching import either_side
from runcut.exact.model import Column, Cut, Decision, Flags, Floats, Split
from runcut.problems.blocks.pricing.links import Ints
from runcut.problems.integrated.pricing.marks import Marks, marks_of
from runcut.problems.integrated.pricing.moves import Move
from runcut.problems.integrated.pricing.scope import DEPOT

# A first-order LP is accurate only to about a hundredth, so a value within this of a whole number counts as whole.
_FRACTION = 0.02
_NEARLY = 0.1  # A count that exceeds a whole number by no more than this is rounded down for a dive.
_SURE = 0.9  # A dive fixes every link and fleet that has this much flow. Chosen by trial.
_MOST_SPLITS = 10  # Offered to the tree, best first.


@dataclass(frozen=True)
class Closed(Decision):
    """No column may have any of some marks. A dive closes most of them, so `flags` has a byte for each mark."""

    flags: bytes

    @classmethod
    def of(cls, marks: Marks, closed: Ints) -> "Closed":
        flags = np.zeros(marks.count + 1, dtype=bool)
        flags[closed] = True
        return cls(flags.tobytes())

    def allows(self, column: Column) -> bool:
        return not any(map(self.flags.__getitem__, marks_of(column)))


def closed_marks(marks: Marks, decisions: Iterable[Decision]) -> Flags:
    """By mark, whether any of the `decisions` closes it."""
    closed = np.zeros(marks.count + 1, dtype=bool)
    for decision in decisions:
        if isinstance(decision, Closed):
            closed |= np.frombuffer(decision.flags, dtype=bool)
    return closed


@dataclass(frozen=True)
class Flow(Cut):
    """Limits on the number of marks of one set, less that of another."""

    marks: frozenset[int]
    less: frozenset[int] = frozenset()
    lower: float = -math.inf
    upper: float = math.inf

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        signs = dict.fromkeys(self.marks, 1) | dict.fromkeys(self.less, -1)
        keys = signs.keys()
        counts = (
            sum(signs[mark] for mark in marks if mark in keys) if not keys.isdisjoint(marks) else 0
            for marks in map(marks_of, columns)
        )
        return np.fromiter(counts, np.float64, len(columns))


def as_set(marks: Ints | Iterable[int]) -> frozenset[int]:
    return frozenset(marks.tolist() if isinstance(marks, np.ndarray) else marks)


class Branching:
    """The decisions of one model. Those on links need a model in which each trip has events of its own.

    Each rule takes the `columns` that the LP uses and their `values`.
    """

    def __init__(self, marks: Marks) -> None:
        self._marks, self._moves = marks, marks.moves
        moves = self._moves
        self.trips = np.flatnonzero(
            (moves.kind == Move.TRIP) & (moves.parts.first[moves.before] == moves.part)
        )
        # A link is known by its last move; a pull-in stands for the link to the depot.
        self.choices = np.flatnonzero(np.isin(moves.kind, (Move.LINK, Move.STAND, Move.IN)))
        self._entering = np.isin(moves.kind, (Move.LINK, Move.STAND, Move.OUT))

    def on_counts(self, columns: Sequence[Column], values: Floats) -> list[Split]:
        """The number of buses if that is fractional, and else that of duties."""
        flows, marks = self._marks.flows(columns, values), self._marks
        groups = [marks.buses, marks.duties]
        return [split for group in groups for split in _rounded(group, flows)][:1]

    def on_fleets(self, columns: Sequence[Column], values: Floats) -> list[Split]:
        """The number of buses of each fleet."""
        flows, buses = self._marks.flows(columns, values), self._marks.buses
        return [split for fleet in range(len(buses)) for split in _rounded(buses[fleet : fleet + 1], flows)]

    def shares(self, flows: Floats) -> Floats:
        """By trip and fleet."""
        moves = self._moves
        shares = np.zeros((len(moves.links), len(moves.links.fleets)))
        shares[moves.before[self.trips], moves.fleet[self.trips]] = flows[self.trips]
        return shares

    def elsewhere(self, trip: int, fleets: Sequence[int]) -> Closed:
        """The trip is run by one of these fleets."""
        moves, own = self._moves, self.trips
        return self._closing(own[(moves.before[own] == trip) & ~np.isin(moves.fleet[own], fleets)])

    def two_way(self, columns: Sequence[Column], values: Floats) -> list[Split]:
        """A trip is run from its likeliest depot, or is not."""
        splits = []
        for trip, ranked, _ in self._divided(columns, values):
            splits.append(Split((self.elsewhere(trip, ranked[:1]), self.elsewhere(trip, ranked[1:]))))
        return splits

    def many_way(self, columns: Sequence[Column], values: Floats) -> list[Split]:
        """One branch for each depot that has a share of a trip, and one for the rest together."""
        splits = []
        for trip, ranked, used in self._divided(columns, values):
            groups = [[fleet] for fleet in ranked[:used]] + [ranked[used:]] * (used < len(ranked))
            splits.append(Split(tuple(self.elsewhere(trip, group) for group in groups)))
        return splits

    def _closing(self, moves: Ints) -> Closed:
        return Closed.of(self._marks, self._marks.with_twins(moves))

    def _divided(self, columns: Sequence[Column], values: Floats) -> list[tuple[int, list[int], int]]:
        shares = self.shares(self._marks.flows(columns, values))
        doubt = shares.sum(axis=1) - shares.max(axis=1)
        trips = np.argsort(-doubt, kind="stable")[:_MOST_SPLITS].tolist()
        return [
            (
                trip,
                np.argsort(-shares[trip], kind="stable").tolist(),
                max(2, int(np.sum(shares[trip] > _FRACTION))),
            )
            for trip in trips
            if doubt[trip] > _FRACTION
        ]

    def links(self, flows: Floats) -> tuple[Ints, Ints, Floats]:
        """Each link in use: the trip before, the trip after or the depot, and how much of a bus makes it."""
        moves, size = self._moves, len(self._moves.links) + 1
        used = self.choices[flows[self.choices] > 1e-6]
        keys, link = np.unique(moves.before[used] * size + moves.after[used] + 1, return_inverse=True)
        return keys // size, keys % size - 1, np.bincount(link, flows[used]).astype(np.float64)

    def making(self, before: int, after: int) -> Ints:
        """The moves that end this link."""
        moves, own = self._moves, self.choices
        return np.asarray(own[(moves.before[own] == before) & (moves.after[own] == after)])

    def rivals(self, before: Ints, after: Ints) -> Ints:
        """The moves that these links, which share no trip end, leave no room for."""
        moves, size = self._moves, len(self._moves.links) + 1
        following, leading = np.full((2, size), -2)
        following[before], leading[after] = after, before
        leading[-1] = -2
        own = self.choices
        after_it = own[
            (following[moves.before[own]] != -2) & (following[moves.before[own]] != moves.after[own])
        ]
        own = np.flatnonzero(self._entering)
        before_it = own[(leading[moves.after[own]] != -2) & (leading[moves.after[own]] != moves.before[own])]
        return np.union1d(after_it, before_it)

    def on_links(self, columns: Sequence[Column], values: Floats) -> list[Split]:
        """A link is made, or is not."""
        before, after, flow = self.links(self._marks.flows(columns, values))
        nearest_half = np.argsort(np.abs(flow - 0.6), kind="stable")[:_MOST_SPLITS].tolist()
        return [
            Split(
                (
                    self._closing(self.rivals(before[k : k + 1], after[k : k + 1])),
                    self._closing(self.making(before[k], after[k])),
                )
            )
            for k in nearest_half
            if 1e-4 < flow[k] < 1 - 1e-4
        ]

    def round_up(self, columns: Sequence[Column], values: Floats) -> list[Flow]:
        """Least numbers of buses and of duties: those of the LP, rounded up."""
        flows = self._marks.flows(columns, values)
        groups = self._marks.buses, self._marks.duties
        return [Flow(as_set(group), lower=math.ceil(flows[group].sum() - _NEARLY)) for group in groups]

    def aim(self, columns: Sequence[Column], values: Floats, rounding: float, spare: int = 0) -> list[Flow]:
        """Whole numbers of buses and of duties, `spare` more in all than the LP needs.

        `rounding` is added to its buses before they are rounded down.
        """
        flows, marks = self._marks.flows(columns, values), self._marks
        buses, duties = (float(flows[group].sum()) for group in (marks.buses, marks.duties))
        whole = math.floor(buses + rounding)
        counts = whole, math.ceil(buses + duties - _FRACTION) + spare - whole
        groups = zip((marks.buses, marks.duties), counts, strict=True)
        return [Flow(as_set(group), lower=count, upper=count) for group, count in groups]

    def narrow(
        self, columns: Sequence[Column], values: Floats, taken: Sequence[Decision], share: float
    ) -> Closed | None:
        """Settles the links that the LP is sure of, and a share of the likeliest others, and the surest fleets."""
        flows, moves = self._marks.flows(columns, values), self._moves
        closed = closed_marks(self._marks, taken)
        flows[closed] = 0
        before, after, flow = self.links(flows)
        # An inexact LP may give less than a whole bus to a link that is the only way on.
        left, size = self.choices[~closed[self.choices]], len(moves.links) + 1
        ways = np.unique(moves.before[left] * size + moves.after[left] + 1)
        flow[np.bincount(ways // size, minlength=size)[before] == 1] = 1
        order = np.argsort(-flow, kind="stable")
        doubtful = np.count_nonzero((flow > _FRACTION) & (flow < _SURE))
        wanted = np.count_nonzero(flow >= _SURE) + math.ceil(share * doubtful / 2)
        chosen = self._compatible(before, after, flow >= _SURE, order[:wanted].tolist())
        marks = self.rivals(before[chosen], after[chosen])

        shares = self.shares(flows)
        best = shares.max(axis=1)
        divided = np.flatnonzero((best < _SURE) & (best > 0))
        likeliest = divided[np.argsort(-best[divided], kind="stable")][: int(not doubtful)]
        settled = np.isin(moves.before[self.trips], np.r_[np.flatnonzero(best >= _SURE), likeliest])
        wrong = moves.fleet[self.trips] != shares.argmax(axis=1)[moves.before[self.trips]]
        new = self._marks.with_twins(np.r_[marks, self.trips[settled & wrong]])
        return None if closed[new].all() else Closed.of(self._marks, new)

    def _compatible(self, before: Ints, after: Ints, sure: Flags, ranked: list[int]) -> list[int]:
        """Two doubtful links on one run of sure ones might together be more than a battery lasts."""
        leader = dict(zip(after[sure].tolist(), before[sure].tolist(), strict=True))
        chosen, ends, starts, touched = [], set[int](), set[int](), set[int]()
        for k in ranked:
            one, other = first, _ = int(before[k]), int(after[k])
            for _ in range(0 if sure[k] or self._marks.tied is None else len(leader)):
                if first not in leader:
                    break
                first = leader[first]
            runs = {first, other} - {DEPOT} if self._marks.tied is not None and not sure[k] else set()
            if one not in ends and other not in starts and not runs & touched:
                chosen.append(k)
                ends.add(one)
                starts |= {other} - {DEPOT}
                touched |= runs
        return chosen

    def ryan_foster(self, columns: Sequence[Column], values: Floats) -> list[Split]:
        """One driver goes straight on from a trip to a certain other, or none does."""
        moves, marks = self._moves, self._marks
        together: dict[tuple[int, int], float] = {}
        for column, value in zip(columns, values.tolist(), strict=True):
            listed = marks_of(column)
            for one, link, other in zip(listed, listed[1:], listed[2:], strict=False):
                is_link = max(one, link, other) < len(moves) and moves.kind[link] == Move.LINK
                if is_link and moves.kind[one] == moves.kind[other] == Move.TRIP:
                    pair = int(moves.before[link]), int(moves.after[link])
                    together[pair] = together.get(pair, 0.0) + value
        splits = []
        for before, after in sorted(together, key=lambda pair: abs(together[pair] - 0.6))[:_MOST_SPLITS]:
            if _FRACTION < together[before, after] < 1 - _FRACTION:
                making = self.making(before, after)
                whole = making[moves.kind[making] == Move.LINK]
                reliefs = marks.relief(np.union1d(moves.tail[whole], moves.head[whole]))
                parted = np.r_[
                    self.rivals(np.array([before]), np.array([after])), np.setdiff1d(making, whole)
                ]
                apart = Flow(as_set(reliefs), as_set(whole), lower=0)
                splits.append(Split((Closed.of(marks, np.r_[parted, reliefs]), apart)))
        return splits


def _rounded(group: Ints, flows: Floats) -> list[Split]:
    count = float(flows[group].sum())
    if abs(count - round(count)) < _FRACTION:
        return []
    return [either_side(count, partial(Flow, as_set(group)))]
