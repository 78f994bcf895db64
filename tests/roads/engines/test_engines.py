"""The embedded engine and both real servers on the map of rivertown.py. Distances are counted in its blocks."""

import json
import logging
import math
from itertools import pairwise
from pathlib import Path

import pytest

import runcut
from runcut.instances.roads import prepare, progress
from runcut.report.ways import Ways
from tests.roads.rivertown import (
    BLOCK_KM,
    at,
    bus_config,
    district_config,
    school_config,
    truck_config,
    write_extract,
)

RELEASED = Path(__file__).parents[2] / "released" / "roads"


def blocks(count):
    return pytest.approx(count * BLOCK_KM, abs=0.03)


def test_a_one_way_street_makes_the_way_back_longer(roads, travel, tmp_path):
    pairs = travel(truck_config(tmp_path, roads, {"depot": (1.5, 0), "a": (2.5, 0)}))
    assert (pairs["depot", "a"][0], pairs["a", "depot"][0]) == (blocks(1), blocks(5))
    assert 20 < pairs["depot", "a"][1] * 60 < 120


def test_places_off_the_map_or_on_an_island_are_named_and_keep_the_estimate(roads, travel, tmp_path, capsys):
    places = {"depot": (0.5, 1), "island": (10.5, 3), "field": (3, 7), "abroad": (900, 0)}
    places |= {f"c{column}": (column + 0.5, 1) for column in range(1, 6)}
    estimates = travel(truck_config(tmp_path, None, places))
    capsys.readouterr()
    pairs = travel(truck_config(tmp_path, roads, places))
    warnings = capsys.readouterr().err
    assert "left with estimated travel: 2 ('field', 'abroad')" in warnings
    assert "as on an island, left with estimated travel: 1 ('island')" in warnings
    for pair, (km, minutes) in pairs.items():
        if {"island", "field", "abroad"}.intersection(pair):
            assert (km, minutes) == estimates[pair]
        else:
            assert km == blocks(abs(places[pair[0]][0] - places[pair[1]][0]))


@pytest.mark.parametrize(
    ("keys", "count"),
    [({}, 11.2), ({"profile": "bus"}, 3.2), ({"profile": "car"}, 3.2), ({"height_m": 2.9}, 3.2)],
)
@pytest.mark.parametrize("roads", ["extract", "valhalla"], indirect=True)
def test_each_vehicle_crosses_the_river_where_it_may(roads, keys, count, travel, tmp_path):
    pairs = travel(truck_config(tmp_path, roads | keys, {"depot": (5, 1.9), "a": (5, 3.1)}))
    assert pairs["depot", "a"][0] == blocks(count)


@pytest.mark.parametrize(
    ("vehicle", "ends", "count"),
    [
        ("car", ((4, 1.9), (4, 3.1)), 5.2),  # Not over the buses' bridge.
        ("bus", ((6, 1.9), (6, 3.1)), 5.2),  # Not under the low arch.
        ("bus", ((2.5, 5), (1.5, 5)), 1),  # Along the bus lane, against the traffic.
        ("car", ((2.5, 5), (1.5, 5)), 5),
    ],
)
def test_buses_and_cars_keep_their_own_rules(extract, vehicle, ends, count, travel, tmp_path):
    roads, places = (
        {"extract": str(extract), "profile": vehicle},
        dict(zip(("depot", "a"), ends, strict=True)),
    )
    assert travel(truck_config(tmp_path, roads, places))["depot", "a"][0] == blocks(count)


def test_a_driver_takes_the_footbridge_and_a_bus_does_not(roads, tmp_path):
    places = runcut.load(bus_config(tmp_path, roads, "duties"))._places
    pair = places.index["B"], places.index["C"]
    assert (places.walk_km[pair], places.km[pair]) == (blocks(1.2), blocks(5.2))


def test_a_student_cannot_walk_across_the_river(roads, tmp_path):
    problem = runcut.load(school_config(tmp_path, roads))
    reach = [[problem.stops[node - 1].id for node in own.nodes] for own in problem._reach]
    assert reach == [["south"], ["bank"], ["north"]]


def test_a_district_drives_and_walks_on_the_roads(roads, travel, tmp_path):
    pairs = travel(config := district_config(tmp_path, roads))
    assert (pairs["a", "b"][0], pairs["north", "d"][0]) == (blocks(3.2), blocks(7))
    assert ("a", "d") not in pairs  # No route has the stops of two schools.
    assert runcut.load(config)._district.catchments[0].reach == ((1,), (2, 3), (2, 3))


