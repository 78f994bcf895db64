import gzip
import re

import numpy as np
import pytest

from runcut import Customer, InputError, Plan, TruckDepot, TruckProblem, check, load, solve
from runcut.problems.common.starter import starter_config
from runcut.problems.truck.read.generate import least_days, random_listing
from runcut.problems.truck.read.solomon import solomon_text
from runcut.problems.truck.scheduler import scheduler_of
from runcut.studies.sets import read_set

SOLOMON = """tiny

VEHICLE
NUMBER     CAPACITY
  2         50

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0     0      0      0    700      0
    1      3     4     10     11     99      5
    2     -1   1.5     20      0    300    7.5
"""
VRPLIB = """NAME : tiny
TYPE : VRPTW
DIMENSION : 3
VEHICLES : 2
CAPACITY : 50
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 3 4
3 -1 1.5
2 0 0
DEMAND_SECTION
1 10
2 0
3 20
TIME_WINDOW_SECTION
1 11 99
2 0 700
3 0 300
SERVICE_TIME_SECTION
1 5
2 0
3 7.5
DEPOT_SECTION
2
-1
EOF
"""
MATRIX = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\nEDGE_WEIGHT_SECTION\n{}\n"


@pytest.fixture
def read(tmp_path):
    def read(content, overrides=None, params=None, **keys):
        path = tmp_path / "data.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load({"problem": "truck", "instance": {"path": path}, **keys}, overrides, params=params)

    return read


@pytest.mark.parametrize("text", [SOLOMON, VRPLIB], ids=["solomon", "vrplib"])
@pytest.mark.parametrize(
    "saved",
    [
        str,
        str.lower,
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    ],
)
def test_both_formats_give_the_same_problem(read, text, saved):
    problem = read(saved(text))
    assert problem.depot == TruckDepot(0, 0, closes=42_000)
    assert problem.customers == (
        Customer("1", 3, 4, demand=10, opens=660, closes=5940, service=300),
        Customer("2", -1, 1.5, demand=20, closes=18_000, service=450),
    )
    assert (problem.fleet.capacity, problem.fleet.max_trucks) == (50, 2)


@pytest.mark.parametrize(
    ("keys", "costs", "times", "call", "step"),
    [
        ({}, [5, 3.25**0.5], [300, 109], [660, 5940, 300], 0),
        ({"scaling": "round", "speed": 30}, [5, 2], [600, 240], [660, 5940, 300], 1),
        ({"time_unit": "seconds"}, [5, 3.25**0.5], [5, 2], [11, 99, 5], 0),
        ({"scaling": "dimacs"}, [5, 1.8], [50, 18], [110, 990, 50], 0.1),
        ({"scaling": "goel"}, [5, 1.75], [3600, 1260], [135 * 60, 1221 * 60, 3600], 1 / 12),
    ],
)
def test_scalings(read, keys, costs, times, call, step):
    network = read(SOLOMON, {f"instance.{key}": value for key, value in keys.items()})._network
    assert network.cost[0, 1:] == pytest.approx(costs)
    assert network.time[0, 1:].tolist() == times
    assert [network.opens[1], network.closes[1], network.service[1]] == call
    assert network.cost_step == step


def test_the_config_overrides_the_fleet_and_keeps_the_first_customers(read):
    network = read(SOLOMON, {"instance.customers": 1}, fleet={"capacity": None, "fixed_cost": 0.25})._network
    assert (network.cost.tolist(), network.capacity, network.trucks) == ([[0, 5.25], [5, 0]], 10, 1)
    assert network.cost_step == 1 / 12


@pytest.mark.parametrize(
    ("form", "numbers"),
    [
        ("FULL_MATRIX", "9 1 2\n1 9\n3 2 3 9"),
        ("LOWER_ROW", "1\n2 3"),
        ("UPPER_ROW", "1 2 3"),
        ("LOWER_DIAG_ROW", "0 1 0 2 3 0"),
        ("UPPER_DIAG_ROW", "0 1 2 0 3 0"),
        ("LOWER_DIAG_COL", "0 1 2 0 3 0"),
    ],
)
def test_each_layout_of_a_matrix(read, form, numbers):
    assert read(MATRIX.format(form, numbers)).distances.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


