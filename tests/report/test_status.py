"""Every place that shows a status or a gap says what the proof covers."""

import csv

import pytest

import runcut
from runcut.cli.progress import _describe
from runcut.report.words import outcome
from runcut.results.assembly import report_of, summary
from runcut.results.sweeps import sweep_table, write_sweep
from tests.report.samples import sample

OPTIMAL = {"status": "optimal", "cost": 100.0, "lower_bound": 100.0, "gap": 0.0}
BOUNDED = {"status": "feasible", "cost": 100.0, "lower_bound": 90.0, "gap": 0.1}


def verdict_on(problem, plan):
    return outcome(plan, report_of(problem, plan).wording, ())


def status_line(problem, plan):
    return next(line for line in summary(problem, plan).splitlines() if line.startswith("Status"))


@pytest.mark.parametrize("figures", [OPTIMAL, BOUNDED])
@pytest.mark.parametrize(("scope", "is_limited"), [("blocks", True), (None, True), ("problem", False)])
def test_a_bound_for_given_blocks_is_shown_as_that_everywhere(figures, scope, is_limited, tmp_path):
    problem, _ = sample("duties")
    plan = runcut.Plan(problem="duties", bound_scope=scope, **figures)
    scenarios = [runcut.Scenario(1, {"key": 1}, plan.status, plan)]
    write_sweep(scenarios, tmp_path)
    verdict = verdict_on(problem, plan)
    bound_line = next(line for line in summary(problem, plan).splitlines() if line.startswith("Lower bound"))
    for text in (bound_line, verdict.headline, verdict.detail):
        assert ("these blocks" in text) == is_limited
    for text in (sweep_table(scenarios), (tmp_path / "sweep.html").read_text()):
        assert ("for its blocks" in text) == is_limited
    assert ("no plan costs less" in status_line(problem, plan)) == (figures is OPTIMAL and not is_limited)
    with (tmp_path / "sweep.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["bound_scope"] == (scope or "blocks")


def test_the_report_and_the_progress_line_qualify_a_gap(tmp_path):
    problem, plan = sample("duties")
    figures = {"status": "feasible", "lower_bound": plan.cost / 2, "gap": 0.5, "bound_scope": "blocks"}
    runcut.write_report(problem, plan.model_copy(update=figures), tmp_path)
    assert f"lower bound {plan.cost / 2:,.2f} for these blocks" in (tmp_path / "report.html").read_text()
    assert "for these blocks" in (tmp_path / "summary.csv").read_text()
    now = runcut.Progress("proving", 1, None, 100, 90, 0.1, bound_scope="blocks")
    assert _describe(now).endswith("gap 10.00% for these blocks")


def two_loads(trucks):
    customers = [runcut.Customer(name, 5, k, demand=3) for k, name in enumerate("ab")]
    fleet = runcut.TruckFleet(capacity=4, max_trucks=trucks)
    return runcut.TruckProblem(customers, runcut.TruckDepot(0, 0), fleet=fleet)


def test_the_status_line_says_when_no_complete_plan_exists():
    problem = two_loads(trucks=1)
    plan = runcut.solve(problem, iterations=2, workers=1)
    assert (plan.status, plan.proven_incomplete) == ("incomplete", True)
    assert status_line(problem, plan).endswith("it is proven that no plan serves every customer")
    assert "No plan serves every customer" in verdict_on(problem, plan).detail
    assert "proven" not in status_line(problem, plan.model_copy(update={"proven_incomplete": False}))


def test_a_complete_plan_cannot_claim_that_there_is_none():
    problem = two_loads(trucks=2)
    plan = runcut.solve(problem, iterations=2, workers=1)
    assert "proven_incomplete" not in plan.model_dump()
    verdict = runcut.check(problem, plan.model_copy(update={"proven_incomplete": True}))
    assert [breach.rule for breach in verdict.breaches] == ["status"]


@pytest.mark.parametrize("run", [runcut.solve, runcut.certify])
@pytest.mark.parametrize("figures", [BOUNDED, {"status": "feasible", "lower_bound": None, "gap": None}])
def test_only_solve_advises_running_certify(run, figures):
    problem = two_loads(trucks=2)
    plan = run(problem, iterations=1, workers=1).model_copy(update=figures)
    assert ("certify" in summary(problem, plan) + verdict_on(problem, plan).detail) == (run is runcut.solve)
