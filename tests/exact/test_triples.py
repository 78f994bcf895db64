"""The separation of subset-row cuts against a count over every triple."""

from itertools import combinations
from random import Random

import numpy as np

from runcut.exact.routes.graph import Graph, round_trip
from runcut.exact.routes.triples import violated_triples


def test_exactly_the_violated_triples_are_found():
    graph, found = Graph(np.ones((9, 9))), 0
    for seed in range(20):
        random = Random(seed)
        routes = [random.choices(range(1, 9), k=random.randint(1, 6)) for _ in range(7)]
        values = np.array([random.uniform(0, 0.6) for _ in routes])
        violated = {
            triple
            for triple in combinations(range(1, 9), 3)
            if values @ [len(set(triple) & set(route)) >= 2 for route in routes] > 1.05
        }
        columns = [round_trip(graph.cost, route) for route in routes]
        assert set(violated_triples(graph, columns, values, 0.05, 100, 100)) == violated
        found += len(violated)
    assert found > 20
