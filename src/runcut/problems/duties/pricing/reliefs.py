"""Decisions on where drivers change over."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, pairwise

import numpy as np

from runcut.exact.model import Column, Decision, Flags, Floats, Split

_NONE, _SURE = 0.01, 0.9  # Shares of a driver that count as none, and as a whole one.
_MOST_LOST = 0.5  # Of a task's cover, in one step of a dive.


@dataclass(frozen=True)
class Reliefs(Decision):
    """Chained rows whose task the driver of the task before must go on with (`barred`), or must not (`forced`)."""

    barred: frozenset[int] = frozenset()
    forced: frozenset[int] = frozenset()

    def allows(self, column: Column) -> bool:
        changes, stays = _points(column.rows)
        return self.barred.isdisjoint(changes) and self.forced.isdisjoint(stays)


@lru_cache(maxsize=1 << 15)  # A dive asks about the same columns at every step.
def _points(rows: tuple[int, ...]) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The rows before which a duty takes over or leaves a bus, and those before which it stays on."""
    changes, stays = [rows[0], rows[-1] + 1], []
    for last, row in pairwise(rows):
        if row == last + 1:
            stays.append(row)
        else:
            changes += last + 1, row
    return tuple(changes), tuple(stays)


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
        barred = self._dispensable(weakest[flows[weakest] < 0.5].tolist(), columns, values)
        forced = used[fractional:].tolist() + (
            used[:fractional][::-1][: len(weakest)].tolist() if not barred else []
        )
        return Reliefs(frozenset(unused + barred), frozenset(forced))

    def _dispensable(self, points: list[int], columns: Sequence[Column], values: Floats) -> list[int]:
        """Each in turn, if the duties that need none of them still cover every task in part.

        A relief that the LP spreads over many points is weak at each, and barring all would strand the work.
        """
        users: dict[int, list[int]] = {point: [] for point in points}
        for k, column in enumerate(columns):
            for point in users.keys() & _points(column.rows)[0] if column.rows else ():
                users[point].append(k)
        left, barred = values.tolist(), list[int]()
        lost = np.zeros(len(self.chained))
        for point, own in users.items():
            rows = np.fromiter(chain.from_iterable(columns[k].rows for k in own), np.int64)
            shares = np.repeat([left[k] for k in own], [len(columns[k].rows) for k in own])
            after = lost + np.bincount(rows, shares, len(lost))[: len(lost)]
            if not barred or after.max() <= _MOST_LOST:
                barred.append(point)
                lost = after
                for k in own:
                    left[k] = 0.0
        return barred
