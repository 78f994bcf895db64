"""Proofs under random agreements, with no search, against a partition of the enumerated duties."""

import math
from collections import Counter
from functools import cache
from types import SimpleNamespace

import pytest

from runcut.exact.crew.agreement import Agreement
from runcut.instances.settings import Stopping
from runcut.solvers.crew.proof import prove
from runcut.solvers.run import Run
from tests.exact.test_crew_pricer import Case, cars_suffice


def least_cost(case):
    """Cars are always at hand here."""
    cheapest = {}
    for rows, cost in case.duties.items():
        cheapest[frozenset(rows)] = min(cost, cheapest.get(frozenset(rows), math.inf))

    @cache
    def best(left):
        ways = (
            cost + best(left - rows) for rows, cost in cheapest.items() if min(left) in rows and rows <= left
        )
        return min(ways, default=math.inf) if left else 0

    return best(frozenset(range(len(case.blocks))))


def proven(case, nodes=None):
    run = Run(case.problem.search.model_copy(update={"stop": Stopping(iterations=nodes)}), True, 0, 1, None)

    def build(duties):
        return SimpleNamespace(duties=duties, cost=sum(duty.cost for duty in duties))

    prove(Agreement(case.yard, case.blocks), case.blocks, run, build, tuple, run.budget)
    return run.incumbent


def compare(seed):
    case = Case(seed)
    best, incumbent = least_cost(case), proven(case)
    assert incumbent.bound <= best + 1e-6, seed
    assert incumbent.cost >= best - 1e-6, seed
    if not case.crewing().network.holds_every_duty:
        return "no bound"
    if best == math.inf:
        assert incumbent.bound == math.inf, seed
        return "infeasible"
    assert incumbent.closed, seed
    assert incumbent.cost == pytest.approx(best), seed
    return "optimal"


def test_the_proof_agrees_with_brute_force():
    outcomes = Counter(map(compare, range(70)))
    assert min(outcomes["optimal"], outcomes["infeasible"]) >= 10, outcomes


def compare_with_cars(seed):
    case = Case(seed, cars=True, price=lambda leg, anchored: 0)
    unlimited, incumbent = least_cost(case), proven(case, nodes=20)
    if incumbent.solution is None:
        return "no plan"
    duties = incumbent.solution.duties
    assert incumbent.cost >= unlimited - 1e-6, seed
    assert sorted(task for duty in duties for task in duty.tasks) == sorted(case.blocks)
    assert cars_suffice(case.problem, [leg for duty in duties for leg in duty.legs]), seed
    if not incumbent.closed:
        return "open"
    return "cars bind" if incumbent.cost > unlimited + 1e-6 else "optimal"


def test_a_proof_with_cars_ends_on_a_plan_that_they_suffice_for():
    outcomes = Counter(map(compare_with_cars, range(30)))
    assert outcomes["optimal"] >= 8, outcomes
    assert outcomes["cars bind"] >= 1, outcomes
