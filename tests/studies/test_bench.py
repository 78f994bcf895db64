import csv
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from runcut import InputError, load
from runcut.cli import runcut
from runcut.studies.bench import Result, Settings, bench
from runcut.studies.bench_table import bench_table
from runcut.studies.sets import read_set

ROOT = Path(__file__).parents[2]
QUICK = Settings(iterations=2)

pytestmark = [pytest.mark.usefixtures("inline"), pytest.mark.filterwarnings("ignore:earlier files")]


@pytest.fixture
def folder(tmp_path):
    """Every file has one stop, and an optimum of 10."""
    values = {"right": "10,1", "beaten": "11,0", "high": "11,1", "low": "9,0"}
    (tmp_path / "data/schittekat").mkdir(parents=True)
    (tmp_path / "values").mkdir()
    for name in values:
        (tmp_path / "data/schittekat" / name).write_text("1 1 1 5 1\n0 0\n3 4\n3 4\n")
    rows = "".join(f"{name},{value}\n" for name, value in values.items())
    (tmp_path / "values/schittekat.csv").write_text(f"file,published,proven\n{rows}")
    return tmp_path


def run(folder, settings=QUICK, **options):
    """The files that had to be run."""
    made = []
    bench(
        folder,
        "schittekat",
        settings,
        folder / "out",
        on_result=lambda row, _: made.append(row.file),
        **options,
    )
    return sorted(made)


def test_results_that_contradict_a_published_value_are_flagged(folder):
    results = bench(folder, "schittekat", QUICK, folder / "out")
    assert {result.file: result.fault for result in results} == {
        "right": "",
        "beaten": "",
        "high": "cost below the proven optimum",
        "low": "bound above the published cost",
    }
    assert "2 better, 1 equal, 1 worse" in bench_table(results)


def test_a_record_without_the_bus_columns_is_carried_on(folder):
    run(folder, only=["right"])
    record = folder / "out/bench.csv"
    record.write_text("".join(line.rsplit(",", 5)[0] + "\n" for line in record.read_text().splitlines()))
    assert run(folder, only=["right", "low"]) == ["low"]
    assert run(folder, only=["right", "low"]) == []


def test_published_bus_counts_stand_beside_the_plans(tmp_path):
    (tmp_path / "values").mkdir()
    (tmp_path / "values/wen.csv").write_text("file,published,proven,vehicles\na.txt,20100.5,1,2\n")
    (case,) = read_set(tmp_path, "wen")
    assert (case.published, case.proven, case.published_buses) == (20100.5, True, 2)
    figures = {"status": "feasible", "cost": 30000, "buses": 3, "published_buses": 2}
    table = bench_table([Result(set="wen", file=case.name, settings="", published=case.published, **figures)])
    assert table.splitlines()[1].split()[-2:] == ["3", "2"]
    assert "More buses than published: 1 of 1" in table


def test_the_same_command_makes_only_the_missing_runs(folder):
    assert run(folder, only=["right", "h*h"]) == ["high", "right"]
    record = folder / "out/bench.csv"
    record.write_bytes(record.read_bytes()[:-9])
    cut = record.read_bytes()
    with pytest.warns(UserWarning, match=r"kept-1: bench.csv, plans/\w+/high.json"):
        assert run(folder, at_once=2) == ["beaten", "high", "low"]
    assert (folder / "out/kept-1/bench.csv").read_bytes() == cut
    assert run(folder) == []
    with record.open() as file:
        assert sorted(row["file"] for row in csv.DictReader(file)) == ["beaten", "high", "low", "right"]


@pytest.mark.parametrize(
    "change", [{"seed": 1}, {"proving": True}, {"time_limit": 9}, {"overrides": {"search.repair.retries": 1}}]
)
def test_runs_with_other_settings_do_not_count(folder, change):
    run(folder, only=["right"])
    assert run(folder, Settings(iterations=2, **change), only=["right"]) == ["right"]
    assert run(folder, only=["right"]) == []


