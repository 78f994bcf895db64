"""Puts the lines of a rotating type in an order in which each may follow the one before it.

That is a Hamiltonian cycle. A bipartite matching gives each line a successor, or proves that there is no order.
The matching's cycles are then joined by swapping successors. Where that fails, a depth-first search decides, unless
it reaches its limit.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching

from runcut.exact.model import Column, Flags
from runcut.problems.rosters.pricing.week import PATTERNS, Week, days_in_a_row, type_of

LEADING = np.array([days_in_a_row(pattern) for pattern in PATTERNS])
TRAILING = np.array([days_in_a_row(pattern, -1) for pattern in PATTERNS])

# The depth-first search settles a cycle of eight lines whatever they are, in some tens of milliseconds.
_MOST_SEARCHED_LINES, _MOST_STEPS = 200, 15_000


class NoCycle(NamedTuple):
    """Why some lines were not put in order. `suspects` are those that are most likely to be in the way."""

    is_proven: bool
    suspects: Sequence[Column]


def in_order(week: Week, lines: Sequence[Column]) -> list[Column] | NoCycle:
    """The `lines`, which are all of one type, as a cycle. An order that is legal already is kept."""
    if not lines:
        return []
    links = _Links(week, lines)
    order: list[int] | None = list(range(len(lines)))
    if not links.is_cycle(range(len(lines))):
        successors = maximum_bipartite_matching(sparse.csr_array(links.allowed), perm_type="column")
        if (successors < 0).any():
            return NoCycle(True, [lines[at] for at in np.flatnonzero(successors < 0).tolist()])
        cycles = _joined(links.allowed, successors)
        order = _walk(successors)
        if len(order) < len(lines) or not links.is_cycle(order):
            order = links.search()
        if order is None:
            smallest = min(set(cycles.tolist()), key=cycles.tolist().count)
            return NoCycle(
                links.steps_left > 0, [lines[at] for at in np.flatnonzero(cycles == smallest).tolist()]
            )
    assert order is not None
    return [lines[at] for at in order]


class _Links:
    """`allowed[a, b]` says whether line b may follow line a. A run through a whole week needs `is_cycle` too."""

    def __init__(self, week: Week, lines: Sequence[Column]) -> None:
        self._most = week.types[type_of(lines[0])].max_days_in_a_row
        patterns = [week.pattern(line) for line in lines]
        leading, trailing = LEADING[patterns], TRAILING[patterns]
        ready, begins = week.ready_and_begins(lines)
        self.allowed: Flags = ready[:, None] <= begins
        if self._most is not None:
            self.allowed &= trailing[:, None] + leading <= self._most
        if len(lines) > 1:
            np.fill_diagonal(self.allowed, False)
        self._runs = list(zip(leading.tolist(), trailing.tolist(), strict=True))
        self._ends = list(zip(ready.tolist(), begins.tolist(), self._runs, strict=True))
        self.steps_left = _MOST_STEPS if len(lines) <= _MOST_SEARCHED_LINES else 0

    def is_cycle(self, order: Sequence[int]) -> bool:
        if not self.allowed[order, np.roll(order, -1)].all():
            return False
        if self._most is None:
            return True
        run = 0
        for leading, trailing in (self._runs[line] for line in (*order, *order)):
            if run + leading > self._most:
                return False
            run = run + 7 if leading == 7 else trailing
        return run < 7 * len(order)

    def search(self) -> list[int] | None:
        """None with `steps_left` is a proof. Of lines that begin and end alike, only one is tried in each place."""
        successors = [np.flatnonzero(row).tolist() for row in self.allowed]
        path, on_path = [0], {0}

        def extend() -> bool:
            if len(path) == len(successors):
                return self.is_cycle(path)
            unlike = {self._ends[line]: line for line in successors[path[-1]] if line not in on_path}
            for line in unlike.values():
                if self.steps_left <= 0:
                    return False
                self.steps_left -= 1
                path.append(line)
                on_path.add(line)
                if extend():
                    return True
                on_path.remove(path.pop())
            return False

        return path if extend() else None


def _joined(allowed: Flags, successors: NDArray[np.integer]) -> NDArray[np.integer]:
    """Swaps `successors` in place for as long as that joins two cycles, and returns each line's cycle."""
    count = len(successors)
    graph = sparse.csr_array((np.ones(count), (np.arange(count), successors)), shape=(count, count))
    left, cycles = connected_components(graph)
    before = 0
    while 1 < left != before:
        before = left
        for line in range(count):
            fits = allowed[line, successors] & allowed[:, successors[line]] & (cycles != cycles[line])
            if fits.any():
                other = int(fits.argmax())
                successors[[line, other]] = successors[[other, line]]
                cycles[cycles == cycles[other]] = cycles[line]
                left -= 1
    return np.asarray(cycles)


def _walk(successors: NDArray[np.integer]) -> list[int]:
    order = [0]
    while following := int(successors[order[-1]]):
        order.append(following)
    return order
