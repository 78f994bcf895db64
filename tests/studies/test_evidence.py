"""What studies show of their work: a sweep's seeds, a tuning's effects and page, and users' operators in both."""

import csv
import json
import math
import re
from random import Random
from statistics import fmean

import pytest
from scipy import stats

import runcut
from runcut import InputError
from runcut.cli import status_of
from runcut.instances.config.tunable import Linear
from runcut.instances.plan.stats import Moment
from runcut.studies import race, trials
from runcut.studies.effects import Tried, effects, evidence_of
from runcut.studies.record import Run
from runcut.studies.space import Parameter
from runcut.studies.spreads import spread_of
from tests.guides import follow

pytestmark = pytest.mark.usefixtures("inline")

RETRIES = "search.repair.retries"


@pytest.fixture(autouse=True)
def _short(monkeypatch):
    monkeypatch.setattr(trials, "_MOST_PAIRS", 4)
    monkeypatch.setattr(race, "_MOST_HEATS", 4)
    monkeypatch.setattr("runcut.report.page._plotly", lambda: "")


def figures(page):
    return json.loads(re.search(r'id="figures"[^>]*>(.*?)</script>', page.read_text())[1])


def test_a_sweep_pairs_its_scenarios_by_seed_and_resumes(district, tmp_path, inline):
    options = {"seeds": 4, "seed": 7, "iterations": 2, "out": tmp_path / "out"}
    first, second = runcut.sweep(district, {RETRIES: [0, 30]}, **options)
    alone = runcut.solve(runcut.load(district, {RETRIES: 30}), seed=9, iterations=2, workers=1)
    assert (second.spread.costs[2], second.cost) == (alone.cost, min(second.spread.costs))
    changes = [own / other - 1 for own, other in zip(second.spread.costs, first.spread.costs, strict=True)]
    expected = (fmean(changes), *stats.ttest_1samp(changes, 0).confidence_interval())
    assert (first.spread.change, second.spread.change) == (None, pytest.approx(expected, abs=1e-6))
    rows = list(csv.DictReader((tmp_path / "out" / "sweep.csv").read_text().splitlines()))
    assert [float(rows[1][f"change_{part}"]) for part in ("mean", "low", "high")] == pytest.approx(
        expected, abs=1e-6
    )
    assert len((tmp_path / "out" / "seeds.csv").read_text().splitlines()) == 9
    assert {"change-0", "convergence-0"} <= figures(tmp_path / "out" / "sweep.html").keys()
    inline.clear()
    assert runcut.sweep(district, {RETRIES: [0, 30]}, **options)[1].spread.costs == second.spread.costs
    assert inline == []
    runcut.sweep(district, {RETRIES: [0]}, iterations=0, out=tmp_path / "out")
    assert not (tmp_path / "out" / "seeds.csv").exists()
    with pytest.raises(InputError, match="seeds: should be a whole number"):
        runcut.sweep(district, {RETRIES: [0]}, seeds=0)


def plan_with(*moments, status="feasible"):
    plan = runcut.Plan(problem="school", status=status, cost=moments[-1][1])
    plan._history = tuple(Moment(seconds, cost, None, step) for seconds, cost, step in moments)
    return plan


def test_convergence_leaves_out_penalties_and_incomplete_plans_and_holds_a_finished_runs_cost():
    one = plan_with((0, 1e9, None), (1, 30, "first plan"), (2, 20, "search"), (2, 20, "search"))
    other = plan_with((0, 50, "first plan"), (4, 10, "search"), (5, 10, "search"))
    spread = spread_of(range(4), [one, other, plan_with((1, 3, None), status="incomplete"), None], None)
    assert (spread.costs, spread.cost) == ((20, 10, None, None), (15, None, None))
    curve = {time: cost.mean for time, cost in spread.convergence}
    assert (min(curve), max(curve), [curve[time] for time in (1, 3, 5)]) == (1, 5, [40, 35, 15])


def test_candidates_are_compared_fairly_though_they_ran_different_heats():
    heats = {2: (100, ["start", "a"]), 4: (9000, ["a", "b"]), 1: (50, ["start", "b"])}
    factors = {"start": 1, "a": 0.9, "b": 1.2}
    runs = [
        Run(name=f"{name}-1-{seed}", seed=seed, cost=cost * factors[name], keys=json.dumps({"k": name}))
        for seed, (cost, names) in heats.items()
        for name in names
    ]
    runs.append(Run(name="c-1-2", seed=2, cost=1, unserved=3, keys='{"k": "c"}'))
    evidence = evidence_of(runs, ["north"])
    changes = {each.keys["k"]: each.change for each in evidence.candidates}
    assert changes == pytest.approx({"start": 0, "a": -0.1, "b": 0.2})
    assert evidence.pairs == [("north", [pytest.approx(0.2)])]


