"""Districts from their tables to a plan, as a planner runs them."""

import csv
from pathlib import Path

import pytest

import runcut
from tests.guides import follow
from tests.problems.school.districts import town

STOPS = "id,lat,lon,students\nschool,50,8,\nA,50.02,8,{}\nB,50,8.03,{}\n"


@pytest.mark.parametrize(
    ("tables", "students", "buses"),
    [
        ({"stops": STOPS.format(3, 4)}, 7, 1),
        ({"stops": STOPS.format(17, 0)}, 17, 3),
        (
            {
                "stops": STOPS.format("", ""),
                "students": "id,stops\n" + "".join(f"p{n},A\n" for n in range(9)),
            },
            9,
            2,
        ),
    ],
)
def test_counts_are_served_and_a_full_stop_gets_further_buses(tmp_path, tables, students, buses):
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    config = {"problem": "school", "instance": {"path": str(tmp_path)}, "fleet": {"capacity": 8}}
    plan = runcut.solve(config, iterations=2, workers=1)
    assert (len(plan._served()), len(plan.buses), plan.unserved) == (students, buses, ())


def test_a_student_who_is_too_far_is_left_out_and_the_rest_are_planned():
    plan = runcut.solve(town(rules={"max_ride_minutes": 6}), iterations=2, workers=1)
    assert (plan.status, plan.proven_incomplete, len(plan.buses)) == ("incomplete", True, 1)
    assert [(own.id, own.reason) for own in plan.unserved] == [
        ("ann", "ride limit: the shortest ride takes 8.0 minutes, and max_ride_minutes is 6")
    ]


def test_a_sweep_of_a_bell_shows_the_bus_that_it_saves(tmp_path, inline):
    runcut.sweep(town(), {"rules.bells.oak": ["08:00", "08:30"]}, iterations=2, workers=1, out=tmp_path)
    rows = csv.DictReader((tmp_path / "sweep.csv").read_text().splitlines())
    assert [(row["rules.bells.oak"], row["buses"]) for row in rows] == [("08:00", "2"), ("08:30", "1")]


def test_a_planner_gets_from_a_list_of_students_to_driver_sheets(tmp_path, monkeypatch, capsys, inline):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    brief = dict.fromkeys(("solve", "sweep"), "--iterations 0 --workers 1")
    printed = follow("guide-school-planner.md", capsys, brief)
    autumn, edited, winter = (runcut.Plan.load(name) for name in ("autumn", "edited", "winter"))
    assert (edited.routes, edited.buses) == (autumn.routes, autumn.buses)
    assert f"{autumn.cost:,.2f}" in printed["runcut check configs/district.yaml autumn/routes.csv"]
    assert [route.id for route in winter.routes] == [str(n + 1) for n in range(len(winter.routes))]
    students = list(csv.DictReader(Path("winter/students.csv").read_text().splitlines()))
    assert len(students) == 360
    assert max(float(row["morning_ride_minutes"]) for row in students) <= 38
