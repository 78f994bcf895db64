"""A dive's steps on links: a trip is tied to the one that the LP mostly runs next, or to the depot.

Fixing whole blocks leaves scattered trips for the last few buses, which then seldom suffice.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from random import Random

import numpy as np

from runcut.exact.model import Column, Flags, Floats
from runcut.problems.blocks.pricing.branching import Course, course
from runcut.problems.blocks.pricing.network import NO_TRIP, VIA_DEPOT, Network

_OPEN = -2
_SURE, _NOISE = 0.97, 0.4
_HASTE = 20  # Links, as if in doubt too. The last steps would otherwise be many and tiny.


class Joins:
    """By row, what follows and what precedes it: a row, the depot, or anything. `random` varies the dive."""

    def __init__(self, rows: int, random: Random | None = None) -> None:
        self._random = random
        # The last entry is the depot's, which stays open.
        self._after, self._before = [_OPEN] * (rows + 1), [_OPEN] * (rows + 1)

    @property
    def pieces(self) -> list[int]:
        """By row, the first of those that it is joined with."""
        pieces: list[int] = []
        for row, before in enumerate(self._before[:-1]):
            pieces.append(pieces[before] if before >= 0 else row)
        return pieces

    def add(self, columns: Sequence[Column], values: Floats, share: float) -> bool:
        """Ties the links that are sure, and a share of the likeliest others. False if none was in doubt."""
        flows = _flows(columns, values)
        noise = self._random.random if self._random else lambda: 0.0
        ranked = [link for link in flows if self._is_open(*link)]
        ranked.sort(key=lambda link: (flows[link] < _SURE, -flows[link] * (1 + _NOISE * noise())))
        doubtful = sum(flows[link] for link in ranked if flows[link] < _SURE)
        pieces, touched, most = self.pieces, set[int](), max(1.0, share * (doubtful + _HASTE))
        for link in ranked:
            # Two doubtful links on one piece might together be more than a bus can run.
            ends = {pieces[row] for row in link if row != NO_TRIP}
            if flows[link] < _SURE:
                if most <= 0 or doubtful < 0.5:
                    break
                if ends & touched or not self._is_open(*link):
                    continue
                touched, most = touched | ends, most - 1
            self._tie(*link)
        return bool(touched)

    def match(self, links: Iterable[Sequence[int]]) -> None:
        """Ties links between pieces, but only the first of each piece: a bus might not manage two."""
        pieces, touched = self.pieces, set[int]()
        for before, after in links:
            if touched.isdisjoint(ends := (pieces[before], pieces[after])):
                touched.update(ends)
                self._tie(before, after)

    def allows(self, column: Column) -> bool:
        after, before = self._after, self._before
        return all(after[t] in (_OPEN, u) and before[u] in (_OPEN, t) for t, u in _links(course(column)))

    def arcs(self, network: Network) -> Flags:
        """Those that are left."""
        tails, heads = network.ends
        after, before = np.array(self._after)[tails], np.array(self._before)[heads]
        return np.asarray(((after == _OPEN) | (after == heads)) & ((before == _OPEN) | (before == tails)))

    def _tie(self, before: int, after: int) -> None:
        self._after[before], self._before[after] = after, before
        self._after[NO_TRIP] = self._before[NO_TRIP] = _OPEN

    def _is_open(self, before: int, after: int) -> bool:
        return self._after[before] == self._before[after] == _OPEN


def _flows(columns: Sequence[Column], values: Floats) -> defaultdict[tuple[int, int], float]:
    flows: defaultdict[tuple[int, int], float] = defaultdict(float)
    for column, value in zip(columns, values.tolist(), strict=True):
        for link in _links(course(column)):
            flows[link] += value
    return flows


def _links(block: Course) -> list[tuple[int, int]]:
    """A visit to the depot is two."""
    rows = [NO_TRIP]
    for row, way in zip(block.rows, block.ways, strict=False):
        rows += (NO_TRIP, row) if way == VIA_DEPOT else (row,)
    return list(zip(rows, [*rows[1:], NO_TRIP], strict=True))