def test_the_parameter_that_matters_is_told_from_those_that_do_not():
    random, names = Random(0), "abcdefgh"
    space = [Parameter(name, 0.5, 0.5, float, True, span=Linear(0, 1)) for name in names]
    drawn = [{name: random.random() for name in names} for _ in range(40)]
    tried = [Tried(keys, 0, 1, 0.02 * keys["e"] + random.gauss(0, 0.003)) for keys in drawn]
    tried[:2] = [each._replace(change=5) for each in tried[:2]]
    first, *others = effects(tried, space)
    assert (first.key, first.is_clear, any(each.is_clear for each in others)) == ("e", True, False)
    ranked = [each.change for each in sorted(tried, key=lambda each: each.keys["e"])]
    shifts = first.low - 1e-7, first.low + 1e-7, first.high - 1e-7, first.high + 1e-7
    chances = [
        stats.mannwhitneyu([own - shift for own in ranked[20:]], ranked[:20]).pvalue for shift in shifts
    ]
    assert [chance < 0.05 for chance in chances] == [True, False, False, True]


def test_a_users_operator_is_tuned_and_the_page_shows_the_runs(district, tmp_path):
    (tmp_path / "mine.py").write_text("def useless(plan, removed, random):\n    return [removed, removed]\n")
    own = {"search.own.repair.useless": "mine.py:useless", "search.operators.useless": 50}
    options = {"budget": 1e6, "iterations": 3, "only": "useless", "workers": 1, "out": tmp_path / "out"}
    with pytest.warns(UserWarning, match="search.own.repair.useless: its result was rejected") as warned:
        tuning = runcut.tune(district, overrides=own, **options)
    assert len(warned) == 1
    assert tuning.winner == {"search.operators.useless": 0}
    assert "useless" in runcut.load(district, params=tmp_path / "out" / "tuned.yaml").search.own.repair
    drawn = figures(tmp_path / "out" / "tuning.html")
    assert fmean(drawn["held-out-0"]["data"][0]["x"]) == pytest.approx(-100 * tuning.comparison.gain)
    assert [trace["name"] for trace in drawn["progress-0"]["data"]] == ["The start", "The winner"]


def test_a_study_starts_afresh_once_an_operators_code_has_changed(district, tmp_path):
    for count in (1, 2, 1):
        (tmp_path / "mine.py").write_text(f"def mine(plan, random):\n    return plan.groups[0][:{count}]\n")
        own = {"search.own.destroy.mine": "mine.py:mine"}
        (found,) = runcut.sweep(district, {RETRIES: [1]}, overrides=own, iterations=1, out=tmp_path / "out")
        assert found.cost < math.inf
    assert len(list(tmp_path.glob("out/journal/*"))) == 2


def test_a_researcher_gets_from_an_idea_to_a_tuning(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr("runcut.problems.truck.solve.solve.is_cheap_to_bound", lambda _: False)
    brief = (
        "--set search.repair.steps=5 --set search.operators.mip=0 --set search.operators.branch_and_price=0"
    )
    quick = {
        "generate": "--customers 20",
        "solve": f"--iterations 20 --workers 1 --no-report {brief}",
        "sweep": f"--iterations 2 --seeds 3 --workers 1 {brief}",
        "tune": f"--iterations 1 --budget 1 {brief}",
    }
    printed = list(follow("guide-researcher.md", capsys, quick).values())
    trace = list(csv.DictReader((tmp_path / "first" / "trace.csv").read_text().splitlines()))
    assert [row["number"] for row in trace] == list(map(str, range(1, 21)))
    assert re.search(r"short_route +\d+", printed[3])
    assert re.search(r"3: short_route=10 +3 of 3", printed[4])
    assert (tmp_path / "tuned" / "tuning.html").exists()
    assert "short_route" in printed[-1]
    assert status_of(["solve", "a/truck.yaml", "--iterations", "0", "--no-report", "--out", "first"]) == 0
    assert not (tmp_path / "first" / "trace.csv").exists()
