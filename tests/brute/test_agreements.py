"""The enumeration under agreements is held against the checker, and against the one for the basic rules."""

import random
from dataclasses import replace

import pytest

from runcut.instances.plan import Car, CarLeg, Plan
from runcut.problems.common.checking import check_plan
from tests.brute import duties
from tests.brute.agreement_instances import random_agreement
from tests.brute.agreements import all_duties, written
from tests.brute.pay import with_pay
from tests.sampling import sample


def verdict_alone(problem, key, cheapest):
    """On a plan with this one duty, and a car for each of its legs."""
    names, cars = problem._places.names, []
    for leg, _ in cheapest.legs:
        ends = CarLeg(
            origin=names[leg.origin], destination=names[leg.destination], start=leg.start, end=leg.end
        )
        cars.append(Car(id=str(leg), depot="D", legs=[ends]))
    duty = written(problem, key, cheapest)
    return check_plan(problem, Plan(problem="duties", blocks=problem.blocks.blocks, duties=[duty], cars=cars))


@pytest.mark.parametrize("pay", [False, True])
@pytest.mark.parametrize("cars", [False, True])
def test_the_checker_accepts_the_duties_at_their_cost(cars, pay):
    checked, seeds = 0, range(12, 16 if cars else 28)
    for seed in seeds:
        problem, rng = random_agreement(seed, cars=cars, pay=pay), random.Random(seed)
        found = all_duties(
            problem, problem.blocks.blocks, cars, lambda *_, rng=rng: rng.choice([-1, 0, 2, 4])
        )
        for key in rng.sample(list(found), min(len(found), 12)):
            verdict = verdict_alone(problem, key, found[key])
            own = [b for b in verdict.breaches if b.where == "duty 1" or b.rule in ("two_drivers", "relief")]
            assert own == [], (seed, key)
            assert verdict.cost == pytest.approx(found[key].cost)
            loose = {breach.where for breach in verdict.breaches if breach.rule == "car_timing"}
            assert not loose & {f"car {leg}" for leg, anchored in found[key].legs if anchored}
            checked += 1
    assert checked > 3 * len(seeds)


def test_no_duty_that_the_checker_accepts_is_missed():
    """Duties that were found under other pay, or none, are tried under this one."""
    accepted = refused = 0
    for seed in range(12, 12 + sample(24)):
        problem, plain = random_agreement(seed, pay=True), random_agreement(seed)
        found, rng = all_duties(problem, problem.blocks.blocks), random.Random(seed)
        for crew in (plain.crew, with_pay(plain.crew, -seed - 1, ["D"])):
            others = all_duties(replace(plain, crew=crew), plain.blocks.blocks)
            for key in rng.sample(list(others), min(len(others), 15)):
                verdict = verdict_alone(problem, key, others[key])
                if any(breach.where == "duty 1" for breach in verdict.breaches):
                    refused += 1
                else:
                    assert found[key].cost <= verdict.cost + 1e-9, (seed, key)
                    accepted += 1
    assert min(accepted, refused) > 20


def test_under_the_basic_rules_both_enumerations_agree():
    for seed in range(12):
        problem = random_agreement(seed, density=0, transport=[["walk"], ["walk", "shuttle"]][seed % 2])
        least = {}
        for (tasks, _, _), cheapest in all_duties(problem, problem.blocks.blocks).items():
            least[frozenset(tasks)] = min(cheapest.cost, least.get(frozenset(tasks), cheapest.cost))
        assert least == pytest.approx(duties.all_duties(problem, problem.blocks.blocks)), seed
