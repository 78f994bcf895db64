"""Nothing is lost: to a kill, a crash, a full disk, or a worse result."""

import errno
import os
import resource
import signal
import subprocess
import sys
import threading
import time

import pytest

import runcut
from runcut import api
from runcut.cli.failure import report_failure
from runcut.cli.saving import PlanFile
from runcut.problems.school.solve.solve import solve_school
from runcut.results.writing import results_folder, write_results
from runcut.run import memory, watch
from tests.test_released import RELEASED

COMMAND = [sys.executable, "-m", "runcut"]
SCHOOL_SOLVER = "runcut.problems.school.solve.solve.solve_school"


@pytest.fixture(scope="module")
def plans(town):
    """A complete plan and one with too few buses."""
    return [runcut.solve(town("blocks", **keys), workers=1) for keys in ({}, {"depots.0.buses": 2})]


@pytest.fixture
def eager(monkeypatch):
    """Saves every new plan, and waits for no worker."""
    for name in ("_LEAST_PAUSE_SECONDS", "_GRACE_SECONDS", "_ECHO_SECONDS"):
        monkeypatch.setattr(watch, name, 0)
    monkeypatch.setattr(watch, "_TICK_SECONDS", 0.005)
    monkeypatch.setattr(watch, "_SAVING_SHARE", 0.5)


def run(problem, save=None, progress=None, time_limit=600, iterations=None):
    return api._run(False, problem, None, time_limit, iterations, 0, 1, progress, time.monotonic(), save)


def after_solving(monkeypatch, then):
    """The school solver finds a plan, and goes on with `then`."""

    def solve(problem, run):
        plan = solve_school(problem, run)
        then()
        return plan

    monkeypatch.setattr(SCHOOL_SOLVER, solve)


@pytest.mark.parametrize("name", ["electric", "duties", "agreement", "integrated", "school", "truck"])
def test_a_checked_plan_is_saved_as_the_run_goes(town, eager, name):
    saved = []

    def save(plan):
        saved.append(plan)
        raise KeyboardInterrupt

    with pytest.raises(runcut.Interrupted) as caught:
        run(town(name), save)
    assert runcut.check(town(name), saved[0]).ok
    assert "saved while its run went on" in saved[0].warnings[0]
    assert caught.value.plan.cost <= saved[0].cost + 1e-6


def test_saving_does_not_change_a_repeatable_run(town, eager):
    saved = []
    watched, alone = (run(town("truck"), save, None, None, 12) for save in (saved.append, None))
    assert saved
    assert watched.routes == alone.routes


def test_a_kill_leaves_a_legal_plan_and_the_earlier_one(configs, tmp_path):
    (tmp_path / "plan.json").write_text("earlier")
    words = [*COMMAND, "solve", configs / "integrated.yaml", "--time-limit", "600", "--workers", "1"]
    with subprocess.Popen([*words, "--out", tmp_path], stderr=subprocess.DEVNULL) as process:
        while (tmp_path / "plan.json").read_text() == "earlier" and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    assert runcut.check(configs / "integrated.yaml", tmp_path / "plan.json").ok
    assert (tmp_path / "plan.earlier-1.json").read_text() == "earlier"


@pytest.mark.skipif(sys.platform != "linux", reason="it counts threads in /proc")
def test_the_command_starts_no_threads_for_blas():
    code = """import os, runcut.cli
try: runcut.cli.main()
finally: import numpy; print(len(os.listdir("/proc/self/task")))"""
    env = {name: value for name, value in os.environ.items() if not name.endswith("_THREADS")}
    assert subprocess.check_output([sys.executable, "-c", code, "--help"], env=env).split()[-1] == b"1"


def test_an_earlier_plan_goes_only_for_a_finished_one_that_serves_as_much(town, plans, tmp_path):
    whole, part = plans

    def names(plan, interrupted=False):
        problem = town("blocks")
        folder = results_folder(problem, tmp_path)
        file = PlanFile(problem, tmp_path, folder.retire)
        file.checkpoint(plan)
        file.finish(plan, interrupted)
        write_results(problem, plan, folder, full=False)
        assert runcut.Plan.load(tmp_path) == plan
        return sorted(path.name.removeprefix("plan.").removesuffix("json") for path in tmp_path.glob("plan*"))

    assert names(whole) == names(whole) == [""]
    assert names(part) == names(part) == names(whole) == ["", "earlier-1."]
    assert runcut.Plan.load(tmp_path / "plan.earlier-1.json") == whole
    assert names(part) == ["", "earlier-1."]  # The same plan is not kept twice.
    assert names(whole, interrupted=True) == ["", "earlier-1.", "earlier-2."]


