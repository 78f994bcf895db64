"""A dispatcher's cases from the command line, each small enough to work out by hand."""

import csv
import signal
from pathlib import Path

import pytest

import runcut
from runcut.cli import status_of
from runcut.problems.common.edits.reading import read_plan
from tests.guides import ROOT, follow

HEAD = "id,x (km),y (km),weight,opens,closes"
ROADS = (
    "from,to,distance (m),duration (s)\n"
    "depot,a,7000,500\na,depot,7000,500\ndepot,b,8000,500\nb,depot,9000,500\na,b,2147483647,2147483647\nb,a,2000,90\n"
)
VRPLIB = (
    "DIMENSION: 3\nDISTANCE: 27\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 5 12\n3 0 -4\nEOF\n"
)


@pytest.fixture(autouse=True)
def _leave_signals_alone(monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)


def run(*words):
    return status_of(list(map(str, words)))


def solved(folder, config, **files):
    for name, text in files.items():
        (folder / name.replace("_", ".")).write_text(text)
    (folder / "run.yaml").write_text(f"problem: truck\n{config}\n")
    assert not run("solve", folder / "run.yaml", "--iterations", 20, "--workers", 1, "--out", folder / "out")
    return runcut.Plan.load(folder / "out")


@pytest.mark.parametrize(
    ("customers", "keys", "trucks", "routes", "cost"),
    [
        (f"{HEAD}\ndepot,0,0,,,\na,9,0,0.1,,\nb,9,0,0.2,,\nc,0,5,0.25,,", "fleet: {capacity: 0.3}", 2, 2, 28),
        (f"{HEAD},opens 2,closes 2\ndepot,0,0,,10:00,,,\na,90,0,1,9:00,11:00,15:00,16:00", "", 1, 1, 180),
        (
            f"{HEAD}\ndepot,0,0,,,\na,50,0,1,7:00,8:00\nb,51,0,1,18:00,19:00",
            "fleet: {max_route_minutes: 540}",
            2,
            2,
            202,
        ),
        (
            f"{HEAD}\ndepot,0,0,,,\na,30,0,9,Tue 9:00,11:00\nb,31,0,9,Fri 9:00,11:00",
            "fleet: {trucks: [{capacity: 9, max_routes: null}]}\nhours: us2020",
            *(1, 2, 122),
        ),
        (f"{HEAD},days\ndepot,0,0,,,,\na,1100,0,1,9:00,16:00,Mon-Fri", "hours: eu", 1, 1, 2200),
        (
            f"{HEAD},days\ndepot,0,0,,6:00,21:00,Mon-Fri\na,30,0,9,Tue 9:00,11:00,\nb,31,0,9,Fri 9:00,11:00,",
            "fleet: {capacity: 9}\nhours: us2020",
            *(2, 2, 122),
        ),
        (f"{HEAD},penalty\ndepot,0,0,,,,\na,10,0,1,,,25\nb,-90,0,1,,,70", "", 1, 1, 90),
    ],
    ids=["decimals", "two windows", "shift", "twice", "daily", "daily depot", "optional"],
)
def test_a_case_from_a_table(tmp_path, customers, keys, trucks, routes, cost):
    plan = solved(tmp_path, f"instance: {{path: customers.csv}}\n{keys}", customers_csv=customers)
    assert (len({route.truck for route in plan.routes}), len(plan.routes), plan.cost) == (
        trucks,
        routes,
        cost,
    )


def test_a_leg_with_no_road_is_not_driven(tmp_path):
    config = "instance: {path: customers.csv, matrix: roads.csv}"
    plan = solved(tmp_path, config, customers_csv="id,demand\ndepot,0\na,1\nb,1\n", roads_csv=ROADS)
    assert ([route.customers for route in plan.routes], plan.cost) == ([("b", "a")], 17)


