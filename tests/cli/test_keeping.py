"""No command loses a file that was edited, a plan that is better, or another run's results."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import runcut
from runcut.cli import status_of
from runcut.cli.saving import PlanFile
from runcut.instances.io.inputs import LEDGER, LOCK
from runcut.report.locking import locked

PLAN, EARLIER = Path("out/plan.json"), Path("out/plan.earlier-1.json")
CUSTOMERS = Path("tables/customers.csv")
SOLVE = "solve runcut.yaml --iterations 0 --workers 1 --no-report"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command in an empty folder, checks its exit status, and returns its standard error."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)

    def run(command, status=0):
        found = status_of(command.split())
        errors = capsys.readouterr().err
        assert found == status, errors
        return errors

    return run


def contents():
    return {path.as_posix(): path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def kept():
    return sorted(name for name in contents() if "kept-" in name or "earlier-" in name)


def append(path, text):
    path.write_bytes(path.read_bytes() + text.encode())
    return path.read_bytes()


def init_with_like_trucks(run):
    """Writes the example for trucks, with as many of one kind as a plan needs."""
    run("init truck")
    Path("tables/trucks.csv").write_text("name,count,cost per km\nRigid,8,1\n")


def solve_dearly(run):
    """Solves to a plan with a truck for each customer, by locking such routes."""
    rows = "".join(f"{number},C{number}\n" for number in range(1, 9))
    Path("alone.csv").write_text(f"route,customer\n{rows}")
    return run(f"{SOLVE} --start alone.csv --lock routes")


def test_runs_that_are_no_worse_or_are_for_other_rules_leave_no_copies(run):
    init_with_like_trucks(run)
    solve_dearly(run)
    run(SOLVE)
    run("report runcut.yaml out")
    run(SOLVE)
    cheaper = runcut.Plan.load(PLAN).cost
    run(f"{SOLVE} --set fleet.capacity=9")
    assert runcut.Plan.load(PLAN).cost > cheaper
    assert kept() == []
    assert sorted(path.name for path in PLAN.parent.iterdir()) == ["plan.json", "run.json", "search.json"]


def test_a_cheaper_plan_for_the_same_problem_is_kept(run):
    init_with_like_trucks(run)
    run(SOLVE)
    before, cost = PLAN.read_bytes(), runcut.Plan.load(PLAN).cost
    assert f"kept as {EARLIER}, as it is cheaper: {cost:,.2f} against" in solve_dearly(run)
    assert EARLIER.read_bytes() == before


def test_a_proof_is_not_lost_to_an_equal_plan_without_one(run):
    run("init truck")
    run("certify runcut.yaml --workers 1 --no-report")
    assert "it has a proof that the new one lacks" in run(f"{SOLVE} --start out --lock routes")
    assert runcut.Plan.load(EARLIER).status == "optimal"


@pytest.mark.parametrize("reported", [False, True])
@pytest.mark.parametrize(
    "edit",
    [
        lambda text: text.replace('"seed": 0', '"seed": 7'),
        lambda text: text.replace('"seed": 0', '"approved by": "the depot",\n "seed": 0'),
    ],
)
def test_an_edited_plan_is_kept_even_once_it_has_a_report(run, edit, reported):
    run("init truck")
    run(SOLVE)
    edits = []
    for _ in range(2):
        PLAN.write_text(edit(PLAN.read_text()) + " " * len(edits))
        edits.append(PLAN.read_bytes())
        if reported:
            run("report runcut.yaml out/plan.json")
        assert "as it was edited" in run(SOLVE)
    assert [Path(name).read_bytes() for name in kept()] == edits


def test_edits_during_a_run_and_a_killed_runs_partial_plan_are_kept(town, tmp_path):
    problem = town("blocks")
    plan = runcut.solve(problem, workers=1)
    (tmp_path / "plan.incomplete.json").write_text("partial")
    file = PlanFile(problem, tmp_path)
    file.checkpoint(plan)
    file.path.write_text("edited")
    file.finish(plan, interrupted=False)
    assert {path.read_text() for path in tmp_path.glob("plan.earlier-*")} == {"edited", "partial"}


@pytest.mark.parametrize("has_ledger", [True, False])
def test_init_leaves_filled_in_tables_alone_and_writes_their_config(run, has_ledger):
    run("init truck")
    mine = append(CUSTOMERS, "C9,Dairy,50.1,8.3,2,08:00,17:00,10,customer\r\n")
    Path("tables/travel.csv").unlink()
    if not has_ledger:
        Path(LEDGER).unlink()
    assert "you have edited tables/customers.csv" in run("init truck --force")
    assert CUSTOMERS.read_bytes() == mine
    assert not Path("tables/travel.csv").exists()
    assert "9 customers" in Path("runcut.yaml").read_text()
    assert kept() == ([] if has_ledger else ["kept-1/runcut.yaml"])


def test_init_leaves_a_half_finished_table_alone(run):
    run("init truck")
    mine = append(CUSTOMERS, "C9,Dairy,north,8.3,2,08:00,17:00,10,customer\r\n")
    assert "your tables cannot be read" in run("init truck --force")
    assert CUSTOMERS.read_bytes() == mine
    assert 'path: "tables"' in Path("runcut.yaml").read_text().replace("path: tables", 'path: "tables"')


def test_init_moves_aside_an_edited_config_and_another_problems_table(run):
    run("init truck")
    config = append(Path("runcut.yaml"), "# Checked by the depot.\n")
    travel = append(Path("tables/travel.csv"), "C1,C2,40,35\r\n")
    assert "kept in kept-1: tables/travel.csv, runcut.yaml" in run("init school --force")
    assert [Path(name).read_bytes() for name in kept()] == [config, travel]


@pytest.mark.parametrize(
    "commands",
    [
        ["init truck", "init school", "init school --excel", "init truck --excel"],
        [f"generate truck --customers 5 --seed {seed}" for seed in range(3)],
        [f"generate blocks --trips 20 --seed {seed}" for seed in range(3)],
    ],
)
def test_files_that_nobody_has_edited_are_replaced_with_no_copy(run, commands):
    assert [run(f"{command} --force") for command in commands] == [""] * len(commands)
    assert kept() == []


@pytest.mark.parametrize(
    ("command", "name"), [("truck --customers 5", "truck.yaml"), ("blocks --trips 20", "feed/stops.txt")]
)
def test_generate_keeps_each_edit(run, command, name):
    run(f"generate {command}")
    edits = []
    for number in (1, 2):
        edits.append(append(Path(name), "\n" * number))
        assert f"kept-{number}: {name}" in run(f"generate {command} --force")
    assert [Path(name).read_bytes() for name in kept()] == edits


@pytest.mark.parametrize(
    "command",
    [
        SOLVE,
        f"{SOLVE} --seeds 2",
        "certify runcut.yaml",
        "report runcut.yaml out/plan.json",
        "sweep runcut.yaml --vary fleet.capacity=20,30",
        "tune runcut.yaml --budget 1",
        "init truck --out out",
        "generate truck --out out",
    ],
)
def test_a_folder_that_is_in_use_is_refused_and_left_as_it_is(run, command, monkeypatch):
    monkeypatch.setattr("runcut.cli.replacing._WAIT_SECONDS", 0)
    run("init truck")
    run(SOLVE)
    with locked(Path("out")):
        before = contents()
        assert "out: this folder is in use by another run" in run(command, status=2)
        assert contents() == before


def test_a_run_holds_its_folder_until_it_is_killed_and_the_next_tidies_up(run, configs):
    run("init truck")
    words = ["solve", configs / "integrated.yaml", "--time-limit", "600", "--workers", "1"]
    with subprocess.Popen([sys.executable, "-m", "runcut", *words], stderr=subprocess.PIPE) as other:
        try:
            other.stderr.readline()
            assert "in use" in run(SOLVE, status=2)
        finally:
            other.kill()
    drafts = [Path("out/.plan.json.41-42.tmp"), Path("out/journal/solve-1/.runs.csv.41-42.tmp")]
    mine = Path("out/.notes.tmp")
    for path in (*drafts, mine):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("")
    run(SOLVE)
    assert [path for path in (*drafts, mine, Path("out", LOCK)) if path.exists()] == [mine]


def test_a_report_remembers_that_its_plan_came_from_certify(run):
    run("init truck")
    run("certify runcut.yaml --workers 1 --no-report")
    run("report runcut.yaml out")
    assert json.loads(Path("out/run.json").read_text())["proving"] is True
