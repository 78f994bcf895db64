"""The depot's service time is loading: work for the driver before each route."""

from dataclasses import replace

import pytest

from runcut import Customer, InputError, TruckDepot, TruckProblem, check, load, solve
from runcut.problems.truck.report.tables import truck_tables
from tests.problems.truck.test_check import activities, rules

HOUR = 3600
SOLOMON = "a\nVEHICLE\nNUMBER CAPACITY\n1 9\nCUSTOMER\n0 0 0 0 0 900 25\n1 6 8 1 0 900 5\n"
VRPLIB = "DIMENSION: 2\nEDGE_WEIGHT_TYPE: EXACT_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n"


def read(folder, text):
    (folder / "data.txt").write_text(text)
    (folder / "config.yaml").write_text("problem: truck\ninstance: {path: data.txt}\n")
    return load(folder / "config.yaml")


def out_and_back(hours, loading, closes=None):
    """Four hours each way, and four at the customer."""
    customer = Customer("a", 240, 0, closes=closes, service=4 * HOUR)
    return TruckProblem([customer], TruckDepot(0, 0, service=loading * HOUR), hours=hours)


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        (SOLOMON, 25),
        (VRPLIB + "SERVICE_TIME_SECTION\n1 25\n2 5\n", 25),
        (VRPLIB + "SERVICE_TIME_SECTION\n1 5\n2 25\nDEPOT_SECTION: 2\n", 25),
        (VRPLIB + "SERVICE_TIME: 25\n", 0),
    ],
)
def test_files_give_the_loading_time(tmp_path, text, minutes):
    assert read(tmp_path, text).depot.service == 60 * minutes


def test_exact_distances_are_not_rounded(tmp_path):
    assert read(tmp_path, VRPLIB).distances[0, 1] == pytest.approx(2**0.5)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("DEMAND_SECTION\n1 3\n2 1\n", "line 7: node 1 is the depot, so its demand should be 0"),
        (
            "SERVICE_TIME: 9\nSERVICE_TIME_SECTION\n1 0\n2 5\n",
            "line 6: SERVICE_TIME_SECTION gives other times",
        ),
    ],
)
def test_entries_that_cannot_be_used_are_refused(tmp_path, more, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, VRPLIB + more)


@pytest.mark.parametrize(("loading", "back"), [(2, 14), (3, 25)])
def test_loading_opens_the_fourteen_hour_window(loading, back):
    problem = out_and_back("us2020", loading, closes=(loading + 4) * HOUR)
    steps = solve(problem, iterations=1, workers=1).routes[0].activities
    assert (steps[0].kind, steps[0].customer, steps[0].start, steps[0].end) == (
        "service",
        None,
        0,
        loading * HOUR,
    )
    assert steps[-1].end == back * HOUR


@pytest.mark.parametrize("clock", [True, False])
def test_loading_delays_the_departure_with_no_rules_on_hours(clock):
    def unserved(closes):
        return solve(replace(out_and_back("none", 1, closes), clock=clock), iterations=1, workers=1).unserved

    assert not unserved(5 * HOUR)
    assert ("5:00 on day 1" if clock else "before 18000") in unserved(5 * HOUR - 1)[0].reason


@pytest.mark.parametrize(
    ("text", "broken"),
    [
        ("s180 d240 s240 d180 r600 d60", ""),
        ("s180 d240 s240 d240", "driving_window_minutes"),
        ("d240 s240 d240", "service_time"),
        ("s60 d240 s240 d240", "service_time"),
    ],
)
def test_the_check_wants_the_loading_and_counts_it(text, broken):
    assert rules(("a", activities(text)), problem=out_and_back("us2020", 3)) == set(broken.split())


def test_the_tables_do_not_take_the_loading_for_a_delivery(tmp_path):
    problem = out_and_back("us2013", 1)
    calls, schedule, _ = truck_tables(problem, solve(problem, iterations=1, workers=1))
    assert calls.rows[0]["start"] == 5 * HOUR
    assert [row.get("customer") for row in schedule.rows if row["kind"] == "service"] == [None, "a"]
    (tmp_path / "routes.csv").write_text("route,order,customer\n1,1,a\n")
    assert check(problem, tmp_path / "routes.csv").ok


@pytest.mark.parametrize(
    "tables",
    [
        {"customers": "id,x (km),y (km),service\ndepot,0,0,25\na,6,8,5\n"},
        {
            "customers": "id,x (km),y (km),service\na,6,8,5\n",
            "depot": "id,x (km),y (km),loading time\nyard,0,0,25\n",
        },
    ],
)
def test_tables_give_the_loading_time(tmp_path, tables):
    (tmp_path / "data").mkdir()
    for name, text in tables.items():
        (tmp_path / "data" / f"{name}.csv").write_text(text)
    (tmp_path / "config.yaml").write_text("problem: truck\ninstance: {path: data}\n")
    assert load(tmp_path / "config.yaml").depot.service == 25 * 60