def test_an_incomplete_plan_is_saved_beside_the_earlier_one(town, plans, tmp_path):
    plans[0].save(tmp_path / "plan.json")
    PlanFile(town("blocks"), tmp_path).checkpoint(plans[1])
    assert [runcut.Plan.load(tmp_path / name) for name in ("plan.json", "plan.incomplete.json")] == plans


def test_a_disk_that_fills_up_stops_no_run_and_spoils_no_file(town, plans, tmp_path, monkeypatch, capsys):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "plan.json").write_text("earlier")
    file = PlanFile(town("blocks"), tmp_path)
    monkeypatch.setattr(os, "fsync", full)
    file.checkpoint(plans[0])
    assert "the disk is full; the run goes on" in capsys.readouterr().err
    with pytest.raises(runcut.InputError, match="cannot be written: the disk is full"):
        file.finish(plans[0], False)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"plan.json": "earlier"}


def test_a_folder_with_no_room_is_refused_before_the_run(town, tmp_path):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        with pytest.raises(runcut.InputError, match="cannot be written to"):
            PlanFile(town("blocks"), tmp_path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    (tmp_path / "plan.json").mkdir()
    with pytest.raises(runcut.InputError, match="it is a folder"):
        PlanFile(town("blocks"), tmp_path)


def test_an_interrupt_does_not_wait_for_a_call_that_cannot_be_stopped(town, eager, monkeypatch):
    stuck, free = threading.Event(), threading.Event()
    after_solving(monkeypatch, lambda: (stuck.set(), free.wait()))

    def press_ctrl_c(_):
        if stuck.is_set():
            raise KeyboardInterrupt

    try:
        with pytest.raises(runcut.Interrupted) as caught:
            run(town("school"), progress=press_ctrl_c, iterations=0)
    finally:
        free.set()
    assert runcut.check(town("school"), caught.value.plan).ok


def test_an_interrupt_does_not_wait_for_ever_for_a_first_plan(town, eager, monkeypatch):
    free = threading.Event()
    monkeypatch.setattr(SCHOOL_SOLVER, lambda *_: free.wait())
    monkeypatch.setattr(watch, "_PATIENCE_SECONDS", 0)

    def press_ctrl_c(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        run(town("school"), progress=press_ctrl_c)
    free.set()
    assert not isinstance(caught.value, runcut.Interrupted)


def test_a_dead_worker_leaves_its_best_plan_and_a_clear_error(town, monkeypatch, capsys, tmp_path):
    after_solving(monkeypatch, lambda: 1 / 0)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    saved = []
    with pytest.raises(ZeroDivisionError) as caught:
        run(town("school"), saved.append, iterations=0)
    assert runcut.check(town("school"), saved[-1]).ok
    assert report_failure(caught.value) == 4
    assert capsys.readouterr().err.startswith("error: the run failed: ZeroDivisionError")
    assert "Traceback" in next(tmp_path.iterdir()).read_text()


def test_a_run_out_of_memory_ends_with_its_best_plan(town, eager, monkeypatch):
    monkeypatch.setattr(watch, "machine_bytes", lambda: 1e6)
    plans = [run(town("integrated"))] if sys.platform == "linux" else []
    monkeypatch.undo()
    after_solving(monkeypatch, lambda: bytearray(2**60))
    for plan in (*plans, run(town("school"), iterations=0)):
        assert plan.status == "feasible"
        assert "memory ran out" in plan.warnings[-1]


def test_a_problem_that_cannot_fit_is_refused_at_once(town, monkeypatch, capsys):
    monkeypatch.setattr(memory, "machine_bytes", lambda: 1e3)
    with pytest.raises(MemoryError) as caught:
        runcut.solve(town("school"))
    assert report_failure(caught.value) == 3
    assert " need over" in capsys.readouterr().err


def test_the_command_locks_a_route_of_the_plan_that_it_replaces(tmp_path):
    start = runcut.Plan.load(RELEASED / "school.json.gz")
    start.save(tmp_path / "plan.json")
    words = ["solve", RELEASED / "school.yaml", "--start", tmp_path, "--lock", "route:2", "--out", tmp_path]
    subprocess.run([*COMMAND, *words, "--iterations", "1"], check=True, capture_output=True)
    plan = runcut.Plan.load(tmp_path)
    assert (plan.routes[1], plan.lower_bound) == (start.routes[1], None)
