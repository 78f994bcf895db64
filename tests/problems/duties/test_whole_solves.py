"""Whole runs under agreements with every pay key, against brute force and the checker."""

from collections import Counter
from dataclasses import replace

import pytest

import runcut
from tests.brute.agreement_instances import random_agreement
from tests.brute.staffing import cheapest_duties
from tests.problems.duties.crews import DEAR, LONG_DAY, ONE_BUS, TWO_BUSES, TWO_LONG_DAYS, crewed
from tests.problems.transit.lines import solve
from tests.sampling import sample

NO_AVERAGES = {"min_average_effective_minutes": 0, "max_average_effective_minutes": None}
ONE_PIECE = {"max_pieces": 1}


def without_averages(problem):
    types = tuple(kind.model_copy(update=NO_AVERAGES) for kind in problem.crew.duty_types)
    return replace(problem, crew=problem.crew.model_copy(update={**NO_AVERAGES, "duty_types": types}))


def legal_plan(problem, **options):
    plan = solve(problem, **options)
    verdict = runcut.check(problem, plan)
    assert {breach.rule for breach in verdict.breaches} == ({"unserved"} if plan.unserved else set())
    assert plan.cost == pytest.approx(verdict.cost)
    return plan


def compare(seed):
    problem = without_averages(random_agreement(seed, counts=True, pay=True, density=0.08))
    best, plan = cheapest_duties(problem, problem.blocks.blocks), legal_plan(problem, iterations=8)
    if best is None:
        assert plan.unserved, seed
        return "incomplete"
    assert not plan.unserved, seed
    assert plan.cost == pytest.approx(best), seed
    return (
        "has shares" if any(k.min_percent or k.max_percent for k in problem.crew.duty_types) else "complete"
    )


def test_solve_finds_the_optimum_of_tiny_agreements():
    outcomes = Counter(map(compare, range(sample(36))))
    assert min(outcomes["has shares"], outcomes["incomplete"]) >= sample(3), outcomes


@pytest.mark.parametrize("seed", range(1, 1 + sample(9)))
def test_plans_with_staff_cars_keep_the_pay_keys_and_resume(seed):
    problem = random_agreement(seed, cars=True, counts=True, pay=True, density=0.08)
    plan = legal_plan(problem, iterations=1)
    again = legal_plan(problem, iterations=0, start=plan)
    assert (len(again.unserved), again.cost) <= (len(plan.unserved), plan.cost + 1e-6)


@pytest.mark.parametrize(
    "types",
    [
        (ONE_PIECE | {"max_percent": 50}, DEAR | ONE_PIECE),
        (ONE_PIECE, DEAR | ONE_PIECE | {"min_percent": 50}),
    ],
)
def test_the_first_plan_keeps_the_shares(types):
    plan = legal_plan(crewed(TWO_LONG_DAYS, *types), time_limit=0)
    assert not plan.unserved
    assert Counter(duty.type for duty in plan.duties)["dear"] >= len(plan.duties) / 2


def test_a_start_plan_that_breaks_a_new_share_changes_type():
    start = solve(crewed(TWO_LONG_DAYS, ONE_PIECE, DEAR))
    plan = legal_plan(crewed(TWO_LONG_DAYS, ONE_PIECE | {"max_percent": 50}, DEAR), start=start)
    assert sorted(duty.type for duty in plan.duties) == ["dear", "plain"]


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (
            crewed(ONE_BUS, {"max_percent": 50}, DEAR | {"latest_end": "05:00"}),
            "max_percent of type plain (50)",
        ),
        (
            crewed(ONE_BUS, {}, DEAR | {"latest_end": "05:00", "min_percent": 10}),
            "min_percent of type dear (10)",
        ),
        (crewed(TWO_BUSES, {"min_pieces": 2, "max_gap_minutes": 30}), "max_gap_minutes (30) of type plain"),
        (crewed(LONG_DAY, {"max_driving_minutes": 100}), "max_driving_minutes (100) of type plain"),
    ],
)
def test_the_reason_names_the_key(problem, reason):
    assert any(reason in trip.reason for trip in legal_plan(problem).unserved)


def test_solve_closes_a_tiny_problem_whose_search_stalls():
    """Two buses run hourly for 13 hours. The LP lies below every plan, so only a tree can close the gap."""
    trips = [("A", "A", start, start + 60, bus) for bus in "12" for start in range(360, 1140, 60)]
    problem = crewed(trips, {"max_without_break_minutes": 240}, transport=["shuttle"])
    plan = legal_plan(problem, iterations=60)
    assert (plan.status, plan.gap) == ("optimal", 0)
