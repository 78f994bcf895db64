"""The plausibility pass as users meet it: in feeds, tables, configs and problems built in Python."""

import pytest
import yaml

import runcut
from runcut import (
    BlocksProblem,
    Customer,
    Depot,
    InputError,
    Stop,
    Timetable,
    TravelMatrix,
    Trip,
    TruckDepot,
    TruckProblem,
)
from runcut.instances.gtfs import read_gtfs
from runcut.problems.common.doubts import new_doubts
from runcut.problems.common.starter import starter_config
from tests.instances.feeds import STOPS, TIMES, TRIPS, extra, write_feed
from tests.instances.sheets import load

END_TO_END = 11.12  # The km between the terminals of the tiny feed.
TERMINALS = "id,lat,lon,parent\nquay,53.55,9.97,\nzoo,53.6,9.94,\n"
SHOPS = "id,lat,lon\ndepot,45.07,7.68\nbar,45.3,7.7\ncafe,45.3001,7.7\n"


def only(warnings, words):
    (found,) = [warning for warning in warnings if words in warning]
    return found


def stops_with(mill="50.05,8", bridge="50.1,8"):
    return STOPS + f"007,,50,8,\nM,,{mill},\nB,,{bridge},\n"


def shaped(folder, *points, **changes):
    rows = "".join(f"way,{point},{number}\n" for number, point in enumerate(points))
    shapes = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n" + rows
    return read_gtfs(
        write_feed(folder, trips=TRIPS + "R,week,out,,way\nR,week,back,,way\n", shapes=shapes, **changes)
    )


@pytest.mark.parametrize("mill", ["0,0", "-90,360", "999,999", "-1,-1", "8,50.05", "51.05,8"])
def test_a_stop_on_the_way_with_false_coordinates_adds_no_km(tmp_path, mill):
    day = read_gtfs(write_feed(tmp_path, stops=stops_with(mill)), detour=1)
    assert day.trips[0].km == pytest.approx(END_TO_END, abs=0.01)
    assert "'M' (stops.txt, line 3)" in only(day.warnings, "skipped")


@pytest.mark.parametrize(
    ("points", "words"),
    [
        (["50,8", "0,0", "50.1,8"], "'way' (shapes.txt, line 3)"),
        (["50,8", "50.1,8", "0,0"], "'way' (shapes.txt, line 4)"),
        (["50,8", "-90,360", "50.1,8"], "'way' (shapes.txt, line 3)"),
        (["50,8", "50.05,9", "50.1,8"], "'way' (shapes.txt, line 3)"),
        (["49.9,8", "50.3,8"], "11.1 of 44.5 km"),
    ],
)
def test_spikes_and_overruns_of_a_shape_add_no_km(tmp_path, points, words):
    day = shaped(tmp_path, *points)
    assert [trip.km for trip in day.trips] == pytest.approx([END_TO_END] * 2, abs=0.01)
    assert len(day.warnings) == 1
    assert words in day.warnings[0]


def test_a_shape_that_stops_short_gives_way_to_the_stops(tmp_path):
    day = shaped(tmp_path, "50,8", "50.02,8")
    assert day.trips[0].km == pytest.approx(1.3 * END_TO_END, abs=0.01)
    assert only(day.warnings, "too short")


@pytest.mark.parametrize("bridge", ["0,0", "8,50.1"])
def test_a_sound_shape_outweighs_a_false_terminal(tmp_path, bridge):
    day = shaped(tmp_path, "50,8", "50.1,8", stops=stops_with(bridge=bridge))
    assert day.trips[0].km == pytest.approx(END_TO_END, abs=0.01)


@pytest.mark.parametrize("lost", ["0,0", "8,50.1"])
def test_a_false_terminal_is_named_and_moves_no_guessed_depot(tmp_path, lost):
    more = extra(
        stops=f"X,,{lost},\n", trips="R,week,odd,,\n", stop_times="odd,11:00:00,,B,1\nodd,11:30:00,,X,2\n"
    )
    feed = write_feed(tmp_path / "feed", **more)
    (written,) = yaml.safe_load(starter_config(feed, tmp_path / "runcut.yaml"))["depots"]
    problem = runcut.load({"problem": "blocks", "instance": {"path": feed}})
    assert (written["lat"], written["lon"]) == (problem.depots[0].lat, problem.depots[0].lon) == (50.06, 8)
    assert "'X' (stops.txt, line 5)" in only(problem.timetable.warnings, "far from all others")


def test_a_station_does_not_join_terminals_that_are_far_apart(tmp_path):
    feed = write_feed(
        tmp_path / "feed", stops=STOPS + "hub,,50,8,\n007,,50,8,hub\nM,,50.05,8,\nB,,50.1,8,hub\n"
    )
    stops = TERMINALS.replace(",\n", ",hub\n")
    for problem in (
        runcut.load({"problem": "blocks", "instance": {"path": feed}}),
        load(tmp_path, stops=stops, trips="from,to,start,end\nquay,zoo,08:00,08:30\n"),
    ):
        assert len(problem._places.names) == 3
        assert "'hub'" in only(problem.timetable.warnings, "far apart, ignored")


