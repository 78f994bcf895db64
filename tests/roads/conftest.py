import csv
import json
import signal

import pytest

from runcut.cli import status_of
from runcut.instances.roads import server
from tests.roads.fake_server import FakeOsrm


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache of this test's own."""
    monkeypatch.setenv("RUNCUT_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def fake(cache, monkeypatch):
    monkeypatch.setattr(server, "_PAUSES_SECONDS", (0.001, 0.001))
    running = FakeOsrm()
    yield running
    running.stop()


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs a sub-command on a config that is given as keys, and returns its exit status."""
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def run(name, config, *words):
        (tmp_path / "runcut.yaml").write_text(json.dumps(config))
        return status_of([name, str(tmp_path / "runcut.yaml"), *map(str, words)])

    return run


@pytest.fixture
def travel(command, tmp_path):
    """What `runcut matrix` writes for a config: the km and the minutes by pair."""

    def run(config, *words):
        assert command("matrix", config, "--out", tmp_path / "written.csv", *words) == 0
        with (tmp_path / "written.csv").open(encoding="utf-8-sig", newline="") as file:
            header, *rows = csv.reader(file)
        assert header == ["from", "to", "km", "minutes"]
        return {(a, b): (float(km), float(time) if time[:1].isdigit() else time) for a, b, km, time in rows}

    return run
