"""A problem that has only its own folder and an entry in the registry gets every shared step."""

import csv
import json
import pickle
import signal
from pathlib import Path

import pytest

import runcut
import runcut.problems
from runcut.cli import status_of
from runcut.problems import kind


@pytest.fixture
def config(tmp_path, monkeypatch):
    """Registers the folder `vans` as if it lay in `problems`, and has `init` write a config for it."""
    entry = kind._Entry("vans", "VansProblem", "vans.kind:VansKind", plan="vans.model:VansPlan")
    monkeypatch.setattr(runcut.problems, "__path__", [*runcut.problems.__path__, str(Path(__file__).parent)])
    monkeypatch.setattr(kind, "_REGISTRY", (*kind._REGISTRY, entry))
    monkeypatch.setattr("runcut.problems.common.loading.PROBLEMS", (*kind.PROBLEMS, "vans"))
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.chdir(tmp_path)
    Path("weights.txt").write_text("6\n5\n4\n3\n2\n")
    assert status_of(["init", "weights.txt", "--problem", "vans"]) == 0
    return "runcut.yaml"


def test_its_plan_has_its_own_fields_however_it_is_read(config):
    assert status_of(["solve", config, "--out", "out"]) == 0
    saved = json.loads(Path("out/plan.json").read_text())
    assert (saved["status"], saved["cost"]) == ("optimal", 2)
    assert saved["vans"] == [{"id": "1", "parcels": ["p1", "p3"]}, {"id": "2", "parcels": ["p2", "p4", "p5"]}]
    assert not saved.keys() & {"blocks", "duties", "cars", "routes"}
    plan = runcut.Plan.load("out")
    assert len(plan.vans) == 2
    assert plan == runcut.Plan(**saved) == runcut.Plan.model_validate_json(json.dumps(saved))
    assert plan == pickle.loads(pickle.dumps(plan))
    assert Path("out/report.html").exists()


def test_an_edited_table_is_checked_and_repaired_around_a_lock(config):
    Path("loads.csv").write_text("van,parcel\nA,p5\nB,p1\nB,p2\nC,p3\nC,p4\n")
    assert [(each.rule, each.where) for each in runcut.check(config, "loads.csv").breaches] == [
        ("capacity", "van B")
    ]
    plan = runcut.solve(config, start="loads.csv", lock="van:A")
    assert (plan.vans[0].id, plan.vans[0].parcels, plan.cost, plan.lower_bound) == ("A", ("p5",), 3, None)
    assert "it keeps 1 of 3 vans" in plan.warnings[0]
    with pytest.raises(runcut.InputError, match="what is locked is not legal: van B"):
        runcut.solve(config, start="loads.csv", lock="vans")
    with pytest.raises(runcut.InputError, match="should be van:ID, or vans for all"):
        runcut.solve(config, start="loads.csv", lock="route:1")


def test_a_sweep_counts_its_resources(config, inline):
    scenarios = runcut.sweep(config, {"capacity": [5, 7, 20]}, workers=1, out="out")
    assert [each.status for each in scenarios] == ["incomplete", "optimal", "optimal"]
    assert [row["vans"] for row in csv.DictReader(Path("out/sweep.csv").read_text("utf-8-sig").splitlines())][
        1:
    ] == ["3", "1"]