def test_a_feed_names_repeated_and_impossible_trips_by_their_lines(tmp_path):
    more = extra(
        trips="R,week,copy,,\nR,week,rocket,,\n",
        stop_times="copy,9:00:00,,B,1\ncopy,9:30:00,,007,2\nrocket,10:00:00,,B,1\nrocket,10:01:00,,007,2\n",
    )
    day = read_gtfs(write_feed(tmp_path, **more))
    assert len(day.trips) == 4
    assert "'copy' (trips.txt, line 4) repeats 'back' (trips.txt, line 3)" in only(day.warnings, "repeat")
    assert "'rocket' (trips.txt, line 5)" in only(day.warnings, "km/h")


def test_a_table_names_repeated_and_impossible_trips_by_their_rows_and_only_once(tmp_path):
    trips = "id,from,to,start,end,km\na,quay,zoo,08:00,08:30,7\nb,quay,zoo,08:00,08:30,7\nc,zoo,quay,09:00,09:30,700\n"
    problem = load(tmp_path, stops=TERMINALS, trips=trips)
    assert "'b' (trips.csv, row 3) repeats 'a' (trips.csv, row 2)" in only(
        problem.timetable.warnings, "repeat"
    )
    assert "'c' (trips.csv, row 4): 700.0 km in 30 min" in only(problem.timetable.warnings, "km/h")
    assert new_doubts(problem) == []


def test_two_buses_that_the_agency_puts_on_one_trip_are_no_repeat(tmp_path):
    rows = [f"{trip},quay,zoo,08:00,08:30,{block}" for trip, block in zip("abc", "122", strict=True)]
    problem = load(tmp_path, stops=TERMINALS, trips="\n".join(["id,from,to,start,end,block", *rows]))
    (case,) = only(problem.timetable.warnings, "repeat").cases
    assert case == "'c' (trips.csv, row 4) repeats 'b' (trips.csv, row 3)"


def test_copies_do_not_make_a_date_of_a_table_the_busiest(tmp_path):
    rows = ["2025-03-03,quay,zoo,08:00,08:30"] * 3 + [f"2025-03-04,quay,zoo,{h}:00,{h}:30" for h in (10, 11)]
    problem = load(tmp_path, stops=TERMINALS, trips="\n".join(["date,from,to,start,end", *rows]))
    assert str(problem.timetable.date) == "2025-03-04"


@pytest.mark.parametrize(("arrival", "start", "words"), [("00:10", 88800, "moved"), ("23:55", 2400, "kept")])
def test_a_trip_after_midnight_ends_the_day_if_another_wraps(tmp_path, arrival, start, words):
    spans = {"am": ("07:00", "07:30"), "pm": ("23:30", arrival), "owl": ("00:40", "01:10")}
    rows = "".join(f"{trip},quay,zoo,{leaves},{arrives}\n" for trip, (leaves, arrives) in spans.items())
    times = "".join(f"{trip},{a}:00,,007,1\n{trip},{b}:00,,B,2\n" for trip, (a, b) in spans.items())
    listed = TRIPS + "".join(f"R,week,{trip},,\n" for trip in spans)
    for day in (
        load(tmp_path, stops=TERMINALS, trips="id,from,to,start,end\n" + rows).timetable,
        read_gtfs(write_feed(tmp_path / "feed", trips=listed, stop_times=TIMES + times)),
    ):
        assert {trip.id: (trip.start, trip.end) for trip in day.trips}["owl"] == (start, start + 1800)
        assert only(day.warnings, f"after midnight, {words}").cases[0].startswith("'owl' (trips.")


def test_a_swapped_depot_in_a_table_of_its_own_is_named(tmp_path):
    customers = SHOPS.replace("depot", "deli")
    problem = load(tmp_path, "truck", customers=customers, depot="id,lat,lon\nyard,7.68,45.07\n")
    assert "'yard' (depot.csv, row 2)" in only(problem.warnings, "swapped")
    assert new_doubts(problem) == []


def test_a_latitude_out_of_range_suggests_a_swap(tmp_path):
    with pytest.raises(InputError, match=r"row 5.*swapped"):
        load(tmp_path, "truck", customers=SHOPS + "diner,-122.3,47.6\n")


def test_a_placeholder_in_a_table_is_blank(tmp_path):
    customers = "id,lat,lon\ndepot,45.07,7.68\nbar,-90,360\n"
    with pytest.raises(InputError, match="row 3: it has no coordinates"):
        load(tmp_path, "truck", customers=customers)
    problem = load(tmp_path, "truck", customers=customers, travel="from,to,km\ndepot,bar,12\n")
    assert (problem.customers[0].x, problem.distances[0, 1]) == (None, 12)


