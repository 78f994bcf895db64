"""A first plan for which time runs out."""

from random import Random

from runcut import Customer, TruckDepot, TruckFleet, TruckProblem, solve
from runcut.run import budget


def test_with_no_time_at_all_trucks_are_still_filled_and_the_plan_says_so(monkeypatch):
    random = Random(1)
    customers = [
        Customer(number, random.uniform(-40, 40), random.uniform(-40, 40), demand=1, service=300)
        for number in range(200)
    ]
    problem = TruckProblem(customers, TruckDepot(0, 0), fleet=TruckFleet(capacity=20), hours="eu")
    assert solve(problem, iterations=0, workers=1).warnings == ()
    monkeypatch.setattr(budget, "_GRACE_SECONDS", 1e-9)
    plan = solve(problem, time_limit=0, workers=1)
    assert not plan.unserved
    assert len(plan.routes) <= 15  # The load needs 10.
    assert "time ran out while the first plan was being built" in plan.warnings[0]
