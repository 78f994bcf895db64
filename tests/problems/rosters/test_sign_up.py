"""A period of an invented feed, with school days, a holiday, a Sunday night bus and a change of the clocks."""

import csv
import datetime
import signal
from collections import Counter, defaultdict
from itertools import pairwise

import pytest
import yaml

import runcut
from runcut.cli import status_of
from runcut.instances.timetable import clock
from tests.inline_pool import Inline
from tests.problems.transit.tods_rules import seconds, service_dates, validate

FIRST, LAST = datetime.date(2026, 3, 16), datetime.date(2026, 4, 5)  # The clocks change on 29 March.
SCHOOL_DAYS, HOLIDAY = [datetime.date(2026, 3, day) for day in (17, 18)], datetime.date(2026, 4, 3)
DEPOTS = [{"name": "Yard", "lat": 50.02, "lon": 8.02}]
QUICK = ["--iterations", "2", "--workers", "2"]


def write_feed(folder, late=0):
    """Two buses shuttle on weekdays and one on Saturdays. `late` moves the last weekday trip by so many minutes."""
    trips = [("week", minute) for hour in range(6, 18) for minute in (60 * hour, 60 * hour + 25)]
    trips[-1] = "week", trips[-1][1] + late
    trips += [("school", 7 * 60 + 40), ("school", 18 * 60), *(("sat", 60 * hour) for hour in range(9, 15))]
    trips.append(("owl", 2))  # Its bus leaves the depot before midnight.
    times = []
    for number, (_, minute) in enumerate(trips):
        for call, (stop, later) in enumerate([("a", 0), ("b", 20), ("a", 40)]):
            time = clock(60 * (minute + later)) + ":00"
            times.append(f"t{number},{time},{time},{stop},{call}")
    files = {
        "agency": ["agency_name,agency_url,agency_timezone", "Buses,https://example.org,Europe/Berlin"],
        "routes": ["route_id,route_short_name,route_type", "r,1,3"],
        "stops": ["stop_id,stop_name,stop_lat,stop_lon", "a,Quay,50,8", "b,Mill,50.05,8"],
        "calendar": [
            "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date",
            "week,1,1,1,1,1,0,0,20260302,20260404",
            "sat,0,0,0,0,0,1,0,20260302,20260404",
        ],
        "calendar_dates": [
            "service_id,date,exception_type",
            *(f"school,{day:%Y%m%d},1" for day in SCHOOL_DAYS),
            f"week,{HOLIDAY:%Y%m%d},2",
            f"sat,{HOLIDAY:%Y%m%d},1",
            *(f"owl,{day},1" for day in (20260322, 20260329, 20260405)),
        ],
        "trips": ["route_id,service_id,trip_id", *(f"r,{own},t{n}" for n, (own, _) in enumerate(trips))],
        "stop_times": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence", *times],
    }
    folder.mkdir(exist_ok=True)
    for name, lines in files.items():
        (folder / f"{name}.txt").write_text("\n".join(lines) + "\n")