def test_the_maps_of_a_district_share_their_streets(extract, tmp_path):
    calls = {"north": "cba", "south": "d"}
    routes = [
        {"id": school, "school": school, "stops": [{"stop": name, "students": [name]} for name in names]}
        for school, names in calls.items()
    ]
    plan = {"problem": "school", "routes": routes, "buses": [{"id": "1", "routes": list(calls)}]}
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    runcut.write_report(
        runcut.load(district_config(tmp_path, str(extract))), tmp_path / "plan.json", tmp_path / "out"
    )
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert (page.count('"name":"Streets"'), page.count('{"sameAs":["map-0",0]}')) == (1, 2)
    (day,) = json.loads((tmp_path / "out" / "blocks.geojson").read_text(encoding="utf-8"))["features"]
    line = day["geometry"]["coordinates"]
    assert sum(math.dist(a, b) for a, b in pairwise(line)) * 111 == pytest.approx(
        day["properties"]["km"], 0.01
    )


def test_a_way_is_drawn_along_the_streets(roads, tmp_path):
    problem = runcut.load(truck_config(tmp_path, roads, {"depot": (2.5, 0), "a": (1.5, 0)}))
    ways = Ways(problem.roads)
    (way,) = ways.along([[at(2.5, 0), at(1.5, 0), at(4.5, 0), at(3, 9)]], "quickest")
    assert not ways.faults
    assert way[-2:] == [pytest.approx(at(4.5, 0)), pytest.approx(at(3, 9))]  # Straight, as it is off the map.
    assert all(min(abs(a[0] - b[0]), abs(a[1] - b[1])) < 1e-5 for a, b in pairwise(way[:-1]))
    assert sum(math.dist(a, b) for a, b in pairwise(way[:-1])) * 111 == blocks(8)


def test_the_cache_notices_a_changed_map_and_mends_a_damaged_one(
    extract, cache, travel, tmp_path, monkeypatch
):
    own = write_extract(tmp_path / "own.osm.pbf")
    roads, places = {"extract": str(own), "profile": "bus"}, {"depot": (4, 1.9), "a": (4, 3.1)}
    first = travel(config := truck_config(tmp_path, roads, places))
    with monkeypatch.context() as patched:
        patched.setattr(prepare, "_run", None)
        assert travel(config) == first
        assert travel(truck_config(tmp_path, roads, places | {"a": (4, 3.6)}))["depot", "a"][0] == blocks(1.7)
    next(cache.rglob("roads.osrm.mldgr")).write_bytes(b"cut")
    assert travel(truck_config(tmp_path, roads, places | {"a": (4, 3.9)}))["depot", "a"][0] == blocks(2)
    write_extract(own, bridges=False)
    assert travel(truck_config(tmp_path, roads, places))["depot", "a"][0] == blocks(9.2)


@pytest.mark.parametrize("kept", [0, 0.05, 0.9, "text", "no roads"])
def test_a_damaged_extract_is_a_clear_error_and_leaves_no_cache(kept, extract, cache, tmp_path):
    whole, file = extract.read_bytes(), tmp_path / ("own.osm" if kept == "no roads" else "own.osm.pbf")
    others = {"text": b"<html>Not found</html>", "no roads": b'<osm version="0.6"></osm>'}
    file.write_bytes(others.get(kept) or whole[: int(kept * len(whole))])
    cause = "it has no roads" if kept == "no roads" else "it is damaged"
    with pytest.raises(runcut.InputError, match=f"{file}: {cause}"):
        runcut.load(truck_config(tmp_path, str(file), {"depot": (0, 1), "a": (1, 1)}))
    assert {path.name for path in cache.rglob("*") if path.is_file()} <= {"lock"}


def test_a_long_build_tells_of_its_progress(extract, cache, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0.01)
    with caplog.at_level(logging.INFO, "runcut.roads"):
        runcut.load(truck_config(tmp_path, str(extract), {"depot": (0, 1), "a": (1, 1)}))
    assert "preparing rivertown.osm.pbf for trucks" in caplog.text


def test_a_released_plan_on_roads_is_legal_and_is_drawn_over_its_streets(extract, tmp_path):
    problem, plan = runcut.load(RELEASED / "blocks.yaml"), runcut.Plan.load(RELEASED / "blocks.json")
    assert runcut.check(problem, plan).ok
    runcut.write_report(problem, plan, tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    drawn = json.loads(page.partition('type="application/json">')[2].partition("</script>")[0])["map-0"]
    traces = {trace["name"]: list(zip(trace["x"], trace["y"], strict=True)) for trace in drawn["data"]}
    assert at(6, 5) in traces["Streets"]
    assert at(8, 2.5) in traces["Water"]
    assert at(0, 3) in traces["Empty running"]  # The end of the bridge that leads to the garage.
    assert "OpenStreetMap" in drawn["layout"]["annotations"][0]["text"]
