"""The checker of districts, against plans worked out by hand and against the brute force."""

import math
from collections import Counter
from copy import copy
from dataclasses import replace
from random import Random

import pytest

from runcut import Plan, School, SchoolBus, SchoolStop, Student, check
from runcut.problems.school.model.days import read_days, write_days
from runcut.problems.school.timing import with_times
from tests.brute import district as brute
from tests.problems.school.districts import HOUR, route, town, town_plan


def rules_broken(problem, plan):
    return {breach.rule for breach in check(problem, plan).breaches}


def with_student(problem, number, **changes):
    students = list(problem.students)
    students[number] = replace(students[number], **changes)
    return replace(problem, students=students)


def test_times_count_back_from_the_bell_and_on_from_dismissal():
    problem = town()
    plan = write_days(problem, read_days(problem, town_plan()))
    verdict = check(problem, plan)
    assert verdict.ok
    assert verdict.cost == plan.cost == 140
    morning, _, afternoon = plan.routes
    at_school = 8 * HOUR - 120
    assert morning.school_time == at_school
    assert [call.time for call in morning.stops] == [at_school - 570, at_school - 290]
    assert [call.time for call in afternoon.stops] == [14 * HOUR + 360, 14 * HOUR + 650]
    assert with_times(problem, plan) == plan


@pytest.mark.parametrize(("open_routes", "km"), [(True, 36), (False, 52)])
def test_without_a_yard_the_day_runs_from_stop_to_stop_or_from_school_to_school(open_routes, km):
    plan = town_plan().model_dump() | {"buses": [{"id": "1", "routes": ["1", "2", "3"]}]}
    verdict = check(town(rules={"open_routes": open_routes}, yards=[]), Plan(**plan))
    assert (verdict.ok, verdict.cost) == (True, 100 + km)


@pytest.mark.parametrize(("seconds", "broken"), [(530, set()), (529.9, {"max_ride_minutes"})])
def test_a_ride_leaves_out_the_outer_call_and_the_time_at_the_school(seconds, broken):
    assert rules_broken(town(rules={"max_ride_minutes": seconds / 60}), town_plan()) == broken


@pytest.mark.parametrize(
    ("seconds", "early", "broken"), [(760, 0, set()), (759, 0, {"late"}), (700, 1, set()), (699, 1, {"late"})]
)
def test_a_bus_must_reach_its_next_route_in_time(seconds, early, broken):
    rules = {"bells": {"oak": 8 * HOUR + seconds}, "max_early_minutes": early}
    assert rules_broken(town(rules=rules), town_plan()) == broken


SMALL = SchoolBus(name="small", count=1)
CASES = {
    "capacity": (town({"capacity": 2}), town_plan()),
    "wheelchairs": (with_student(town(), 0, wheelchair=True), town_plan()),
    "door": (with_student(town(), 0, door=True), town_plan()),
    "max_walk_distance": (with_student(town(), 2, max_walk=0.9), town_plan()),
    "reach": (town(rules={"max_ride_minutes": 20}), town_plan(second="b: c:dan")),
    "max_ride_distance": (town(rules={"max_ride_distance": 7}), town_plan()),
    "max_stops_per_route": (town(rules={"max_stops_per_route": 1}), town_plan()),
    "max_buses": (town({"max_buses": 1}), town_plan(buses=("12", "3"))),
    "bus_count": (town({"buses": [SMALL]}), town_plan(buses=("12", "3"))),
    "bus_type": (town({"buses": [SMALL, SchoolBus(name="large")]}), town_plan()),
    "one_way": (town(), town_plan(third="b:bob,cat")),
    "same_stop": (town(rules={"max_walk_distance": 5}), town_plan(third="b:bob a:ann,cat")),
    "period": (town(), town_plan(buses=("13" + "2",))),
    "no_bus": (town(), town_plan(buses=("12",))),
    "route_twice": (town(), town_plan(buses=("123", "2"))),
    "empty_bus": (town(), town_plan(buses=("123", ""))),
    "unknown_id": (town(), town_plan(buses=("1234",))),
    "stop_twice": (town(), town_plan(first="a:ann b:bob b:cat")),
    "lower_bound": (town(), town_plan(least_buses=2)),
}


