import datetime
import re
from pathlib import Path

import pytest

from runcut.instances.config.yaml_loader import parse_yaml
from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.common.loading import load_config, parse_override
from runcut.problems.transit.model.rules import Depot
from tests.instances.feeds import MONDAY, write_feed

HEAD = "problem: duties\ninstance: {path: feed}\n"
DEPOT = "depots:\n- {name: NO, lat: 50, lon: 8}\n"


@pytest.fixture
def load(tmp_path):
    write_feed(tmp_path / "feed")

    def load(text, overrides=None, params=None):
        (tmp_path / "run.yaml").write_text(text)
        if params is not None:
            (tmp_path / "tuned.yaml").write_text(params)
        return load_config(tmp_path / "run.yaml", overrides, params and tmp_path / "tuned.yaml")

    return load


def test_the_least_config_guesses_a_depot_and_says_where(load):
    problem = load(HEAD)
    assert (problem.name, problem.blocks, problem.timetable.date) == ("duties", "optimal", MONDAY)
    (warning,) = problem.timetable.warnings
    assert warning.endswith("guessed at the centre of the network: lat 50.05, lon 8.0")


def test_keys_reach_the_problem(load):
    problem = load(HEAD + DEPOT + "travel: {detour: 2}\nblocks: agency\nvehicles:\n")
    assert (problem.depots, problem.blocks) == ((Depot(name="NO", lat=50, lon=8),), "agency")
    assert problem.timetable.trips[0].km == pytest.approx(22.239, abs=1e-3)
    assert not problem.timetable.warnings


@pytest.mark.parametrize("date", ["2025-01-07", "'2025-01-07'", "20250107", "'20250107'"])
def test_dates(load, date):
    problem = load(f"problem: blocks\ninstance:\n  path: feed\n  date: {date}\n")
    assert problem.timetable.date == datetime.date(2025, 1, 7)


def test_yaml_keeps_text_as_text():
    values = parse_yaml("[NO, on, 08:30, 007, 2025-13-01, 1e3, -2, .5, true, null]", "x")
    assert values == ["NO", "on", "08:30", "007", "2025-13-01", 1000.0, -2, 0.5, True, None]


def test_an_override_changes_one_use_of_an_anchor(load):
    text = "crew:\n  duty_types:\n  - &a {name: a, min_break_minutes: 30}\n  - {<<: *a, name: b}\n"
    types = load(HEAD + text, {"crew.duty_types.0.min_break_minutes": 10}).crew.duty_types
    assert [(kind.name, kind.min_break_minutes) for kind in types] == [("a", 10), ("b", 30)]


def test_overrides_lie_over_params_which_lie_over_the_config(load):
    text = HEAD + DEPOT + "vehicles: {fixed_cost: 1, cost_per_empty_km: 1, max_wait_minutes: 1}\n"
    overrides = dict(map(parse_override, ["vehicles.fixed_cost=3e0", "depots.0.buses = 5"]))
    problem = load(text, overrides, "vehicles: {fixed_cost: 2, cost_per_empty_km: 2}")
    vehicles = problem.vehicles
    assert (vehicles.fixed_cost, vehicles.cost_per_empty_km, vehicles.max_wait_minutes) == (3, 2, 1)
    assert problem.depots[0].buses == 5


def test_an_override_may_reach_into_a_section_that_the_config_lacks(load):
    (kind,) = load(HEAD, {"crew.duty_types.0.max_duration_minutes": 480}).crew.duty_types
    assert kind.max_duration_minutes == 480


def test_any_bus_config_serves_for_blocks(load):
    problem = load(HEAD + "blocks: lost.json\nmethod: sequential\n", {"problem": "blocks"})
    assert type(problem) is BlocksProblem


def test_a_plan_is_found_beside_the_config_or_for_an_override_in_the_working_folder(
    load, tmp_path, monkeypatch
):
    Plan(problem="blocks", cost=7).save(tmp_path / "out/plan.json")
    monkeypatch.chdir(tmp_path / "out")
    assert load(HEAD + "blocks: out/plan.json").blocks.cost == 7
    assert load(HEAD, {"blocks": "plan.json"}).blocks.cost == 7


def test_a_mapping_may_hold_python_objects_and_is_not_changed(tmp_path):
    instance = {"path": write_feed(tmp_path), "date": MONDAY}
    config = {"problem": "integrated", "instance": instance, "depots": [Depot(lat=50, lon=8)]}
    problem = load_config(config, {"depots.0.buses": 2, "method": "sequential", "instance.date": 20250107})
    assert (problem.depots[0].buses, problem.method, problem.timetable.date.day) == (2, "sequential", 7)
    assert (instance["date"], config["depots"][0].buses) == (MONDAY, None)


