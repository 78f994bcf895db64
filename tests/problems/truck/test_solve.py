import math
from dataclasses import replace
from random import Random

import pytest

from runcut import (
    Customer,
    InputError,
    TruckDepot,
    TruckFleet,
    TruckProblem,
    TruckSearch,
    certify,
    check,
    solve,
)
from tests.brute.truck_plans import legal_routes, random_trucks

HOUR = 3600
REPAIRS = ("greedy", "regret", "mip", "branch_and_price")
REMOVALS = ("random_customers", "worst_customers", "related_customers", "strings")


@pytest.fixture
def no_proof(monkeypatch):
    monkeypatch.setattr("runcut.problems.truck.solve.solve.prove", lambda *arguments: None)


def quickly(problem, **options):
    return solve(problem, **{"iterations": 4, "workers": 1, **options})


def road(*customers, hours="none", closes=None, **fleet):
    """Each customer is its distance from the depot, in hours of driving, and its other fields."""
    listed = [Customer(k + 1, 60 * away, 0, **fields) for k, (away, fields) in enumerate(customers)]
    return TruckProblem(listed, TruckDepot(0, 0, closes=closes), fleet=TruckFleet(**fleet), hours=hours)


def region(count, hours="none", seed=0, **fleet):
    random = Random(seed)
    customers = []
    for number in range(count):
        opens = random.randrange(10, 40) * HOUR
        place = random.uniform(-200, 200), random.uniform(-200, 200)
        demand, closes = random.randint(1, 9), opens + random.choice([4, 30]) * HOUR
        customers.append(Customer(number, *place, demand=demand, opens=opens, closes=closes, service=1800))
    depot = TruckDepot(0, 0, closes=90 * HOUR)
    return TruckProblem(customers, depot, fleet=TruckFleet(**{"capacity": 40, **fleet}), hours=hours)


def searching(problem, **settings):
    return replace(problem, search=TruckSearch(**settings))


def only(*operators):
    return {name: float(name in operators) for name in REPAIRS + REMOVALS}


def routes(plan):
    return sorted("".join(route.customers) for route in plan.routes)


def most_served_at_least_cost(seed):
    network, least = random_trucks(seed)._network, {frozenset(): 0.0}
    shortest = {}
    for route in legal_routes(seed):
        shortest[frozenset(route)] = min(network.length(route), shortest.get(frozenset(route), math.inf))
    for _ in range(network.trucks):
        for served, cost in list(least.items()):
            for more, length in shortest.items():
                if served.isdisjoint(more):
                    least[served | more] = min(cost + length, least.get(served | more, math.inf))
    served = max(least, key=lambda served: (len(served), -least[served]))
    return len(served), least[served]


@pytest.mark.usefixtures("no_proof")
def test_the_search_alone_agrees_with_brute_force_under_every_rule_set():
    incomplete = 0
    for seed in range(45):
        problem = searching(
            random_trucks(seed), operators=only("greedy", "regret", *REMOVALS), repair={"steps": 300}
        )
        plan, (served, cost) = quickly(problem), most_served_at_least_cost(seed)
        assert (6 - len(plan.unserved), plan.cost) == (served, pytest.approx(cost, abs=1e-5)), seed
        assert served == 6 or plan.status == "incomplete"
        incomplete += served < 6
    assert 0 < incomplete < 30


@pytest.mark.usefixtures("no_proof")
@pytest.mark.parametrize("operator", ["greedy", "regret", "branch_and_price", *REMOVALS])
def test_an_operator_alone_improves_a_plan(operator):
    problem = region(16, "us2013")
    wasteful = quickly(replace(problem, fleet=TruckFleet(capacity=9)), iterations=0)
    others = ("greedy",) if operator in REMOVALS else REMOVALS
    problem = searching(problem, operators=only(operator, *others), repair={"steps": 0})
    plan = quickly(problem, start=wasteful, iterations=2)
    assert check(problem, plan).ok
    assert plan.cost < wasteful.cost


@pytest.mark.usefixtures("no_proof")
@pytest.mark.parametrize("hours", ["none", "us2013", "us2020", "eu"])
@pytest.mark.parametrize("construction", ["greedy", "regret"])
def test_a_first_plan_is_complete_and_legal(hours, construction):
    problem = searching(region(25, hours), construction=construction)
    assert check(problem, quickly(problem, iterations=0)).ok


@pytest.mark.usefixtures("no_proof")
def test_a_fleet_with_little_room_to_spare_is_filled():
    random, demands = Random(1), []
    for _ in range(10):
        first, second = sorted(random.sample(range(1, 100), 2))
        demands += [first, second - first, 100 - second]
    problem = road(
        *((random.random(), {"demand": demand}) for demand in demands), capacity=101, max_trucks=10
    )
    assert quickly(problem, iterations=0).status == "feasible"
    assert len(quickly(replace(problem, fleet=TruckFleet(capacity=101)), iterations=0).routes) > 10


