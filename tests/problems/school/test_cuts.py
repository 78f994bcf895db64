"""Cuts hold for every plan, and the lazy ones tell plans from routes that leave a student behind."""

from collections import Counter
from itertools import pairwise
from random import Random

import numpy as np

from runcut.exact.model import is_plan
from runcut.instances.config.settings import Exact
from runcut.problems.school.pricing.arcs import arc_column, arc_model, routes_in
from runcut.problems.school.pricing.model import route_column, school_model
from tests.brute.school import random_school, reaches, route_sets, seated


def as_routes(network, routes):
    return [route_column(network, route) for route in routes]


def as_arcs(network, routes):
    unused = set(range(1, network.stops + 1)).difference(*routes)
    legs = [leg for route in routes for leg in pairwise((0, *route, 0))]
    return [arc_column(network, *arc) for arc in [*legs, *((stop, stop) for stop in sorted(unused))]]


def cases(seeds):
    """Each model of each problem, all legal sets of routes as columns, and whether they seat everyone."""
    for seed in seeds:
        problem = random_school(seed, most_stops=5)
        network, reach = problem._network, reaches(problem)
        sets = [routes for _, routes in route_sets(problem)]
        if sets and all(reach):
            complete = [seated(reach, routes, network.capacity) == len(reach) for routes in sets]
            yield school_model(network, Exact()), [as_routes(network, routes) for routes in sets], complete
            yield arc_model(network), [as_arcs(network, routes) for routes in sets], complete


def test_whole_columns_are_a_plan_just_if_every_student_has_a_seat():
    verdicts = Counter()
    for model, sets, complete in cases(range(50)):
        assert [is_plan(model, columns) for columns in sets] == complete
        verdicts.update(complete)
    assert min(verdicts[True], verdicts[False]) > 500


def test_no_cut_rules_out_a_plan():
    random, kinds = Random(0), Counter()
    for model, sets, complete in cases(range(100, 200)):
        cuts = set()
        for _ in range(6):
            mix = [column for _ in range(random.randint(2, 3)) for column in random.choice(sets)]
            values = np.array([random.choice([1 / 3, 1 / 2]) for _ in mix])
            for separate in (*model.lazy, *model.separators):
                for cut in separate(mix, values):
                    assert not cut.lower <= cut.coefficients(mix) @ values <= cut.upper
                    cuts.add(cut)
        for columns in (columns for columns, legal in zip(sets, complete, strict=True) if legal):
            for cut in cuts:
                assert cut.lower - 1e-9 <= cut.coefficients(columns).sum() <= cut.upper + 1e-9
        kinds.update(type(cut).__name__ for cut in cuts if any(complete))
    assert min(kinds[kind] for kind in ("SeatCut", "Flow", "TripleCut")) > 10


def test_a_cycle_that_misses_the_school_is_no_route():
    network = next(n for seed in range(50) if (n := random_school(seed)._network).stops == 6)
    arcs = [(0, 2), (2, 1), (1, 0), (3, 4), (4, 3), (5, 5), (0, 6), (6, 0)]
    assert routes_in([arc_column(network, *arc) for arc in arcs]) == [(2, 1), (6,)]
