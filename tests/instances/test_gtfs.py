"""What a feed means."""

import csv
import datetime
import runpy
from pathlib import Path

import pytest

from runcut.instances.errors import InputError
from runcut.instances.gtfs import read_gtfs
from runcut.instances.timetable import Stop, Trip, clock
from tests.instances.feeds import CALENDAR, DATES, FREQUENCIES, MONDAY, STOPS, TIMES, TRIPS, extra, write_feed

KM = 11.119508  # A tenth of a degree of latitude.
INSTANCES = Path(__file__).parents[2] / "instances"


@pytest.fixture
def read(tmp_path):
    return lambda date=None, **changes: read_gtfs(write_feed(tmp_path, **changes), date)


def trip_x(*times, service="week"):
    """Changes that add a trip `x`, with an "arrival,departure" for each of its stops."""
    stops = ["007", *["M"] * (len(times) - 2), "B"]
    rows = "".join(f"x,{time},{stops[n]},{n}\n" for n, time in enumerate(times))
    return extra(trips=f"R,{service},x,,\n", stop_times=rows)


def warning(timetable):
    (only,) = timetable.warnings
    return only


def test_a_clean_feed_gives_its_trips_and_terminals(read):
    timetable = read()
    km = timetable.trips[0].km
    assert km == pytest.approx(KM * 1.3)
    assert timetable.trips[0] == Trip("out", "007", "B", 8 * 3600, 8 * 3600 + 1800, km, "R", "01")
    assert [trip.id for trip in timetable.trips] == ["out", "back"]
    assert timetable.stops == (Stop("007", 50, 8, "Café"), Stop("B", 50.1, 8, "Bridge"))
    assert (timetable.date, timetable.warnings) == (MONDAY, ())


def test_stops_are_ordered_by_the_number_in_stop_sequence(read):
    timetable = read(trips=TRIPS + "R,week,x,,\n", stop_times=TIMES + "x,9:00,9:00,B,10\nx,8:00,8:00,007,9\n")
    assert [(trip.origin, trip.destination, trip.block) for trip in timetable.trips] == [("007", "B", None)]


def test_a_shape_gives_the_length_with_no_detour(read):
    shapes = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\ns,50.1,8,10\ns,50,8,1\ns,50.2,8,2\n"
    timetable = read(trips=TRIPS + "R,week,out,,s\nR,week,back,,lost\n", shapes=shapes)
    assert [trip.km for trip in timetable.trips] == pytest.approx([3 * KM, 1.3 * KM])
    assert "missing shapes" in warning(timetable)


def test_the_default_date_is_the_earliest_of_the_busiest(read):
    changes = trip_x("10:00,10:00", "11:00,11:00", service="fair")
    dates = DATES + "fair,20250122,1\nfair,20250115,1\nfair,20250111,1\n"
    assert read(**changes, calendar_dates=dates).date == datetime.date(2025, 1, 15)


def test_the_busiest_day_may_be_a_week_after_a_holiday_in_an_endless_calendar(read):
    calendar = CALENDAR + "week,1,0,0,0,0,0,0,20250101,99991231\n"
    dates = DATES + "week,20250106,2\nweek,20250113,2\n"
    assert read(calendar=calendar, calendar_dates=dates).date == datetime.date(2025, 1, 20)


def test_departures_of_a_frequency_count_towards_the_busiest_day(read):
    changes = trip_x("0:00,0:00", "0:10,0:10", service="fair")
    frequencies = FREQUENCIES + "x,10:00:00,13:00:00,3600\n"
    timetable = read(**changes, calendar_dates=DATES + "fair,20250111,1\n", frequencies=frequencies)
    assert timetable.date == datetime.date(2025, 1, 11)


def test_trips_that_are_left_out_do_not_count_towards_the_busiest_day(read):
    timetable = read(**extra(trips="R,fair,ghost,,\n"), calendar_dates=DATES + "fair,20250115,1\n")
    assert timetable.date == MONDAY


def test_either_calendar_file_is_enough_and_both_ends_of_a_period_count(read):
    assert len(read(datetime.date(2025, 1, 31)).trips) == 2
    assert read(calendar=None, calendar_dates=DATES + "week,20250301,1\n").date == datetime.date(2025, 3, 1)


@pytest.mark.parametrize("day", [5, 7, 11])
def test_a_date_with_no_service_names_dates_that_work(read, day):
    with pytest.raises(InputError, match="from 2025-01-06 to 2025-01-31, and its busiest date is 2025-01-06"):
        read(datetime.date(2025, 1, day), calendar_dates=DATES + "week,20250107,2\n")


def test_a_frequency_gives_departures_strictly_before_its_end(read):
    timetable = read(frequencies=FREQUENCIES + "out,06:00:00,07:00:00,1800\nout,07:00:00,07:01:00,600\n")
    assert [(trip.id, trip.end - trip.start, trip.block) for trip in timetable.trips] == [
        ("out@21600", 1800, "01"),
        ("out@23400", 1800, "01"),
        ("out@25200", 1800, "01"),
        ("back", 1800, "01"),
    ]
    assert not timetable.warnings


def test_departures_that_overlap_lose_their_block(read):
    timetable = read(frequencies=FREQUENCIES + "out,06:00:00,06:20:00,600\n")
    assert [trip.block for trip in timetable.trips] == [None, None, "01"]
    assert "block_ids dropped" in warning(timetable)


