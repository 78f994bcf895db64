"""Reading districts from tables, and writing their starter configs."""

import re

import numpy as np
import pytest

import runcut
from runcut.cli import status_of

SCHOOLS = "id,name,lat,lon,bell\nE,Elm,50,8,8:00\nO,St. Olaf,50.02,8.02,8:45 AM\n"
STUDENTS = "id,school,lat,lon\np1,E,50.01,8\np2,Elm,50.011,8\np3,O,50.01,8\n"
COUNTS = "id,lat,lon,school,students\nA,50.01,8,E,2\nB,50.03,8,O,1\n"


def write(folder, **tables):
    for name, text in ({"schools": SCHOOLS, "students": STUDENTS} | tables).items():
        if text is not None:
            (folder / f"{name}.csv").write_text(text)


def load(folder, keys=None, **tables):
    write(folder, **tables)
    config = {
        "problem": "school",
        "instance": {"path": str(folder), "speed": 30},
        "fleet": {"fixed_cost": 1000, "capacity": 40},
    }
    return runcut.load(config, overrides=keys or {})


def reach(problem):
    places, found = problem._sites.places, {}
    for catchment in problem._district.catchments:
        for student, nodes in zip(catchment.students, catchment.reach, strict=True):
            found[problem.students[student].id] = [places[catchment.places[node]].id for node in nodes]
    return found


def test_blanks_of_a_data_frame_are_no_values():
    student = runcut.Student(7, 0, 0, school=1, max_walk=np.nan, wheelchair=np.True_, address=np.nan)
    assert student == runcut.Student("7", 0, 0, school="1", wheelchair=True)
    assert runcut.School(1, 0, 0, 28_800, np.nan).dismissal is None


def test_with_no_stops_they_are_chosen_among_the_homes_of_each_school(tmp_path):
    problem = load(tmp_path, {"rules.max_walk_distance": 0.2})
    assert reach(problem) == {"p1": ["p1", "p2"], "p2": ["p1", "p2"], "p3": ["p3"]}
    assert [school.bell for school in problem.schools] == [28_800, 31_500]
    assert not problem.warnings
    assert reach(load(tmp_path)) == {"p1": ["p1"], "p2": ["p2"], "p3": ["p3"]}


def test_own_limits_and_doors_replace_the_limit_of_the_rules(tmp_path):
    students = "id,school,lat,lon,max walk (m),pickup type\n" + "".join(
        f"{row}\n"
        for row in ("p1,E,50.01,8,,corner", "p2,E,50.01,8,200,", "p3,E,50.011,8,,d2d", "p4,O,50.011,8,,")
    )
    problem = load(
        tmp_path, {"rules.max_walk_distance": 0.1}, students=students, stops="id,lat,lon\np3,50.011,8\n"
    )
    assert reach(problem) == {"p2": ["p3"], "p3": ["p3 (home)"], "p4": ["p3"]}
    assert re.search(r"no stop in reach.*'p1' \(students.csv, row 2\)", problem.warnings[0])


def test_stops_with_counts_make_numbered_students(tmp_path):
    problem = load(
        tmp_path,
        students=None,
        stops=COUNTS.replace("students", "students,wheelchairs").replace("2\n", "2,1\n"),
    )
    assert [(own.id, own.school, own.wheelchair) for own in problem.students] == [
        ("A/1", "E", False),
        ("A/2", "E", True),
        ("B/1", "O", False),
    ]


def test_one_table_may_hold_the_students_with_their_schools(tmp_path):
    head = "House Number,Street,Latitude,Longitude,School Name,School Start Time,School End Time,School Lat,School Lon"
    rows = "4,Mill Rd,50.01,8,Elm,08:00,2:30 PM,50,8\n9,Pit Rd,50.03,8,Oak,09:00,15:30,50.02,8\n"
    problem = load(tmp_path, schools=None, students=f"{head}\n{rows}")
    assert problem.schools == (
        runcut.School("Elm", 8, 50, 28_800, 52_200),
        runcut.School("Oak", 8, 50.02, 32_400, 55_800),
    )
    assert problem.students[1].address == "9 Pit Rd"


def test_a_row_for_each_bus_gives_types_and_yards(tmp_path):
    rows = ["1,60,Full,N,50,8", "2,60,Full,N,50,8", "3,60,Full,S,50.1,8", "4,12,Mini,S,50.1,8"]
    problem = load(tmp_path, buses="\n".join(["bus id,capacity,type,yard,yard lat,yard lon", *rows]))
    assert [(yard.id, yard.y) for yard in problem.yards] == [("N", 50), ("S", 50.1)]
    assert [(bus.name, bus.count, bus.capacity, bus.yard) for bus in problem.fleet.buses] == [
        ("Full at N", 2, 60, "N"),
        ("Full at S", 1, 60, "S"),
        ("Mini", 1, 12, "S"),
    ]


