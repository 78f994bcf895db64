"""Ordinary ways to lay out a table: footnotes, other headers, times with no colon, repeated ids, several sheets."""

import pytest

import runcut
from runcut.instances.tables.source import File
from runcut.problems.common.table_starter import survey
from runcut.problems.transit.read.tables import read_bus_tables
from tests.instances.sheets import SCHOOL_STOPS, STOPS, STUDENTS, TRIPS, load, workbook


def trips_at(*spans, header="start,end"):
    return f"from,to,{header}\n" + "".join(f"007,B,{span}\n" for span in spans)


def minutes_of(problem):
    return [(trip.start // 60, trip.end // 60) for trip in problem.timetable.trips]


@pytest.mark.parametrize(
    "foot",
    [
        "* not in August,,,,,,\n",
        "\nValid from May\nPrinted by the depot office\n",
        "Total,,,,,,1261.5\n(a) calls at the mill, on request\n",
        "Source: spring timetable\n",
        "\nNotes:\nS = Saturdays too\n",
    ],
)
def test_footnotes_are_left_out_with_a_warning(tmp_path, foot):
    timetable = load(tmp_path, trips=TRIPS + foot).timetable
    assert [trip.id for trip in timetable.trips] == ["t1", "t2"]
    assert any("footnotes, left out" in warning for warning in timetable.warnings)


@pytest.mark.parametrize("foot", ["t3,,,,,,\n", "\nSaturday trips\nt3,7,B,007,10:00,10:30,9\n"])
def test_an_unfinished_row_or_a_heading_is_no_footnote(tmp_path, foot):
    with pytest.raises(runcut.InputError, match="it is blank"):
        load(tmp_path, trips=TRIPS + foot)


@pytest.mark.parametrize(
    "header",
    [
        "Start Location,End Location,Start Time,End Time",
        "departure_stop,arrival_stop,departure,arrival",
        "First stop,Last stop,Dep,Arr",
        "Start,End,Start time,End time",
    ],
)
def test_other_headers_for_the_ends_of_a_trip(tmp_path, header):
    (trip,) = load(tmp_path, trips=f"{header}\nB,007,07:00,07:40\n").timetable.trips
    assert (trip.origin, trip.destination, trip.start, trip.end) == ("B", "007", 25200, 27600)


def test_trip_numbers_that_repeat_take_their_route_and_direction(tmp_path):
    rows = ("1,7,out,007,B,07:00,07:30", "1,9,out,007,B,08:00,08:30", "1,9,in,B,007,09:00,09:30")
    for count, ids in ((2, ["7-1", "9-1"]), (3, ["7-out-1", "9-out-1", "9-in-1"])):
        trips = "\n".join(("trip,route,direction,from,to,start,end", *rows[:count]))
        assert [trip.id for trip in load(tmp_path, trips=trips).timetable.trips] == ids
    with pytest.raises(runcut.InputError, match="is also in row"):
        load(tmp_path, trips=f"{trips}\n{rows[0]}")


@pytest.mark.parametrize(
    ("trips", "minutes"),
    [
        (trips_at("715,745", "1300,1330"), [(435, 465), (780, 810)]),
        (trips_at("0935,1005"), [(575, 605)]),
        (trips_at("712,748", header="start (hhmm),end (hhmm)"), [(432, 468)]),
        (trips_at("712,748", header="start (min),end (min)"), [(712, 748)]),
        (
            trips_at(*(f"{hour}07,{hour}52" for hour in range(7, 12))),
            [(60 * hour + 7, 60 * hour + 52) for hour in range(7, 12)],
        ),
    ],
)
def test_times_with_no_colon(tmp_path, trips, minutes):
    assert minutes_of(load(tmp_path, trips=trips)) == minutes


@pytest.mark.parametrize("spans", [("540,600", "720,840"), ("715,745", "1300,1330", "480,495")])
def test_times_that_may_be_minutes_are_refused_with_both_readings(tmp_path, spans):
    with pytest.raises(runcut.InputError, match=r"\(hhmm\) if it means .*\(min\) if it means"):
        load(tmp_path, trips=trips_at(*spans))


@pytest.mark.parametrize("form", ["00\\:00", '0":"00', "00\\.00"])
def test_a_number_that_excel_shows_as_a_time(tmp_path, form):
    def show_as_times(book):
        for cell in book["trips"][2][2:]:
            cell.number_format = form

    trips = [("from", "to", "start", "end"), ("B", "007", 712, 1303)]
    path = workbook(tmp_path / "day.xlsx", show_as_times, trips=trips, stops=STOPS)
    assert minutes_of(runcut.load({"problem": "blocks", "instance": {"path": path}})) == [(432, 783)]


@pytest.mark.parametrize("names", [("School trips", "Holiday trips"), ("School", "Holiday")])
def test_the_config_names_one_of_several_sheets(tmp_path, names):
    sheets = dict(zip(names, (TRIPS, TRIPS.replace("t1", "h1").replace("t2", "h2")), strict=True))
    path = workbook(tmp_path / "year.xlsx", stops=STOPS, **sheets)
    config = {"problem": "blocks", "instance": {"path": path}}
    with pytest.raises(runcut.InputError, match=r"sheets: \{trips: 'School"):
        runcut.load(config)
    for paths in (path, {"trips": path, "stops": path}):
        problem = runcut.load(config, {"instance.sheets.trips": names[1].lower(), "instance.path": paths})
        assert [trip.id for trip in problem.timetable.trips] == ["h1", "h2"]
        assert problem.matrix is None
    with pytest.raises(runcut.InputError, match=r"there is no sheet 'Sunday'; it has .*'Holiday"):
        runcut.load(config, {"instance.sheets.trips": "Sunday"})
    assert (
        survey([File(path)], lambda files: read_bus_tables(files).timetable.warnings)
        .keys[0]
        .startswith(f'  sheets: {{trips: "{names[0]}"}}')
    )


@pytest.mark.parametrize(
    ("header", "ids"), [("order no", ["41", "42", "43"]), ("remark", ["Mill/1", "Mill/2", "Forge"])]
)
def test_a_customer_may_have_several_orders(tmp_path, header, ids):
    customers = f"customer,{header},x,y,demand\ndepot,,0,0,\nMill,41,3,4,2\nMill,42,3,4,5\nForge,43,0,6,1\n"
    problem = load(tmp_path, "truck", customers=customers)
    assert [each.id for each in problem.customers] == ids
    assert [(each.name, each.demand) for each in problem.customers] == [
        ("Mill", 2),
        ("Mill", 5),
        ("Forge", 1),
    ]


def test_a_folder_of_text_files_is_tables(tmp_path):
    (tmp_path / "Stops.txt").write_text(SCHOOL_STOPS.replace(",", "\t"))
    (tmp_path / "Pupils 2031.txt").write_text(STUDENTS.replace(",", "\t"))
    problem = runcut.load({"problem": "school", "instance": {"path": tmp_path}})
    assert [student.id for student in problem.students] == ["ann", "bo"]