def write_config(folder, late=0):
    write_feed(folder / "feed", late)
    config = {
        "problem": "rosters",
        "instance": {"path": "feed", "period": {"start": str(FIRST), "end": str(LAST)}},
        "depots": DEPOTS,
        "rosters": {
            "min_rest_minutes": 600,
            "open_duty_premium": 1,
            "types": [{"max_days": 5, "fixed_cost": 100, "guaranteed_minutes": 600}],
        },
    }
    (folder / "runcut.yaml").write_text(yaml.safe_dump(config))
    return folder / "runcut.yaml"


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sign_up")
    config = write_config(folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(signal, "signal", lambda *_: None)
        assert status_of(["solve", str(config), *QUICK, "--out", str(folder / "out")]) == 0
    return config, runcut.Plan.load(folder / "out"), folder / "out"


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_each_timetable_is_planned_once_and_a_variant_keeps_the_numbers_of_its_runs(solved):
    config, plan, _ = solved
    usual, school, saturday, owl = plan.days
    assert (list(school.dates), school.derived_from) == (SCHOOL_DAYS, FIRST)
    assert (len(usual.dates), len(saturday.dates), len(owl.dates)) == (12, 4, 3)
    assert HOLIDAY in saturday.dates
    before = {duty.id: set(duty.trips) for duty in usual.duties}
    assert all(before[duty.id] & set(duty.trips) for duty in school.duties if duty.id in before)
    assert plan.bound_scope == "duties"
    for day in plan.days:
        keys = {"problem": "duties", "instance": {"path": config.with_name("feed"), "date": day.dates[-1]}}
        own = runcut.load(keys | {"depots": DEPOTS})
        verdict = runcut.check(own, runcut.Plan(problem="duties", blocks=day.blocks, duties=day.duties))
        assert (verdict.ok, verdict.cost) == (True, pytest.approx(day.cost))


def test_check_replays_every_day_and_finds_a_date_that_is_not_covered(solved):
    config, plan, _ = solved
    problem, (usual, school, *others) = runcut.load(config), plan.days

    def breaches(*days):
        return runcut.check(problem, plan.model_copy(update={"days": (*days, *others)})).breaches

    assert not breaches(usual, school)
    [missing] = breaches(usual, school.model_copy(update={"dates": school.dates[:1]}))
    assert (missing.rule, missing.message) == ("dates", "no day of the plan covers 2026-03-18")
    joined = breaches(usual.model_copy(update={"dates": usual.dates + school.dates}))
    assert {"dates", "unserved"} <= {each.rule for each in joined}
    short = breaches(usual, school.model_copy(update={"duties": school.duties[1:]}))
    assert {each.where.partition(",")[0] for each in short} == {"Tue 2026-03-17"}
    assert "no_driver" in {each.rule for each in short}
    assert not runcut.check(problem, runcut.Plan(problem="duties"))


def test_one_set_of_tods_files_drives_every_trip_of_every_date_once(solved):
    *_, out = solved
    feed = validate(out, blocks_may_vary=True)
    dates = service_dates(feed)
    period = set(range(FIRST.toordinal() - 1, LAST.toordinal() + 1))
    due = Counter(
        (day, trip["trip_id"]) for trip in feed["trips"] for day in dates[trip["service_id"]] & period
    )
    events = [(day, event) for event in feed["run_events"] for day in dates[event["service_id"]]]
    assert Counter((day, event["trip_id"]) for day, event in events if event["trip_id"]) == due
    runs = {(day, event["service_id"], event["run_id"]) for day, event in events}
    named = [
        (datetime.date.fromisoformat(row["date"]).toordinal(), row["service_id"], row["run_id"])
        for row in feed["employee_run_dates"]
    ]
    assert len(set(named)) == len(named) > len(runs) / 2
    assert runs.issuperset(named)


def test_the_calendar_keeps_rest_on_every_date_and_a_usual_week_costs_what_the_plan_does(solved):
    _, plan, out = solved
    calendar, weeks = rows_of(out / "calendar.csv"), rows_of(out / "weeks.csv")
    assert len(calendar) == sum(len(day.dates) * len(day.duties) for day in plan.days)
    assert float(weeks[1]["cost"]) == pytest.approx(plan.cost, abs=0.01)
    assert float(weeks[0]["paid_hours"]) > float(weeks[1]["paid_hours"]) > float(weeks[2]["paid_hours"])
    work = defaultdict(list)
    for row in (row for row in calendar if row["driver"] and "-" not in row["start"]):
        midnight = 86400 * datetime.date.fromisoformat(row["date"]).toordinal()
        work[row["driver"]].append([midnight + seconds((row[key] + ":00")[:8]) for key in ("start", "end")])
    assert min(after[0] - before[1] for own in work.values() for before, after in pairwise(own)) >= 36000
    assert runcut.check(solved[0], out / "rosters.csv").cost == pytest.approx(plan.cost)


@pytest.mark.parametrize("change_cost", [0, 500])
def test_a_retimed_trip_leaves_the_other_days_and_the_lines_alone(solved, tmp_path, change_cost):
    _, plan, _ = solved
    config = write_config(tmp_path, late=3)
    after = runcut.solve(config, start=plan, change_cost=change_cost, iterations=2, workers=1)
    assert runcut.check(config, after)
    assert after.days[2:] == tuple(day.model_copy(update={"lower_bound": None}) for day in plan.days[2:])
    assert [(each.id, each.trips) for each in after.days[0].duties] == [
        (each.id, each.trips) for each in plan.days[0].duties
    ]
    assert not change_cost or set(after.rosters) == set(plan.rosters)


@pytest.mark.parametrize("change_cost", [0, 500])
def test_a_kept_day_claims_no_bound_as_the_rules_may_have_been_loosened(solved, change_cost):
    config, plan, _ = solved
    looser = runcut.load(config, {"crew.duty_types": [{"max_duration_minutes": 900}]})
    after = runcut.solve(looser, start=plan, change_cost=change_cost, iterations=1, workers=1)
    assert plan.days[0].lower_bound
    assert [(day.cost, day.lower_bound) for day in after.days] == [(day.cost, None) for day in plan.days]


def test_the_weeks_are_costed_where_no_run_may_be_open(solved):
    config, plan, _ = solved
    problem = runcut.load(config, {"rosters.open_duty_premium": None})
    after = runcut.solve(problem, start=plan, iterations=1, workers=1)
    usual = runcut.frames(problem, after)["weeks"].iloc[1]
    assert (usual.open_runs, usual.cost) == (0, pytest.approx(after.cost))


def test_with_a_scheduler_each_day_is_a_job(solved, tmp_path, monkeypatch):
    sent = []
    monkeypatch.setattr("runcut.studies.runner.open_pool", lambda *_: Inline(2, sent))
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    options = ["--scheduler", "inline", "--no-report", "--set", "rosters.days_by=integrated"]
    assert status_of(["solve", str(solved[0]), *QUICK, *options, "--out", str(tmp_path)]) == 0
    assert len({name for name, _ in sent}) == len(runcut.Plan.load(tmp_path).days) == 4


def test_runs_that_fit_no_line_are_unserved_by_name(solved):
    keys = {"rosters.open_duty_premium": None, "rosters.types.0.max_lines": 1}
    problem = runcut.load(solved[0], keys)
    plan = runcut.solve(problem, start=solved[1], iterations=2, workers=1)
    assert (plan.status, len(plan.rosters)) == ("incomplete", 1)
    assert {(each.rule, each.where.split()[0]) for each in runcut.check(problem, plan).breaches} == {
        ("unserved", "duty")
    }


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"period.end": "2026-04-06"},
            "2026-03-16 to 2026-04-06 is not within the calendar .* to 2026-04-05",
        ),
        ({"period.start": "2026-02-28"}, "it has none on Saturday 2026-02-28"),
        ({"period.end": "2026-03-01"}, "its end .2026-03-01. is before its start"),
        ({"week": "2026-03-18"}, "give only one of week and period"),
        ({"period": None}, "rosters from a timetable need `week: DATE`"),
    ],
)
def test_bad_dates_are_named(solved, keys, message):
    with pytest.raises(runcut.InputError, match=message):
        runcut.load(solved[0], {f"instance.{key}": value for key, value in keys.items()})


