"""When `hours.start` holds, and the rests that a plan takes for granted."""

import re

import pytest

from runcut import Customer, Plan, TruckProblem, check, load, solve
from tests.problems.truck.test_check import activities, started

HOUR, DAY = 3600, 86_400
TIRED = "{rules: us2020, start: {on_duty_minutes: 4150}}"


def from_table(folder, depot, customer, hours="none"):
    """A customer two hours from the depot. Each has its `opens` and `closes`."""
    (folder / "customers.csv").write_text(
        f"id,x (km),y (km),opens,closes,service\ndepot,0,0,{depot},\nmill,120,0,{customer},20\n"
    )
    (folder / "config.yaml").write_text(
        f"problem: truck\ninstance: {{path: customers.csv}}\nhours: {hours}\n"
    )
    return load(folder / "config.yaml")


def quickly(problem):
    return solve(problem, iterations=1, workers=1)


@pytest.mark.parametrize("day", ["2031-03-06", "Thu"])
@pytest.mark.parametrize("depot", ["{0} 06:00,{0} 20:00", ","])
def test_days_before_the_data_are_no_restart(tmp_path, day, depot):
    problem = from_table(tmp_path, depot.format(day), f"{day} 09:00,{day} 11:00", TIRED)
    assert problem.customers[0].opens == 3 * DAY + 9 * HOUR
    assert re.search(
        r"by 0:00 on (day 4|Thu 2031-03-06) \(hours.start\)", quickly(problem).unserved[0].reason
    )
    route = {"customers": ["mill"], "activities": activities("d120 s20 d120", 3 * 1440 + 420)}
    verdict = check(problem, Plan(problem="truck", routes=[route]))
    assert {breach.rule for breach in verdict.breaches} == {"cycle_on_duty_minutes"}


def test_a_restart_that_a_plan_relies_on_is_named(tmp_path):
    windows = "Thu 06:00,Sat 20:00", "Sat 09:00,Sat 11:00"
    assert quickly(from_table(tmp_path, *windows, TIRED)).warnings == (
        "route 1: it relies on a restart of 34:00 before the route: the driver must be off duty "
        "from 0:00 on day 4 to 7:00 on day 6",
    )
    assert quickly(from_table(tmp_path, *windows, TIRED.replace("4150", "600"))).warnings == ()


def test_weekly_totals_belong_to_the_week_of_the_first_date(tmp_path):
    """Time 0 is the Friday before, so a week ends between it and the Tuesday of the data."""
    hours = "{rules: eu, start: {weekday: friday, week_driving_minutes: 3300, days_worked: 1}}"
    problem = from_table(tmp_path, "2031-03-04 06:00,20:00", "2031-03-04 09:00,11:00", hours)
    assert quickly(problem).unserved
    route = {"customers": ["mill"], "activities": activities("d120 s20 d120", 4 * 1440 + 420)}
    verdict = check(problem, Plan(problem="truck", routes=[route]))
    assert {breach.rule for breach in verdict.breaches} == {"weekly_driving_minutes"}


def test_a_driver_who_has_not_worked_may_leave_before_the_first_date(tmp_path):
    plan = quickly(from_table(tmp_path, ",", "Thu 01:00,Thu 01:30", "eu"))
    assert plan.routes[0].activities[0].start == 3 * DAY - HOUR


def verdict_of(hours, text, start):
    steps = activities(text, start)
    driving = sum(step["end"] - step["start"] for step in steps if step["kind"] == "drive")
    matrix = [[0, driving], [0, 0]]
    problem = TruckProblem([Customer("a")], distances=matrix, durations=matrix, hours=hours)
    return check(problem, Plan(problem="truck", routes=[{"customers": ["a"], "activities": steps}]))


def warnings_of(hours, text, start):
    verdict = verdict_of(hours, text, start)
    assert verdict.ok
    return " | ".join(verdict.warnings)


def test_an_early_start_names_the_daily_rest_before_it():
    hours = started("us2020", on_duty_minutes=600)
    assert "daily rest of 10:00 that began by 18:30 on the day before" in warnings_of(hours, "d60 s0", 270)
    assert warnings_of(hours, "d60 s0", 600) == warnings_of("us2020", "d60 s0", 270) == ""


DAILY = "d200 r1240 "
THURSDAY = {"weekday": "thursday", "week_driving_minutes": 900}


@pytest.mark.parametrize(
    ("start", "text", "warning"),
    [
        ({}, DAILY * 5 + "d60 s0", ""),
        ({}, DAILY * 6 + "d60 s0", "a weekly rest is due by 12:00 on day 7"),
        ({}, DAILY * 3 + "d60 r2700 " + DAILY * 3 + "s0", ""),
        (THURSDAY, DAILY * 2 + "d60 s0", ""),
        (THURSDAY, DAILY * 3 + "d60 s0", "due by 0:00 on day 4, counting 3 days worked"),
        (THURSDAY | {"days_worked": 2}, DAILY * 3 + "d60 s0", ""),
        ({"days_worked": 6}, "d60 s0", "due by 0:00 on day 1, counting 6 days worked"),
        (THURSDAY, "d60 r2700 " + DAILY * 3 + "s0", ""),
        (
            THURSDAY,
            "d60 r1500 " + DAILY * 3 + "s0",
            "reduced weekly rest from 13:00 on day 1 to 14:00 on day 2",
        ),
    ],
)
def test_days_already_worked_count_towards_the_weekly_rest(start, text, warning):
    hours = started("eu", **start)
    found = warnings_of(hours | {"weekly_rest_after_minutes": None}, text, 720)
    assert warning in found if warning else not found
    breaches = [(breach.rule, warning in breach.message) for breach in verdict_of(hours, text, 720).breaches]
    assert breaches == [("weekly_rest_after_minutes", True)] * ("due by" in warning)


def test_only_every_second_weekly_rest_may_be_reduced():
    def weeks(*rests):
        return verdict_of("eu", "".join(f"{DAILY * 5}d60 r{rest} " for rest in rests) + DAILY * 5 + "s0", 720)

    assert weeks(1440, 2700, 1440).ok
    assert not weeks(1439).ok
    assert not weeks(1440, 2699).ok


def test_a_weekly_rest_is_scheduled_when_it_falls_due(tmp_path):
    hours = "{rules: eu, start: {days_worked: 5}}"
    route = quickly(from_table(tmp_path, "Mon 21:00,Sat 20:00", "Mon 23:00,Mon 23:00", hours)).routes[0]
    (rest,) = (step for step in route.activities if step.kind == "rest")
    assert (rest.start, rest.end) == (DAY, DAY + 45 * HOUR)
    assert quickly(from_table(tmp_path, "Mon 21:00,Wed 20:00", "Mon 23:00,Mon 23:00", hours)).unserved


@pytest.mark.parametrize(
    ("window", "closes"),
    [
        ("05:00,00:00", DAY),
        ("00:00,00:00", DAY),
        (",12:00 AM", DAY),
        ("Tue 05:00,00:00", 2 * DAY),
        ("Tue 05:00,Tue 00:00", 2 * DAY),
        ("Tue 05:00,Wed 00:00", 2 * DAY),
    ],
)
def test_a_window_that_closes_at_midnight_lasts_to_the_end_of_its_day(tmp_path, window, closes):
    assert from_table(tmp_path, window, ",").depot.closes == closes
