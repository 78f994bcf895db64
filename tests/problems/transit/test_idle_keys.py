"""A key of a bus config that has no effect gets a warning, and an ordinary config gets none."""

import pytest

import runcut
from runcut.problems.common.starter import starter_config
from tests.instances.feeds import write_feed


@pytest.fixture
def warnings(tmp_path):
    config = tmp_path / "run.yaml"
    config.write_text(starter_config(write_feed(tmp_path / "feed"), config))
    return lambda problem, keys: runcut.load(config, {"problem": problem, **keys}).timetable.warnings


@pytest.mark.parametrize("problem", ["blocks", "duties", "integrated"])
def test_what_init_writes_is_quiet_under_every_problem(warnings, problem):
    assert warnings(problem, {}) == ()


@pytest.mark.parametrize(
    ("key", "value", "idle", "used"),
    [
        ("blocks", "agency", "blocks", "duties"),
        ("blocks", "agency", "integrated", "duties"),
        ("method", "sequential", "duties", "integrated"),
        ("method", "alns", "blocks", "integrated"),
        ("crew.max_duties", 3, "blocks", "duties"),
        ("travel.car_kmh", 50, "blocks", "integrated"),
        ("search.start", "lines", "duties", "integrated"),
        ("search.repair.rounds", 3, "blocks", "duties"),
        ("search.operators.joint", 0, "duties", "integrated"),
        ("exact.joint.lp_steps", 30, "blocks", "integrated"),
    ],
)
def test_a_key_of_another_problem_is_named(warnings, key, value, idle, used):
    (warning,) = warnings(idle, {key: value})
    assert warning.startswith(f"{key} has no effect")
    assert f"problem: {idle}" in warning
    assert warnings(used, {key: value}) == ()


def test_keys_that_are_idle_for_one_reason_make_one_warning(warnings):
    keys = {"crew.car_seats": 2, "crew.car_trips": "free", "instance.ignore_columns": ["block_id"]}
    assert warnings("duties", keys) == (
        "instance.ignore_columns has no effect on the format gtfs, which is not read as a table",
        "crew.car_seats, crew.car_trips have no effect unless crew.transport lists car",
    )


def test_a_benchmark_file_tells_of_idle_keys_too(tmp_path):
    (tmp_path / "one.inp").write_text("1 1 1\n-1 5\n5 -1\n")
    config = {"problem": "blocks", "instance": {"format": "mdvsp", "path": tmp_path / "one.inp"}}
    plan = runcut.solve(runcut.load(config, {"crew.fixed_cost": 5}), iterations=0, workers=1)
    assert plan.warnings == ("crew.fixed_cost has no effect on the format mdvsp, which has no drivers",)
    with pytest.raises(runcut.InputError, match=r"instance\.routes: the format mdvsp has no routes"):
        runcut.load(config, {"instance.routes": ["1"]})
