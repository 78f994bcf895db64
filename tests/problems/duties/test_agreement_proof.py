"""Proofs under random agreements, with no search, against a partition of the enumerated duties."""

import math
from collections import Counter
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from runcut.exact.model import Duals
from runcut.instances.config.settings import Stopping
from runcut.problems.duties.pricing.agreement.agreement import Agreement
from runcut.problems.duties.pricing.agreement.branching import TypeCount
from runcut.problems.duties.solve.general_proof import Warm, prove
from runcut.run.budget import Budget
from runcut.run.run import Run
from tests.problems.duties.test_agreement_pricer import Case, cars_suffice
from tests.sampling import sample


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

    prove(Agreement(case.context, case.blocks), case.blocks, run, build, Warm(), run.budget)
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
    outcomes = Counter(map(compare, range(sample(50))))
    assert min(outcomes["optimal"], outcomes["infeasible"]) >= sample(10), outcomes


def test_proximal_duals_give_valid_bounds(monkeypatch):
    monkeypatch.setattr("runcut.problems.duties.pricing.agreement.model._SIMPLEX_ROWS", 0)
    outcomes = Counter(map(compare, range(sample(24))))
    assert outcomes["optimal"] >= sample(6), outcomes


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
    assert outcomes["optimal"] >= 5, outcomes
    assert outcomes["cars bind"] >= 1, outcomes


def keeps_quotas(crew, duties):
    """Each duty is its type's name and its effective time."""
    for group in (crew, *crew.duty_types):
        times = [time / 60 for kind, time in duties if group is crew or kind == group.name]
        most, longest = group.max_duties, group.max_average_effective_minutes or math.inf
        if len(times) < group.min_duties or (most is not None and len(times) > most):
            return False
        if (
            times
            and not group.min_average_effective_minutes - 1e-9 <= sum(times) / len(times) <= longest + 1e-9
        ):
            return False
    return True


def least_cost_within_quotas(case):
    """With no standby for the sake of an average, so a cheaper plan may exist where there is a limit on one."""

    @cache
    def plans(left):
        found = {} if left else {(): 0}
        for rows, kind, cost, effective in case.typed if left else ():
            if min(left) in rows and rows <= left:
                for others, more in plans(left - rows).items():
                    key = tuple(sorted([*others, (kind, effective)]))
                    found[key] = min(cost + more, found.get(key, math.inf))
        return found

    every = plans(frozenset(range(len(case.blocks))))
    legal = [cost for duties, cost in every.items() if keeps_quotas(case.problem.crew, duties)]
    return min(legal, default=math.inf), min(every.values(), default=math.inf)


def compare_with_quotas(seed):
    case = Case(seed, counts=True)
    crew, (best, unlimited), incumbent = (
        case.problem.crew,
        least_cost_within_quotas(case),
        proven(case, nodes=30),
    )
    assert incumbent.bound <= best + 1e-6, seed
    if incumbent.solution is None:
        return "no plan"
    contracts = Agreement(case.context, case.blocks).contracts
    duties = [
        (crew.duty_types[contracts[d.contract].type].name, d.effective) for d in incumbent.solution.duties
    ]
    assert keeps_quotas(crew, duties), seed
    if incumbent.bound <= unlimited + 1e-6:
        return "solved"
    return "quotas bind" if incumbent.closed else "quotas bind, with a gap"


def test_a_proof_keeps_the_limits_on_numbers_and_averages():
    outcomes = Counter(map(compare_with_quotas, range(40, 100)))
    assert outcomes["quotas bind"] >= 2, outcomes
    # A least average effective time may leave a gap.
    assert outcomes["quotas bind"] + outcomes["quotas bind, with a gap"] >= 3, outcomes


@pytest.mark.parametrize("threads", [1, 2])
def test_pricing_charges_the_dual_of_a_branch_on_one_type(threads):
    compared = 0
    for seed in range(12):
        case = Case(seed, density=0.08)
        crewing, types = case.crewing(), case.problem.crew.duty_types
        if len(types) < 2 or not (case.typed and crewing.network.holds_every_duty):
            continue
        contracts = Agreement(case.context, case.blocks).contracts
        cut = TypeCount(frozenset(k for k, contract in enumerate(contracts) if contract.type == 1), upper=1)
        duals = Duals(np.where(crewing.model.rows.exclusive, 500.0, 0.0), cuts=[(cut, -700.0)])
        with crewing.pricer.in_threads(threads):
            priced = crewing.pricer.price(duals, crewing.pricer.efforts - 1, 1e6, Budget())
        reduced = (
            cost - 500 * len(rows) + 700 * (kind == types[1].name) for rows, kind, cost, _ in case.typed
        )
        assert priced.least_reduced_cost == pytest.approx(min(reduced), abs=1e-3), seed
        compared += 1
    assert compared >= 2
