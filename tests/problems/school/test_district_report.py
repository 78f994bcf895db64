"""A district's tables, sheets and charts; reading edited tables back; and cutting a start plan down."""

import csv
import re
from dataclasses import replace

import pytest

import runcut
from runcut.problems.common.edits.reading import read_plan
from runcut.problems.common.resume.naming import with_start_ids
from runcut.problems.common.work import accounted, faults_of
from runcut.problems.school.model.days import write_days
from runcut.problems.school.start import legal_days
from runcut.problems.school.timing import with_times
from runcut.results.assembly import report_of
from tests.brute import district as brute
from tests.problems.school.districts import HOUR, route, town, town_plan

PROBLEM = town()
PLAN = with_times(PROBLEM, town_plan(cost=140, least_buses=1))


def written(folder, problem, plan, edit=lambda row: None, table="routes"):
    """The plan as it is read back from its tables, once `edit` has changed each row of one in place."""
    for name, own in report_of(problem, plan).tables.items():
        rows = list(csv.DictReader(own.csv().decode().splitlines()))
        for row in rows if name == table else ():
            edit(row)
        with (folder / f"{name}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, list(own.columns))
            writer.writeheader()
            writer.writerows(rows)
    return read_plan(problem, folder / "routes.csv")


def calls(plan):
    return [" ".join(f"{call.stop}:{','.join(call.students)}" for call in own.stops) for own in plan.routes]


def test_each_student_has_a_stop_times_and_buses():
    ann, bob, _, dan = csv.DictReader(report_of(PROBLEM, PLAN).tables["students"].csv().decode().splitlines())
    assert (ann["stop"], ann["stop_name"], ann["walk"]) == ("a", "Mill, 1 Mill Lane", "0.5")
    assert (ann["morning_time"], ann["morning_bus"], ann["morning_ride_minutes"]) == ("07:48", "1", "8.8")
    assert (ann["afternoon_time"], ann["afternoon_route"], ann["afternoon_ride_minutes"]) == (
        "14:10",
        "3",
        "8.8",
    )
    assert (bob["morning_ride_minutes"], bob["afternoon_ride_minutes"], dan["afternoon_bus"]) == (
        "4.0",
        "4.0",
        "",
    )


def test_the_totals_and_the_driver_s_sheet_run_from_yard_to_yard():
    report = report_of(PROBLEM, PLAN)
    (bus,) = report.tables["bus_totals"].rows
    assert (bus["distance"], bus["empty_distance"], bus["cost"]) == (40, 19, 140)
    (sheet,) = report.sheets()
    lines = [" ".join(re.sub("<.*?>", " ", line).split()) for line in sheet.rows.splitlines()]
    assert lines[:2] == ["07:46 Leave the yard: y", "07:48 1 Mill, 1 Mill Lane (a) 1 Ann"]
    assert lines[3] == "07:58 1 Elm, 5 High Street 3 The bell is at 08:00"
    assert lines[-1] == "14:13 Back at the yard: y"
    assert ("Buses", "1 (none can be spared)", True) in report.key_figures()
    assert report.sweep_counts(PLAN) == {"routes": 3, "buses": 1, "least_buses": 1}


def test_the_page_has_a_map_for_each_school_and_the_buses_days():
    charts = {chart.name: chart for chart in report_of(PROBLEM, PLAN).charts(paged=True)}
    assert list(charts) == ["map", "buses", "in-use", "rides", "walks"]
    assert list(charts["map"].panels) == ["All schools", "School elm (Elm)", "School oak"]
    assert sum(charts["rides"].panels[""]["data"][0]["y"]) == 7
    assert list(charts["buses"].panels) == ["Morning, 1 to 1 of 1", "Afternoon, 1 to 1 of 1"]
    assert [max(line["y"]) for line in charts["in-use"].panels[""]["data"]] == [1, 1]
    assert set(runcut.figures(PROBLEM, PLAN)) == set(charts)


def test_a_plan_that_makes_no_sense_still_has_a_report(tmp_path):
    routes = [
        route("1", "ash", "a:ann"),
        route("2", "oak", "z:dan c:nobody"),
        route("2", "elm", ""),
        route("4", None, "a:"),
    ]
    runcut.write_report(PROBLEM, town_plan(routes=routes, buses=("2192", "")), tmp_path)
    assert "school ash is not in the problem" in (tmp_path / "report.html").read_text()


def test_unedited_tables_read_back_as_the_plan(tmp_path):
    for seed in range(11, 21):
        problem = brute.random_district(seed)
        cost, days, _ = brute.best_days(problem)
        plan = write_days(problem, legal_days(problem, runcut.Plan(**brute.plan_of(problem, days or []))))
        again = written(tmp_path, problem, plan)
        assert (again.routes, again.buses, again.warnings) == (plan.routes, plan.buses, ()), seed
        assert again.cost == pytest.approx(cost if days else 0)


def test_a_route_that_comes_back_to_a_stop_reads_back(tmp_path):
    plan = town_plan(first="b:bob a:ann b:cat")
    assert calls(written(tmp_path, PROBLEM, plan)) == calls(plan)


def test_a_route_moves_to_another_bus_and_gets_new_times(tmp_path):
    plan = written(tmp_path, PROBLEM, PLAN, lambda row: row["route"] == "2" and row.update(bus="7"))
    assert [(bus.id, bus.routes) for bus in plan.buses] == [("1", ("1", "3")), ("7", ("2",))]
    assert runcut.check(PROBLEM, plan).ok
    assert plan.cost == 200 + 20 + 40


def test_a_stop_moves_to_a_new_route_with_its_students(tmp_path):
    def edit(row):
        if (row["route"], row["stop"]) == ("1", "b"):
            row.update(route="4", bus="2")

    plan = written(tmp_path, PROBLEM, PLAN, edit)
    assert calls(plan) == ["a:ann", "c:dan", "b:bob,cat a:ann", "b:bob,cat"]
    assert runcut.check(PROBLEM, plan).ok


def test_a_student_who_is_moved_alone_boards_at_the_new_route_s_nearest_stop(tmp_path):
    problem = town(rules={"max_walk_distance": 5, "afternoons": False})
    routes = [route("1", "elm", "b:bob,cat"), route("2", "oak", "c:dan"), route("3", "elm", "a:ann")]
    start = town_plan(routes=routes, buses=("12", "3"))
    plan = written(tmp_path, problem, start, lambda row: row["student"] == "cat" and row.update(route="3"))
    assert calls(plan) == ["b:bob", "c:dan", "a:cat,ann"]
    assert [bus.routes for bus in plan.buses] == [("1", "2"), ("3",)]
    assert "cat boards at stop a" in plan.warnings[0]


@pytest.mark.parametrize(
    ("problem", "kept", "buses"),
    [
        (town(rules={"bells": {"oak": 8 * HOUR}}), ["a:ann b:bob,cat", "b:bob,cat a:ann", "c:dan"], 2),
        (town({"max_buses": 1}, {"bells": {"oak": 8 * HOUR}}), ["a:ann b:bob,cat", "b:bob,cat a:ann"], 1),
        (town({"capacity": 2}), ["b:bob,cat", "c:dan", "b:bob,cat"], 1),
        (town(rules={"max_ride_minutes": 8.5}), ["b:bob,cat", "c:dan", "b:bob,cat"], 1),
        (town(students=PROBLEM.students[:2]), ["a:ann b:bob", "b:bob a:ann"], 1),
    ],
)
def test_a_start_plan_keeps_what_is_still_legal(problem, kept, buses):
    plan = write_days(problem, legal_days(problem, PLAN))
    assert (calls(plan), len(plan.buses)) == (kept, buses)


def test_a_plan_of_any_other_district_is_cut_down_to_a_legal_one():
    served = 0
    for seed in range(11, 21):
        source = brute.random_district(seed)
        plan = runcut.Plan(**brute.plan_of(source, brute.best_days(source)[1] or []))
        for other in map(brute.random_district, range(30, 36)):
            fleet = other.fleet.model_copy(update={"buses": ()})
            for problem in (other, replace(source, rules=other.rules, fleet=fleet)):
                cut = accounted(problem, write_days(problem, legal_days(problem, plan)), "")
                assert not faults_of(problem, cut)
                served += len(cut._served())
    assert served > 150


def test_a_morning_route_is_never_taken_for_an_afternoon_s():
    start, plan = town_plan(third="a:ann b:bob,cat"), town_plan(first="b:bob,cat a:ann")
    turned = plan.model_copy(update={"routes": plan.routes[::-1]})
    assert with_start_ids(PROBLEM, turned, start).routes == plan.routes


def test_routes_and_buses_keep_the_numbers_of_the_start_plan():
    routes = [PLAN.routes[at].model_copy(update={"id": str(id)}) for id, at in enumerate((1, 2, 0), 1)]
    start, plan = town_plan(buses=("13", "2")), town_plan(routes=routes, buses=("1", "32"))
    renamed = with_start_ids(PROBLEM, plan, start)
    assert (renamed.routes, renamed.buses) == (PLAN.routes, start.buses)
