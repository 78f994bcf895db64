"""The bounds of mixed fleets against brute force."""

import math
from dataclasses import replace
from random import Random
from types import SimpleNamespace

import pytest

from runcut import Customer, TruckDepot, TruckProblem, TruckSearch, certify, check
from runcut.exact.master import Master
from runcut.exact.routes.graph import stops_of
from runcut.exact.tree import Tree
from runcut.problems.truck.pricing.fleet.columns import LEFT_OUT, kind_of
from runcut.problems.truck.pricing.fleet.model import cheapest_arrivals_bound, fleet_model
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from tests.brute.truck_fleets import FEATURES, Driver, best_cost, random_fleet
from tests.brute.truck_hours import best_of_tour
from tests.brute.truck_routes import TICK_MINUTES
from tests.brute.truck_tours import random_tour
from tests.sampling import sample

PRICED_IN_FULL = [name for name in FEATURES if name not in ("hourly", "nights", "routes")]


def searched(problem):
    """The incumbent after a whole tree with no first plan. Brute force says what its plans cost."""
    network, budget = problem._network, Budget(30)
    numbers = {group.names[0]: number for number, group in enumerate(problem._trucks)}
    drivers = [Driver(problem, numbers[kind.names[0]]) for kind in network.fleet.kinds]

    def build(plan):
        routes = [(kind_of(column), stops_of(column)) for column in plan if kind_of(column) != LEFT_OUT]
        kinds = [kind for kind, _ in routes]
        fits = len(routes) <= network.trucks and all(
            kinds.count(k) <= network.fleet.kinds[k].count for k in kinds
        )
        cost = sum(drivers[kind].cost((route,)) for kind, route in routes) if fits else math.inf
        return SimpleNamespace(cost=cost + sum(column.cost for column in plan if kind_of(column) == LEFT_OUT))

    model, first = fleet_model(network, network.fleet, problem.exact)
    master, incumbent = Master(model, problem.exact, budget, partition=True), Incumbent(budget)
    master.add(first)
    Tree(master, incumbent, build, budget).search()
    return incumbent


@pytest.mark.parametrize("hours", ["none", "us2013", "us2020", "eu"])
def test_the_tree_proves_the_optimum_where_costs_are_by_distance_and_trucks_run_one_route(hours):
    feasible = 0
    for seed in range(sample(60 if hours == "none" else 15)):
        random = Random(seed)
        problem = random_fleet(seed, [name for name in PRICED_IN_FULL if random.random() < 0.35], hours)
        best, incumbent = best_cost(problem), searched(problem)
        assert incumbent.cost == pytest.approx(best), seed
        assert incumbent.bound == pytest.approx(best), seed
        feasible += best < math.inf
    assert feasible


@pytest.mark.parametrize("hours", ["none", "us2020", "eu"])
def test_no_bound_is_above_the_optimum_whatever_the_fleet(hours):
    bounds = optima = 0
    for seed in range(sample(18 if hours == "none" else 9)):
        problem = random_fleet(seed, hours=hours)
        best, bound = best_cost(problem), searched(problem).bound
        assert cheapest_arrivals_bound(problem._network, problem._network.fleet) <= best + 1e-6, seed
        assert bound <= best + 1e-6, seed
        if best < math.inf:
            bounds, optima = bounds + bound, optima + best
    assert bounds > 0.6 * optima


@pytest.mark.parametrize(
    ("feature", "method"),
    [("skills", "routes by kind of truck"), ("hourly", "relaxed routes by kind of truck")],
)
def test_certify_names_a_fleets_bound(feature, method):
    problem = random_fleet(0, ["kinds", "depots", "penalties", feature])
    plan = certify(problem, iterations=20, workers=1)
    assert plan.bound_method == method
    assert 0 < plan.lower_bound <= best_cost(problem) + 1e-6 <= plan.cost + 2e-6


@pytest.mark.parametrize("hours", ["none", "us2013", "us2020", "eu"])
def test_certified_fleets_equal_brute_force_and_claim_no_more(hours):
    statuses = set()
    for seed in range(100, 100 + sample(24)):
        problem = replace(random_fleet(seed, hours=hours), search=TruckSearch(repair={"steps": 100}))
        plan, best = certify(problem, iterations=30, workers=1), best_cost(problem)
        statuses.add(plan.status)
        assert (plan.status == "incomplete") == (best == math.inf), seed
        if best < math.inf:
            assert check(problem, plan).ok, seed
            assert plan.cost == pytest.approx(best), seed
            assert (plan.lower_bound or 0) <= best + 1e-6, seed
    assert "optimal" in statuses


@pytest.mark.parametrize("seed", [1004, 1030, 1094, 1140])
def test_no_bound_rests_on_the_schedulers_cost(seed):
    """On these tours, a search of every tick finds a cheaper schedule than the scheduler does."""
    problem, stops = random_tour(seed, "any", most_stops=2)
    network = problem._network
    cheapest, *_ = best_of_tour(network, network.fleet.kinds[0], stops, 60 * TICK_MINUTES["any"])
    assert certify(problem, iterations=10, workers=1).lower_bound <= cheapest + 1e-6


def test_a_customer_at_the_depot_is_served_while_that_is_shut_by_a_truck_that_left_before():
    customers = [Customer("yard", 0, 0, opens=10 * 3600, closes=10 * 3600), Customer("town", 30, 0)]
    depot = TruckDepot(0, 0, windows=[(0, 9 * 3600), (12 * 3600, 24 * 3600)])
    plan = certify(TruckProblem(customers, depot), iterations=10, workers=1)
    assert [route.customers for route in plan.routes] == [("town", "yard")]
