"""A planner's work with a table of duties: from the template to an edited, repaired and locked plan."""

import csv
import signal
from dataclasses import replace
from pathlib import Path

import pytest

import runcut
from runcut.cli import status_of
from tests.brute.rosters import DAYS, HOUR

QUICK = {"iterations": 3, "workers": 1}


@pytest.fixture
def config(tmp_path, monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.chdir(tmp_path)
    assert status_of(["init", "--problem", "rosters"]) == 0
    return "runcut.yaml"


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


def load_table(tmp_path, text, **rosters):
    (tmp_path / "week.csv").write_text(text)
    return runcut.load(
        {"problem": "rosters", "instance": {"path": tmp_path / "week.csv"}, "rosters": rosters}
    )


def test_the_tables_agree_with_the_plan_and_an_edited_one_is_repaired_around_a_lock(config):
    assert status_of(["solve", config, "--iterations", "3", "--workers", "1"]) == 0
    plan = runcut.Plan.load("out")
    total = rows_of("out/headcount.csv")[-1]
    assert (int(total["drivers"]), int(total["duties"])) == (len(plan.rosters), 40)
    assert float(total["cost"]) == pytest.approx(plan.cost, abs=0.01)
    assert all(title in Path("out/report.html").read_text("utf-8") for title in ("Bid sheet", "Roster chart"))
    for table in ("out/rosters.csv", "out/plan.xlsx"):
        assert runcut.check(config, table).cost == pytest.approx(plan.cost)

    lines = ["A,five_day,101,101,101,101,101,off,", "B,five_day,107,102,107,107,107,,", "C,part_time,,,,,,,"]
    Path("mine.csv").write_text("\n".join([",".join(["roster", "type", *DAYS]), *lines]))
    breaches = {(each.rule, each.where) for each in runcut.check(config, "mine.csv").breaches}
    assert breaches == {("min_rest_minutes", "roster B"), ("max_start_range_minutes", "roster B")}
    repaired = runcut.solve(config, start="mine.csv", lock="roster:A", **QUICK)
    assert [line.days for line in repaired.rosters if line.id == "A"] == [("101",) * 5 + (None, None)]
    assert runcut.check(config, repaired)
    assert repaired.lower_bound is None
    with pytest.raises(runcut.InputError, match="what is locked is not legal: roster B"):
        runcut.solve(config, start="mine.csv", lock="rosters")


def test_a_generated_week_is_recognised_swept_and_solved_the_same_way_twice(config, inline):
    assert status_of(["generate", "rosters", "--duties", "6", "--out", "made"]) == 0
    assert status_of(["init", "made/week.csv", "--out", "again"]) == 0
    problem = runcut.load("again/runcut.yaml")
    assert problem == runcut.load("made/rosters.yaml")
    assert runcut.solve(problem, **QUICK).rosters == runcut.solve(problem, **QUICK).rosters
    runcut.sweep(problem, {"rosters.types.0.fixed_cost": [0, 5000]}, iterations=2, workers=1, out="out")
    cheap, dear = rows_of("out/sweep.csv")
    assert int(cheap["open_duties"]) < int(dear["open_duties"])


def test_a_duty_that_fits_no_line_is_named_and_the_rest_are_planned(tmp_path):
    text = "day,id,start,end,paid_minutes\nmon-fri,1,06:00,14:00,480\nsat,owl,22:00,05:00,420\n"
    problem = load_table(tmp_path, text, types=[{"min_days": 5, "max_start_range_minutes": 120}])
    plan = runcut.solve(problem, **QUICK)
    assert (plan.status, plan.proven_incomplete, plan.cost) == ("incomplete", True, 1200)
    [entry] = plan.unserved
    assert entry.id == "saturday owl"
    assert "from 22:00 to 29:00 and fits no line" in entry.reason
    assert "max_start_range_minutes" in entry.reason


@pytest.mark.parametrize(("rest", "drivers"), [(300, 2), (301, 3)])
def test_it_says_when_rest_forces_an_extra_driver(rest, drivers):
    times = [("sunday", "a", 8), ("sunday", "late", 16), ("monday", "b", 5), ("monday", "c", 5)]
    duties = [runcut.RosterDuty(day, id, hour * HOUR, (hour + 8) * HOUR, 480) for day, id, hour in times]
    rules = runcut.Rosters(min_rest_minutes=rest, types=[runcut.RosterType(fixed_cost=100)])
    plan = runcut.solve(runcut.RostersProblem(duties, rules), **QUICK)
    assert len(plan.rosters) == drivers
    assert any("sunday and monday need 3" in text and "(late)" in text for text in plan.warnings) == (
        drivers == 3
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("someday,1,06:00,14:00,480", r"row 2, column A \(day\): 'someday' should be a day of the week"),
        ("mon-fri,1,06:00,14:00,480\ntue,1,07:00,15:00,480", "row 3.*tuesday has the duty '1' in row 2 too"),
        ("mon,1,14:00,13:00,480", "row 2: duty monday 1: it ends at 13:00, before its start at 14:00"),
        ("mon,1,06:00,14:00,", "row 2, column E.*it is blank"),
        ("mon,1,06:00,14:00,8", "name the unit in the header"),
    ],
)
def test_a_bad_row_is_named(tmp_path, rows, message):
    with pytest.raises(runcut.InputError, match=message):
        load_table(tmp_path, f"day,id,start,end,paid\n{rows}\n")


