"""A graph that is built in batches of arrays, and then put in order of time."""

from typing import NamedTuple

import numpy as np

from runcut.problems.blocks.pricing.links import Ints

NO_MARK = -1


class Sorted(NamedTuple):
    number: Ints  # Each node's place in the order.
    nodes: Ints  # By field and node: the time, the rank and whatever else was given.
    first: Ints  # The arcs into a node run from its entry to the next node's.
    arcs: Ints  # By field and arc: tail, head, paid seconds, mark and shift.


class Graph:
    """Nodes of one time are ordered by rank, and then as they were added."""

    def __init__(self, fields: int = 0) -> None:
        self._nodes = [np.zeros((2 + fields, 0), dtype=np.int64)]
        self._arcs = [np.zeros((5, 0), dtype=np.int64)]
        self._count = 0

    def add_nodes(self, times: Ints, rank: int, *fields: Ints | int) -> Ints:
        block = np.zeros((len(self._nodes[0]), len(times)), dtype=np.int64)
        block[: 2 + len(fields)] = np.broadcast_arrays(times, rank, *fields)
        self._nodes.append(block)
        self._count += len(times)
        return np.arange(self._count - len(times), self._count)

    def add_arcs(
        self,
        tails: Ints,
        heads: Ints,
        paid: Ints | int = 0,
        mark: Ints | int = NO_MARK,
        shift: Ints | int = 0,
    ) -> None:
        """Leaves out those with an end below 0."""
        block = np.array(np.broadcast_arrays(tails, heads, paid, mark, shift), dtype=np.int64)
        self._arcs.append(block[:, (block[0] >= 0) & (block[1] >= 0)])

    def sorted(self) -> Sorted:
        nodes, arcs = np.concatenate(self._nodes, axis=1), np.concatenate(self._arcs, axis=1)
        order = np.lexsort((nodes[1], nodes[0]))
        number = np.argsort(order)
        arcs[:2] = number[arcs[:2]]
        assert np.all(arcs[0] < arcs[1])
        arcs = arcs[:, np.argsort(arcs[1], kind="stable")]
        return Sorted(number, nodes[:, order], np.searchsorted(arcs[1], np.arange(self._count + 1)), arcs)


class Timelines:
    """For each place, the times at which a driver can board a bus there, in order: the moments to wait for."""

    def __init__(self, places: Ints, times: Ints) -> None:
        self._span = 4 * int(np.abs(times).max(initial=0)) + (1 << 32)
        self._keys, firsts, self.of_event = np.unique(
            places * self._span + times, return_index=True, return_inverse=True
        )
        self.place, self.time = places[firsts], times[firsts]
        self.later = np.flatnonzero(self.place[1:] == self.place[:-1]) + 1  # Those with a moment before them.
        self.waits = self.time[self.later] - self.time[self.later - 1]

    def __len__(self) -> int:
        return len(self.time)

    def first(self, place: Ints, time: Ints) -> Ints:
        """The first moment there that is no earlier; past the place's last if there is none."""
        return np.searchsorted(self._keys, place * self._span + time)


def spread(low: Ints, high: Ints) -> tuple[Ints, Ints]:
    """Every number from each `low` up to its `high`, after the position of that range."""
    counts = high - low
    which = np.repeat(np.arange(len(low)), counts)
    return which, np.arange(len(which)) + (high - counts.cumsum())[which]
