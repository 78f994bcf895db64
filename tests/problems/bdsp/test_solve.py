"""`bdsp` files, from reading them to the report."""

import gzip
import json

import pytest

import runcut
from runcut import InputError, Plan
from runcut.problems.common.starter import starter_config
from runcut.studies.sets import read_set
from tests.brute.bdsp import cheapest, file_of, load, random_file
from tests.sampling import sample

QUICK = {"search.repair.trade_moves": 20}


def solve(problem, **more):
    return runcut.solve(problem, **{"iterations": 6, "workers": 1, **more})


@pytest.mark.parametrize("seed", range(sample(12)))
def test_certify_proves_the_optimum(tmp_path, seed):
    problem = load(file := random_file(seed, 13, tours=3), tmp_path, **{"search.repair.trade_moves": 0})
    plan = runcut.certify(problem, time_limit=60, workers=1 + seed % 2)
    assert (plan.status, plan.cost) == ("optimal", cheapest(file))


@pytest.mark.parametrize("repair", ["branch_and_price", "mip", "trade"])
def test_each_repair_gives_legal_plans_and_repeats(tmp_path, repair):
    off = {f"search.operators.{name}": int(name == repair) for name in ("branch_and_price", "mip", "trade")}
    problem = load(random_file(5, 40, tours=6), tmp_path, **QUICK, **off)
    plan, again = solve(problem), solve(problem)
    assert runcut.check(problem, plan).ok
    assert plan.duties == again.duties
    assert [operator.name for operator in plan.search.operators if operator.calls][-1] == repair


def test_no_time_still_gives_a_complete_plan(tmp_path):
    assert solve(load(random_file(0, 30), tmp_path), time_limit=0).status == "feasible"


@pytest.mark.parametrize("others", [[], [(300, 400)]], ids=["alone", "with another"])
def test_a_leg_that_nobody_may_drive_is_unserved(tmp_path, others):
    plan = solve(load(file_of([(0, 241), *others]), tmp_path))
    assert (plan.status, plan.lower_bound, plan.cost) == ("incomplete", None, 880 * len(others))
    assert [(entry.id, "240 minutes" in entry.reason) for entry in plan.unserved] == [("1", True)]


def test_a_start_plan_is_kept_repaired_or_locked(tmp_path):
    problem = load(random_file(2, 24, tours=4), tmp_path, **QUICK)
    best = solve(problem)
    assert solve(problem, start=best, time_limit=0).cost == best.cost

    everything = {"id": "x", "trips": [*list(problem.legs)[1:], "gone"]}
    mended = solve(problem, start=Plan.model_validate({"problem": "duties", "duties": [everything]}))
    assert runcut.check(problem, mended).ok
    assert "the start plan was repaired" in mended.warnings[0]

    singles = Plan.model_validate({"problem": "duties", "duties": [{"trips": [leg]} for leg in problem.legs]})
    around = solve(problem, start=singles, lock="duty:2,7")
    assert runcut.check(problem, around).ok
    assert {singles.duties[1], singles.duties[6]} <= set(around.duties)
    assert around.lower_bound is None
    assert best.cost < around.cost < runcut.check(problem, singles).cost
    assert solve(problem, start=best, lock="duties").duties == best.duties
    with pytest.raises(InputError, match="should be duty:ID"):
        solve(problem, start=best, lock="blocks")


def test_the_tables_read_back_and_take_edits(tmp_path):
    problem, out = load(random_file(2, 12), tmp_path, **QUICK), tmp_path / "out"
    plan = solve(problem)
    names = {path.name for path in runcut.write_report(problem, plan, out)}
    assert {"duties.csv", "duty_totals.csv", "plan.xlsx", "report.html"} <= names
    assert "duties" in runcut.figures(problem, plan)
    for source in ("plan.json", "plan.xlsx", "duties.csv"):
        verdict = runcut.check(problem, out / source)
        assert (verdict.ok, verdict.cost) == (True, plan.cost)
    head, first, *rest = (out / "duties.csv").read_text().splitlines()
    (out / "duties.csv").write_text("\n".join([head, first.removeprefix("1"), *rest]))
    assert "no duty" in runcut.check(problem, out / "duties.csv").breaches[0].message


def test_a_gzipped_file_gets_a_starter_config_and_a_set(tmp_path):
    (data := tmp_path / "data/bdsp").mkdir(parents=True)
    (data / "a.json.gz").write_bytes(gzip.compress(json.dumps(file_of([(0, 50), (50, 90)])).encode()))
    (config := tmp_path / "runcut.yaml").write_text(starter_config(data / "a.json.gz", config))
    assert solve(config).cost == 870
    (tmp_path / "values").mkdir()
    (tmp_path / "values/bdsp.csv").write_text("file,published,proven,lower_bound\na.json.gz,870,1,\n")
    (case,) = read_set(tmp_path, "bdsp")
    assert solve(runcut.load(case.config)).cost == case.published


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"end": 50', '"end": 0', "leg 1: it should end after it starts"),
        ('"end": 50', '"end": 50.5', "leg 1: end: should be whole minutes"),
        ('"end": 50', '"end": NaN', "leg 1: end: should be whole minutes"),
        ('"end": 50', '"end": true', "leg 1: end: should be whole minutes"),
        ('"end": 50', '"ends": 50', "leg 1 has no key 'end'"),
        ('"tour": 1', '"tour": null', "leg 1: tour: should be a whole number or a name"),
        ('"endPos": 0', '"endPos": 7', "leg 1: endPos: distances has no place '7'"),
        ('"1": 20.0', '"1": -1', "distances.0: 1: should be whole minutes from 0"),
        ('"1": 20.0', '"2": 20', "distances.0 has no key '1'"),
        ('"extra"', '"extras"', "the file has no key 'extra'"),
        ('"startWork": 0', '"startWork": 310', "leg 1: with the startWork and endWork"),
        ('"legs": [', '"legs": [], "x": [', "legs: should be a list of one leg or more"),
        ('"legs": [', '"legs": [3, ', "leg 1 should be keys and values"),
        ('"legs": [', '"legs": ', "not valid JSON"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, old, new, message):
    (path := tmp_path / "legs.json").write_text(json.dumps(file_of([(0, 50)])).replace(old, new, 1))
    with pytest.raises(InputError, match=r"legs\.json") as error:
        runcut.load({"problem": "duties", "instance": {"path": path}})
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("problem", "integrated", "use `problem: duties`"),
        ("crew.fixed_cost", 3, "crew: a file in the format bdsp has its own"),
        ("blocks", "optimal", "blocks: a file in the format bdsp has its own"),
        ("instance.date", "2025-01-31", "has no dates"),
    ],
)
def test_keys_that_would_have_no_effect_are_refused(tmp_path, key, value, message):
    with pytest.raises(InputError, match=message):
        load(file_of([(0, 50)]), tmp_path, **{key: value})
