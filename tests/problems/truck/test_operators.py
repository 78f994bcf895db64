import math
from dataclasses import replace
from itertools import permutations
from random import Random

import numpy as np
import pytest

from runcut import Customer, TruckDepot, TruckFleet, TruckProblem, TruckSearch
from runcut.alns.pool import RoutePool
from runcut.alns.routes import Removed
from runcut.alns.search import Attempt
from runcut.problems.truck.construct.router import Router, Task
from runcut.problems.truck.operators.claims import Claims
from runcut.problems.truck.operators.merge import merge
from runcut.problems.truck.operators.repair import Repairs
from runcut.run.budget import Budget
from tests.brute.truck_plans import legal_routes, random_trucks


def road(count, **fleet):
    customers = [Customer(away, away, 0, demand=1) for away in range(1, count + 1)]
    return TruckProblem(customers, TruckDepot(0, 0), fleet=TruckFleet(**fleet))


def repairs_of(problem, *known):
    router, pool = Router(problem._network, problem.search), RoutePool(100)
    for routes in known:
        pool.add(router.routing(routes))
    return router, Repairs(problem, router, pool, Claims(router.network, 1))


def attempt(record):
    return Attempt(Random(0), Budget(), math.inf, 0, record)


def test_the_mip_combines_routes_of_different_plans_if_that_beats_the_best():
    plans = [(1, 2), (3,), (4,)], [(1,), (2,), (3, 4)]
    router, repairs = repairs_of(road(4, capacity=2), *plans)
    removed = Removed(router.routing(plans[0]), [1])
    assert repairs.mip(removed, attempt(14)).routes == ((1, 2), (3, 4))
    assert repairs.mip(removed, attempt(12)) is None


def test_the_mip_works_on_the_best_plan_while_the_current_one_is_heated():
    problem = replace(road(6, capacity=2), search=TruckSearch(repair={"mip_customers": 4, "steps": 0}))
    router, repairs = repairs_of(problem, [(1,), (2,), (3, 4), (5,), (6,)])
    best = repairs.greedy(Removed(router.routing([(1, 2), (3,), (4,), (5, 6)]), [1]), attempt(math.inf))
    heated = router.routing([(customer,) for customer in range(1, 7)])
    assert repairs.mip(Removed(heated, [1]), attempt(best.cost)).routes == ((1, 2), (3, 4), (5, 6))


def test_pricing_finds_routes_that_no_plan_had():
    router, repairs = repairs_of(road(4, capacity=2))
    assert repairs.branch_and_price(Removed(router.routing([(1, 3), (2, 4)]), [3]), attempt(14)).cost == 12


def test_the_trades_of_two_workers_are_merged_unless_they_clash():
    router, _ = repairs_of(road(6))
    before = router.routing([(customer,) for customer in range(1, 7)])
    after = router.routing([(1, 2), (3, 4), (5,), (6,)])
    current = router.routing([(1,), (2,), (3,), (4, 5, 6)])
    assert merge(router, before, after, current).routes == ((1, 2), (3,), (4, 5, 6))
    assert merge(router, before, after, router.routing([(1,), (2, 3), (4,), (5,), (6,)])) is None


def test_a_worker_changes_only_routes_that_no_other_has_claimed():
    router, _ = repairs_of(road(6))
    claims, routes = Claims(router.network, 2), [(customer,) for customer in range(1, 7)]
    with claims.around(1, routes) as (first, _), claims.around(2, routes) as (second, kept):
        assert (first, second) == (routes[:3], routes[3:])
        routing, _ = router.rebuild(second, Task(removed=[2], steps=50, kept=kept), Random(0), Budget())
        assert (routing.routes[:3], len(routing.routes), routing.cost) == (tuple(first), 4, 24)
    with claims.around(2, routes) as (again, _):
        assert sorted(again) == first


def test_a_merge_keeps_the_fleet_limit():
    router, _ = repairs_of(road(4, max_trucks=3))
    plans = [(1, 2), (3, 4)], [(1,), (2,), (3, 4)], [(1, 2), (3,), (4,)]
    assert merge(router, *map(router.routing, plans)) is None


@pytest.mark.parametrize("states", [1, 100])
def test_every_route_on_the_way_is_legal(monkeypatch, states):
    monkeypatch.setattr("runcut.problems.truck.construct.router._STATES_OF_ONE_CUSTOMER", 0)
    for seed in range(45):
        network, legal = random_trucks(seed)._network, set(legal_routes(seed))
        router = Router(network, TruckSearch(repair={"driver_states": states}))
        task = Task(steps=200, temperature=1e4, record=-math.inf, pool_below=math.inf)
        routing, seen = router.rebuild([], task, Random(seed), Budget())
        assert {*routing.routes, *(route for route, _ in seen)} <= legal, seed
        assert len(routing.routes) <= network.trucks
        assert routing.length == pytest.approx(sum(map(network.length, routing.routes)))
        assert not any(router.obstacles.keys() & set(route) for route in legal), seed


@pytest.mark.parametrize("neighbours", [0, 3, 70])
def test_long_routes_stay_legal_with_no_symmetry_or_triangle_inequality(neighbours):
    for seed in range(4):
        draw = np.random.default_rng(seed)
        cost, time = draw.integers(1, 60, (2, 81, 81)) * (1 - np.eye(81))
        customers = [
            Customer(number, demand=number % 4, opens=opens, closes=opens + 60 + 99 * (number % 3), service=2)
            for number, opens in enumerate(draw.integers(0, 400, 80).tolist())
        ]
        fleet = TruckFleet(capacity=30, max_trucks=(4, 9)[seed % 2], fixed_cost=seed)
        network = TruckProblem(
            customers, TruckDepot(closes=500), distances=cost, durations=time, fleet=fleet
        )._network
        router = Router(network, TruckSearch(repair={"neighbours": neighbours}))
        task = Task(steps=300, temperature=30, record=-math.inf, pool_below=math.inf)
        routing, seen = router.rebuild([], task, Random(seed), Budget())
        seen = dict(seen)
        assert len(seen) > 20
        assert len(routing.routes) <= network.trucks
        for route in (*routing.routes, *seen):
            assert router.scheduler.is_on_time(route)
            assert network.demand[list(route)].sum() <= 30
        # The kernel's running total, which it takes for the plan's cost, has not drifted.
        best, seen = router.rebuild([], replace(task, record=math.inf), Random(seed), Budget())
        assert best.cost == pytest.approx(min(cost for _, cost in seen), abs=1e-6)


def test_no_swap_of_tails_improves_a_descent():
    improved = 0
    for seed in range(30):
        cost = np.random.default_rng(seed).uniform(1, 9, (9, 9)) * (1 - np.eye(9))
        customers = [Customer(number, demand=1) for number in range(8)]
        problem = TruckProblem(customers, distances=cost, fleet=TruckFleet(capacity=4, max_trucks=2))
        router, length = Router(problem._network, TruckSearch(repair={"blink": 0})), problem._network.length
        routing, last = router.routing([(1, 2, 3, 4), (5, 6, 7, 8)]), None
        while last is None or routing.cost < last.cost:
            last = routing
            routing, _ = router.rebuild(last.routes, Task(removed=range(1, 9)), Random(0), Budget())
            improved += routing.cost < last.cost
        if routing.routes == ((1, 2, 3, 4), (5, 6, 7, 8)):
            continue  # The removal was rejected, and with it the descent.
        for one, other in permutations(routing.routes):
            for cut in range(1, 4):
                assert length(one[:cut] + other[cut:]) + length(other[:cut] + one[cut:]) > routing.cost - 1e-9
    assert improved >= 25
