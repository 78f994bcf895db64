"""An id that looks like a number keeps its spelling, wherever it is typed."""

import pickle

import pytest
import yaml

import runcut
from runcut.instances.config.yaml_loader import parse_yaml
from runcut.problems.common.loading import parse_override
from runcut.report.cells import label
from runcut.studies.grid import Grid, parse_vary
from tests.instances.sheets import STOPS, TRIPS, load


@pytest.mark.parametrize("name", ["3.20", "4E1", "5.", "+6", ".5", "007", "12"])
def test_a_key_that_takes_text_gets_it_as_written(tmp_path, name):
    (tmp_path / "trips.csv").write_text(TRIPS.replace(",7,", f",{name},"))
    (tmp_path / "stops.csv").write_text(STOPS)
    (tmp_path / "config.yaml").write_text(
        "problem: blocks\ninstance: {path: .}\n"
        f"vehicles: {{fixed_cost: 1.50e2, types: [{{name: {name}, routes: [{name}]}}]}}"
    )
    vehicles = runcut.load(tmp_path / "config.yaml").vehicles
    assert (vehicles.types[0].name, vehicles.types[0].routes) == (name, (name,))
    assert (type(vehicles.fixed_cost), vehicles.fixed_cost) == (float, 150)
    keys = dict([parse_override(f"vehicles.types.0.name={name}")])
    for copy in (keys, pickle.loads(pickle.dumps(keys)), parse_yaml(yaml.safe_dump(keys), "keys")):
        assert load(tmp_path, keys=copy).vehicles.types[0].name == name


def test_a_sweep_tells_such_ids_apart():
    grid = Grid(parse_vary(["instance.routes=[3.20],[3.2]"]))
    assert [label(grid.values(point)["instance.routes"]) for point in grid.points] == ["[3.20]", "[3.2]"]
