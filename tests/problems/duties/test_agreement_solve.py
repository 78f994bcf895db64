"""The course of a run under a full agreement: partial plans, start plans, limits."""

from dataclasses import replace

import pytest

import runcut
from tests.brute.agreement_instances import random_agreement
from tests.problems.duties.crews import DEAR, LONG_DAY, ONE_BUS, TWO_BUSES, TWO_LONG_DAYS, crewed
from tests.problems.transit.lines import solve

SHORT = {"max_duration_minutes": 150}


def rules_broken(problem, plan):
    return {breach.rule for breach in runcut.check(problem, plan).breaches}


@pytest.mark.parametrize("seed", range(8))
def test_plans_under_random_rules_are_legal_and_a_restart_is_no_worse(seed):
    problem = random_agreement(seed + 100, cars=seed % 2 == 0, counts=seed % 3 == 0, density=0.1)
    plan = solve(problem, iterations=2)
    assert rules_broken(problem, plan) == ({"unserved"} if plan.unserved else set())
    again = solve(problem, iterations=0, start=plan)
    assert (len(again.unserved), again.cost) <= (len(plan.unserved), plan.cost + 1e-6)


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (crewed(LONG_DAY, SHORT, transport=["ride"]), "no driver can get there and back in time with ride"),
        (
            crewed(LONG_DAY, {"latest_end": "09:00"}),
            "latest_end (09:00) of type plain",
        ),
        (crewed(LONG_DAY, SHORT, relief_places=["A"]), "crew.relief_places"),
        (
            crewed(LONG_DAY, {"max_without_break_minutes": 100}),
            "max_without_break_minutes (100) of type plain",
        ),
        (crewed(TWO_LONG_DAYS, max_duties=1), "crew.max_duties (1)"),
        (crewed(TWO_LONG_DAYS, {"max_duties": 1}), "max_duties of type plain (1)"),
        (crewed(ONE_BUS, min_duties=9), "crew.min_duties (9)"),
        (
            crewed(TWO_LONG_DAYS, SHORT, cars=1, car_seats=1),
            "too few staff cars at depot Depot (staff_cars: 1) for the journey from",
        ),
    ],
)
def test_an_unserved_trip_says_which_limit_binds(problem, reason):
    plan = solve(problem)
    assert (plan.status, plan.lower_bound, rules_broken(problem, plan)) == ("incomplete", None, {"unserved"})
    assert any(reason in trip.reason for trip in plan.unserved)
    assert any("proven" in warning for warning in plan.warnings)


def test_too_few_cars_cost_one_trip_and_not_its_block():
    assert len(solve(crewed(TWO_LONG_DAYS, {"max_duration_minutes": 160}, cars=1, car_seats=1)).unserved) == 1


def test_blocks_that_are_ours_to_choose_are_cut_to_suit_the_drivers():
    plan = solve(crewed(LONG_DAY, SHORT, transport=["ride"], blocks="optimal"))
    assert (plan.unserved, len(plan.blocks), plan.cost) == ((), 2, 680)
    assert "those were changed" in plan.warnings[0]


def test_cutting_blocks_serves_every_trip_however_few_the_cars_and_the_seconds(town):
    few = {"crew.car_seats": 1, "crew.max_walk_m": 0, "depots.0.staff_cars": 1, "crew.break_places": None}
    plan = solve(town("agreement", **few), time_limit=0)
    assert (plan.unserved, "those were changed" in plan.warnings[0]) == ((), True)


def test_a_fleet_limit_leaves_trips_out_and_lifts_the_least_number_of_duties():
    problem = crewed(TWO_LONG_DAYS, blocks="optimal", min_duties=2)
    plan = solve(replace(problem, depots=[runcut.Depot(lat=0, lon=0, buses=1)]))
    assert len(plan.duties) == 1
    assert ["too few buses" in trip.reason for trip in plan.unserved] == [True, True]


def test_blocks_and_duties_together_count_both():
    plan = solve(crewed(LONG_DAY, SHORT, cars=1, kind=runcut.IntegratedProblem))
    assert (plan.cost, len(plan.cars), plan.bound_method) == (pytest.approx(680 + 210), 1, "integrated")


def test_blocks_alone_ignore_the_agreement():
    plan = solve(crewed(LONG_DAY, SHORT, cars=1, kind=runcut.BlocksProblem))
    assert (plan.status, plan.duties, plan.cars) == ("optimal", (), ())


def test_a_start_plan_is_improved():
    dear = solve(crewed(TWO_BUSES, {"max_duties": 0}, DEAR))
    assert (dear.cost, solve(crewed(TWO_BUSES, {}, DEAR), start=dear).cost) == (755, 450)


def test_a_start_plan_with_shared_cars_survives_having_no_time():
    problem = crewed(TWO_LONG_DAYS, SHORT, DEAR, cars=1, car_seats=2)
    plan = solve(problem)
    assert solve(problem, start=plan, time_limit=0).cost == plan.cost == 1360


def test_with_no_time_the_plan_is_still_legal(town):
    problem = town("agreement")
    assert rules_broken(problem, solve(problem, time_limit=0)) <= {"unserved"}


def test_a_run_repeats():
    problem = random_agreement(4, cars=True, density=0.05)
    one, other = (solve(problem, seed=3).model_dump(exclude={"seconds"}) for _ in range(2))
    assert one == other
    assert one["duties"]


def test_two_workers_find_a_legal_plan():
    assert solve(crewed(LONG_DAY, SHORT, cars=1), workers=2).cost == 680
