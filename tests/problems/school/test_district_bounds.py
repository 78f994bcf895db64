"""The kernels of the bound on buses, against enumeration."""

import math
from itertools import pairwise, permutations

import numpy as np
import pytest

from runcut.problems.school.native._native import ascend_forest, collect_prizes
from runcut.problems.school.pricing.buses.flow import _rounded
from runcut.run.budget import Budget


@pytest.mark.parametrize("seed", range(8))
def test_labelling_finds_the_most_prizes_that_a_route_can_collect_after_each_anchor(seed):
    random = np.random.default_rng(seed)
    travel, prizes = random.uniform(1, 10, (7, 7)), np.r_[0, random.uniform(0, 1, 6)]
    loads, rooms = random.integers(1, 4, 7, dtype=np.int32), random.uniform(0, 30, (3, 7))
    most, routes, _ = collect_prizes(
        travel, loads, 7, rooms, prizes, np.zeros(3), False, 10**9, 60, Budget().flag
    )

    def worth(route, anchor):
        seconds = sum(travel[leg] for leg in pairwise((*route, 0)))
        return prizes[list(route)].sum() * (
            loads[list(route)].sum() <= 7 and seconds <= rooms[anchor, route[0]]
        )

    every = [route for count in range(1, 6) for route in permutations(range(1, 7), count)]
    every = [route for route in every if loads[list(route)].sum() <= 7]
    assert most == pytest.approx([max(worth(route, anchor) for route in every) for anchor in range(3)])
    assert all(worth(route, anchor) > 0 for anchor, route in routes)


@pytest.mark.parametrize("seed", range(4))
def test_no_set_of_routes_breaks_the_inequality_of_the_spanning_tree(seed):
    points = np.random.default_rng(seed).uniform(0, 10, (7, 2))
    travel = np.linalg.norm(points[:, None] - points, axis=2)
    found, need = ascend_forest(
        travel, np.zeros((1, 7)), np.array([2.0]), np.zeros(7), 100, 60, Budget().flag
    )
    least = math.inf
    for order in permutations(range(1, 7)):
        for cut in range(1, 6):
            routes = order[:cut], order[cut:]
            seconds = sum(travel[leg] for route in routes for leg in pairwise((*route, 0)))
            least = min(least, seconds + sum(found[0] - found[route[0]] for route in routes))
    assert least - 1 <= need <= least + 1e-9


def test_a_rounded_cut_keeps_every_whole_solution_and_removes_fractional_ones():
    random = np.random.default_rng(0)
    routes = np.array(list(np.ndindex(6, 6, 6)))
    for worths in random.uniform(0.05, 0.7, (200, 3)):
        for divisor in worths:
            assert (routes[routes @ worths >= 1] @ _rounded(worths, divisor) >= 1 - 1e-9).all()
    assert _rounded(np.array([0.4]), np.array(0.4)) == pytest.approx(1 / 3)
