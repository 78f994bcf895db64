"""What a release wrote or offered keeps working. The files in `released` are a release's own: never remake them."""

import gzip
import json
import shutil
import signal
from pathlib import Path

import pytest

import runcut
from runcut.cli import status_of
from tests.interface import REQUIRED, interface, released

RELEASED = Path(__file__).parent / "released"
JOURNALS = json.loads((RELEASED / "journals" / "commands.json").read_text())
TUNED_ON = {"blocks": "electric", "integrated": "integrated", "school": "school", "truck": "truck"}


def saved(file):
    return json.loads(gzip.decompress(file.read_bytes()))


@pytest.mark.parametrize("name", sorted(path.stem for path in RELEASED.glob("*.yaml")))
def test_a_released_plan_opens_whole_and_is_legal_under_its_config(name):
    problem, file = runcut.load(RELEASED / f"{name}.yaml"), RELEASED / f"{name}.json.gz"
    plan = runcut.Plan.load(file)
    assert json.loads(plan.model_dump_json()) == saved(file)
    verdict = runcut.check(problem, plan)
    assert verdict.ok
    assert verdict.cost == pytest.approx(plan.cost)


@pytest.mark.parametrize("name", sorted(path.stem for path in RELEASED.glob("*.xlsx")))
def test_a_released_workbook_reads_back_as_its_plan(name):
    verdict = runcut.check(RELEASED / f"{name}.yaml", RELEASED / f"{name}.xlsx")
    assert verdict.ok
    assert verdict.cost == pytest.approx(saved(RELEASED / f"{name}.json.gz")["cost"])


@pytest.mark.parametrize("file", sorted(path.name for path in (RELEASED / "tunings").iterdir()))
def test_a_released_tuning_sets_its_parameters(file):
    config = RELEASED / f"{TUNED_ON[file.partition('.')[0]]}.yaml"
    search = runcut.load(config, params=RELEASED / "tunings" / file).search
    assert (search.weights.reaction_factor, search.operators) == (0.2, {"mip": 0.5})


@pytest.mark.parametrize("name", TUNED_ON)
def test_whatever_a_released_tuning_could_have_chosen_is_accepted(name):
    tuning = saved(RELEASED / "tunings" / f"{name}.json.gz")
    assert runcut.Tuning(**tuning).model_dump(include=set(tuning)) == tuning
    values = {key: own.get("choices") or (own["low"], own["high"]) for key, own in tuning["space"].items()}
    for turn in range(max(map(len, values.values()))):
        keys = {key: own[turn % len(own)] for key, own in values.items()}
        problem = runcut.load(RELEASED / f"{TUNED_ON[name]}.yaml", keys)
        assert problem.search.weights.segment_iterations == keys["search.weights.segment_iterations"]


@pytest.mark.parametrize("name", JOURNALS)
def test_a_released_journal_resumes_with_no_run_made_again(name, tmp_path, monkeypatch, capsys):
    shutil.unpack_archive(RELEASED / "journals" / f"{name}.zip", tmp_path)
    (runs,) = tmp_path.glob("journal/*/runs.csv")
    count = len(runs.read_text().splitlines()) - 1
    monkeypatch.chdir(RELEASED)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    assert status_of([*JOURNALS[name], "--workers", "1", "--out", str(tmp_path)]) == 0
    assert f"resuming: {count} runs are taken from {runs.parent}" in capsys.readouterr().err
    assert list(tmp_path.glob("journal/*")) == [runs.parent]
    assert len(runs.read_text().splitlines()) - 1 == count


def test_a_released_journal_is_not_taken_for_that_of_another_problem(tmp_path, monkeypatch, capsys):
    shutil.unpack_archive(RELEASED / "journals" / "seeds-truck.zip", tmp_path)
    monkeypatch.chdir(RELEASED)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    words = [
        *JOURNALS["seeds-truck"],
        "--set",
        "fleet.fixed_cost=1",
        "--workers",
        "1",
        "--out",
        str(tmp_path),
    ]
    assert status_of(words) == 0
    assert "resuming" not in capsys.readouterr().err


def test_every_released_name_parameter_flag_and_key_is_still_there():
    known, now = released(), interface()
    faults = []
    for heading in (heading for heading in known if not heading.endswith(REQUIRED)):
        faults += [f"{heading} has lost {word}" for word in {*known[heading]} - {*now.get(heading, ())}]
        needed = {*now.get(heading + REQUIRED, ())} - {*known.get(heading + REQUIRED, ())}
        faults += [f"{heading} now requires {word}" for word in needed]
    assert faults == []


def test_a_released_users_operators_and_their_tuning_still_work():
    file = RELEASED / "own" / "tuning.json.gz"
    assert runcut.Tuning(**saved(file)).model_dump(include=set(saved(file))) == saved(file)
    weights = {"search.operators.short_route": 50, "search.operators.own_trucks": 2}
    plan = runcut.solve(
        runcut.load(RELEASED / "own" / "runcut.yaml", weights, params=file), iterations=8, workers=1
    )
    calls = {each.name: each.calls for each in plan.search.operators}
    assert min(calls["short_route"], calls["own_trucks"]) > 0
    assert not [text for text in plan.warnings if "search.own" in text]
