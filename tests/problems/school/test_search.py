from dataclasses import replace
from random import Random

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_array
from scipy.sparse.csgraph import maximum_flow

from runcut import Fleet, SchoolSearch
from runcut.problems.school.construct.minimal_routes import minimal_routes
from runcut.problems.school.construct.router import Router
from runcut.problems.school.native._native import board
from runcut.problems.school.read.generate import graph_problem, plane_problem
from runcut.run.budget import Budget
from tests.brute.school import legal_routes, random_school, reaches, seated


def test_boarding_seats_the_most_students_with_the_least_walking():
    random = np.random.default_rng(0)
    for _ in range(200):
        students, buses, capacity = random.integers(1, (25, 6, 6))
        walks = np.where(random.random((students, buses)) < 0.5, random.random((students, buses)), np.inf)
        seats = np.repeat(np.minimum(walks, 1000), capacity, axis=1)
        best = [walk for walk in seats[linear_sum_assignment(seats)] if walk < 1000]
        riders, options = np.nonzero(np.isfinite(walks))
        starts = np.searchsorted(riders, np.arange(students + 1))
        seated_on = board(starts, options.astype(np.int32), walks[riders, options], capacity)
        chosen = [(student, bus) for student, bus in enumerate(seated_on) if bus >= 0]
        assert np.bincount([bus for _, bus in chosen], minlength=1).max() <= capacity
        assert len(chosen) == len(best)
        assert sum(walks[pair] for pair in chosen) == pytest.approx(sum(best))


def test_boarding_in_haste_still_seats_the_most():
    """The first students crowd a few buses, which uses up the effort. The rest have to change places."""
    random, students, buses, capacity = np.random.default_rng(0), 24_000, 100, 150
    crowd, rest = random.integers(0, 30, (13_500, 6)), random.integers(0, buses, (10_500, 3))
    options = np.concatenate([crowd.ravel(), rest.ravel()]).astype(np.int32)
    starts = np.cumsum([0] + [6] * len(crowd) + [3] * len(rest))
    seated_on = np.array(board(starts, options, random.random(len(options)), capacity))
    riders, source = np.repeat(np.arange(students), np.diff(starts)), students + buses
    assert set(riders[options == seated_on[riders]]) == set(np.flatnonzero(seated_on >= 0))
    assert np.bincount(seated_on + 1)[1:].max() == capacity
    tails = np.r_[riders, [source] * students, students + np.arange(buses)].astype(np.int32)
    heads = np.r_[students + options, np.arange(students), [source + 1] * buses].astype(np.int32)
    room = np.where(heads > source, capacity, 1).astype(np.int32)
    graph = coo_array((room, (tails, heads)), shape=(source + 2, source + 2)).tocsr()
    assert (seated_on >= 0).sum() == maximum_flow(graph, source, source + 1).flow_value


@pytest.mark.parametrize("seed", range(8))
def test_the_mended_flow_agrees_with_a_matching_from_scratch(seed):
    problem = graph_problem(24, 150 + seed, 9, 1 + seed / 4, seed)
    problem = replace(problem, fleet=Fleet(capacity=9, max_buses=14 + seed))
    router, random, routes = Router(problem._network, SchoolSearch().repair), Random(seed), ()
    for _ in range(3):
        routing = router.rebuild(routes, random.sample(range(1, 25), 5), 10, 5.0, random, Budget())
        routes = routing.routes
        assert routing.waiting == len(problem.students) - seated(reaches(problem), routes, 9)
        assert routing.waiting == router.routing(routes).waiting


@pytest.mark.parametrize("buses", [190, 201, 400])
def test_a_large_district_is_searched_in_parts_and_counted_in_full(buses):
    problem = replace(plane_problem(400, 2000, 10, 6, buses), fleet=Fleet(capacity=10, max_buses=buses))
    router, random, routes = Router(problem._network, SchoolSearch().repair), Random(0), ()
    for closed in ([], random.sample(range(1, 401), 8)):
        routing = router.rebuild(routes, closed, 3, 1.0, random, Budget())
        routes = routing.routes
        assert routing.waiting == router.routing(routes).waiting
        assert len(routes) <= buses
    assert routing.waiting <= max(0, 2000 - 10 * buses) + (buses < 400) * 20


def test_a_stop_has_a_way_exactly_if_some_legal_route_has_it():
    for seed in range(300):
        problem = random_school(seed, most_stops=5)
        legal, ways = legal_routes(problem), minimal_routes(problem._network)
        assert all(way in legal for way in ways if way)
        assert {way[0] for way in ways if way} == {stop for route in legal for stop in route}
