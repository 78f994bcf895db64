"""Each problem on the roads of a stand-in server, `runcut matrix`, and GeoJSON. None of this needs an engine."""

import json
import sys

import pytest

import runcut
from runcut.instances.roads import prepare
from runcut.studies.packing import pack
from tests.roads.fake_server import FakeOsrm
from tests.roads.rivertown import at, bus_config, district_config, school_config, truck_config, write_table

PLACES = {"depot": (0, 0), "east": (4, 0), "=north, far": (2, 3), "-7": (1, 1)}


def features(folder, name):
    layer = json.loads((folder / f"{name}.geojson").read_text(encoding="utf-8"))
    return (
        layer,
        [own["properties"] for own in layer["features"]],
        [own["geometry"] for own in layer["features"]],
    )


def test_a_matrix_wins_over_the_roads_for_its_own_pairs_alone(fake, travel, tmp_path, capsys):
    config = truck_config(tmp_path, {"osrm": fake.url}, PLACES)
    by_road = travel(config)
    assert (by_road["depot", "east"], by_road["east", "depot"]) == ((2, 3.3333), (2, 6.6666))
    assert "OpenStreetMap" in capsys.readouterr().out
    write_table(tmp_path / "own.csv", "from to minutes", [("depot", "east", 9)])
    assert travel(config, "--set", "instance.matrix=own.csv") == by_road | {("depot", "east"): (2, 9)}


@pytest.mark.parametrize("problem", ["blocks", "truck", "school"])
def test_the_written_matrix_reads_back_as_the_same_travel(problem, fake, travel, command, tmp_path):
    roads = {"osrm": fake.url, "traffic_factor": 1.37}
    makers = {"blocks": bus_config, "school": school_config}
    config = makers[problem](tmp_path, roads) if problem in makers else truck_config(tmp_path, roads, PLACES)
    by_road = travel(config)
    (tmp_path / "written.csv").rename(tmp_path / "own.csv")
    config["instance"] |= {"roads": None}
    assert travel(config) != by_road
    config["instance"] |= {"matrix": "own.csv"}
    assert travel(config) == by_road
    assert command("matrix", config, "--out", tmp_path / "own.csv") == 2


def test_a_matrix_written_among_the_tables_gets_a_note(command, tmp_path, capsys):
    for folder, is_noted in (("out", False), ("bus", True)):
        assert command("matrix", bus_config(tmp_path, None), "--out", tmp_path / folder / "travel.csv") == 0
        assert ("later runs may read it" in capsys.readouterr().err) == is_noted


def test_a_deadhead_that_the_roads_make_late_costs_a_bus(fake, tmp_path):
    plans = [
        runcut.solve(bus_config(tmp_path, {"osrm": fake.url, "traffic_factor": factor}), iterations=0)
        for factor in (1, 4)
    ]
    assert [len(plan.blocks) for plan in plans] == [1, 2]
    assert not runcut.check(bus_config(tmp_path, {"osrm": fake.url, "traffic_factor": 4}), plans[0]).ok


def test_the_farthest_stop_of_a_place_counts(fake, tmp_path, travel):
    config = bus_config(tmp_path, {"osrm": fake.url}) | {"travel": {"merge_radius_m": 700}}
    pairs = travel(config)
    assert pairs["B", "C"] == (0, 0)
    assert pairs["A", "B"] == pairs["A", "C"] == (1.8, 3)


@pytest.mark.parametrize("problem", ["duties", "integrated"])
def test_drivers_walk_on_footpaths_and_ride_on_roads(problem, fake, tmp_path):
    paths = FakeOsrm()
    config = bus_config(tmp_path, {"osrm": fake.url, "osrm_walk": paths.url}, problem)
    loaded = runcut.load(config)
    paths.stop()
    places = loaded._places
    pair = places.index["B"], places.index["A"]
    assert (places.walk_km[pair], places.car_seconds[pair]) == (1.2, 240)
    assert paths.asked[0].startswith("/table/v1/foot/")
    assert runcut.check(loaded, plan := runcut.solve(loaded, iterations=5, workers=1)).ok
    assert not plan.unserved


def test_a_sign_up_plans_each_day_on_the_roads(fake, tmp_path, travel):
    config = bus_config(tmp_path, {"osrm": fake.url}, "rosters", week="2026-01-05")
    trips = [
        (day, ends[0], ends[1], "08:00", "09:00", f"2026-01-{day:02}")
        for day, ends in ((5, "AB"), (11, "BC"))
    ]
    write_table(tmp_path / "bus" / "trips.csv", "id from to start end date", trips)
    pairs = travel(config)
    assert (pairs["A", "B"], pairs["B", "C"]) == ((1.2, 2), (0.6, 1))


def test_a_districts_matrix_wins_in_its_own_direction(fake, tmp_path, travel):
    by_road = travel(config := district_config(tmp_path, {"osrm": fake.url}))
    assert (by_road["south", "d"], by_road["d", "south"]) == ((1.5, 2.5), (1.5, 5))
    write_table(tmp_path / "own.csv", "from to minutes", [("north", "south", 9)])
    assert travel(config, "--set", "instance.matrix=own.csv") == by_road | {("north", "south"): (1.5, 9)}


