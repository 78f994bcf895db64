"""The links that a dive has tied: a trip is tied to the one that the LP mostly runs next, or to the depot.

Trips that are tied together are a segment. Dives tie links because fixing whole blocks leaves scattered trips for
the last few buses, which then seldom suffice.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from random import Random

import numpy as np

from runcut.exact.model import Column, Flags, Floats
from runcut.problems.blocks.pricing.branching import BlockData, block_data
from runcut.problems.blocks.pricing.network import NO_TRIP, VIA_DEPOT, Network

_OPEN = -2  # Anything may still follow, or precede, the row.
_SURE = 0.97  # A link with this much flow counts as whole, since a first-order LP is inexact.
_NOISE = 0.4  # A varied dive raises each flow at random by up to this share.
_EXTRA_FLOW = 20  # It is added to the flow on fractional links, or the last steps would be many and tiny.


class TiedLinks:
    """By row, what follows and what precedes it: a row, the depot, or anything. `random` varies the dive."""

    def __init__(self, rows: int, random: Random | None = None) -> None:
        self._random = random
        # The last entry is the depot's, which stays open.
        self._after, self._before = [_OPEN] * (rows + 1), [_OPEN] * (rows + 1)

    @property
    def segments(self) -> list[int]:
        """By row, the first row of its segment."""
        segments: list[int] = []
        for row, before in enumerate(self._before[:-1]):
            segments.append(segments[before] if before >= 0 else row)
        return segments

    def add(self, columns: Sequence[Column], values: Floats, share: float) -> bool:
        """Ties the whole links of an LP solution, and a `share` of the others, likeliest first. False if it tied
        none of those.
        """
        flows = _flows(columns, values)
        noise = self._random.random if self._random else lambda: 0.0
        ranked = [link for link in flows if self._is_open(*link)]
        ranked.sort(key=lambda link: (flows[link] < _SURE, -flows[link] * (1 + _NOISE * noise())))
        fractional = sum(flows[link] for link in ranked if flows[link] < _SURE)
        segments, touched, most = self.segments, set[int](), max(1.0, share * (fractional + _EXTRA_FLOW))
        for link in ranked:
            # Two fractional links on one segment might together be more than a bus can run.
            ends = {segments[row] for row in link if row != NO_TRIP}
            if flows[link] < _SURE:
                if most <= 0 or fractional < 0.5:
                    break
                if ends & touched or not self._is_open(*link):
                    continue
                touched, most = touched | ends, most - 1
            self._tie(*link)
        return bool(touched)

    def match(self, links: Iterable[Sequence[int]]) -> None:
        """Ties links between segments, but only the first of each segment: a bus might not manage two."""
        segments, touched = self.segments, set[int]()
        for before, after in links:
            if touched.isdisjoint(ends := (segments[before], segments[after])):
                touched.update(ends)
                self._tie(before, after)

    def tie_block(self, block: BlockData) -> None:
        """Ties all the links of a block that keeps to those tied so far."""
        for link in _links(block):
            self._tie(*link)

    def allows(self, column: Column) -> bool:
        """Whether a block keeps to the tied links."""
        after, before = self._after, self._before
        return all(after[t] in (_OPEN, u) and before[u] in (_OPEN, t) for t, u in _links(block_data(column)))

    def arcs(self, network: Network) -> Flags:
        """Whether each arc of the network keeps to the tied links."""
        tails, heads = network.ends
        after, before = np.array(self._after)[tails], np.array(self._before)[heads]
        visits = network.arcs.way == VIA_DEPOT  # An arc from trip to trip may stand for a whole visit.
        leaves = (after == _OPEN) | (after == heads) | (visits & (after == NO_TRIP))
        return np.asarray(leaves & ((before == _OPEN) | (before == tails) | (visits & (before == NO_TRIP))))

    def _tie(self, before: int, after: int) -> None:
        self._after[before], self._before[after] = after, before
        self._after[NO_TRIP] = self._before[NO_TRIP] = _OPEN

    def _is_open(self, before: int, after: int) -> bool:
        return self._after[before] == self._before[after] == _OPEN


def _flows(columns: Sequence[Column], values: Floats) -> defaultdict[tuple[int, int], float]:
    flows: defaultdict[tuple[int, int], float] = defaultdict(float)
    for column, value in zip(columns, values.tolist(), strict=True):
        for link in _links(block_data(column)):
            flows[link] += value
    return flows


def _links(block: BlockData) -> list[tuple[int, int]]:
    """The links of a block, as pairs of rows. A visit to the depot is two: to NO_TRIP and from it."""
    rows = [NO_TRIP]
    for row, way in zip(block.rows, block.ways, strict=False):
        rows += (NO_TRIP, row) if way == VIA_DEPOT else (row,)
    return list(zip(rows, [*rows[1:], NO_TRIP], strict=True))