@pytest.mark.parametrize("unit", [1, 10**7])
def test_a_file_with_no_windows_solves_in_any_unit(read, unit):
    numbers = " ".join(str(unit * length) for length in (0, 1, 9, 9, 0, 2, 3, 9, 0))
    plan = solve(read(MATRIX.format("FULL_MATRIX", numbers)), iterations=5, workers=1)
    assert (plan.cost, plan.routes[0].customers) == (6 * unit, ("1", "2"))


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (SOLOMON, SOLOMON, " \n", "it is empty"),
        (SOLOMON, SOLOMON, "id x y\n", "neither a Solomon file"),
        (SOLOMON, " 99 ", " ", "line 11: should be 7 numbers"),
        (SOLOMON, " 99 ", " nan ", "line 11: due date should be a number"),
        (SOLOMON, " 99 ", " 10 ", "line 11: the window closes at 10, before it opens at 11"),
        (SOLOMON, " 10 ", " 1.5 ", "line 11: demand should be a whole number"),
        (SOLOMON, " 10 ", " -1 ", "line 11: demand should be a number from 0"),
        (SOLOMON, "2     -1", "1 -1", "line 12: the number 1 is also on line 11"),
        (
            SOLOMON,
            "    0      0     0      0      0    700      0\n",
            "",
            "line 10: the first row is the depot",
        ),
        (SOLOMON, "11     99", "1e9 1e9", "customer '1': opens should be a whole number from 0 to"),
        (VRPLIB, "DIMENSION : 3", "DIMENSION : 4", "line 7: NODE_COORD_SECTION has no row for node 4"),
        (VRPLIB, "3 20", "1 20", "line 14: node 1 is also on line 12"),
        (VRPLIB, "3 20", "0 20", "line 14: nodes count from 1"),
        (VRPLIB, "2\n-1", "2\n3\n-1", "line 14: node 3 is the depot, so its demand"),
        (VRPLIB, "EOF", "PRIZE_SECTION", "line 26: PRIZE_SECTION is not supported"),
        (VRPLIB, "EUC_2D", "GEO", "line 6: EDGE_WEIGHT_TYPE 'GEO' is not supported"),
        (VRPLIB, "TIME_WINDOW_SECTION", "EOF", "line 2: this TYPE needs a TIME_WINDOW_SECTION"),
        (MATRIX, "{}\nEDGE_WEIGHT_SECTION\n{}", "LOWER_ROW\nEDGE_WEIGHT_SECTION\n1 2", "has 3 numbers, but"),
        (
            MATRIX,
            "{}\nEDGE_WEIGHT_SECTION\n{}",
            "LOWER_ROW\nEDGE_WEIGHT_SECTION\n1 -2 3",
            "line 5: a distance",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_is_named_with_its_line(read, text, old, new, message):
    with pytest.raises(InputError, match=f"data.txt.*{re.escape(message)}"):
        read(text.replace(old, new))


def test_a_number_can_be_set_on_top_of_a_named_rule_set(read, tmp_path):
    (tmp_path / "params.yaml").write_text("hours: {break_minutes: 20}")
    hours = read(SOLOMON, {"hours.rest_minutes": 500}, tmp_path / "params.yaml", hours="us2013").hours
    assert (hours.rest_minutes, hours.break_minutes, hours.max_driving_minutes) == (500, 20, 660)
    assert (
        read(SOLOMON, {"hours": "eu", "hours.start.weekday": "friday"}).hours.weekly_driving_minutes == 3360
    )


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"hours": "us"}, "should be 'none', 'us2013', 'us2020' or 'eu'"),
        ({"hours.max_driving_minutes": 600}, "max_driving_minutes needs rest_minutes"),
        ({"hours": "us2013", "hours.break_minutes": None}, "break_after_minutes needs break_minutes"),
        ({"hours": "eu", "hours.rest_minutes": 800}, "split_rest_minutes add up to 720"),
        ({"hours": "eu", "hours.rest_deadline_minutes": 600}, "leaves no time before a rest"),
        ({"hours": "eu", "hours.service_counts_as_break": True}, "only one of"),
        ({"hours": "eu", "instance.scaling": "dimacs"}, "no real clock"),
        (
            {"hours": "eu", "instance.speed": 0.5, "hours.break_after_minutes": 1},
            "are the speed and the units",
        ),
        ({"instance.scaling": "goel", "instance.speed": 50}, "sets the times itself"),
        ({"instance.customers": 3}, "has 2 customers only"),
        ({"instance.detour": 2}, "the format solomon has its own distances"),
    ],
)
def test_a_contradictory_config_is_refused(read, overrides, message):
    with pytest.raises(InputError, match=message):
        read(SOLOMON, overrides)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Customer("a", 0, 0, demand=-1), "demand should be a number from 0"),
        (lambda: Customer("a", 0, 0, opens=5, closes=4), "before it opens"),
        (lambda: TruckProblem([Customer("a", 0, 0)]), "depot: give its x and y"),
        (lambda: TruckProblem([Customer("a")], fleet={"capacity": 5}), "should be a TruckFleet"),
        (lambda: TruckProblem([Customer("a"), Customer("a")]), "2 customers with the id"),
        (lambda: TruckProblem([Customer("a")], distances=np.ones((3, 3))), "should be 2 rows of 2"),
        (lambda: TruckProblem([Customer("a", 1, 1)], TruckDepot(0, 0), speed=0), "speed"),
    ],
)
def test_bad_objects_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_plan_names_the_key_that_its_problem_needs(tmp_path):
    (tmp_path / "plan.json").write_text('{"problem": "truck", "routes": [{"stops": []}]}')
    with pytest.raises(InputError, match=r"routes\.0\.customers: this key is required"):
        Plan.load(tmp_path)