@pytest.mark.usefixtures("no_proof")
def test_a_fixed_cost_does_away_with_trucks():
    free, dear = (quickly(region(60, capacity=100, fixed_cost=cost), iterations=0) for cost in (0, 10**4))
    assert len(dear.routes) < len(free.routes)


def test_a_customer_is_reached_by_way_of_others():
    durations = [[0, 1, 99, 99], [99, 0, 1, 99], [99, 99, 0, 1], [1, 99, 99, 0]]
    customers = [Customer(name) for name in "abc"]
    problem = TruckProblem(customers, TruckDepot(closes=10), distances=durations, durations=durations)
    assert routes(quickly(problem)) == ["abc"]


NEAR = 1, {"demand": 1}


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (road(NEAR, (2, {"demand": 6}), capacity=5), "too heavy: its demand is 6"),
        (road(NEAR, (2, {"closes": HOUR})), "window: it closes at 1:00 on day 1, and no truck can be there"),
        (road(NEAR, (2, {}), closes=3 * HOUR), "window: the depot closes at 3:00 on day 1"),
        (road(NEAR, (12, {"closes": 13 * HOUR}), hours="us2013"), "hours: with the breaks and rests that are due, no"),
        (road(NEAR, (6, {}), hours="us2020", closes=15 * HOUR), "hours: with the breaks and rests that are due, its"),
        (road(NEAR, (2, {"service": 7 * HOUR}), hours="eu", closes=99 * HOUR), "hours: its service"),
        (road(NEAR, (2, {"demand": 1}), capacity=1, max_trucks=1), "fleet limit: max_trucks is 1"),
    ],
)  # fmt: skip
def test_a_customer_who_cannot_be_served_gets_a_reason_and_the_rest_a_plan(problem, reason):
    plan = quickly(problem)
    assert (plan.status, plan.cost, plan.lower_bound, routes(plan)) == ("incomplete", 120, None, ["1"])
    assert [entry.reason[: len(reason)] for entry in plan.unserved] == [reason]
    assert "proven" in plan.warnings[0]


def test_only_the_tree_rules_out_a_clash_of_windows():
    problem = road((1, {"closes": HOUR}), (-2, {"closes": 2 * HOUR}), max_trucks=1)
    plan = quickly(problem)
    assert "none is ruled out" in plan.warnings[0]
    assert plan.unserved[0].reason.endswith("the time to serve it")
    plan = certify(problem, iterations=5, workers=1)
    assert (plan.status, routes(plan)) == ("incomplete", ["1"])
    assert "proven" in plan.warnings[0]


@pytest.mark.parametrize("problem", [road(NEAR, max_trucks=0), road(NEAR, capacity=0)])
def test_a_plan_may_serve_nobody(problem):
    plan = quickly(problem)
    assert (plan.status, plan.cost, plan.routes, len(plan.unserved)) == ("incomplete", 0, (), 1)


def test_a_start_plan_is_kept_completed_or_refused():
    problem = road(*((away, {"demand": 1}) for away in (1, 2, 3)))
    wasteful = quickly(replace(problem, fleet=TruckFleet(capacity=1)))
    assert quickly(problem, start=wasteful).search.start_cost == 720
    partial = quickly(replace(problem, fleet=TruckFleet(capacity=1, max_trucks=2)))
    assert quickly(problem, start=partial).cost == 360
    with pytest.raises(InputError, match="max_trucks"):
        certify(replace(problem, fleet=TruckFleet(max_trucks=1)), wasteful)


def test_a_run_with_no_time_still_has_a_complete_plan():
    assert solve(searching(region(200, "us2013"), construction="regret"), time_limit=0).status == "feasible"


@pytest.mark.usefixtures("no_proof")
@pytest.mark.parametrize("hours", ["us2013", "eu"])
def test_a_seed_and_iterations_fix_the_plan(hours):
    problem = searching(region(40, hours), repair={"steps": 50, "priced_customers": 10})
    first, second, other = (quickly(problem, iterations=8, seed=seed) for seed in (5, 5, 6))
    assert first.routes == second.routes
    calls = [[each.calls for each in plan.search.operators] for plan in (first, second, other)]
    assert calls[0] == calls[1] != calls[2]  # Another seed may well end in the same plan.


@pytest.mark.usefixtures("no_proof")
def test_two_workers_share_a_large_problem():
    problem = searching(region(300), repair={"steps": 100, "nearby_customers": 30}, operators={"mip": 0})
    plan = solve(problem, iterations=60, workers=2)
    assert check(problem, plan).ok
    assert plan.cost < 0.95 * plan.search.start_cost
