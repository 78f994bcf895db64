"""Branching rules that suit any problem: on the number of columns, and Ryan and Foster's on pairs of rows.

A brancher takes the columns in an LP's solution and their values, and returns its splits, the best first. Every plan
lies in one child of each split, so the lesser of the children's bounds holds for the parent.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain, zip_longest

import numpy as np
from scipy import sparse

from runcut.exact.highs import matrix_of
from runcut.exact.model import Brancher, Column, ColumnCount, Cut, Decision, Flags, Floats, Split

WHOLE = 1e-4  # A value this close to a whole number counts as one.
# A sum of values that is nearer a whole number may be so by the error of an inexact LP.
CLEARLY_FRACTIONAL = 0.02
_MOST_SPLITS = 50  # Candidates for strong branching, which seldom has time for as many.


def either_side(count: float, limit: Callable[..., Cut]) -> Split:
    """Splits on a fractional `count`, the nearer whole number first. `limit` takes `lower` or `upper` by name."""
    fewer, more = limit(upper=math.floor(count)), limit(lower=math.ceil(count))
    return Split((more, fewer) if count % 1 > 0.5 else (fewer, more))


def on_count(columns: Sequence[Column], values: Floats) -> list[Split]:
    """Branches on the number of columns in a plan, if the `values` add up to clearly no whole number."""
    count = float(values.sum())
    if abs(count - round(count)) < CLEARLY_FRACTIONAL:
        return []
    return [either_side(count, ColumnCount)]


@dataclass(frozen=True)
class Pairing(Decision):
    """A column has both of two rows or neither; or, if not `together`, never both."""

    one: int
    other: int
    together: bool

    def allows(self, column: Column) -> bool:
        one, other = self.one in column.rows, self.other in column.rows
        return one == other if self.together else not (one and other)


@dataclass(frozen=True, eq=False)
class RyanFoster:
    """Branches on whether two rows that are marked as `exclusive` share a column.

    It prefers the pairs for which the LP's solution is most evenly divided between together and apart.
    """

    exclusive: Flags

    def __call__(self, columns: Sequence[Column], values: Floats) -> list[Split]:
        fractional = np.flatnonzero(values < 1 - WHOLE)
        rows = np.flatnonzero(self.exclusive)
        candidates = [columns[k] for k in fractional.tolist()]
        matrix = sparse.csr_array(matrix_of(candidates, len(self.exclusive)))[rows]
        shared = sparse.triu(matrix @ sparse.diags_array(values[fractional]) @ matrix.T, 1, format="coo")
        load = matrix @ values[fractional]
        parted = np.maximum(load[shared.row], load[shared.col]) - shared.data
        balance = np.minimum(shared.data, parted)
        # Rows in the very same columns would give the same split over and over. A random sum tells them apart.
        signature = matrix @ np.random.default_rng(0).random(len(fractional))
        splits: dict[tuple[float, float], Split] = {}
        for k in np.lexsort((shared.col - shared.row, -balance.round(3)))[: 100 * _MOST_SPLITS]:
            if balance[k] > WHOLE and len(splits) < _MOST_SPLITS:
                one, other = int(shared.row[k]), int(shared.col[k])
                pair = int(rows[one]), int(rows[other])
                split = Split((Pairing(*pair, together=True), Pairing(*pair, together=False)))
                splits.setdefault(
                    (min(signature[one], signature[other]), max(signature[one], signature[other])), split
                )
        return list(splits.values())


def mixed(*branchers: Brancher) -> Brancher:
    """Takes the splits of several branchers in turn, for strong branching to choose from."""

    def splits(columns: Sequence[Column], values: Floats) -> list[Split]:
        turns = zip_longest(*(brancher(columns, values) for brancher in branchers))
        return [split for split in chain.from_iterable(turns) if split]

    return splits
