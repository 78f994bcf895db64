import json

import pytest

import runcut
from runcut.cli.saving import PlanFile
from runcut.results import writing
from runcut.results.writing import results_folder, write_results
from tests.report.samples import page_of, sample, write


def files(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def test_an_earlier_runs_files_go_and_a_planners_own_stay(tmp_path):
    write(*sample("short"), tmp_path)
    own = {"notes.txt": "mine", "stops.csv": "mine", "tods/vehicles.txt": "mine"}
    for name, text in own.items():
        (tmp_path / name).write_text(text)
    names = write(*sample("truck"), tmp_path)
    assert files(tmp_path) == {*names, *own, "run.json"}


def test_edited_files_and_those_in_the_way_are_moved_aside(tmp_path):
    write(*sample("duties"), tmp_path)
    for name in ("blocks.csv", "routes.csv"):
        (tmp_path / name).write_text("mine")
    problem, plan = sample("truck")
    folder = results_folder(problem, tmp_path)
    assert "routes.csv" in write_results(problem, plan, folder)
    assert files(tmp_path / "kept-1") == {"blocks.csv", "duties.csv", "routes.csv"}
    assert (tmp_path / "kept-1" / "routes.csv").read_text() == "mine"
    assert "kept-1" in folder.notes[0]


def test_stale_files_go_before_a_new_plan_is_first_saved(tmp_path):
    problem, plan = sample("mdvsp")
    write(problem, plan, tmp_path)
    file = PlanFile(problem, tmp_path, results_folder(problem, tmp_path).retire)
    assert "report.html" in files(tmp_path)
    file.checkpoint(plan)
    assert files(tmp_path) == {"plan.json"}


def test_a_record_cannot_name_files_outside_its_folder(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "mine.csv").write_text("")
    record = {"plan": "", "files": {"../mine.csv": "0-00000000", "plan.json": "0-00000000"}}
    (tmp_path / "out" / "run.json").write_text(json.dumps(record))
    (tmp_path / "out" / "plan.json").write_text("")
    write(*sample("mdvsp"), tmp_path / "out")
    assert files(tmp_path) >= {"mine.csv", "out/plan.json"}


def test_one_failure_costs_no_other_file(tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "workbook", lambda tables: 1 / 0)
    (tmp_path / "blocks.csv").mkdir()
    with pytest.warns(UserWarning, match="is not written") as told:
        paths = runcut.write_report(*sample("mdvsp"), tmp_path)
    assert [str(each.message).split()[0] for each in told] == ["plan.xlsx", "blocks.csv"]
    assert {path.name for path in paths} >= {"plan.json", "report.html", "block_totals.csv"}
    assert runcut.check(sample("mdvsp")[0], tmp_path).ok


def test_a_report_of_another_plan_keeps_the_first_and_takes_none_of_its_history(tmp_path):
    problem, plan = sample("truck")
    runcut.write_report(problem, plan, tmp_path)
    assert "progress" in runcut.figures(problem, tmp_path)
    plan.model_copy(update={"routes": plan.routes[1:]}).save(tmp_path / "other.json")
    with pytest.warns(UserWarning, match="kept-1: plan.json"):
        runcut.write_report(problem, tmp_path / "other.json", tmp_path)
    assert runcut.Plan.load(tmp_path / "kept-1").routes == plan.routes
    html, figures = page_of(tmp_path)
    assert "This plan breaks the rules" in html
    assert "progress-0" not in figures