def test_a_district_is_planned_on_the_roads(fake, tmp_path):
    problem = runcut.load(district_config(tmp_path, {"osrm": fake.url}), {"rules.max_walk_distance": 0.1})
    plan = runcut.solve(problem, iterations=5, workers=1)
    assert runcut.check(problem, plan).ok
    assert plan.cost == pytest.approx(2 * 0.5 * (4.5 + 2.1) + 2 * 0.5 * 3)  # Half a km to a block.


def test_a_study_tells_one_traffic_factor_from_another(fake, tmp_path):
    digests = [
        pack(runcut.load(bus_config(tmp_path, {"osrm": fake.url, "traffic_factor": factor}))).digests
        for factor in (1, 1, 2)
    ]
    assert digests[0] == digests[1] != digests[2]


@pytest.mark.parametrize("on_roads", [False, True])
def test_routes_and_stops_are_written_as_geojson(on_roads, fake, command, tmp_path):
    config = truck_config(tmp_path, {"osrm": fake.url} if on_roads else None, {"depot": (0, 0), "a": (2, 3)})
    assert command("solve", config, "--iterations", 0, "--out", tmp_path / "out") == 0
    layer, (route,), (line,) = features(tmp_path / "out", "routes")
    corners = [(0, 0), (2, 0), (2, 3), (0, 3), (0, 0)] if on_roads else [(0, 0), (2, 3), (0, 0)]
    assert line == {"type": "LineString", "coordinates": [list(at(*corner)) for corner in corners]}
    assert (route["route"], route["customers"]) == ("1", 1)
    _, stops, points = features(tmp_path / "out", "stops")
    assert [(own["id"], own.get("order")) for own in stops] == [("depot", None), ("a", 1)]
    assert points[1] == {"type": "Point", "coordinates": list(at(2, 3))}
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert ("attribution" in layer) == ("Roads: © OpenStreetMap contributors" in page) == on_roads


def test_the_blocks_of_a_feed_are_written_from_stop_to_stop(town, tmp_path):
    plan = runcut.solve(problem := town("blocks"), iterations=0)
    runcut.write_report(problem, plan, tmp_path)
    _, moves, lines = features(tmp_path, "blocks")
    assert {own["block"] for own in moves} == {block.id for block in plan.blocks}
    assert sum(own["times"] for own in moves if own["kind"] == "trip") == len(problem.timetable.trips)
    routes = [line["coordinates"] for line in features(tmp_path, "routes")[2]]
    assert all(
        line["coordinates"] in routes for own, line in zip(moves, lines, strict=True) if "route" in own
    )


def test_a_server_that_fails_after_the_matrix_costs_only_the_curves(fake, tmp_path):
    plan = runcut.solve(problem := runcut.load(school_config(tmp_path, {"osrm": fake.url})), iterations=0)
    assert any("walks are straight lines" in warning for warning in plan.warnings)
    fake.stop()
    with pytest.warns(UserWarning, match="could not be asked"):
        runcut.write_report(problem, plan, tmp_path / "out")
    _, (route,), (line,) = features(tmp_path / "out", "routes")
    assert len(line["coordinates"]) == route["stops"] + 2


@pytest.mark.parametrize(
    ("roads", "cause"),
    [
        ("absent.osm.pbf", "there is no file"),
        ("customers.csv", "ends in .osm.pbf"),
        ("http://127.0.0.1:1", "for a server write"),
        ({"osrm": "127.0.0.1:1"}, "should be a server's URL"),
        ({"valhalla": "file:///map"}, "should be a server's URL"),
        ({"osrm": "http://127.0.0.1:1", "extract": "a.osm.pbf"}, "exactly one"),
        ({"osrm": "http://127.0.0.1:1", "height_m": 4}, "remove height_m"),
        ({"orsm": "http://127.0.0.1:1"}, "did you mean 'osrm'"),
    ],
)
def test_a_faulty_key_is_named(roads, cause, command, tmp_path, capsys):
    assert command("matrix", truck_config(tmp_path, roads, PLACES), "--out", tmp_path / "x.csv") == 2
    error = capsys.readouterr().err
    assert "instance.roads" in error
    assert cause in error


def test_places_on_a_plane_have_no_roads(fake, tmp_path, configs):
    config = truck_config(tmp_path, {"osrm": fake.url}, PLACES)
    write_table(tmp_path / "customers.csv", "id x y", [("depot", 0, 0), ("a", 30, 40)])
    with pytest.raises(runcut.InputError, match="needs the places' latitudes"):
        runcut.load(config)
    with pytest.raises(runcut.InputError, match="has its own distances"):
        runcut.load(configs / "truck.yaml", {"instance.roads.osrm": fake.url})


def test_without_the_engine_the_ways_out_are_named(tmp_path, monkeypatch):
    monkeypatch.setattr(prepare, "find_spec", lambda name: None)
    (tmp_path / "town.osm.pbf").touch()
    needs = "Python 3.12" if sys.version_info < (3, 12) else "osrm-bindings"
    with pytest.raises(runcut.InputError, match=f"{needs}.*roads.*osrm: URL.*instance.matrix"):
        runcut.load(truck_config(tmp_path, str(tmp_path / "town.osm.pbf"), PLACES))