def test_a_vrplib_file_limits_the_distance_of_a_route(tmp_path):
    plan = solved(tmp_path, "instance: {path: two.vrp}", two_vrp=VRPLIB)
    assert (len(plan.routes), plan.cost) == (2, 34)


def test_the_guides_week_is_planned_reported_and_edited(tmp_path, capsys, monkeypatch, inline):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    brief = "--iterations 10 --time-limit 3 --workers 1"
    follow("guide-fleet-analyst.md", capsys, dict.fromkeys(("solve", "certify", "sweep"), brief))
    cost = runcut.Plan.load("out/plan.json").cost
    assert f"{cost:,.2f}" in (ROOT / "docs" / "guide-fleet-analyst.md").read_text(encoding="utf-8")
    assert 0 < runcut.Plan.load("proof/plan.json").lower_bound <= cost
    assert Path("hourly/sweep.html").exists()
    table = tmp_path / "out" / "routes.csv"
    rows = {row["customer"]: row for row in csv.DictReader(table.read_text().splitlines())}
    assert (rows["A2"]["truck"], rows["A2"]["pickup_pallets"], rows["A2"]["address"]) == (
        "Box",
        "3",
        "3 Dock St",
    )
    assert rows["A3"]["starts_at"].startswith("2031-05-06 0")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("3 Dock St", "9200.5 lb, 8 pallets", "Pick up", "Thu 2031-05-08"))

    assert not run("check", "runcut.yaml", table)
    table.write_text(table.read_text().replace("Box", "Semi"))
    assert run("check", "runcut.yaml", table)
    assert "customer A2 needs liftgate, which its truck lacks" in "".join(capsys.readouterr())


def test_a_sweep_shows_km_against_hours(tmp_path):
    """One truck drives 202 km and waits 10 hours; two drive 2 km less than twice that, and never wait."""
    customers = f"{HEAD}\ndepot,0,0,,,\na,100,0,1,8:00,8:00\nb,101,0,1,18:01,19:00"
    solved(tmp_path, "instance: {path: customers.csv}", customers_csv=customers)
    words = (
        "--vary",
        "fleet.cost_per_hour=1,50",
        "--iterations",
        20,
        "--workers",
        1,
        "--out",
        tmp_path / "sweep",
    )
    assert not run("sweep", tmp_path / "run.yaml", *words)
    rows = csv.DictReader((tmp_path / "sweep" / "sweep.csv").read_text().splitlines())
    assert [(row["km"], row["hours"]) for row in rows] == [("202", "13"), ("402", "7")]


def test_a_table_with_no_trucks_gets_spare_ones(tmp_path):
    customers = f"{HEAD}\ndepot,0,0,,,\na,10,0,1,,\nb,11,0,1,,"
    solved(tmp_path, "instance: {path: customers.csv}\nfleet: {cost_per_km: 2}", customers_csv=customers)
    (tmp_path / "mine.csv").write_text("route,customer\n1,a\n2,b\n")
    problem = runcut.load(tmp_path / "run.yaml")
    plan = read_plan(problem, tmp_path / "mine.csv")
    assert ([route.truck for route in plan.routes], runcut.check(problem, plan).ok, plan.cost) == (
        ["1", "2"],
        True,
        84,
    )


def test_routes_that_take_the_numbers_of_a_start_plan_stay_in_their_trucks_order_of_time(tmp_path):
    customers = f"{HEAD}\ndepot,0,0,,,\na,10,0,1,8:00,9:00\nb,11,0,1,14:00,15:00"
    config = "instance: {path: customers.csv}\nfleet: {trucks: [{capacity: 1, max_routes: 2}]}"
    start = solved(tmp_path, config, customers_csv=customers)
    (tmp_path / "customers.csv").write_text(customers.replace("8:00,9:00", "18:00,19:00"))
    plan = runcut.solve(runcut.load(tmp_path / "run.yaml"), start=start, iterations=5, workers=1)
    assert [route.customers for route in plan.routes] == [("b",), ("a",)]