def test_a_repeated_row_is_named_but_twins_are_not(tmp_path):
    students = "id,name,x,y\n1,Ann Li,30,41\n2,Bo Li,30,41\n3,Ann Li,30,41\n"
    warning = only(load(tmp_path, "school", students=students).warnings, "repeat")
    assert warning.cases == ("'3' (students.csv, row 4) repeats '1' (students.csv, row 2)",)


def test_a_far_student_is_named_and_does_not_set_the_guessed_walk(tmp_path):
    stops = SHOPS.replace("depot", "school")
    problem = load(tmp_path, "school", stops=stops, students="id,lat,lon\nann,45.304,7.7\nbo,7.7,45.3\n")
    assert "'bo' (students.csv, row 3)" in only(problem.warnings, "swapped")
    assert (
        yaml.safe_load(starter_config(tmp_path, tmp_path / "runcut.yaml"))["rules"]["max_walk_distance"]
        == 0.7
    )


def test_hours_in_a_matrix_are_an_error_with_no_unit_and_named_under_a_wrong_one(tmp_path):
    travel = "from,to,km,time\ndepot,bar,30,0.5\ndepot,cafe,30,1.5\n"
    with pytest.raises(InputError, match=r"row 2.*speed of 2,400 km/h.*\(h\)"):
        load(tmp_path, "truck", customers=SHOPS, travel=travel)
    problem = load(tmp_path, "truck", customers=SHOPS, travel=travel.replace("time", "minutes"))
    assert "'depot' to 'cafe' (travel.csv, row 3): 30.0 km in 1.5 min" in only(problem.warnings, "km/h")
    problem = load(tmp_path, "truck", customers=SHOPS, travel=travel.replace("time", "time (h)"))
    assert problem.durations[0, 1] == 1800
    assert not any("km/h" in warning for warning in problem.warnings)


@pytest.mark.parametrize(("header", "matrix"), [("distance (m)", "distances"), ("seconds", "durations")])
def test_a_negative_value_is_0_only_between_neighbours(tmp_path, header, matrix):
    problem = load(
        tmp_path, "truck", customers=SHOPS, travel=f"from,to,{header}\nbar,cafe,-3.5\ncafe,bar,12\n"
    )
    assert getattr(problem, matrix)[1, 2] == 0
    assert "'bar' to 'cafe' (travel.csv, row 2)" in only(problem.warnings, "negative")
    with pytest.raises(InputError, match=r"row 2.*'-1' should be from 0"):
        load(tmp_path, "truck", customers=SHOPS, travel=f"from,to,{header}\ndepot,cafe,-1\n")


@pytest.mark.parametrize("problem", ["blocks", "school", "truck", "feed"])
@pytest.mark.parametrize(
    "text",
    ['{"durations": [[0, 60], [60, 0]]}', "[\n [0, 6],\n [6, 0]\n]", "", "from,to,km\n", "0 6 6 0", None],
)
def test_a_named_matrix_that_gives_nothing_is_an_error(tmp_path, problem, text):
    matrix, tables = tmp_path / "router.out", tmp_path / "tables"
    matrix.mkdir() if text is None else matrix.write_text(text)
    tables.mkdir()
    keys = {"instance.matrix": str(matrix)}
    if problem == "feed":
        problem, keys = "blocks", keys | {"instance.path": str(write_feed(tmp_path / "feed"))}
    with pytest.raises(InputError, match=r"router\.out: (.*travel matrix|it is empty)"):
        load(tables, problem, keys)


def test_a_bus_problem_built_in_python_is_tested_when_it_is_solved():
    stops = [Stop("quay", 53.55, 9.97), Stop("zoo", 53.6, 9.94)]
    trips = [Trip(name, "quay", "zoo", 30_000, 31_800, 7) for name in "ab"]
    problem = BlocksProblem(
        Timetable(stops, trips),
        [Depot(name="Yard", lat=53.55, lon=-9.97)],
        matrix=TravelMatrix(["quay", "zoo"], minutes=[[0, 0.2], [12, 0]]),
    )
    warnings = runcut.solve(problem, iterations=0, workers=1).warnings
    assert "'Yard'" in only(warnings, "longitude the wrong sign")
    assert "'b' repeats 'a'" in only(warnings, "repeat")
    assert "'quay' to 'zoo'" in only(warnings, "km/h")


def test_a_truck_problem_built_in_python_is_tested_when_it_is_solved():
    customers = [Customer("bar", 7.7, 45.3), Customer("cafe", 45.2, 7.6)]
    problem = TruckProblem(customers, TruckDepot(7.68, 45.07), degrees=True)
    assert "customer 'cafe'" in only(runcut.solve(problem, iterations=1, workers=1).warnings, "swapped")
