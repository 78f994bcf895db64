"""Traits of real feeds: deviated routes, rounded seconds, stray quotes, odd zips and copied trips."""

import datetime
import io
import zipfile

import pytest

from runcut import InputError
from runcut.instances.gtfs import read_gtfs
from runcut.instances.gtfs.feed import Feed
from runcut.instances.timetable import clock
from runcut.problems.transit.report.gtfs.packing import pack
from runcut.problems.transit.report.gtfs.rows import Rows
from tests.instances.feeds import DATES, FILES, MONDAY, extra, write_feed


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


FEED = zipped({f"{name}.txt": text for name, text in FILES.items()})


def test_a_deviated_route_is_kept_if_both_its_ends_are_timed_stops(tmp_path):
    times = (
        "trip_id,arrival_time,departure_time,stop_id,stop_sequence,location_id,start_pickup_drop_off_window\n"
        "out,8:00,8:00,007,1,,\nout,,,,2,area,8:00\nout,8:15,8:15,M,3,,\nout,8:30,8:30,B,4,,\n"
        "back,9:00,9:00,B,1,,\nback,9:10,9:10,M,2,,\nback,,,,3,area,9:10\n"
    )
    timetable = read_gtfs(write_feed(tmp_path, stop_times=times), calls_at=["M"], detour=1)
    (trip,) = timetable.trips
    assert (trip.id, clock(trip.start), clock(trip.end), trip.calls) == (
        "out",
        "08:00",
        "08:30",
        (("M", 29700),),
    )
    assert trip.km == pytest.approx(11.12, abs=0.01)
    assert [warning.cases for warning in timetable.warnings] == [("out",), ("back",)]


def test_a_feed_of_on_demand_routes_alone_says_how_to_plan_it(tmp_path):
    with pytest.raises(InputError, match=r"route_type 715 \('R'\).*instance.routes"):
        read_gtfs(write_feed(tmp_path, routes="route_id,route_type\nR,715\n"))


def test_the_sixtieth_second_is_the_next_minute(tmp_path):
    feed = write_feed(tmp_path, stop_times=FILES["stop_times"].replace("9:30:00", "9:59:60"))
    assert clock(read_gtfs(feed).trips[-1].end) == "10:00"
    with pytest.raises(InputError, match="9:59:61"):
        read_gtfs(write_feed(tmp_path, stop_times=FILES["stop_times"].replace("9:30:00", "9:59:61")))


def test_quotes_that_are_not_doubled_shift_no_cell(tmp_path):
    trips = 'route_id,service_id,trip_id,trip_headsign,block_id,shape_id\nR,week,out,"To "B", east",7,\n'
    stops = FILES["stops"].replace("Bridge", '"The "New" Bridge, "A", west"')
    timetable = read_gtfs(write_feed(tmp_path, trips=trips, stops=stops))
    assert (timetable.trips[0].block, timetable.stops[1].name) == ("7", 'The "New" Bridge, "A", west')
    assert Rows(Feed(tmp_path), "trips.txt", "trip_id").rows == [
        ["R", "week", "out", 'To "B", east', "7", ""]
    ]


def test_one_zip_in_a_zip_is_read_and_copied_and_several_are_named(tmp_path):
    path = tmp_path / "download.zip"
    path.write_bytes(zipped({"readme.txt": "", "data/bus.zip": FEED}))
    assert read_gtfs(path) == read_gtfs(write_feed(tmp_path / "plain"))
    assert zipfile.ZipFile(io.BytesIO(pack(Feed(path), {}))).read("trips.txt").decode() == FILES["trips"]
    path.write_bytes(zipped({"bus.zip": FEED, "ferry.zip": FEED}))
    with pytest.raises(InputError, match=r"\('bus.zip', 'ferry.zip'\); unzip it, and give the one"):
        read_gtfs(path)


def test_deflate64_is_named_with_what_to_do(tmp_path):
    data, entry = bytearray(FEED), -1
    while (entry := data.find(b"PK\x01\x02", entry + 1)) >= 0:
        data[entry + 10] = 9  # The method of compression, in the zip's directory.
    (tmp_path / "big.zip").write_bytes(data)
    with pytest.raises(InputError, match=r"Deflate64.*unzip big.zip.*give the folder"):
        read_gtfs(tmp_path / "big.zip")


def test_copies_within_one_service_do_not_outweigh_another_days_trips(tmp_path):
    runs = [("week", "twin1", 12), ("week", "twin2", 12), ("week", "twin3", 12)]
    runs += [("sat", f"sat{hour}", hour) for hour in range(8, 12)]
    files = extra(
        calendar="sat,0,0,0,0,0,1,0,20250106,20250131\n",
        trips="".join(f"R,{service},{trip},,\n" for service, trip, _ in runs),
        stop_times="".join(f"{trip},{h}:00,{h}:00,M,1\n{trip},{h}:20,{h}:20,B,2\n" for _, trip, h in runs),
    )
    assert read_gtfs(write_feed(tmp_path, **files)).date == datetime.date(2025, 1, 11)


@pytest.mark.parametrize(
    ("more", "day", "count"), [(False, MONDAY + datetime.timedelta(7), 2), (True, MONDAY, 5)]
)
def test_a_day_is_not_the_busiest_by_copies(tmp_path, more, day, count):
    """An old period overlaps the new one for a week. Only with a trip of its own is that week busier."""
    copies = FILES["stop_times"].partition("\n")[2].replace("out", "out2").replace("back", "back2")
    files = extra(
        calendar="old,1,1,1,1,1,0,0,20250106,20250110\n",
        trips="R,old,out2,,\nR,old,back2,,\n" + "R,old,own,,\n" * more,
        stop_times=copies + "own,12:00,12:00,M,1\nown,12:20,12:20,B,2\n" * more,
    )
    timetable = read_gtfs(write_feed(tmp_path, **files))
    assert (timetable.date, len(timetable.trips)) == (day, count)


LINKS = "from_trip_id,to_trip_id,transfer_type\n"


def test_a_link_is_read_however_its_number_is_written(tmp_path):
    assert read_gtfs(write_feed(tmp_path, transfers=LINKS + "out,back,4E+00\n")).through == (("out", "back"),)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"transfers": LINKS + "out,back,n/a\nback,out,1\n"}, "type is not 0 to 5, ignored: 1 (line 2)"),
        ({"transfers": LINKS + "out,Back,4\n"}, "not in trips.txt, ignored: 1 (line 2)"),
        ({"transfers": "", "frequencies": "\n"}, "empty, read as having no rows: 2"),
        ({"calendar_dates": DATES + ",20250106,2\n"}, "rows with no service_id: 1 (line 2)"),
        ({"calendar_dates": DATES + "lost,20250106,2\n", **extra(trips="R,lost,x,,\n")}, "in no calendar"),
    ],
)
def test_a_damaged_link_or_calendar_is_not_passed_over_in_silence(tmp_path, files, words):
    (warning,) = read_gtfs(write_feed(tmp_path, **files)).warnings
    assert words in warning
