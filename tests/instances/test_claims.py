import pytest

from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.common.checking import check_plan
from tests.problems.transit.town import BUS_COST, CREW_COST, TRIPS, plan, problem, rules

COST = BUS_COST + CREW_COST
ONE_MORE = f"{TRIPS}; t5 A B 20:00 20:30"


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"cost": COST + 0.009},
        {"cost": COST, "lower_bound": COST / 2, "gap": 0.5},
        {"cost": COST, "lower_bound": COST - 0.005, "gap": 0, "status": "optimal"},
    ],
)
def test_true_claims_pass(fields):
    verdict = check_plan(problem(), plan(**fields))
    assert verdict.breaches == ()
    assert verdict.cost == pytest.approx(COST)


@pytest.mark.parametrize(
    ("rule", "fields"),
    [
        ("problem", {"problem": "duties"}),
        ("cost", {"cost": COST - 0.02}),
        ("cost", {"cost": CREW_COST}),
        ("lower_bound", {"lower_bound": COST + 0.02}),
        ("gap", {"lower_bound": COST / 2, "gap": 0.499}),
        ("gap", {"gap": 0}),
        ("status", {"status": "optimal"}),
        ("status", {"status": "optimal", "lower_bound": COST - 0.02}),
        ("status", {"status": "incomplete"}),
        ("status", {"status": "infeasible"}),
        ("unserved_list", {"unserved": ["t1"]}),
        ("unknown_id", {"unserved": ["t9"]}),
        ("transport", {"cars": [{"id": "1", "depot": "Depot", "legs": []}]}),
    ],
)
def test_a_false_claim_breaks_one_rule(rule, fields):
    verdict = check_plan(problem(), plan(**fields))
    assert rules(verdict) == {rule}
    assert not verdict


@pytest.mark.parametrize(
    ("others", "fields"),
    [
        (set(), {"status": "incomplete", "unserved": ["t5"], "cost": COST}),
        ({"unserved_list"}, {"status": "incomplete"}),
        ({"status"}, {"unserved": ["t5"]}),
        ({"lower_bound"}, {"status": "incomplete", "unserved": ["t5"], "lower_bound": 1}),
        ({"duplicate_id"}, {"status": "incomplete", "unserved": ["t5", "t5"]}),
    ],
)
def test_unserved_work_is_a_breach_and_hiding_it_is_another(others, fields):
    assert rules(check_plan(problem(trips=ONE_MORE), plan(**fields))) == {"unserved", *others}


def test_an_infeasible_plan_serves_nothing_and_costs_nothing():
    empty = plan((), (), status="infeasible", unserved=["t1", "t2", "t3", "t4"])
    verdict = check_plan(problem(), empty)
    assert (rules(verdict), verdict.cost) == ({"unserved"}, 0)


def test_a_plan_that_costs_nothing_has_no_gap():
    free = problem(BlocksProblem, fixed_cost=0, cost_per_empty_km=0)
    assert check_plan(free, plan(duties=(), problem="blocks", status="optimal", cost=0, lower_bound=0, gap=0))


def test_duties_in_a_blocks_plan_are_said_to_be_unchecked():
    verdict = check_plan(problem(BlocksProblem), plan(problem="blocks", cost=BUS_COST))
    assert verdict.ok
    assert "not checked" in verdict.warnings[0]
