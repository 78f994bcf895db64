"""Finds the broken subset-row cuts: at most one route has two of three stops."""

from collections.abc import Sequence

import numpy as np

from runcut.exact.model import Column, Floats
from runcut.exact.routes.graph import Graph

_MOST_STOPS = 100


def crowded(
    graph: Graph, columns: Sequence[Column], values: Floats, least: float, most: int, per_stop: int
) -> list[tuple[int, int, int]]:
    """Triples with an excess above `least`: the most broken first, and of those the closest together."""
    visits = graph.batch(columns).visits
    split = visits @ np.minimum(values, 1 - values)
    stops = np.sort(np.argsort(-split[1:], kind="stable")[:_MOST_STOPS] + 1)
    visits = visits[stops]
    pairs = (visits * values) @ visits.T
    all_three = (visits[:, None] * visits[None] * values) @ visits.T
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
