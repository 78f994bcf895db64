"""Fleets from tables: each column gives the value that its writer meant, or an error that points at it."""

import json
import math

import numpy as np
import pytest

import runcut
from runcut.problems.truck.construct.fleet_reasons import fleet_obstacles
from runcut.problems.truck.model.fleet import LATEST
from tests.brute.truck_fleets import Driver, random_fleet, tours
from tests.instances.sheets import load

HOUR, DAY = 3600, 86_400
ORDERS = """Order No,Address,Lat,Lon,Type,Delivery Date,Window Start,Window End,Window 2 Start,Window 2 End,Weight (lb),Pallets,Liftgate
A,1 Elm St,50.1,8.1,Delivery,2031-05-06,08:00,10:00,14:00,16:00,2204.5,2,Y
B,2 Oak St,50.2,8.2,Pickup,2031-05-08,09:00,12:00,,,300,1,
"""  # noqa: E501
DEPOTS = "ID,Name,Lat,Lon,Opens,Closes\nN,North,50.3,8,05:00,21:00\nS,South,50,8,06:00,20:00\n"
TRUCKS = """Truck,Depot,Max weight (kg),Max pallets,Cost per mile,Hours used,Liftgate,Max routes,Available from
T1,North,1000,10,$1.609344,12.5,yes,unlimited,2031-05-07
T2,S,4000,,,,no,,06:30
"""
WEEK = {"customers": ORDERS, "depots": DEPOTS, "trucks": TRUCKS}


def test_a_week_in_an_analysts_own_words(tmp_path):
    problem = load(tmp_path, "truck", {"hours": "us2020", "fleet.cost_per_km": 3}, **WEEK)
    a, b = problem.customers
    assert (a.demand, a.pickup, a.skills) == ({"weight (lb)": 2204.5, "pallets": 2}, 0, ("liftgate",))
    assert (sum(b.demand.values()), b.pickup) == (0, {"weight (lb)": 300, "pallets": 1})
    assert a.windows == ((DAY + 8 * HOUR, DAY + 10 * HOUR), (DAY + 14 * HOUR, DAY + 16 * HOUR))
    assert a.details == {"Address": "1 Elm St", "Liftgate": "Y"}
    assert str(problem.start_date) == "2031-05-05"
    fleet = problem._network.fleet
    assert fleet.windows[3][3] == (3 * DAY + 6 * HOUR, 3 * DAY + 20 * HOUR)
    first, second = fleet.kinds
    assert problem.fleet.trucks[0].capacity == pytest.approx({"weight (lb)": 2204.6226, "pallets": 10})
    assert (first.depot, first.distance_cost, first.max_routes, first.opens) == (0, 1, 2, 2 * DAY)
    assert (second.depot, second.distance_cost, second.max_routes, second.opens) == (
        3,
        3,
        1,
        DAY + 6.5 * HOUR,
    )
    assert (first.hours.start.on_duty_minutes, second.hours.start.on_duty_minutes) == (750, 0)
    assert (first.serves[1], second.serves[1]) == (True, False)


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        ("pickup", "1.5", {"demand": 4, "pickup": 1.5}),
        ("Pick-up qty", "3", {"pickup": 3}),
        ("Volume (m3)", "2", {"demand": {"demand": 4, "volume (m3)": 2}}),
        (
            "demand_frozen,pickup_frozen",
            "1,2",
            {"demand": {"demand": 4, "frozen": 1}, "pickup": {"demand": 0, "frozen": 2}},
        ),
        ("Required skills", "Crane; ADR", {"skills": ("adr", "crane")}),
        ("release", "Tue 10:00", {"release": DAY + 10 * HOUR}),
        ("penalty", "80", {"penalty": 80}),
        ("days", "Mon-Wed; Sat", {"days": (0, 1, 2, 5), "opens": 8 * HOUR}),
        ("TW2_start", "14:00", {"windows": ((8 * HOUR, 9 * HOUR), (14 * HOUR, None))}),
        ("window 2", "1-3pm", {"windows": ((8 * HOUR, 9 * HOUR), (13 * HOUR, 15 * HOUR))}),
        ("window", "8-9; 14-16", {"windows": ((8 * HOUR, 9 * HOUR), (14 * HOUR, 16 * HOUR))}),
    ],
)
def test_a_further_column_of_an_order(tmp_path, header, cell, expected):
    customers = f"id,x,y,demand,opens,closes,{header}\ndepot,0,0\na,3,4,4,08:00,09:00,{cell}\n"
    (customer,) = load(tmp_path, "truck", customers=customers).customers
    assert {key: getattr(customer, key) for key in expected} == expected


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("trucks", "T2,S", "T2,West", r"trucks.csv, row 3, column B \(Depot\): 'West' is no depot"),
        ("trucks", "T2,S", "T1,S", "row 3.*also in row 2"),
        ("trucks", "T2,S", "T2,", "truck 'T2': depot: should be one of the depots N, S"),
        ("trucks", "Max weight (kg)", "Max weight (tons)", "'tons' cannot be turned into 'lb'"),
        ("trucks", "Max pallets", "Capacity", "not clear which load this limits"),
        ("trucks", "Hours used", "Max stops", "Max stops.*a limit or a cost"),
        ("trucks", "unlimited", "0", "row 2: max_routes: should be greater"),
        ("customers", "08:00,10:00,14:00", ",,14:00", "first window is blank"),
        ("customers", "14:00,16:00", "14:00,13:00", r"column J \(Window 2 End\): it closes"),
        ("depots", "S,South", "A,South", "the depot's id 'A' is also that of a customer"),
    ],
)
def test_a_bad_cell_is_named(tmp_path, table, old, new, message):
    with pytest.raises(runcut.InputError, match=message):
        load(tmp_path, "truck", **WEEK | {table: WEEK[table].replace(old, new)})


