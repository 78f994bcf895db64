"""What the tables of each problem mean."""

import re

import numpy as np
import pytest
from click.testing import CliRunner

import runcut
from runcut import InputError
from runcut.cli.starting import init
from runcut.problems.common.starter import starter_config
from tests.instances.sheets import CUSTOMERS, SCHOOL_STOPS, STOPS, STUDENTS, load, workbook

SHUTTLE = "from,to,start,duration\nA,B,08:00,30\nB,A,09:00,0:30\n"
PLANE = "id,x (m),y (m),type\nA,0,0,\nB,3000,4000,\nYard,0,1000,depot\n"


@pytest.mark.parametrize(
    ("problem", "excel"),
    [
        ("blocks", True),
        ("duties", False),
        ("integrated", False),
        ("school", True),
        ("truck", True),
        ("truck", False),
    ],
)
def test_a_template_solves_as_it_is(tmp_path, problem, excel):
    arguments = ["--problem", problem, "--out", str(tmp_path), *["--excel"] * excel]
    assert CliRunner().invoke(init, arguments).exit_code == 0
    plan = runcut.solve(tmp_path / "runcut.yaml", iterations=0, workers=1)
    assert (plan.problem, plan.unserved) == (problem, ())
    assert all(warning.startswith("travel matrix: pairs with no") for warning in plan.warnings)
    (tmp_path / "runcut.yaml").unlink()
    assert "exists already" in str(CliRunner().invoke(init, arguments).exception)


@pytest.mark.parametrize("problem", ["blocks", "school", "truck"])
def test_a_starter_config_finds_the_problem_in_a_user_s_tables(tmp_path, problem):
    stops = {"stops": STOPS.replace("id,", "stop_id,")} if problem == "blocks" else {}
    load(tmp_path, problem, **stops)
    config = tmp_path / "runcut.yaml"
    config.write_text(starter_config(tmp_path, config))
    assert runcut.load(config).name == problem


def test_plane_coordinates_and_a_marked_depot(tmp_path):
    problem = load(tmp_path, keys={"travel.detour": 1}, trips=SHUTTLE, stops=PLANE)
    assert [(trip.id, trip.end, trip.km) for trip in problem.timetable.trips] == [
        ("1", 30600, 5),
        ("2", 34200, 5),
    ]
    assert runcut.solve(problem).cost == pytest.approx(200 + 2)
    moved = {"travel.detour": 1, "depots": [{"name": "Far", "x": 0, "y": -2000}]}
    assert runcut.solve(load(tmp_path, keys=moved, trips=SHUTTLE, stops=PLANE)).cost == pytest.approx(200 + 4)


@pytest.mark.parametrize(
    "tables",
    [
        {"travel": "from,to,km,minutes\nYard,A,7,10.5\nA,Yard,9,\nA,B,,0\nA,Elsewhere,1,1"},
        {"distances": "km,A,Yard\nYard,7,-\nA,0,9", "times": ",Yard,A,B\nYard,,0:10:30,\nA,n/a,,0"},
        {"travel": "Origin;Destination;Distance (m);Duration (s)\nyard;A;7000;630\nA;Yard;9000;\nA;B;;0"},
    ],
    ids=["long", "square", "other units"],
)
def test_a_matrix_overrides_pair_by_pair(tmp_path, tables):
    problem = load(tmp_path, keys={"travel.detour": 1}, trips=SHUTTLE, stops=PLANE, **tables)
    places = problem._places
    assert places.names == ["Yard", "A", "B"]
    assert places.km == pytest.approx(np.array([[0, 7, 18**0.5], [9, 0, 5], [18**0.5, 5, 0]]))
    assert places.bus_seconds.tolist() == [[0, 630, 480], [630, 0, 0], [480, 0, 0]]
    assert (places.walk_seconds >= places.car_seconds).all()
    assert "travel matrix: pairs with no time, given that of the way back: 2 ('A to Yard', 'B to A')" in (
        problem.timetable.warnings
    )


def test_a_matrix_alone_will_do(tmp_path):
    travel = "minutes,Depot,A,B\nDepot,0,12,24\nA,,0,6\nB,,,0"
    problem = load(tmp_path, keys={"travel.bus_kmh": 30}, trips=SHUTTLE, stops=None, travel=travel)
    assert runcut.solve(problem).cost == pytest.approx(200 + 2 * 6)
    with pytest.raises(InputError, match="no distance between 'A' and 'B'"):
        load(tmp_path, trips=SHUTTLE, stops=None, travel=travel.replace(",6", ","))


def test_a_matrix_goes_with_a_feed(tmp_path, town):
    before = town("blocks")._places
    depot, stop = before.names[:2]
    (tmp_path / "roads.csv").write_text(f"from,to,km,minutes\n{depot},{stop},99,77\n{stop},{depot},1,2")
    after = town("blocks", **{"instance.matrix": tmp_path / "roads.csv"})._places
    assert (after.km[0, 1], after.km[1, 0], after.bus_seconds[0, 1]) == (99, 1, 77 * 60)
    assert np.count_nonzero(after.km != before.km) == 2


def test_school_tables(tmp_path):
    walks = "student,stop,distance\nbo,1,9\nbo,2,3"
    keys = {"rules.max_walk_distance": 5}
    problem = load(tmp_path, "school", keys, walks=walks, travel="from,to,km\n1,2,1\n2,1,99")
    plan = runcut.certify(problem, iterations=5, workers=1)
    assert [(call.stop, call.students) for call in plan.routes[0].stops] == [("1", ("ann",)), ("2", ("bo",))]
    assert plan.cost == pytest.approx(50 + 1 + 60)
    assert plan.warnings[0].startswith("travel matrix: pairs with no distance, estimated: 4")


