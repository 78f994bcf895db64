"""Separates subset-row cuts on three stops, by enumeration.

Each stop is on one route, so at most one route of a plan visits two or more of any three stops. An LP's solution can
break that, as with three routes at 1/2 that each visit two.
"""

from collections.abc import Sequence

import numpy as np

from runcut.exact.model import Column, Floats
from runcut.exact.routes.graph import Graph

# Only the stops with the most fractional routes are tried, as time and memory grow with the cube of their number.
_MOST_STOPS = 100


def violated_triples(
    graph: Graph, columns: Sequence[Column], values: Floats, least: float, most: int, per_stop: int
) -> list[tuple[int, int, int]]:
    """The triples whose cut is violated most, and among equals those whose stops are closest together.

    Args:
        graph: The model's.
        columns: Those in the LP's solution.
        values: Their values.
        least: The violation that a triple must exceed.
        most: The most triples to return.
        per_stop: The most triples that may share a stop.
    """
    visits = graph.batch(columns).visits
    split = np.sum(visits * np.minimum(values, 1 - values), axis=1)
    stops = np.sort(np.argsort(-split[1:], kind="stable")[:_MOST_STOPS] + 1)
    # Routes have few of the stops. Matrix products would do more work, and start threads beyond the run's workers.
    all_three = np.zeros((len(stops),) * 3)
    for visited, value in zip(visits[stops].T, values.tolist(), strict=True):
        own = np.flatnonzero(visited)
        all_three[np.ix_(own, own, own)] += value
    pairs = np.diagonal(all_three)
    excess = pairs[:, :, None] + pairs[:, None, :] + pairs[None] - 2 * all_three - 1
    broken = np.argwhere(excess > least)
    broken = broken[(broken[:, 0] < broken[:, 1]) & (broken[:, 1] < broken[:, 2])]
    spans = graph.cost[stops[broken], np.roll(stops[broken], 1, axis=1)].sum(axis=1)
    triples: list[tuple[int, int, int]] = []
    uses = [0] * graph.nodes
    for triple in stops[broken[np.lexsort((spans, -excess[tuple(broken.T)].round(3)))[: 40 * most]]].tolist():
        if len(triples) < most and all(uses[stop] < per_stop for stop in triple):
            for stop in triple:
                uses[stop] += 1
            triples.append(tuple(triple))
    return triples
