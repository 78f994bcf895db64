"""The Python functions that write to a folder keep edited files, and refuse a folder that is in use."""

import warnings

import pytest

import runcut
from runcut.instances.io.inputs import LEDGER
from runcut.report.locking import locked
from runcut.studies.bench import Settings, bench

pytestmark = pytest.mark.usefixtures("inline")


@pytest.fixture
def sweep(configs, tmp_path, monkeypatch):
    monkeypatch.setattr("runcut.report.sweep.page", lambda *_, **__: "")
    config = configs / "blocks.yaml"
    return lambda *costs: runcut.sweep(config, {"vehicles.fixed_cost": costs}, workers=1, out=tmp_path)


def kept(folder):
    return {path.relative_to(folder).as_posix(): path.read_text() for path in folder.glob("kept-*/**/*.*")}


def test_a_new_sweep_keeps_just_the_edited_files(sweep, tmp_path):
    with warnings.catch_warnings(action="error"):
        sweep(100)
        sweep(100, 200)
    for name in ("sweep.csv", "scenarios/2.json"):
        (tmp_path / name).write_text(f"my {name}")
    with pytest.warns(UserWarning, match="kept-1: sweep.csv, scenarios/2.json"):
        sweep(300)
    assert kept(tmp_path) == {f"kept-1/{name}": f"my {name}" for name in ("sweep.csv", "scenarios/2.json")}
    assert (tmp_path / "sweep.csv").read_text().splitlines()[1].startswith("300,")


@pytest.mark.parametrize("ledger", [None, "[1]", "{"])
def test_with_no_readable_ledger_a_sweeps_files_are_kept_once(sweep, tmp_path, ledger):
    sweep(100)
    before = (tmp_path / "sweep.csv").read_text()
    (tmp_path / LEDGER).unlink()
    if ledger:
        (tmp_path / LEDGER).write_text(ledger)
    with pytest.warns(UserWarning, match="kept-1"):
        sweep(200)
    sweep(300)
    assert kept(tmp_path)["kept-1/sweep.csv"] == before
    assert not (tmp_path / "kept-2").exists()


def test_a_new_tuning_keeps_edited_parameters(configs, tmp_path):
    runcut.tune(configs / "blocks.yaml", budget=1, out=tmp_path)
    (tmp_path / "tuned.yaml").write_text("mine")
    with pytest.warns(UserWarning, match="kept-1: tuned.yaml$"):
        runcut.tune(configs / "blocks.yaml", budget=2, out=tmp_path)
    assert kept(tmp_path) == {"kept-1/tuned.yaml": "mine"}


def test_a_folder_that_is_in_use_is_refused(town, sweep, tmp_path):
    plan = runcut.solve(town("blocks"), workers=1)
    (tmp_path / "values").mkdir()
    (tmp_path / "values/schittekat.csv").write_text("file,published,proven\na,1,1\n")
    calls = (
        lambda: sweep(100),
        lambda: runcut.write_report(town("blocks"), plan, tmp_path),
        lambda: bench(tmp_path, "schittekat", Settings(), tmp_path),
    )
    with locked(tmp_path):
        for call in calls:
            with pytest.raises(runcut.InputError, match="in use by another run"):
                call()
    assert [path.name for path in tmp_path.iterdir()] == ["values"]
