"""`instance.agencies`, `instance.routes` and `instance.linked_trips`."""

import datetime
import re

import pytest

import runcut
from tests.instances.feeds import CALENDAR, TIMES, TRIPS, write_feed

RUNS = {"a": "r1 week", "b": "r2 week", "c": "r3 week", "d": "r3 sat", "e": "r3 sat", "f": "taxi week"}
REGION = {
    "agency": "agency_id,agency_name\nV,Valley Buses\nH,Hill Coaches\n",
    "calendar": CALENDAR + "week,1,1,1,1,1,0,0,20250106,20250131\nsat,0,0,0,0,0,1,0,20250106,20250131\n",
    "routes": "route_id,agency_id,route_short_name,route_type\n"
    "r1,V,10,3\nr2,V,X4,3\nr3,H,10,3\ntaxi,H,Call,715\ntram,H,T,0\n",
    "trips": TRIPS + "".join(f"{run.replace(' ', ',')},{trip},,\n" for trip, run in RUNS.items()),
    "stop_times": TIMES
    + "".join(f"{trip},{h}:00,{h}:00,M,1\n{trip},{h}:30,{h}:30,B,2\n" for h, trip in enumerate(RUNS, 8)),
    "transfers": "from_trip_id,to_trip_id,transfer_type\na,b,4\n",
}
DEPOTS = [{"name": "Yard", "lat": 50.0, "lon": 8.1}]


@pytest.fixture
def read(tmp_path):
    def timetable(files=REGION, vehicles=None, **keys):
        instance = {"path": write_feed(tmp_path, **files), **keys}
        config = {"problem": "blocks", "instance": instance, "depots": DEPOTS, "vehicles": vehicles}
        return runcut.load(config).timetable

    return timetable


def ids(timetable):
    return "".join(trip.id for trip in timetable.trips)


@pytest.mark.parametrize(
    ("keys", "trips"),
    [
        ({}, "abc"),
        ({"agencies": ["V"]}, "ab"),
        ({"agencies": "valley buses"}, "ab"),
        ({"routes": ["r1", "x4"]}, "ab"),
        ({"routes": 10}, "ac"),
        ({"agencies": ["V"], "routes": [10]}, "a"),
        ({"routes": ["Call"]}, "f"),
    ],
)
def test_a_part_is_chosen_by_id_or_by_name(read, keys, trips):
    assert ids(read(**keys)) == trips


def test_the_default_date_is_the_busiest_of_the_part(read):
    timetable = read(agencies=["H"])
    assert (timetable.date, ids(timetable)) == (datetime.date(2025, 1, 11), "de")


def test_warnings_name_mixed_agencies_on_demand_routes_and_routes_that_do_not_run(read):
    booked, mixed = read().warnings
    assert re.search(r"on-demand routes.*'taxi'", booked)
    assert re.search(r"instance.agencies is not set: 2 \('H', 'V'\)", mixed)
    assert read(agencies=["V"]).warnings == ()
    assert "on this day: 1 ('X4')" in read(routes=["r3", "X4"], date="2025-01-11").warnings[0]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"agencies": ["Valey Bus"]},
            "instance.agencies: .* no agency 'Valey Bus'; did you mean 'Valley Buses'",
        ),
        ({"routes": ["X44"]}, "instance.routes: .* no route 'X44'; did you mean 'X4'"),
        ({"agencies": ["H"], "routes": ["X4"]}, "the agencies in instance.agencies have no route 'X4'"),
        ({"routes": ["T"]}, "no route that the config chooses is a bus route"),
        ({"routes": []}, "instance.routes: should list one or more"),
        ({"routes": ["r1"], "date": "2025-01-11"}, "chosen agencies and routes run on Saturday"),
    ],
)
def test_a_choice_that_leaves_nothing_is_an_error(read, keys, words):
    with pytest.raises(runcut.InputError, match=words):
        read(**keys)


def test_the_only_agency_need_not_be_named_by_its_routes(read):
    assert ids(read({"agency": "agency_name\nTown Bus\n"}, agencies=["Town Bus"])) == "outback"


def test_a_bus_type_may_name_a_route_that_is_not_chosen(read):
    assert ids(read(routes=["r1"], vehicles={"types": [{"name": "low", "routes": ["r1", "r3"]}]})) == "a"


def test_links_are_kept_unless_ignored_or_cut_by_the_choice(read):
    assert read().through == (("a", "b"),)
    assert read(linked_trips="ignore").through == ()
    part = read(routes=["r1"])
    assert part.through == ()
    assert "links to routes that are not planned" in part.warnings[0]


def test_a_table_of_trips_is_chosen_from_by_its_columns(tmp_path):
    (tmp_path / "stops.csv").write_text("id,lat,lon\nM,50.05,8\nB,50.1,8\n")
    head = "id,from,to,start,end,km,route,agency\n"
    trips = head + "a,M,B,8:00,8:30,7,1,V\nb,B,M,9:00,9:30,7,2,V\nc,M,B,10:00,10:30,7,1,H\n"
    (tmp_path / "trips.csv").write_text(trips)

    def read(**keys):
        return runcut.load(
            {"problem": "blocks", "instance": {"path": tmp_path, **keys}, "depots": DEPOTS}
        ).timetable

    assert [ids(read(agencies="V")), ids(read(routes=[1])), ids(read(agencies="H", routes=1))] == [
        "ab",
        "ac",
        "c",
    ]
    assert "instance.agencies is not set" in read().warnings[0]
    (tmp_path / "trips.csv").write_text("id,from,to,start,end\na,M,B,8:00,8:30\n")
    with pytest.raises(runcut.InputError, match="no agency 'V'; the data names none"):
        read(agencies="V")