def test_degrees_give_kilometres(tmp_path):
    tables = {"stops": "id,lat,lon\nschool,60,10\nnear,60,10.1\nfar,60,10.2", "students": "lat,lon\n60,10.19"}
    plans = [
        runcut.solve(load(tmp_path, "school", {"rules.max_walk_distance": walk}, **tables), iterations=5)
        for walk in (0.5, 0.6, 5.1)
    ]
    assert len(plans[0].unserved) == 1
    assert [plan.cost for plan in plans[1:]] == pytest.approx([2 * 1.3 * 11.1195, 2 * 1.3 * 5.55975], 1e-4)


def test_truck_tables(tmp_path):
    problem = load(tmp_path, "truck", {"instance.speed": 50}, travel="from,to,minutes\ndepot,a,45\na,depot,0")
    assert problem.depot == runcut.TruckDepot(0, 0, opens=21600, closes=72000)
    assert problem.customers[0] == runcut.Customer(
        "a", 30, 40, demand=5, opens=28800, closes=43200, service=900
    )
    assert problem._network.time[:2].tolist() == [[0, 2700, 4320], [0, 0, 2596]]
    assert "the config has no fleet.capacity, so a truck can carry any load" in problem.warnings


@pytest.mark.parametrize(
    "window",
    [
        "Wed 08:00,12:00",
        "2025-03-05 08:00,2025-03-05T12:00",
        "day 3 8am,08:00+2",
        "56:00,60:00",
        "56 h,3600 min",
    ],
)
def test_windows_on_later_days(tmp_path, window):
    customers = f"x,y,demand,opens,closes\n0,0,,,\n1,1,3,{window.replace('08:00+2', '12:00+2')}"
    (customer,) = load(tmp_path, "truck", customers=customers).customers
    assert (customer.id, customer.opens, customer.closes) == ("1", 56 * 3600, 60 * 3600)


def test_a_depot_on_a_sheet_of_its_own(tmp_path):
    path = workbook(tmp_path / "week.xlsx", Orders="name,x,y\nInn,3,4", Depot="x,y,opens (h)\n0,0,6")
    problem = runcut.load({"problem": "truck", "instance": {"path": path}})
    assert (problem.depot.opens, problem.customers[0].name, problem.distances[0, 1]) == (21600, "Inn", 5)


@pytest.mark.parametrize(
    ("problem", "tables", "message"),
    [
        ("blocks", {"stops": PLANE.replace(" (m)", ""), "trips": SHUTTLE}, "4,000 km apart; name the unit"),
        ("blocks", {"stops": "id,x,y\n007,8.021,50.1\nB,8.05,50.2"}, "x and y look like degrees"),
        ("blocks", {"stops": "id,lat,lon\n007,50,\nB,50,8"}, "row 2, column C (lon): it is blank, though"),
        ("truck", {"travel": "from,to,km\na,b,1\na,b,2"}, "row 3, column C (km): 'a' to 'b' is given twice"),
        ("truck", {"travel": "from,to,km\na,b,-1"}, "'-1' should be from 0"),
        ("truck", {"travel": "from,to,distance\na,b,41000"}, "far more than the coordinates suggest"),
        ("truck", {"travel": ",a,b\na,0,1\nb,2,0"}, "row 1: are these distances or times?"),
        ("truck", {"travel": "0,1,2\n1,0,1\n2,1,0"}, "not a travel matrix"),
        ("truck", {"customers": CUSTOMERS.replace("08:00", "8")}, "(opens): '8' is a bare number"),
        ("truck", {"customers": CUSTOMERS.replace(",15", ",0.0104")}, "Excel's fraction of a day"),
        ("truck", {"customers": CUSTOMERS.replace(",5,", ",-5,")}, "(demand): '-5' should be a number"),
        ("truck", {"customers": CUSTOMERS.replace("12:00", "02:00")}, "it closes at 02:00, before it opens"),
        (
            "truck",
            {"customers": CUSTOMERS.replace("08:00", "2025-03-05 08:00").replace("7,,", "7,09:00,")},
            "row 4, column E (opens)",
        ),
        ("truck", {"customers": CUSTOMERS.replace("depot,0,0,", "c,0,0,1")}, "no row is the depot"),
        ("truck", {"customers": CUSTOMERS.replace("30,40", ",")}, "row 3: it has no coordinates"),
        ("school", {"students": STUDENTS.replace("1; 2", "1; 3")}, "(stops): '1; 3' lists '3', which is no"),
        ("school", {"students": STUDENTS.replace("1; 2", "")}, "row 3: the student has no coordinates"),
        ("school", {"students": STUDENTS.replace("x,y", "lat,lon")}, "coordinates are of another kind"),
        ("school", {"stops": SCHOOL_STOPS + "School,1,1"}, "row 5: a second school"),
        ("school", {"travel": "from,to,minutes\n1,2,5"}, "the matrix has only times"),
        ("school", {"students": None}, "there is no students table"),
    ],
    ids=lambda value: re.sub(r"\W+", "_", value[-20:]) if isinstance(value, str) else "",
)
def test_a_table_that_cannot_be_meant_is_refused(tmp_path, problem, tables, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(tmp_path, problem, **tables)
