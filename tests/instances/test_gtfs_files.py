"""Feeds as they are packed and saved, and those that are refused."""

import csv
import gzip
import io
import re
import zipfile

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from runcut.instances.errors import InputError
from runcut.instances.gtfs import read_gtfs, scan
from tests.instances.feeds import CALENDAR, FILES, FREQUENCIES, STOPS, TRIPS, extra, write_feed


@pytest.fixture
def clean(tmp_path):
    return read_gtfs(write_feed(tmp_path / "clean"))


def zipped(*folders):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for folder in folders:
            for name, text in FILES.items():
                archive.writestr(f"{folder}{name}.txt", text)
    return data.getvalue()


def quoted(text):
    out = io.StringIO()
    csv.writer(out, quoting=csv.QUOTE_ALL).writerows(csv.reader(text.splitlines()))
    return out.getvalue()


@pytest.mark.parametrize(
    "data",
    [zipped(""), gzip.compress(zipped("")), zipped("feed/", "__MACOSX/feed/"), zipped("old/", "")],
    ids=["zip", "gzipped", "inner folder", "top level first"],
)
def test_a_zip_reads_as_the_folder_does(tmp_path, clean, data):
    (tmp_path / "feed").write_bytes(data)
    assert read_gtfs(tmp_path / "feed") == clean


def test_members_may_be_gzipped_and_one_folder_down(tmp_path, clean):
    folder = write_feed(tmp_path / "outer/inner", stops=None)
    (folder / "stops.txt.gz").write_bytes(gzip.compress(FILES["stops"].encode()))
    assert read_gtfs(folder.parent) == clean


SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last newline": str.rstrip,
    "spaces": lambda text: text.replace(",", " , "),
    "wide padding": lambda text: text.replace(",", "," + " " * 200),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n , ,\n"),
    "quoted": quoted,
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "header case": lambda text: text.split("\n")[0].title().replace("_", " ") + text[text.index("\n") :],
}


@pytest.mark.parametrize("form", SAVED)
def test_the_way_a_file_is_saved_changes_nothing(tmp_path, clean, form):
    assert (
        read_gtfs(write_feed(tmp_path, **{name: SAVED[form](text) for name, text in FILES.items()})) == clean
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"stops": FILES["stops"].encode("latin-1")}, "not UTF-8, read as Windows-1252 or Latin-1: 1"),
        ({"stops": FILES["stops"].encode().replace(b"Mill", b"M\x81ll")}, "not UTF-8"),
        (extra(stop_times="Back,9:40:00,,M,3\n"), "trip_ids that are not in trips.txt, ignored: 1 ('Back')"),
        ({"stops": "Our stops\n" + FILES["stops"]}, "lines above the header"),
        (
            {"stops": FILES["stops"] * 2},
            "stops.txt: duplicate rows, ignored: 4 (line 5, line 6, line 7, ...)",
        ),
        (extra(stop_times="out,,,M,2\n"), "stop_times.txt: duplicate rows, ignored: 1 (line 7)"),
        ({"trips": TRIPS + "R,week,out,01\nR,week,back,01,,\n"}, "missing or spare cells at the end: 2"),
    ],
)
def test_mended_files_give_the_same_trips_and_a_warning(tmp_path, clean, changes, words):
    timetable = read_gtfs(write_feed(tmp_path, **changes))
    assert (timetable.trips, timetable.stops) == (clean.trips, clean.stops)
    (warning,) = timetable.warnings
    assert words in warning


def test_quoted_cells_may_hold_commas_quotes_and_line_breaks(tmp_path):
    stops = STOPS + 'M,"Two\nlines",50,8,\n007,"Quay, ""east""",50,8,\nB,Bridge,north,8,\n'
    with pytest.raises(InputError, match="line 5: stop_lat"):
        read_gtfs(write_feed(tmp_path, stops=stops))
    assert read_gtfs(write_feed(tmp_path, stops=stops.replace("north", "50"))).stops[0].name == 'Quay, "east"'


