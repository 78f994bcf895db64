"""The search on fleets: against brute force, through tight limits, and from start plans with locks."""

import math
from dataclasses import replace
from random import Random

import pytest

from runcut import Customer, Truck, TruckDepot, TruckFleet, TruckProblem, check, solve
from runcut.alns.pool import RoutePool
from runcut.alns.routes import Removed
from runcut.alns.search import Attempt
from runcut.problems.truck.construct.router import Router, Task
from runcut.problems.truck.operators.claims import Claims
from runcut.problems.truck.operators.repair import Repairs
from runcut.problems.truck.solve import solve as solving
from runcut.run.budget import Budget
from tests.brute.truck_fleets import best_cost, random_fleet


def road(count, *trucks):
    customers = [Customer(away, away, 0, demand=1, service=600) for away in range(1, count + 1)]
    return TruckProblem(customers, TruckDepot(0, 0), fleet=TruckFleet(trucks=trucks))


@pytest.mark.parametrize(("hours", "seeds"), [("none", 20), ("us2013", 4), ("us2020", 4), ("eu", 3)])
def test_tiny_fleets_equal_brute_force_by_the_search_alone(monkeypatch, hours, seeds):
    monkeypatch.setattr(solving, "is_cheap_to_bound", lambda network: False)
    for seed in range(seeds):
        problem = random_fleet(seed, hours=hours)
        plan, best = solve(problem, iterations=6, workers=1), best_cost(problem)
        assert (plan.status == "incomplete") == (best == math.inf), seed
        if best < math.inf:
            assert plan.cost == pytest.approx(best), seed


def test_the_kernels_running_cost_does_not_drift_and_it_lists_only_legal_tours():
    listed = 0
    for seed in range(25):
        problem = random_fleet(seed, count=14)
        trucks = [truck.model_copy(update={"count": 5}) for truck in problem.fleet.trucks]
        problem = replace(problem, fleet=TruckFleet(trucks=trucks))
        router = Router(problem._network, problem.search)
        first, _ = router.rebuild([], Task(), Random(seed), Budget())
        task = Task(steps=300, temperature=20, record=-math.inf, pool_below=math.inf)
        routing, seen = router.rebuild(first.routes, task, Random(seed), Budget())
        seen = dict(seen)
        listed += len(seen)
        assert router.checked(routing.routes).cost == routing.cost < math.inf, seed
        assert all(map(router.is_on_time, seen)), seed
        router = Router(problem._network, problem.search)  # With no prices learned, it takes the same steps.
        best, _ = router.rebuild(first.routes, replace(task, record=math.inf), Random(seed), Budget())
        assert best.cost <= min(first.cost, routing.cost) + 1e-6, seed
    assert listed > 500


def test_loads_that_fill_every_truck_exactly_are_all_served():
    random, loads = Random(3), [17, 9, 4, 21, 12, 7, 25, 14, 11, 19, 23, 18]
    customers = [
        Customer(number, random.uniform(-9, 9), random.uniform(-9, 9), demand=load)
        for number, load in enumerate(loads)
    ]
    fleet = TruckFleet(trucks=[Truck(capacity=room) for room in (30, 40, 50, 60)])
    assert not solve(TruckProblem(customers, TruckDepot(0, 0), fleet=fleet), iterations=2, workers=1).unserved


def test_a_remote_group_is_served_though_none_of_it_pays_alone():
    group = [Customer(number, 50, 0, penalty=30) for number in range(5)]
    plan = solve(TruckProblem([*group, Customer("far", -50, 0, penalty=30)], TruckDepot(0, 0)), iterations=5)
    assert (plan.cost, [entry.id for entry in plan.unserved]) == (130, ["far"])
    assert plan.status != "incomplete"


def repairs_of(problem, *known):
    router, pool = Router(problem._network, problem.search), RoutePool(100)
    for tours in known:
        pool.add(router.routing(tours))
    return router, Repairs(problem, router, pool, Claims(router.network, 1))


def test_the_mip_keeps_to_the_number_of_each_kind():
    problem = road(4, Truck(capacity=2, count=4, cost_per_km=2), Truck(capacity=2, count=1))
    plans = [(-1, 1, 2), (3,), (4,)], [(1,), (2,), (-1, 3, 4)], [(1, 2), (3,), (4,)]
    router, repairs = repairs_of(problem, *plans)
    routing = repairs.mip(
        Removed(router.routing(plans[0]), [1]), Attempt(Random(0), Budget(), math.inf, 0, 20)
    )
    assert (routing.routes, routing.cost) == (((-1, 3, 4), (1, 2)), 16)


def test_pricing_finds_new_routes_for_one_kind():
    router, repairs = repairs_of(road(4, Truck(capacity=1), Truck(capacity=2, count=2, cost_per_km=2)))
    removed = Removed(router.routing([(-1, 1, 3), (-1, 2, 4)]), [3])
    assert repairs.branch_and_price(removed, Attempt(Random(0), Budget(), math.inf, 0, 28)).cost == 24


@pytest.mark.parametrize("hours", ["none", "us2020"])
def test_a_truck_with_a_locked_route_keeps_its_other_work_in_order(hours):
    problem = replace(road(6, Truck(name="van", capacity=2, max_routes=None, fixed_cost=9)), hours=hours)
    start = solve(problem, iterations=3, workers=1)
    plan = solve(problem, start=start, lock=["route:2"], iterations=3, workers=1)
    assert plan.routes[:2] == start.routes[:2]
    assert (plan.cost, check(problem, plan).breaches) == (33, ())


def test_a_start_plan_loses_only_what_a_smaller_truck_cannot_hold():
    start = solve(road(4, Truck(name="van", capacity=4)), iterations=2, workers=1)
    problem = road(4, Truck(name="van", capacity=3), Truck(name="hired", capacity=4, cost_per_km=9))
    plan = solve(problem, start=start, iterations=3, workers=1)
    assert {route.truck: len(route.customers) for route in plan.routes} == {"van": 3, "hired": 1}


def test_a_fleet_with_no_trucks_serves_nobody():
    plan = solve(road(2, Truck(name="van", count=0)), iterations=1, workers=1)
    assert (plan.status, len(plan.unserved)) == ("incomplete", 2)
