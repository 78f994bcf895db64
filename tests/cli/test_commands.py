import json
import re
import signal
import subprocess
import sys

import pytest

import runcut
from runcut.cli import status_of
from tests.test_released import RELEASED

COMMAND = [sys.executable, "-m", "runcut"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """In this process, which spares the imports, unless it is to run `afresh`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def run(*words, afresh=False):
        words = list(map(str, words))
        if afresh:
            return subprocess.run([*COMMAND, *words], capture_output=True, text=True)
        return subprocess.CompletedProcess(words, status_of(words), *capsys.readouterr())

    return run


def test_a_starter_config_solves_and_checks(run, configs, tmp_path):
    assert run("init", configs.parent / "instances" / "town").returncode == 0
    solved = run("solve", "runcut.yaml", "--iterations", 2, "--seed", 5, "--out", "result")
    plan = json.loads((tmp_path / "result" / "plan.json").read_text())
    assert (solved.returncode, plan["format_version"], plan["problem"], plan["seed"]) == (0, 1, "duties", 5)
    assert plan["gap"] == pytest.approx((plan["cost"] - plan["lower_bound"]) / plan["cost"])
    assert {"from", "to", "kind", "start", "end", "block", "trip", "car"} == set(
        plan["duties"][0]["activities"][0]
    )
    assert f"{plan['cost']:,.2f}" in solved.stdout
    assert "cost" in solved.stderr
    assert json.loads((tmp_path / "result" / "search.json").read_text())["iterations"] <= 2
    assert run("check", "runcut.yaml", "result/plan.json").returncode == 0

    stricter = run(
        "check", "runcut.yaml", "result/plan.json", "--set", "crew.duty_types.0.max_duration_minutes=200"
    )
    assert stricter.returncode == 1
    assert "[max_duration_minutes]" in stricter.stdout

    other = run("check", configs / "truck.yaml", "result/plan.json")
    assert other.returncode == 1
    assert other.stdout.endswith("It is a plan for 'duties', and the config is for 'truck'.\n")


def test_a_limit_that_is_no_number_is_bad_input(configs):
    with pytest.raises(runcut.InputError, match=r"time_limit: .*found '2'"):
        runcut.solve(configs / "blocks.yaml", time_limit="2")


def test_init_does_not_replace_a_config(run, configs, tmp_path):
    (tmp_path / "runcut.yaml").write_text("mine")
    assert run("init", configs.parent / "instances" / "town").returncode == 2
    assert (tmp_path / "runcut.yaml").read_text() == "mine"


def test_an_incomplete_plan_is_written_with_status_3(run, configs, tmp_path):
    result = run("solve", configs / "blocks.yaml", "--set", "depots.0.buses=2", afresh=True)
    assert (result.returncode, runcut.Plan.load(tmp_path / "out").status) == (3, "incomplete")
    assert "too few buses" in result.stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--set", "vehicles.fixd_cost=1"], "did you mean 'fixed_cost'"),
        (["--set", "search.operators.mipp=0"], "did you mean 'mip'"),
        (["--time-limit", "nan"], "time_limit"),
        (["--time-limit", "2m"], "not a valid number of seconds"),
        (["--set", "depots.Garage.buses=2"], "as in depots.0.buses"),
        (["--workers", "0"], "--workers"),
        (["--start", "nowhere.json"], "nowhere.json"),
        (["--out", "out/plan.json"], "not a folder"),
    ],
)
def test_bad_input_gives_status_2_and_keeps_the_earlier_plan(run, configs, tmp_path, words, message):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "plan.json").write_text("earlier")
    result = run("solve", configs / "blocks.yaml", *words)
    assert (result.returncode, (tmp_path / "out" / "plan.json").read_text()) == (2, "earlier")
    assert message in result.stderr
    assert "Traceback" not in result.stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_writes_its_best_plan(configs, tmp_path, number):
    config = configs / "integrated.yaml"
    words = [*COMMAND, "solve", config, "--time-limit", "600", "--out", tmp_path]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "cost" in line)
        process.send_signal(number)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130
    assert runcut.check(config, tmp_path / "plan.json").ok


def test_help_loads_no_numerical_library():
    code = "import sys, runcut.cli; print(sorted({'numpy', 'pydantic', 'scipy'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_a_run_from_a_legal_plan_imports_no_reader_or_solver_of_another_problem():
    code = (
        "import sys, runcut; runcut.solve(sys.argv[1], start=sys.argv[2], iterations=0); print(*sys.modules)"
    )
    files = RELEASED / "truck.yaml", RELEASED / "truck.json.gz"
    modules = set(subprocess.check_output([sys.executable, "-c", code, *files], text=True).split())
    assert "runcut.problems.truck.solve" in modules
    assert not modules & {
        "runcut.problems.duties.solve",
        "runcut.problems.school.solve",
        "runcut.instances.gtfs",
        "pandas",
    }


def test_every_public_name_is_there_and_check_is_the_function():
    assert all(callable(getattr(runcut, name)) for name in runcut.__all__)


def test_ctrl_c_in_python_raises_with_the_best_plan(town):
    def press_ctrl_c(progress):
        if progress.cost is not None:
            raise KeyboardInterrupt

    with pytest.raises(runcut.Interrupted) as caught:
        runcut.solve(town("integrated"), time_limit=600, progress=press_ctrl_c)
    assert runcut.check(town("integrated"), caught.value.plan).ok


def test_init_names_a_column_that_it_does_not_use(run, tmp_path):
    assert "warning" not in run("init", "truck").stdout
    table = tmp_path / "tables" / "customers.csv"
    head, *rows = table.read_text().splitlines()
    table.write_text("\n".join([f"{head},gate colour", *(f"{row},green" for row in rows)]))
    for words in (["truck", "--force"], ["tables", "--out", "other.yaml"]):
        assert re.search("warning: .*gate colour", run("init", *words).stdout)