def test_a_file_read_in_many_chunks_keeps_its_rows_and_line_numbers(tmp_path, clean, monkeypatch):
    monkeypatch.setattr(scan, "_CHUNK_BYTES", 30)
    assert read_gtfs(write_feed(tmp_path)) == clean
    with pytest.raises(InputError, match="line 7: arrival_time"):
        read_gtfs(write_feed(tmp_path, **extra(stop_times="back,noon,,M,3\n")))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"stops": None}, "the feed has no stops.txt"),
        ({"trips": None}, "not a GTFS feed"),
        ({"calendar": None}, "neither calendar.txt nor calendar_dates.txt"),
        ({"stops": ""}, "stops.txt: the file is empty"),
        ({"stops": b"PK\x03\x04\0\0"}, "stops.txt: not a text file"),
        ({"trips": TRIPS}, "trips.txt: the file has no trips"),
        ({"routes": "route_id,kind\nR,3\n"}, "routes.txt, line 1: the header has no column route_type"),
        ({"routes": "route_id,route_type,route_type\nR,3,2\n"}, "route_type is there twice"),
        ({"routes": "route_id,route_type\nR,2\n"}, "no route is a bus route"),
        ({"calendar": CALENDAR + "week,1,1,1,1,1,0,0,01/02/2025,20250131\n"}, "line 2: start_date should be"),
        ({"calendar": CALENDAR + "week,0,0,0,0,0,0,0,20250101,20250131\n"}, "no bus trips run on any date"),
        (extra(trips="R,week,out,02,\n"), "line 4: trip_id 'out' is also on line 2"),
        (extra(stops="B,Bridge,51,8,\n"), "line 5: stop_id 'B' is also on line 4"),
        (extra(stops="Q,Quay, east,50,8,P\n"), "line 5: 6 cells under a header of 5"),
        (extra(stops='Q,"Quay,50,8,\nP,Pier,50,8,\n'), "line 5: not valid CSV"),
        (extra(stop_times="back,9:61:00,,M,3\n"), "line 7: arrival_time should be a time"),
        (extra(stop_times="back,9:40:00,,Z,3\n"), "there is no stop 'Z', a terminal of trip 'back'"),
        (extra(stop_times="back,9:40:00,,,3\n"), "line 7: stop_id is blank"),
        ({"stops": STOPS + "007,,,,\nB,,50,8,\n"}, "line 2: stop '007' is a terminal and has no coordinates"),
        ({"stops": STOPS + "007,,nan,8,\nB,,50,8,\n"}, "line 2: stop_lat should be degrees"),
        ({"frequencies": FREQUENCIES + "out,6:00,7:00,0\n"}, "line 2: headway_secs should be above 0"),
        ({"frequencies": FREQUENCIES + "out,0:00,999:00,1\n"}, "line 2: over 2,000,000 departures"),
    ],
)
def test_a_bad_feed_is_refused_with_its_cause(tmp_path, changes, words):
    with pytest.raises(InputError, match=re.escape(words)) as error:
        read_gtfs(write_feed(tmp_path, **changes))
    assert str(tmp_path) in str(error.value)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"<html>", "not a GTFS feed"),
        (zipped("")[:-30], "damaged or cut short"),
        (zipped("").replace(b"Bridge", b"Fridge"), "stops.txt: cannot be unzipped"),
        (zipped("north/", "south/"), "several feeds"),
    ],
    ids=["html", "cut short", "bad checksum", "two feeds"],
)
def test_a_bad_zip_is_refused(tmp_path, data, words):
    (tmp_path / "feed.zip").write_bytes(data)
    with pytest.raises(InputError, match=words):
        read_gtfs(tmp_path / "feed.zip")


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from(list(FILES)),
    st.integers(0, 200),
    st.integers(0, 30),
    st.text(',;"\r\n :-09éB', max_size=4),
)
def test_a_mangled_file_gives_a_timetable_or_an_error_that_names_the_feed(tmp_path, name, at, cut, text):
    at %= len(FILES[name])
    feed = write_feed(tmp_path, **{name: FILES[name][:at] + text + FILES[name][at + cut :]})
    try:
        outcome = read_gtfs(feed).trips
    except InputError as error:
        outcome = str(error).startswith(str(feed))
    assert outcome
