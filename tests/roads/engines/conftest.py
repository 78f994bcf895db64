"""These tests run the real engines. They run no kernel, so `make test-roads` builds none for its Python."""

import json
import os
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path

import pytest

from runcut.instances.roads import prepare
from runcut.instances.roads.router import PROFILES
from tests.roads.rivertown import write_extract


def package(name):
    """The folder of an engine's package. Under `make test-roads` it must be there, so that no test is skipped."""
    if (spec := find_spec(name)) is None:
        (pytest.fail if os.environ.get("RUNCUT_NEEDS_ENGINES") else pytest.skip)(f"{name} is not installed")
    return Path(spec.origin).parent


@pytest.fixture(scope="session")
def extract(tmp_path_factory):
    package("osrm")
    return write_extract(tmp_path_factory.mktemp("map") / "rivertown.osm.pbf")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def serving(port, *command):
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        while True:
            with socket.socket() as probe:
                if not probe.connect_ex(("127.0.0.1", port)):
                    break
            assert process.poll() is None, f"{command[0]} has ended"
            time.sleep(0.05)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.kill()
        process.wait()


@pytest.fixture(scope="session")
def osrm(extract, tmp_path_factory):
    """The config's keys for two servers, of buses and of walkers, that take tables of only 4 by 4."""
    keys = {}
    with ExitStack() as servers:
        for key, vehicle in (("osrm", "bus"), ("osrm_walk", "walk")):
            files = prepare.prepared_map(lambda: extract, PROFILES[vehicle], tmp_path_factory.mktemp("osrm"))
            program, port = package("osrm") / "bin" / "osrm-routed", free_port()
            options = f"--ip 127.0.0.1 --port {port} --algorithm MLD --max-table-size 4 --threads 1".split()
            keys[key] = servers.enter_context(serving(port, program, files, *options))
        yield keys


@pytest.fixture(scope="session")
def valhalla(extract, tmp_path_factory):
    """The config's keys for a server that takes tables of only 16 pairs."""
    programs, folder, port = package("valhalla") / "bin", tmp_path_factory.mktemp("valhalla"), free_port()
    from valhalla import get_config

    config = get_config(tile_extract="", tile_dir=folder)
    config = json.loads(json.dumps(config).replace("ipc:///tmp/", f"ipc://{folder}/"))
    config["httpd"]["service"]["listen"] = f"tcp://127.0.0.1:{port}"
    config.pop("statsd", None)
    config["loki"]["service_defaults"]["minimum_reachability"] = 0
    for costing in ("bus", "truck", "auto", "pedestrian"):
        config["service_limits"][costing]["max_matrix_location_pairs"] = 16
    (file := folder / "valhalla.json").write_text(json.dumps(config))
    subprocess.run([programs / "valhalla_build_tiles", "-c", file, extract], check=True, capture_output=True)
    with serving(port, programs / "valhalla_service", file, 1) as url:
        yield {"valhalla": url}


@pytest.fixture(params=["extract", "osrm", "valhalla"])
def roads(request):
    """The config's `instance.roads` for each kind of source."""
    source = request.getfixturevalue(request.param)
    return source if isinstance(source, dict) else {"extract": str(source)}
