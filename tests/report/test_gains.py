import re
from typing import NamedTuple

import pytest

import runcut
from runcut.instances.config.settings import Search
from runcut.report.gains import gains_in_words, gains_of
from runcut.results.assembly import summary
from runcut.run.run import Run
from tests.report.samples import CONFIGS, KINDS, page_of, sample, write


class Costing(NamedTuple):
    cost: float
    is_partial: bool = False


def new_run():
    run = Run(Search(), proving=False, seed=0, workers=1, start=None)
    run.budget.started -= 1000  # Every later moment is then recent enough to be merged with the one before.
    return run


def gains_at(run, cost):
    return gains_of(run.history.ending_in(runcut.Plan(problem="truck", cost=cost)))


def test_each_gain_goes_to_its_own_step_however_close_in_time():
    run = new_run()
    offers = [(1100, None), (1000, None), (990, "search"), (900, "dive"), (950, "tree"), (899, "search")]
    for cost, step in [*offers, (897, "search"), (890, "tree"), (889, None)]:
        run.incumbent.offer(Costing(cost), step)
    assert gains_at(run, 889) == (1000, "first plan", {"dive": 90, "search": 13, "tree": 8})
    assert gains_at(run, 700) is None


def test_the_fall_of_a_penalty_is_no_gain():
    run = new_run()
    run.incumbent.offer(Costing(1e6, is_partial=True))
    run.incumbent.offer(Costing(200), "search")
    run.incumbent.offer(Costing(190), "search")
    words = "first plan 200.00, from the search; saved by dive nothing, search 10.00 (5.00%), tree nothing"
    assert gains_in_words(gains_at(run, 190)) == words


def test_a_first_plan_that_a_dive_returned_is_said_to_be_the_dives():
    run = new_run()
    run.incumbent.next_step = "dive"
    run.incumbent.offer(Costing(100))
    run.incumbent.offer(Costing(90), "search")
    run.incumbent.offer(Costing(89))
    assert gains_at(run, 89) == (100, "dive", {"dive": 0, "search": 11, "tree": 0})


def test_a_sub_run_passes_its_steps_on():
    run = new_run()
    side = run.incumbent.restriction(run.budget.part(), lambda plan: True)
    side.offer(Costing(100))
    side.equivalent().offer(Costing(80), "dive")
    run.incumbent.offer(Costing(79), "search")
    side.offer(Costing(75))
    assert gains_at(run, 75) == (100, "first plan", {"dive": 24, "search": 1, "tree": 0})


@pytest.mark.parametrize("kind", KINDS)
def test_the_gains_lead_from_the_first_plan_to_the_cost(kind):
    problem, plan = sample(kind)
    gains = gains_of(plan._history)
    if plan.unserved:
        assert gains is None
    else:
        assert gains.first_cost - sum(gains.saved.values()) == pytest.approx(plan.cost, abs=0.01)
        assert gains_in_words(gains) in summary(problem, plan)


def test_a_dive_within_the_stage_of_the_search_is_a_dive():
    problem = runcut.load(CONFIGS / "duties.yaml", {"crew.duty_types.0.sign_on_minutes": 10})
    plan = runcut.solve(problem, iterations=0, workers=1)
    saved = gains_of(plan._history).saved
    assert saved["dive"] > 0 == saved["search"]


def test_the_page_keeps_the_word_operator_for_drivers(tmp_path):
    write(*sample("truck"), tmp_path)
    text = re.sub(r"<[^>]*>", " ", page_of(tmp_path)[0])
    assert "Search weights" in text
    assert "operator" not in text.lower()