def test_a_failed_run_is_recorded_and_tried_again(folder):
    (folder / "data/schittekat/right").write_text("1 1\n")
    results = bench(folder, "schittekat", QUICK, folder / "out")
    assert [result.status for result in results] == ["error", "optimal", "optimal", "optimal"]
    assert "line 1" in results[0].fault
    assert run(folder) == ["right"]


def test_bad_requests_are_refused(folder):
    with pytest.raises(InputError, match="did you mean 'schittekat'"):
        bench(folder, "schitekat", QUICK, folder)
    with pytest.raises(InputError, match="matches 'none'"):
        run(folder, only=["none"])
    with pytest.raises(InputError, match="only keys under search and exact"):
        run(folder, Settings(overrides={"fleet.capacity": 3}))
    (folder / "bench.csv").write_text("my,own\n1,2")
    with pytest.raises(InputError, match="not a record"):
        bench(folder, "schittekat", QUICK, folder)
    assert (folder / "bench.csv").read_text() == "my,own\n1,2"


def test_the_gtfs_set_runs_its_configs(tmp_path):
    shutil.copytree(ROOT / "instances/town", tmp_path / "instances/town")
    for name in ("configs", "values"):
        (tmp_path / name).mkdir()
    shutil.copy(ROOT / "configs/blocks.yaml", tmp_path / "configs/town-blocks.yaml")
    (tmp_path / "values/gtfs.csv").write_text("file,optimal_blocks_cost\ntown.zip,1e9\n")
    (result,) = bench(tmp_path, "gtfs", QUICK, tmp_path)
    assert (result.file, result.fault) == ("town-blocks", "cost below the proven optimum")
    made = []
    for more in ("", "\n"):
        with (tmp_path / "instances/town/stops.txt").open("a") as file:
            file.write(more)
        bench(tmp_path, "gtfs", QUICK, tmp_path, on_result=lambda *_, more=more: made.append(more))
    assert made == ["\n"]


def test_the_command_fails_only_on_a_fault(folder):
    command = ["bench", str(folder), "--set-name", "schittekat", "--iterations", "2", "--out", str(folder)]
    results = [
        CliRunner().invoke(runcut, [*command, "--only", name], standalone_mode=False)
        for name in ("right", "low")
    ]
    assert [result.return_value for result in results] == [0, 1]
    assert "FAULT low: bound above the published cost" in results[1].stdout


@pytest.mark.parametrize("kind", ["plane", "graph"])
def test_generate_writes_a_config_and_replaces_none(tmp_path, kind):
    command = [
        "generate",
        "school",
        "--kind",
        kind,
        "--stops",
        "5",
        "--students",
        "30",
        "--out",
        str(tmp_path),
    ]
    assert CliRunner().invoke(runcut, command).exit_code == 0
    assert len(load(tmp_path / "school.yaml").students) == 30
    assert "exists already" in str(CliRunner().invoke(runcut, command).exception)


def test_a_changed_file_or_published_value_is_run_again(folder):
    run(folder)
    (folder / "data/schittekat/right").write_text("1 1 1 5 1\n0 0\n4 3\n4 3\n")
    values = folder / "values/schittekat.csv"
    values.write_text(values.read_text().replace("low,9", "low,10"))
    assert run(folder) == ["low", "right"]


def test_a_mistyped_key_is_refused_before_any_run(folder):
    with pytest.raises(InputError, match="unknown key"):
        run(folder, Settings(overrides={"search.nope": 1}))
    assert not (folder / "out").exists()


def test_a_tuned_file_counts_by_its_keys(folder):
    (folder / "tuned.yaml").write_text("format_version: 1\nsearch: {repair: {retries: 1}}\n")
    assert run(folder, Settings(iterations=2, params=folder / "tuned.yaml"), only=["right"]) == ["right"]
    assert run(folder, Settings(iterations=2, overrides={"search.repair.retries": 1}), only=["right"]) == []
