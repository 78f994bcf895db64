"""Real processes, and a real Dask cluster on loopback."""

import csv
import json
import os
import signal
import socket
import subprocess
import sys
import time

import psutil
import pytest

import runcut
from runcut.kernels import _native
from runcut.studies import cluster
from runcut.studies.jobs import Job
from runcut.studies.runner import Runner

LONG = 10**9  # Iterations that no test waits for.


def until(condition):
    give_up = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < give_up
        time.sleep(0.01)
    return value


def rows(out):
    return [
        row
        for path in out.glob("journal/*/runs.csv")
        for row in csv.DictReader(path.read_text().splitlines())
    ]


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def launch(tmp_path):
    """Starts a module in a folder with no data in it."""
    (folder := tmp_path / "elsewhere").mkdir()
    started = []

    def start(*words):
        command = [sys.executable, "-m", *map(str, words)]
        started.append(
            psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        )
        return started[-1]

    yield start
    for process in started:
        if process.poll() is None:
            process.kill()
            process.wait()


def test_a_killed_process_is_retried_once_and_then_is_a_fault(district):
    problem = runcut.load(district)
    with Runner(1, None) as runner:

        def outcome(name, kills):
            runner.start(Job(name=name, iterations=2), problem)
            killed = set()
            while True:
                for process in runner._pool._processes:
                    if len(killed) < kills and process not in killed:
                        killed.add(process)
                        process.child.kill()
                if ended := runner.collect():
                    return ended[1]

        assert outcome("twice", kills=2).fault == "its process was killed by signal 9"
        assert outcome("once", kills=1).plan.routes == runcut.solve(problem, iterations=2, workers=1).routes
        (process,) = runner._pool._processes
    assert process.child.poll() is not None


@pytest.mark.parametrize("sent", [False, True])
def test_a_job_whose_start_is_interrupted_is_not_waited_for(district, monkeypatch, sent):
    problem = runcut.load(district)
    with Runner(2, None) as runner:
        send = runner._pool.send

        def interrupted(*parcel):
            if sent:
                send(*parcel)
            raise KeyboardInterrupt

        with monkeypatch.context() as patch:
            patch.setattr(runner._pool, "send", interrupted)
            with pytest.raises(KeyboardInterrupt):
                runner.start(Job(name="lost", iterations=2), problem)
        assert runner.running == []
        assert runner.collect(timeout=120 if sent else 0) is None


def test_a_study_killed_mid_line_resumes_and_leaves_no_process(launch, district, tmp_path, inline):
    out, key = tmp_path / "out", "search.stop.iterations"
    command = ["runcut", "sweep", district, "--vary", f"{key}=0,1,150,2", "--workers", 1]
    study = launch(*command, "--out", out)
    until(lambda: len(rows(out)) >= 2)
    study.suspend()
    (worker,) = study.children()
    study.kill()
    until(lambda: is_gone(worker))
    before = [row["name"] for row in rows(out)]
    (journal,) = out.glob("journal/*/runs.csv")
    with journal.open("a") as file:
        file.write('3,0,feasible,1.5,,0,0.1,9,,"process')

    scenarios = runcut.sweep(district, {key: [0, 1, 150, 2]}, workers=1, out=out)
    assert {name for name, _ in inline} == set("1234") - set(before)
    assert [row["name"] for row in rows(out)] == list("1234")
    assert all(scenario.cost > 100 for scenario in scenarios)


def test_ctrl_c_writes_the_best_plan_of_the_running_seeds_and_leaves_no_process(launch, district, tmp_path):
    study = launch(
        "runcut", "solve", district, "--seeds", 3, "--iterations", LONG, "--workers", 1, "--out", tmp_path
    )
    (worker,) = until(study.children)
    until(lambda: "-c" in worker.cmdline())  # Until then it is a copy of the study, kernels and all.
    kernels = os.path.realpath(_native.__file__)  # A memory map names the file, and not a link to it.
    until(lambda: any(part.path == kernels for part in worker.memory_maps()))
    study.send_signal(signal.SIGINT)
    assert study.wait(timeout=120) == 130
    assert is_gone(worker)
    assert runcut.check(district, tmp_path / "plan.json").ok
    assert rows(tmp_path) == []


def test_a_cluster_that_loses_a_worker_gives_each_local_result_once(launch, district, tmp_path, inline):
    notice, out = tmp_path / "scheduler.json", tmp_path / "out"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    launch("distributed.cli.dask_scheduler", "--port", 0, "--scheduler-file", notice, *local)
    options = ["--scheduler-file", notice, "--nthreads", 1, "--no-nanny", *local]
    workers = [launch("distributed.cli.dask_worker", *options) for _ in range(2)]
    problem = runcut.load(district)
    (tmp_path / "school.txt").unlink()
    vary = {"fleet.capacity": list(range(5, 17))}

    from distributed import Client

    address = json.loads(
        until(lambda: notice.exists() and notice.read_text().endswith("}") and notice.read_text())
    )
    with Client(address["address"]) as client:
        client.wait_for_workers(2, timeout=120)
        victim = next(at for at, pid in client.run(os.getpid).items() if pid == workers[0].pid)

        def kill_midway(_):
            """Frozen first, so that it is certain to die with a run in hand."""
            if len({row["worker"] for row in rows(out)}) == 2 and workers[0].poll() is None:
                workers[0].suspend()
                if client.processing()[victim]:
                    workers[0].kill()
                    workers[0].wait()
                else:
                    workers[0].resume()

        there = runcut.sweep(
            problem, vary, iterations=10, scheduler=address["address"], out=out, progress=kill_midway
        )

    assert workers[0].returncode == -signal.SIGKILL
    assert sorted(int(row["name"]) for row in rows(out)) == list(range(1, 13))
    here = runcut.sweep(problem, vary, iterations=10, workers=1)
    assert [(each.cost, each.plan.routes) for each in there] == [
        (each.cost, each.plan.routes) for each in here
    ]


def test_an_address_with_no_scheduler_is_bad_input(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.1)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(runcut.InputError, match="no Dask scheduler answers"):
            Runner(1, f"tcp://127.0.0.1:{ours.getsockname()[1]}")
