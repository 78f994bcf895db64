"""The cuts of truck routes that are not sums over arcs, each with its coefficient for a route.

The duals of `SubsetRow` and `StrongDegree` reach the pricing kernel as penalties, which labels keep track of.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from runcut.exact.model import Column, Cut, Floats
from runcut.exact.routes.graph import Graph, stops_of
from runcut.problems.truck.native._native import count_pairs
from runcut.problems.truck.pricing.graph import cycles_of


@dataclass(frozen=True)
class SubsetRow(Cut):
    """At most one route has two of three customers. A pair counts only if no stop between is outside `memory`."""

    graph: Graph = field(compare=False, repr=False)
    members: tuple[int, int, int]
    memory: frozenset[int]  # It holds the members.
    upper: float = 1.0

    @cached_property
    def remembered(self) -> NDArray[np.uint8]:
        """By node: 2 for a member, 1 for the rest of the memory, and else 0."""
        flags = np.zeros(self.graph.nodes, dtype=np.uint8)
        flags[list(self.memory)] = 1
        flags[list(self.members)] = 2
        return flags

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        batch = self.graph.batch(columns)
        return count_pairs(batch.heads, self.remembered)


@dataclass(frozen=True)
class StrongDegree(Cut):
    """The routes that have a customer at all sum to 1."""

    graph: Graph = field(compare=False, repr=False)
    customer: int
    lower: float = 1.0

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        return np.asarray(self.graph.batch(columns).visits[self.customer], dtype=np.float64)


@dataclass(frozen=True)
class NgCycles(Cut):
    """No route has a cycle that these neighbourhoods forbid. The pricer makes none, so it ignores the dual."""

    neighbours: tuple[frozenset[int], ...]
    upper: float = 0.0

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        return np.array([self._forbids(stops_of(column)) for column in columns], dtype=np.float64)

    def _forbids(self, route: tuple[int, ...]) -> bool:
        return len(set(route)) < len(route) and any(
            all(cycle[0] in self.neighbours[stop] for stop in cycle[1:]) for cycle in cycles_of(route)
        )