LAUGHS = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "problem: this key is required"),
        ("- a\n", "should be keys and values"),
        ('{"format_version": 1, "problem": "blocks", "status": "optimal"}', "this is a plan"),
        ("Problem: blocks", "Problem: unknown key; did you mean 'problem'?"),
        ("problem: block", "did you mean 'blocks'?"),
        ("problem: [blocks]", "problem: should be one of"),
        ("problem: trucks", "did you mean 'truck'"),
        ("problem: blocks\ninstance:", "instance.path: this key is required"),
        ("problem: blocks\ninstance: {path: lost.zip}", "instance.path: there is no file or folder"),
        ("problem: blocks\ninstance: {path: lost.zip}\ntravel: {detour: 0}", "travel.detour: should be"),
        ("problem: blocks\ninstance: {path: feed, format: bdsp}", "use `problem: duties`"),
        ("problem: blocks\ninstance: {path: feed, date: 2025-02-30}", "instance.date: should be a date"),
        (HEAD + "vehicle: {}", "vehicle: unknown key; did you mean 'vehicles'?"),
        (HEAD + "travel: {bus_khm: 3}", "travel.bus_khm: unknown key; did you mean 'bus_kmh'?"),
        (HEAD + "vehicles: {bus_kmh: 3}", "vehicles.bus_kmh: unknown key here; it belongs under travel"),
        (HEAD + "crew: {min_break_minutes: 3}", "it belongs under crew.duty_types"),
        (HEAD + "crew: {depots: []}", "it belongs at the top level"),
        (HEAD + "vehicles: {max_wait_minutes: 1:30}", "max_wait_minutes: should be a valid number"),
        (HEAD + "depots: {lat: 1, lon: 1}", "depots: should be a list"),
        (HEAD + "depots: [{name: B, lat: 1, lon: 1}]", "depots: 'B' is also the id of a terminal"),
        (HEAD + "depots: [{lat: 1, lon: 1}, {lat: 2, lon: 1}]", "depots: two are named 'Depot'"),
        (HEAD + "blocks: optimum", "blocks: should be agency, optimal or the path of a plan"),
        (HEAD + "travel:\n  detour: 1\n  detour: 2", "line 5: the key 'detour' is repeated"),
        (HEAD + "travel:\n\tdetour: 1", "line 4: not valid YAML: a tab"),
        (HEAD + 'blocks: "C:\\plans"', "line 3: not valid YAML: a backslash"),
        (HEAD + "blocks: !!python/name:os.getcwd", "line 3: not valid YAML"),
        (HEAD + "blocks: !!int ten", "does not fit its tag"),
        (HEAD + "blocks: \x01", "line 3: not YAML text"),
        (HEAD + "travel: &a [*a]", "an alias refers to itself"),
        (LAUGHS, "once its aliases are written out"),
    ],
)
def test_a_bad_config_is_refused_with_its_name_and_the_cause(load, text, words):
    with pytest.raises(InputError, match=rf"run\.yaml.*{re.escape(words)}"):
        load(text)


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("travel.detour=far", "travel.detour: should be a valid number"),
        ("travle.detour=2", "did you mean 'travel'?"),
        ("depots.buses=2", "as in depots.0.buses"),
        ("depots.2.buses=2", "depots has no item 2"),
        ("problem.kind=2", "problem is a single value"),
        ("travel..detour=2", "not a key"),
        ("travel.detour", "should be KEY=VALUE"),
        ("travel.detour=[", "not valid YAML"),
    ],
)
def test_a_bad_override_is_named_as_one(load, override, words):
    with pytest.raises(InputError, match=f"override.*{re.escape(words)}"):
        load(HEAD + DEPOT, dict([parse_override(override)]))


def test_each_fault_names_where_it_came_from(load):
    with pytest.raises(InputError) as error:
        load(HEAD + "travel: {detour: 0}", {"travel.car_kmh": 0}, "travel: {bus_kmh: 0}")
    origins = [Path(line.partition(": travel.")[0]).name for line in str(error.value).splitlines()]
    assert origins == ["run.yaml", "tuned.yaml", "run.yaml (override travel.car_kmh)"]


@pytest.mark.parametrize("name", ["blocks", "duties", "integrated"])
def test_the_demo_configs_load_without_warnings(name):
    problem = load_config(Path(__file__).parents[2] / f"configs/{name}.yaml")
    assert (problem.name, problem.timetable.warnings) == (name, ())
