"""Decisions on where drivers change over."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np

from runcut.exact.model import Column, Decision, Flags, Floats, Split

_NONE, _SURE = 0.01, 0.9  # Shares of a driver that count as none, and as a whole one.


@dataclass(frozen=True)
class Reliefs(Decision):
    """Chained rows whose task the driver of the task before must go on with (`barred`), or must not (`forced`)."""

    barred: frozenset[int] = frozenset()
    forced: frozenset[int] = frozenset()

    def allows(self, column: Column) -> bool:
        rows, barred = column.rows, self.barred
        if rows[0] in barred or rows[-1] + 1 in barred:
            return False
        for last, row in pairwise(rows):
            if row in self.forced if row == last + 1 else row in barred or last + 1 in barred:
                return False
        return True


def relief_flows(chained: Flags, columns: Sequence[Column], values: Floats) -> Floats:
    """For each chained row, how much of a driver takes over there; 0 for the others."""
    lengths = [len(column.rows) for column in columns]
    rows = np.fromiter(chain.from_iterable(column.rows for column in columns), np.int64)
    takes_over = np.ones(len(rows), dtype=bool)
    takes_over[1:] = rows[1:] != rows[:-1] + 1
    takes_over[np.cumsum(lengths[:-1], dtype=np.int64)] = True
    return np.where(chained, np.bincount(rows, np.repeat(values, lengths) * takes_over, len(chained)), 0.0)


@dataclass(frozen=True, eq=False)
class ReliefPoints:
    """Branches and dives on where drivers change over: with that settled, the duties nearly follow."""

    chained: Flags

    def splits(self, columns: Sequence[Column], values: Floats) -> list[Split]:
        flows = relief_flows(self.chained, columns, values)
        nearest_half = np.argsort(np.abs(flows - 0.5), kind="stable")[:50]
        points = [frozenset([row]) for row in nearest_half.tolist() if _NONE < flows[row] < 1 - _NONE]
        return [Split((Reliefs(forced=point), Reliefs(barred=point))) for point in points]

    def narrow(
        self, columns: Sequence[Column], values: Floats, taken: Sequence[Decision], share: float
    ) -> Reliefs | None:
        """Bars the points that the LP does not use and a share of those that it uses least; forces the surest."""
        flows, free = relief_flows(self.chained, columns, values), self.chained.copy()
        for decision in taken:
            if isinstance(decision, Reliefs):
                free[[*decision.barred, *decision.forced]] = False
        unused = np.flatnonzero(free & (flows <= _NONE)).tolist()
        used = np.flatnonzero(free & (flows > _NONE))
        used = used[np.argsort(flows[used], kind="stable")]
        if not len(used) and not unused:
            return None
        fractional = int(np.count_nonzero(flows[used] < _SURE))
        weakest = used[: min(fractional, max(1, int(share * fractional)))]
        barred = weakest[flows[weakest] < 0.5].tolist()
        forced = used[fractional:].tolist() + (
            used[:fractional][::-1][: len(weakest)].tolist() if not barred else []
        )
        return Reliefs(frozenset(unused + barred), frozenset(forced))
