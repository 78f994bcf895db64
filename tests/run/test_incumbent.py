"""What the plans and bounds of each kind of sub-run hold for."""

import math
from typing import NamedTuple

from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent


class Plan(NamedTuple):
    cost: float
    complete: bool = True


def test_the_target_gap_ends_the_budget():
    incumbent = Incumbent(budget := Budget(), target_gap=0.1)
    incumbent.offer(Plan(100))
    incumbent.prove(89)
    assert not budget.expired
    incumbent.prove(90)
    assert budget.expired
    assert not incumbent.closed


def test_a_relaxation_passes_on_its_bounds_and_not_its_plans():
    whole = Incumbent()
    whole.offer(Plan(100))
    relaxed = whole.relaxation()
    assert not relaxed.offer(Plan(110))
    assert relaxed.offer(Plan(80))
    relaxed.prove(80, "relaxed")
    assert relaxed.closed
    assert (whole.cost, whole.bound, whole.bound_method, whole.closed) == (100, 80, "relaxed", False)


def test_a_restriction_passes_on_its_good_plans_and_not_its_bounds():
    whole = Incumbent(budget := Budget())
    whole.stage = "searching"
    restricted = whole.restriction(own := budget.part(), lambda plan: plan.complete)
    assert whole.stage == "searching"
    restricted.offer(Plan(100))
    restricted.offer(Plan(70, complete=False))
    restricted.prove(70)
    assert (restricted.closed, own.expired) == (True, True)
    assert (whole.cost, whole.bound, budget.expired) == (100, -math.inf, False)


def test_an_equivalent_model_sees_costs_without_the_fixed_part():
    whole = Incumbent()
    view = whole.equivalent(fixed_cost=30, method="rest")
    view.offer(Plan(100))
    view.prove(60)
    assert (view.solution, view.cost, view.bound) == (Plan(100), 70, 60)
    assert (whole.cost, whole.bound, whole.bound_method) == (100, 90, "rest")
    view.withhold_bounds()
    view.prove(70)
    view.offer(Plan(95))
    assert (whole.cost, whole.bound, view.cost, view.closed) == (95, 90, 65, False)


def test_a_bound_from_within_a_restriction_never_reaches_the_whole():
    whole = Incumbent()
    restricted = whole.restriction(Budget(), lambda plan: True)
    restricted.equivalent(fixed_cost=30).relaxation().prove(50)
    assert (restricted.bound, whole.bound) == (80, -math.inf)


def test_only_plans_below_the_ceiling_are_taken():
    capped = Incumbent(ceiling=50)
    assert not capped.offer(Plan(50))
    assert (capped.solution, capped.cost) == (None, 50)
    assert capped.offer(Plan(49))


def test_a_plan_that_meets_the_goal_beats_cheaper_ones_and_ends_the_search():
    search = Incumbent(budget := Budget(), goal=lambda plan: plan.complete)
    assert search.offer(Plan(20, complete=False))
    assert search.offer(Plan(10, complete=False))
    search.prove(10)
    assert (search.closed, budget.expired) == (False, False)
    assert search.offer(Plan(30))
    assert not search.offer(Plan(5, complete=False))
    assert (search.cost, search.closed, budget.expired) == (30, True, True)