def test_a_matrix_gives_times_and_the_rest_are_estimated(tmp_path):
    problem = load(tmp_path, students=None, stops=COUNTS, travel="from,to,km,minutes\nA,E,2,7.5\n")
    km, seconds = problem._district.drive([2, 3], [0, 1])
    assert (km[0, 0], seconds[0, 0]) == (2, 450)
    assert seconds[1, 1] == pytest.approx(120 * km[1, 1])


@pytest.mark.parametrize("first", ["school", "0"])
def test_the_tables_of_one_school_take_the_keys_of_a_district(tmp_path, first):
    tables = {
        "stops": f"id,x,y\n{first},0,0\nA,3,4\n",
        "students": "stops\nA\n",
        "travel": "from,to,km\nA,school,7\n",
    }
    problem = load(tmp_path, {"rules.bells": {first: "08:00"}}, schools=None, **tables)
    assert problem._sites.timed
    assert problem._district.drive([1], [0])[0].tolist() == [[7]]


def test_a_bell_may_not_move_its_dismissal_past_midnight(tmp_path):
    schools = "id,lat,lon,bell,dismissal\nE,50,8,08:00,14:00\n"
    with pytest.raises(runcut.InputError, match="dismissal of school 'E' would move past midnight"):
        load(tmp_path, {"rules.bells.E": "22:00"}, schools=schools, students="lat,lon\n50.01,8\n")


def test_a_file_of_one_school_takes_a_bell(tmp_path):
    path = tmp_path / "school.json"
    path.write_text(
        '{"school": [0, 0], "stops": [{"id": "a", "x": 1, "y": 0}], "students": [{"id": "p", "x": 1, "y": 0}]}'
    )
    config = {"problem": "school", "instance": {"path": str(path)}, "rules": {"bells": {"school": "08:00"}}}
    assert runcut.load(config)._sites.schools[0].bell == 28_800


def test_a_key_of_the_fleet_that_every_bus_overrides_is_named(tmp_path):
    (warning,) = load(tmp_path, buses="name,count,capacity\nbig,3,60\n").warnings
    assert warning == "fleet.capacity has no effect where every type of bus has its own"


def test_metres_that_are_driven_as_km_are_doubted(tmp_path):
    (warning,) = load(tmp_path, schools="id,x,y,bell\nE,0,0,08:00\n", students="x,y\n3000,0\n").warnings
    assert "100 hours' drive" in warning


def test_a_student_who_cannot_arrive_in_time_is_named_with_the_row(tmp_path):
    problem = load(tmp_path, {"rules.max_ride_minutes": 20}, students=STUDENTS + "far,O,50.2,8.02\n")
    (warning,) = problem.warnings
    assert "'far' (students.csv, row 5): the shortest ride takes 52.0 minutes" in warning
    assert list(problem._district.stranded) == [3]


def test_a_short_cut_by_another_stop_keeps_a_student_within_the_longest_ride(tmp_path):
    tables = {
        "stops": COUNTS.replace(",O,", ",E,"),
        "travel": "from,to,km,minutes\nA,E,2,30\nA,B,2,4\nB,E,2,4\n",
    }
    assert not load(tmp_path, {"rules.max_ride_minutes": 8}, students=None, **tables)._district.stranded
    assert len(load(tmp_path, {"rules.max_ride_minutes": 7}, students=None, **tables)._district.stranded) == 2


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"students": STUDENTS + "p4,Ash,50,8\n"},
            r"students.csv, row 5, column B \(school\): 'Ash' is no school",
        ),
        ({"students": STUDENTS + "p4,,50,8\n"}, r"students.csv, row 5, column B \(school\): it is blank"),
        ({"students": STUDENTS + "p4,E,,\n"}, r"students.csv, row 5: the student has no coordinates"),
        ({"schools": SCHOOLS + "A,Ash,50,8,\n"}, r"schools.csv, row 4: school 'A' has no bell"),
        ({"schools": SCHOOLS + "A,Ash,,,9:00\n"}, r"schools.csv, row 4: 'A' has no coordinates"),
        ({"schools": SCHOOLS + "A,Ash,50,8,soon\n"}, r"schools.csv, row 4, column E \(bell\): 'soon'"),
        (
            {"schools": "id,lat,lon,bell,dismissal\nE,50,8,8:00,2:30\n", "students": "lat,lon\n50,8\n"},
            "row 2.*write 14:30",
        ),
        ({"schools": None, "stops": "id,lat,lon\nschool,50,8\nA,50,8.1\n"}, "row 3.*names several schools"),
        ({"schools": None}, "nothing says where the schools are"),
        (
            {"students": "school,lat,lon,bell\nE,50,8,8:00\nE,50,8,9:00\n"},
            r"row 3, column D \(bell\).*two schools",
        ),
        (
            {"students": "school,lat,lon,door\nE,50,8,perhaps\n"},
            r"row 2, column D \(door\): 'perhaps' should be",
        ),
        (
            {"students": "school,stops\nE,B\n", "stops": "id,lat,lon,school\nB,50,8,O\n"},
            "row 2: stop 'B' is for school 'O'",
        ),
        ({"stops": COUNTS}, "stops.csv, row 2.*though students.csv lists them"),
        ({"students": None, "stops": COUNTS + "C,50,8,E,1.5\n"}, "stops.csv, row 4.*whole number"),
        ({"students": None, "stops": COUNTS + "C,50,8,E,-1\n"}, "stops.csv, row 4.*should be from 0"),
        ({"buses": "capacity,yard\n9,N\n"}, "buses.csv, row 2: 'N' has no coordinates"),
        (
            {"buses": "capacity,yard\n9,S\n", "yards": "id,lat,lon\nN,50,8\n"},
            "buses.csv, row 2.*'S' is no yard",
        ),
        ({"buses": "id,capacity\n1,9\n1,9\n"}, "buses.csv, row 3.*also in row 2"),
        ({"yards": "id,x,y\nN,500,800\n"}, "yards.csv: its coordinates are of another kind"),
    ],
)
def test_bad_tables_are_named_with_the_row(tmp_path, tables, message):
    with pytest.raises(runcut.InputError, match=message):
        load(tmp_path, **tables)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rules.bells.Ash": "08:00"}, "rules.bells: 'Ash' is no school"),
        ({"rules.bells.E": 8}, "should be a time of day"),
        ({"rules.dismissals.E": "07:00"}, "not after its bell"),
        ({"fleet.min_buses": 1}, "fleet.min_buses"),
        ({"fleet.buses": [{"name": "a", "yard": "N"}]}, "'a' is at the yard 'N'"),
    ],
)
def test_bad_keys_are_named(tmp_path, keys, message):
    with pytest.raises(runcut.InputError, match=message):
        load(tmp_path, keys)