def test_a_period_may_begin_before_the_calendar_on_a_day_that_has_no_trips_anyway(solved):
    assert runcut.load(solved[0], {"instance.period.start": "2026-03-01"}).days[0].dates[0].day == 2


def test_init_writes_a_week_of_a_feed_from_monday_to_sunday(solved, tmp_path, monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    feed = str(solved[0].with_name("feed"))
    assert status_of(["init", feed, "--problem", "rosters", "--out", str(tmp_path)]) == 0
    problem = runcut.load(tmp_path / "runcut.yaml")
    assert (problem.first, problem.last) == (FIRST, datetime.date(2026, 3, 22))


def test_a_table_of_dated_trips_has_a_timetable_for_each_set_of_trips(tmp_path):
    rows = [f"2026-03-{day},1,a,a,{start}:00,{start}:50" for day, start in ((16, 10), (17, 10), (18, 11))]
    (tmp_path / "trips.csv").write_text("\n".join(["date,id,from,to,start,end", *rows]))
    (tmp_path / "stops.csv").write_text("id,lat,lon\na,50,8\n")
    problem = runcut.load({"problem": "rosters", "instance": {"path": tmp_path, "week": "2026-03-18"}})
    plan = runcut.solve(problem, iterations=1, workers=1)
    assert [len(day.dates) for day in plan.days] == [2, 1]
    assert sum(len(line._work) for line in plan.rosters) == 3