@pytest.mark.parametrize(
    ("capacity", "message"), [(5, "several measures of load"), ({"crates": 5}, "no column")]
)
def test_a_capacity_must_match_the_orders_columns(tmp_path, capacity, message):
    with pytest.raises(runcut.InputError, match=f"fleet.capacity: .*{message}"):
        load(tmp_path, "truck", {"fleet.capacity": capacity}, customers=ORDERS, depots=DEPOTS)


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        (
            {"capacity": {"kg": 900}},
            "too heavy: its demand is 2204.5 lb, and no truck with liftgate holds more than 1984.1",
        ),
        ({"capacity": {"pallets": 1}}, "too heavy: its demand is 2 pallets"),
        ({"max_km": 16.1}, "max_km: a route to it is at least 21.3 miles long, and the limit is 10.0 miles"),
        ({"max_route_minutes": 20}, "max_route_minutes: no route that serves it is as short as 0:20"),
        (
            {"opens": "2031-05-06 15:50"},
            "window: it closes at 16:00 on Tue 2031-05-06, and no truck can be there before 16:07",
        ),
        ({"on_duty_minutes": 4200}, "hours: the drivers who could serve it have too few hours left"),
    ],
)
def test_an_order_that_no_truck_can_take_has_a_reason_in_the_users_units(tmp_path, keys, reason):
    keys = {"fleet": {"skills": "liftgate", **keys}, "hours": "us2020", "report_units": "miles"}
    assert fleet_obstacles(load(tmp_path, "truck", keys, customers=ORDERS, depots=DEPOTS))[1].startswith(
        reason
    )


@pytest.mark.parametrize("seed", range(30))
def test_no_tour_serves_an_order_that_is_said_to_be_beyond_every_truck(seed):
    problem = random_fleet(seed, hours=("none", "us2020", "eu")[seed % 3] if seed % 2 else "none", count=3)
    beyond = fleet_obstacles(problem)
    for number, truck in enumerate(problem.fleet.trucks):
        driver = Driver(problem, number)
        for tour in tours(3, truck.max_routes):
            assert beyond.keys().isdisjoint(sum(tour, ())) or driver.cost(tour) == math.inf


POINTS = [(8.2, 50.2), (8.0, 50.0), (8.1, 50.1)]  # Of b, the depot and a.
KM = [[0, 30, None], [31, 0, 15], [16, 14, 0]]
SECONDS = [[km and 60 * km for km in row] for row in KM]
OSRM = {
    "code": "Ok",
    "durations": SECONDS,
    "distances": [[km and 1000 * km for km in row] for row in KM],
    **{
        key: [{"location": [x, y + 0.005], "distance": 556} for x, y in POINTS]
        for key in ("sources", "destinations")
    },
}
VALHALLA = {
    "units": "kilometers",
    **{key: [{"lon": x, "lat": y} for x, y in POINTS] for key in ("sources", "targets")},
}
CELLS = [[{"distance": km, "time": km and 60 * km} for km in row] for row in KM]


@pytest.mark.parametrize(
    "matrix",
    [
        json.dumps(OSRM),
        json.dumps(VALHALLA | {"sources_to_targets": CELLS}, indent=1),
        json.dumps(VALHALLA | {"sources_to_targets": {"distances": KM, "durations": SECONDS}}),
        "km,b,depot,a\nb,0,30,No road\ndepot,31,0,15\na,16,14,0\n",
    ],
    ids=["osrm", "valhalla", "concise", "table"],
)
def test_a_servers_reply_is_matched_by_coordinates_and_may_say_no_road(tmp_path, matrix):
    (tmp_path / "reply.json").write_text(matrix)
    customers = "id,lon,lat\ndepot,8,50\na,8.1,50.1\nb,8.2,50.2\n"
    problem = load(tmp_path, "truck", {"instance.matrix": tmp_path / "reply.json"}, customers=customers)
    assert problem._network.time.tolist() == [[0, 900, 1860], [840, 0, 960], [1800, LATEST, 0]]
    assert np.allclose(problem.distances[:2], [[0, 15, 31], [14, 0, 16]])


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ({"code": "TooBig", "message": "Too many"}, "replied with an error: Too many"),
        (OSRM | {"durations": [[0, 1], [1]]}, "neither a table from OSRM"),
        (OSRM | {"sources": [{"location": [y, x]} for x, y in POINTS]}, "swapped"),
    ],
)
def test_a_bad_reply_is_explained(tmp_path, reply, message):
    (tmp_path / "reply.json").write_text(json.dumps(reply))
    with pytest.raises(runcut.InputError, match=f"reply.json: .*{message}"):
        load(
            tmp_path,
            "truck",
            {"instance.matrix": tmp_path / "reply.json"},
            customers="id,lon,lat\ndepot,8,50\na,8.1,50.1\n",
        )
