"""A planner's own files stay where and as they are, whatever they are called."""

import pytest
from click.testing import CliRunner

import runcut
from runcut.cli import runcut as command
from runcut.cli.closing import solving_seconds


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)


def invoke(*words):
    return CliRunner().invoke(command, list(map(str, words)), catch_exceptions=False)


def solve(*words):
    return invoke("solve", "runcut.yaml", "--iterations", 0, "--workers", 1, *words)


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.mark.parametrize("name", ["routes.csv", "plan.xlsx", "search.json", "run.json"])
def test_an_input_with_the_name_of_a_result_stays(tmp_path, name):
    invoke("init", "truck")
    (tmp_path / "tables" / "customers.csv").rename(name)
    before, keys = contents(tmp_path), {"instance.path": name, "instance.format": "table"}
    result = solve("--out", ".", *(f"--set={key}={value}" for key, value in keys.items()))
    assert f"{name} is not written: {name} is this run's input" in result.stderr
    with pytest.warns(UserWarning, match="this run's input|kept-1: report.html"):
        runcut.write_report(runcut.load("runcut.yaml", keys), "plan.json", ".")
    assert before.items() <= contents(tmp_path).items()
    assert (tmp_path / "report.html").exists()


def test_an_input_called_plan_json_is_refused_before_the_run(tmp_path):
    invoke("init", "truck")
    (tmp_path / "tables" / "customers.csv").rename("plan.json")
    before = contents(tmp_path)
    with pytest.raises(runcut.InputError, match="it is this run's input"):
        solve("--out", ".", "--set", "instance={path: plan.json, format: table}")
    assert contents(tmp_path) == before


def test_results_among_the_tables_are_not_read_as_tables(tmp_path):
    invoke("init", "blocks")
    (tmp_path / "tables" / "travel.csv").unlink()  # blocks.csv has from, to and km, as a matrix does.
    plans = []
    for _ in range(2):
        assert solve("--out", "tables").exit_code == 0
        plans.append(runcut.Plan.load("tables").model_copy(update={"seconds": 0}))
    assert plans[0] == plans[1]
    assert not (tmp_path / "tables" / "kept-1").exists()


def test_a_start_table_of_ones_own_stays_and_an_edited_result_is_kept(tmp_path):
    invoke("init", "truck")
    solve()
    mine = (tmp_path / "out" / "routes.csv").read_bytes() + b"\n"
    for folder in (tmp_path, tmp_path / "out"):
        (folder / "routes.csv").write_bytes(mine)
        solve("--start", folder / "routes.csv", "--out", folder)
    assert (tmp_path / "routes.csv").read_bytes() == mine
    assert (tmp_path / "out" / "kept-1" / "routes.csv").read_bytes() == mine


@pytest.mark.parametrize("blocks", ["out", "out/plan.json"])
def test_the_plan_that_gives_the_blocks_is_kept(tmp_path, blocks):
    invoke("init", "duties")
    solve("--set", "problem=blocks")
    given = (tmp_path / "out" / "plan.json").read_bytes()
    assert "the earlier plan is kept" in solve("--set", f"blocks={blocks}").stderr
    assert (tmp_path / "out" / "plan.earlier-1.json").read_bytes() == given


def test_a_timetable_called_blocks_is_no_part_of_an_edited_plan(tmp_path):
    invoke("init", "duties")
    lines = (tmp_path / "tables" / "trips.csv").read_text().splitlines()
    rows = [
        lines[0].replace("id,", "trip,").replace(",block", ",old") + ",block",
        *(f"{x},1" for x in lines[1:]),
    ]
    (tmp_path / "blocks.csv").write_text("\n".join(rows))
    tables = "--set=instance.path={trips: blocks.csv, stops: tables/stops.csv}"
    solve("--out", ".", tables)
    assert "The plan is legal" in invoke("check", "runcut.yaml", "duties.csv", tables).stdout


def test_only_a_large_problem_holds_back_time_for_its_files(town):
    large = runcut.TruckProblem([runcut.Customer(k, k, 0) for k in range(5000)], runcut.TruckDepot(0, 0))
    assert solving_seconds(town("integrated"), 10, True) == 10
    assert 5 < solving_seconds(large, 10, True) < solving_seconds(large, 10, False) < 10
    assert solving_seconds(large, 1, True) == 0.5