@pytest.mark.parametrize(
    ("windows", "starts", "words"),
    [
        ("out,6:00,7:30,3600\nout,7:00,7:30,3600\n", ["06:00", "07:00"], "overlapping windows"),
        ("out,23:30,1:00,3600\n", ["23:30", "24:30"], "wrap at midnight"),
        ("out,7:00,7:00,3600\n", [], "no departure"),
    ],
)
def test_odd_frequency_windows(read, windows, starts, words):
    timetable = read(frequencies=FREQUENCIES + windows)
    assert [clock(trip.start) for trip in timetable.trips if trip.id != "back"] == starts
    assert words in warning(timetable)


@pytest.mark.parametrize(
    ("kind", "is_bus"), [(11, 1), (200, 1), (712, 1), (800, 1), (0, 0), (4, 0), (717, 0)]
)
def test_only_buses_are_read(read, kind, is_bus):
    changes = extra(routes=f"S,{kind}\n", trips="S,week,x,,\n", stop_times="x,1:00,,B,1\nx,2:00,,M,2\n")
    timetable = read(**changes)
    assert len(timetable.trips) == 2 + is_bus
    assert (
        not timetable.warnings if is_bus else "other modes than bus, left out: 1 ('S')" in warning(timetable)
    )


@pytest.mark.parametrize(
    ("times", "span", "words"),
    [
        (["25:10:00,", ",26:00:30"], ("25:10", "26:00:30"), None),
        (["10:00,10:00", "10:00,10:00"], ("10:00", "10:00"), "km"),
        (["10:05,10:00", "10:30,10:20"], ("10:00", "10:30"), None),
        ([",", "10:05,10:05", "10:30,10:30"], ("10:05", "10:30"), "no time at an end"),
        (["23:50,23:50", "0:20,0:20"], ("23:50", "24:20"), "wrap at midnight"),
        (["10:00,10:00", "10:20,10:20", "9:50,9:50"], ("09:50", "10:20"), "end before they start"),
        (["10:00,10:00", "10:40,10:40", "10:30,10:30"], ("10:00", "10:30"), "backward times"),
        (["10:00,10:00", ","], None, "times at fewer than two stops, left out"),
        (["10:00,10:00"], None, "fewer than two stops, left out"),
    ],
)
def test_times(read, times, span, words):
    timetable = read(**trip_x(*times))
    found = [(clock(t.start), clock(t.end), t.origin) for t in timetable.trips if t.id == "x"]
    assert found == ([(*span, "007")] if span else [])
    assert words in warning(timetable) if words else not timetable.warnings


def test_on_demand_trips_are_left_out(read):
    times = (
        TIMES.replace("\n", ",location_id\n") + "out,8:00,,B,1,\nout,9:00,,M,2,\nback,,,,1,z\nback,,,,2,z\n"
    )
    timetable = read(stop_times=times)
    assert [trip.id for trip in timetable.trips] == ["out"]
    assert warning(timetable) == "stop_times.txt: on-demand trips, left out: 1 ('back')"


@pytest.mark.parametrize(
    ("row", "words"), [("Q,week,x,,\n", "route is not in"), ("R,wek,x,,\n", "no calendar")]
)
def test_trips_that_name_nothing_are_left_out(read, row, words):
    assert words in warning(read(**extra(trips=row)))


def test_trips_of_the_day_before_that_reach_into_the_day_are_named(read):
    changes = trip_x("30:00,30:00", "32:01,32:01")
    assert not read(MONDAY, **changes).warnings
    assert "day before" in warning(read(MONDAY + datetime.timedelta(1), **changes))


def test_same_vehicle_transfers_of_the_day_are_kept(read):
    rows = (
        "from_trip_id,to_trip_id,transfer_type\nout,back,4\nout,back,5\nback,out,1\nout,other,4\nback,out,4\n"
    )
    timetable = read(transfers=rows)
    assert timetable.through == (("out", "back"),)
    unknown, left = timetable.warnings
    assert "not in trips.txt, ignored: 1 (line 5)" in unknown
    assert "already left, ignored: 1 (line 6)" in left


@pytest.mark.parametrize(("lat", "parent"), [(50.004, "P"), (50.1, None)])
def test_a_parent_that_does_not_exist_joins_only_stops_that_are_near(read, lat, parent):
    timetable = read(stops=STOPS + f"007,,50,8,P\nM,,50,8,\nB,,{lat},8,P\n")
    assert [stop.parent for stop in timetable.stops] == [parent, parent]
    assert "parent stations that do not exist" in warning(timetable)


def test_a_stop_takes_its_stations_coordinates_and_unused_stops_need_none(read):
    timetable = read(stops=STOPS + "007,,50,8,\nM,,50,8,\nB,,,,007\nnode,,,,007\n")
    assert timetable.stops == (Stop("007", 50, 8, parent="007"), Stop("B", 50, 8, parent="007"))
    assert "put at their station" in warning(timetable)


def test_the_demo_town_is_what_its_script_writes(tmp_path):
    runpy.run_path(str(INSTANCES / "make_town.py"))["write_feed"](tmp_path)
    town = read_gtfs(INSTANCES / "town")
    assert town == read_gtfs(tmp_path)
    assert (len(town.trips), town.warnings) == (148, ())
    assert all(trip.block for trip in town.trips)


def test_benchmark_feeds_have_their_known_trip_counts(benchmarks):
    with (benchmarks / "values/gtfs.csv").open() as file:
        for row in csv.DictReader(file):
            feed, date = benchmarks / "data/gtfs" / row["file"], datetime.date.fromisoformat(row["date"])
            assert len(read_gtfs(feed, date).trips) == int(row["trips"]), feed


def test_rows_with_no_trip_id_are_counted(tmp_path):
    timetable = read_gtfs(write_feed(tmp_path, **extra(stop_times=",10:00:00,10:00:00,B,3\n")))
    assert timetable.warnings == ("stop_times.txt: rows with no trip_id, ignored: 1 (line 7)",)