def test_a_type_of_which_no_line_can_be_made_is_named(tmp_path):
    types = [{"name": "full", "min_days": 5}, {"name": "short", "max_percent": 50}]
    problem = load_table(tmp_path, "day,id,start,end,paid\nmon-thu,1,06:00,14:00,480\n", types=types)
    plan = runcut.solve(problem, **QUICK)
    assert (len(plan.unserved), plan.proven_incomplete) == (4, True)
    assert "no full line can be made" in plan.warnings[0]


def test_trips_in_a_file_called_runs_are_not_taken_for_duties(config):
    Path("runs.csv").write_text(
        "id,from,to,start,end,from lat,from lon,to lat,to lon\n1,a,b,8:00,8:30,50,8,50.1,8\n"
    )
    assert status_of(["init", "runs.csv", "--out", "trips"]) == 0
    assert runcut.load("trips/runcut.yaml").name == "duties"


def test_paid_time_may_be_in_hours(tmp_path):
    problem = load_table(tmp_path, "Day,Run,Sign on,Sign off,Paid hours\nWeekdays,7,6:00,14:30,8.5\n")
    assert [duty.paid_minutes for duty in problem.duties] == [510] * 5


def test_a_change_cost_keeps_the_lines_that_a_retimed_duty_does_not_touch(configs):
    problem = runcut.load(configs / "rosters.yaml")
    plan = runcut.solve(problem, iterations=0, workers=1)
    line = next(line for line in plan.rosters if line.type == "five_day" and line.days[0])
    duties = [
        replace(duty, start=duty.start + 4 * HOUR, end=duty.end + 4 * HOUR)
        if (duty.day, duty.id) == ("monday", line.days[0])
        else duty
        for duty in problem.duties
    ]
    after = runcut.solve(
        replace(problem, duties=duties), start=plan, change_cost=100, iterations=10, workers=1
    )
    changed = {each.id for each in set(plan.rosters) ^ set(after.rosters)}
    assert line.id in changed
    assert len(changed) <= 4


def test_a_week_that_has_lost_all_its_duties_is_revised_to_no_lines():
    problem = runcut.RostersProblem([runcut.RosterDuty("monday", "1", 0, 3600, 60)])
    start = runcut.solve(problem, iterations=1, workers=1)
    after = runcut.solve(runcut.RostersProblem([]), start=start, change_cost=1, iterations=1, workers=1)
    assert (after.rosters, after.cost) == ((), 0)
