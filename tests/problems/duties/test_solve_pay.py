"""Plans under the rules on breaks and gaps, from the solver to the checker. A duty costs 200, and 1 a minute."""

import pytest

import runcut
from tests.problems.duties.crews import TWO_BUSES, crewed, optimum

BREAKS = {"sign_on_minutes": 15, "min_break_minutes": 10, "max_without_break_minutes": 240}
MEAL = {"long_breaks": {"min_minutes": 30, "max_minutes": 60, "min_count": 1, "max_count": 1}}


def test_a_break_straight_after_signing_on_does_not_count():
    """The bus is out for 240 minutes, so one driver can work it only by resting before the pull-out."""
    trips = [("A", "A", 480, 710, "1")]
    plan = optimum(crewed(trips, BREAKS | {"sign_on_minutes": 5}))
    assert [work.kind for work in plan.duties[0].activities][:3] == ["sign_on", "break", "drive"]

    strict = crewed(trips, BREAKS | {"sign_on_minutes": 5}, breaks_between_trips=True)
    assert {breach.rule for breach in runcut.check(strict, plan).breaches} == {"breaks_between_trips"}
    plan = runcut.solve(strict, iterations=2, workers=1)
    assert plan.status == "incomplete"  # Travel to and from the trip takes as long as the deadheads.


def test_a_long_hole_is_closed_by_the_longest_gap():
    assert len(optimum(crewed(TWO_BUSES, MEAL, {"name": "short", "max_pieces": 1})).duties) == 1
    strict = crewed(TWO_BUSES, MEAL | {"max_gap_minutes": 60}, {"name": "short", "max_pieces": 1})
    plan = optimum(strict)
    assert (len(plan.duties), plan.cost) == (2, pytest.approx(2 * 270))


def test_the_example_config_gives_a_complete_plan(configs):
    plan = runcut.solve(configs / "payroll.yaml", iterations=0, workers=1)
    assert not plan.unserved
    assert runcut.check(configs / "payroll.yaml", plan).ok