@pytest.mark.parametrize("hours", ["us2013", "us2020", "eu"])
@pytest.mark.parametrize("radius", [30, 239, 500, 719, 1400])
def test_each_generated_customer_can_be_served(read, hours, radius):
    listing = random_listing(40, 20, radius, least_days(radius), clustered=radius == 500, seed=radius)
    kernel = scheduler_of(read(solomon_text("made", listing), hours=hours)._network)
    assert all(kernel.is_on_time([node]) for node in range(1, 41))


@pytest.mark.parametrize("text", [SOLOMON, VRPLIB], ids=["solomon", "vrplib"])
def test_a_starter_config_solves_to_a_plan_that_can_be_saved(text, tmp_path):
    (tmp_path / "data").write_text(text)
    (config := tmp_path / "runcut.yaml").write_text(starter_config(tmp_path / "data", config))
    solve(config, iterations=5, workers=1).save(tmp_path / "plan.json")
    assert check(config, tmp_path / "plan.json").ok
    assert Plan.load(tmp_path).routes[0].activities[0].kind == "drive"


@pytest.mark.parametrize(("name", "every"), [("solomon", 1), ("homberger", 4)])
def test_the_best_known_plans_are_legal_at_their_published_costs(benchmarks, name, every):
    for case in read_set(benchmarks, name)[::every]:
        lines = case.config["instance"]["path"].with_suffix(".sol").read_text().splitlines()
        routes = [{"customers": line.partition(":")[2].split()} for line in lines if line.startswith("Route")]
        assert check(case.config, Plan(problem="truck", cost=case.published, routes=routes)).breaches == ()


def test_a_benchmark_set_has_a_case_for_each_size(tmp_path):
    for name, text in {
        "data/solomon/T1.txt": SOLOMON,
        "data/solomon/T1.sol": "Route #1: 1 2\nCost 11.5\n",
        "values/goel.csv": "file,customers,published,proven\nT1.txt,1,10,1\nT1.txt,2,12,0\n",
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    cases = read_set(tmp_path, "goel") + read_set(tmp_path, "solomon")
    assert [(case.name, len(load(case.config).customers), case.published, case.proven) for case in cases] == [
        ("T1-001", 1, 10, True),
        ("T1-002", 2, 12, False),
        ("T1", 2, 11.5, False),
    ]