@pytest.mark.parametrize(
    ("keys", "tables", "warning"),
    [
        ({"fleet.fixed_cost": 0}, {}, "only distance counts"),
        ({"fleet": {"fixed_cost": 9}}, {"buses": ""}, "each bus has 50 seats"),
        ({"instance.speed": None}, {}, "buses drive at 30 km/h"),
        ({"instance.speed": 0.5}, {}, "no usual speed"),
        ({"rules.max_walk_distance": 400}, {}, "metres or feet"),
        ({"rules.max_late_minutes": 5}, {}, "no effect unless a school has a dismissal"),
        ({}, {"schools": SCHOOLS + "A,Ash,50,8,9:00\n"}, "schools with no students: 1 ('A')"),
        ({}, {"schools": SCHOOLS.replace("8:00", "1:00")}, "bells before 04:00"),
        ({}, {"students": "school,lat,lon,max walk\nE,50,8,0.5\nO,50,8,\n"}, "end its header with (miles)"),
        ({}, {"students": STUDENTS + "p4,E,8,50\n"}, "'p4' (students.csv, row 5) is 6,069 km away: are its"),
    ],
)
def test_doubtful_input_gets_one_warning(tmp_path, keys, tables, warning):
    (found,) = load(tmp_path, keys, **tables).warnings
    assert warning in found


def test_a_dismissal_moves_with_its_bell_unless_it_is_set(tmp_path):
    schools = "id,name,lat,lon,bell,dismissal\nE,Elm,50,8,8:00,14:00\nO,St. Olaf,50.02,8.02,9:00,15:00\n"
    keys = {"rules.bells.St. Olaf": "09:30", "rules.bells.E": "07:00", "rules.dismissals.E": "12:00"}
    times = [
        (own.bell / 3600, own.dismissal / 3600)
        for own in load(tmp_path, keys, schools=schools)._sites.schools
    ]
    assert times == [(7, 12), (9.5, 15.5)]


def test_one_school_with_no_new_key_is_no_district(tmp_path):
    tables = {"school": "id,lat,lon,bell\nE,50,8,8:00\n", "stops": "id,lat,lon\nA,50.01,8\n", "schools": None}
    tables["students"] = "id,stops,school,address\np1,A,E,4 Mill Rd\n"
    assert not load(tmp_path, {"fleet.fixed_cost": 0}, **tables)._is_district
    assert load(tmp_path, **tables)._sites.timed


@pytest.mark.parametrize(
    "tables", [{}, {"students": None, "stops": COUNTS}, {"stops": "id,lat,lon\nA,50.01,8\n"}]
)
def test_init_writes_a_config_under_which_everyone_can_be_served(tmp_path, tables):
    write(tmp_path, **tables)
    assert status_of(["init", str(tmp_path), "--out", str(tmp_path / "plans")]) == 0
    problem = runcut.load(tmp_path / "plans" / "runcut.yaml")
    assert (problem.rules.max_ride_minutes, problem.fleet.fixed_cost, problem.warnings) == (60, 100_000, ())


@pytest.mark.parametrize("options", [[], ["--excel"]])
def test_the_template_of_a_district_reads_with_no_warning(tmp_path, options):
    assert (
        status_of(["init", "--problem", "school", "--preset", "district", "--out", str(tmp_path), *options])
        == 0
    )
    problem = runcut.load(tmp_path / "runcut.yaml")
    assert (len(problem._district.services), len(problem.fleet.buses), problem.warnings) == (4, 2, ())
