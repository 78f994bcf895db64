"""Cuts and branches on how often arcs are used.

They are robust: the dual of a cut is taken off the costs of its arcs, and a branch closes arcs, so the pricer's
labels need no further resource.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from runcut.exact.branching import WHOLE
from runcut.exact.model import Column, Cut, Decision, Duals, Flags, Floats, Split
from runcut.exact.routes.graph import Graph, stops_of

_MOST_SPLITS = 50  # Candidates for strong branching, which seldom has time for as many.


@dataclass(frozen=True)
class Flow(Cut):
    """Limits on how often some arcs are used. Its dual is folded into the costs of those arcs."""

    graph: Graph = field(compare=False, repr=False)
    flags: bytes  # One for each pair of nodes.
    lower: float = -math.inf
    upper: float = math.inf

    @cached_property
    def arcs(self) -> Flags:
        """The flags as a square matrix."""
        return np.frombuffer(self.flags, dtype=np.bool_).reshape(self.graph.nodes, -1)

    def coefficients(self, columns: Sequence[Column]) -> Floats:
        return self.graph.batch(columns).uses(self.arcs)


@dataclass(frozen=True)
class Avoid(Decision):
    """No route has any of these arcs between stops."""

    arcs: frozenset[tuple[int, int]]

    def allows(self, column: Column) -> bool:
        return self.arcs.isdisjoint(pairwise(stops_of(column)))


def entering(graph: Graph, stops: Iterable[int]) -> bytes:
    """The flags of a `Flow` on the arcs that enter a set of `stops` from outside it."""
    inside = np.zeros(graph.nodes, dtype=bool)
    inside[list(stops)] = True
    return np.outer(~inside, inside).tobytes()


def arc_flags(graph: Graph, arcs: Iterable[tuple[int, int]]) -> bytes:
    """The flags of a `Flow` on these `arcs`, each given by its two nodes."""
    flags = np.zeros((graph.nodes, graph.nodes), dtype=bool)
    for arc in arcs:
        flags[arc] = True
    return flags.tobytes()


def avoided(graph: Graph, decisions: Iterable[Decision]) -> Flags:
    """The square matrix of the arcs that the `decisions` close."""
    closed = np.zeros((graph.nodes, graph.nodes), dtype=bool)
    for arc in (arc for decision in decisions if isinstance(decision, Avoid) for arc in decision.arcs):
        closed[arc] = True
    return closed


def arc_prices(graph: Graph, duals: Duals) -> Floats:
    """The weighted cost of each arc, less the `duals` of the cuts on arcs. The rows' duals are not in it."""
    arcs = duals.cost_weight * graph.cost
    for cut, dual in duals.cuts:
        if isinstance(cut, Flow):
            arcs -= dual * cut.arcs
    return arcs


def on_arcs(graph: Graph, both_ways: bool, columns: Sequence[Column], values: Floats) -> list[Split]:
    """Splits on whether an arc between two stops is used. Long arcs come first, as they move the bound most.

    Args:
        graph: The model's.
        both_ways: Whether an arc and its reverse count as one edge.
        columns: Those in the LP's solution.
        values: Their values.
    """
    flow = graph.batch(columns).flow(values)
    flow[0] = flow[:, 0] = 0
    np.fill_diagonal(flow, 0)
    flow = np.triu(flow + flow.T) if both_ways else flow
    splits = []
    for index in least_settled(flow.ravel(), (graph.cost + graph.cost.mean() + 1e-9).ravel()):
        tail, head = divmod(index, graph.nodes)
        arcs = frozenset([(tail, head), (head, tail)] if both_ways else [(tail, head)])
        used = Flow(graph, arc_flags(graph, arcs), lower=1)
        splits.append(Split((used, Avoid(arcs)) if flow[tail, head] > 0.5 else (Avoid(arcs), used)))
    return splits


def least_settled(use: Floats, weight: Floats) -> list[int]:
    """The positions at which `use` is fractional, by falling distance from 0 and 1 times their `weight`."""
    fraction = np.minimum(use, 1 - use)
    fractional = np.flatnonzero(fraction > WHOLE)
    return [
        int(k) for k in fractional[np.argsort(-(fraction * weight)[fractional], kind="stable")[:_MOST_SPLITS]]
    ]