@pytest.mark.parametrize("rule", CASES)
def test_each_rule_is_named(rule):
    assert rules_broken(*CASES[rule]) == {rule}


def test_a_route_carries_one_school():
    assert "school" in rules_broken(town(), town_plan(first="a:ann b:bob", second="b:cat c:dan"))


@pytest.mark.parametrize(("late", "calls", "rule"), [(60, 2, "bell"), (-60, 2, "bell"), (5, 1, "time")])
def test_stated_times_must_be_the_true_ones(late, calls, rule):
    plan = with_times(town(), town_plan()).model_dump()
    plan["routes"][0]["school_time"] += late
    for call in plan["routes"][0]["stops"][:calls]:
        call["time"] += late
    assert rules_broken(town(), Plan(**plan)) == {rule}


@pytest.mark.parametrize(
    ("capacity", "split_stops", "legal"), [(2, None, True), (3, None, False), (2, "never", False)]
)
def test_a_stop_has_a_second_bus_only_if_it_has_more_students_than_seats(capacity, split_stops, legal):
    problem = town(
        {"capacity": capacity},
        {"split_stops": split_stops},
        stops=[SchoolStop("b", 6, 0)],
        students=[Student(name, stops=["b"]) for name in "xyz"],
        schools=[School("elm", 10, 0, 8 * HOUR)],
    )
    plan = town_plan(routes=[route("1", "elm", "b:x,y"), route("2", "elm", "b:z")], buses=("1", "2"))
    assert rules_broken(problem, plan) == (set() if legal else {"stop_twice"})


def random_days(problem, random):
    """A plan that may break any rule on loads, rides, times and second buses, and its cost or infinity."""
    runs, is_legal = [], True
    unlimited = copy(problem)
    object.__setattr__(unlimited, "rules", problem.rules.model_copy(update=NO_LIMITS))
    for school in problem.schools:
        reach = brute.walks(problem, [own for own in problem.students if own.school == school.id])
        chosen = {student: random.choice(list(stops)) for student, stops in reach.items()}
        for afternoon in (False, True)[: 1 + (school.dismissal is not None)]:
            routes = {}
            for student, stop in chosen.items():
                routes.setdefault(random.randrange(2), {}).setdefault(stop, []).append(student)
            visits = Counter(stop for calls in routes.values() for stop in calls)
            is_legal &= all(count <= brute.most_calls(problem, reach, stop) for stop, count in visits.items())
            for calls in routes.values():
                is_legal &= brute.run_of(problem, school, afternoon, list(calls.items())) is not None
                runs.append(brute.run_of(unlimited, school, afternoon, list(calls.items())))
    buses = {}
    for run in sorted(runs, key=lambda run: run.latest):
        buses.setdefault(random.randrange(4), []).append(run)
    days = [(random.choice(brute.kinds(problem)), own) for own in buses.values()]
    is_legal &= all(count <= kind.count for kind, count in Counter(kind for kind, _ in days).items())
    is_legal &= len(days) <= (problem.fleet.max_buses or math.inf)
    return days, sum(brute.day_cost(problem, *day) for day in days) if is_legal else math.inf


NO_LIMITS = dict.fromkeys(("max_ride_minutes", "max_ride_distance", "max_stops_per_route"))


def test_the_checker_and_the_model_agree_with_the_brute_force_on_random_plans():
    verdicts = Counter()
    for seed in range(60):
        problem, random = brute.random_district(seed), Random(seed)
        for _ in range(5):
            days, cost = random_days(problem, random)
            plan = Plan(**brute.plan_of(problem, days))
            verdict = check(problem, plan)
            assert verdict.ok == (cost < math.inf), (seed, verdict)
            verdicts[verdict.ok] += 1
            if verdict.ok:
                written = write_days(problem, read_days(problem, plan))
                assert check(problem, written).ok
                assert (verdict.cost, written.cost) == pytest.approx((cost, cost))
    assert min(verdicts[True], verdicts[False]) > 50
