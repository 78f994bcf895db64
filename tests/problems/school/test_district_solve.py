"""The search for districts and its bounds, against brute force and on districts whose best plans are known."""

import math
from dataclasses import replace
from random import Random

import numpy as np
import pytest

import runcut
from runcut import Fleet, School, SchoolBus, SchoolProblem, SchoolRules, SchoolStop, Student, TravelMatrix
from runcut.problems.school.construct.scheduler import Scheduler
from runcut.problems.school.model.days import write_days
from runcut.problems.school.operators.district import rechained
from runcut.problems.school.pricing.buses.bound import bound_buses
from runcut.run.budget import Budget
from tests.brute.district import cheapest, random_district

HOUR = 3600


def solved(problem, iterations=30, **options):
    plan = runcut.solve(problem, iterations=iterations, **{"workers": 1, **options})
    assert not runcut.check(problem, plan)._faults
    return plan


def town(seed, schools=4, students=80, dismissals=False, fleet=None, **rules):
    """Students around schools that have three bells, an hour apart. Stops are chosen among their homes."""
    random = Random(seed)
    places = []
    for at in range(schools):
        bell = (7 + at % 3) * HOUR
        point = random.uniform(0, 10), random.uniform(0, 10)
        places.append(School(f"S{at}", *point, bell, bell + 7 * HOUR if dismissals else None))
    homes = [
        Student(f"p{at}", own.x + random.gauss(0, 3), own.y + random.gauss(0, 3), school=own.id)
        for at, own in enumerate(random.choices(places, k=students))
    ]
    usual = {"max_walk_distance": 0.8, "max_ride_minutes": 45, "stop_seconds": 30, "unload_seconds": 300}
    fleet = fleet or Fleet(capacity=12, fixed_cost=1000)
    return SchoolProblem((), homes, schools=places, fleet=fleet, rules=SchoolRules(**usual | rules), speed=30)


def one_school(problem):
    """Only the first school's morning, which gets the trees if its buses can run one route each."""
    school = replace(problem.schools[0], dismissal=None)
    stops = [replace(stop, school=None) for stop in problem.stops]
    students = [replace(student, school=school.id) for student in problem.students[:4]]
    gone = [own.id for own in problem.schools[1:]]
    matrix = problem.matrix
    if matrix:
        kept = [at for at, name in enumerate(matrix.ids) if name not in gone]
        tables = (None if own is None else own[np.ix_(kept, kept)] for own in (matrix.km, matrix.minutes))
        matrix = TravelMatrix([matrix.ids[at] for at in kept], *tables)
    return replace(problem, schools=[school], stops=stops, students=students, matrix=matrix)


@pytest.mark.parametrize("seed", range(20, 55))
def test_a_tiny_district_equals_brute_force(seed):
    problem = random_district(seed) if seed < 45 else one_school(random_district(seed))
    plan, best = solved(problem), cheapest(problem)
    if best is None:
        assert plan.status == "incomplete"
    else:
        assert plan.cost == pytest.approx(best[0])
        assert plan.lower_bound <= best[0] + 1e-6
        assert 1 <= plan.least_buses <= best[1]


@pytest.mark.parametrize(
    ("minutes", "dismissal", "rules", "cost"),
    [
        ({"aS": 50, "ac": 50}, None, {"max_ride_minutes": 2.5, "student_seconds": 60}, 5),
        (
            {"aS": 9, "Sa": 9.5, "ac": 9, "ca": 9, "Sb": 50, "cb": 50},
            14 * HOUR,
            {"max_ride_minutes": 10, "open_routes": True},
            13,
        ),
    ],
    ids=["it takes no time to board", "its ride home is too long"],
)
def test_a_stop_where_nobody_boards_is_a_short_cut(minutes, dismissal, rules, cost):
    """From a, the best way to the school S is by b."""
    table = np.array([[minutes.get(here + there, 1) for there in "Sabc"] for here in "Sabc"])
    problem = SchoolProblem(
        [SchoolStop(name, x, 0) for x, name in enumerate("abc", 1)],
        [Student("p", 1, 0), Student("q", 2.6, 0)],
        schools=[School("S", 0, 0, 8 * HOUR, dismissal)],
        matrix=TravelMatrix(list("Sabc"), table, table),
        rules=SchoolRules(max_walk_distance=0.7, **rules),
    )
    plan = solved(problem)
    assert not plan.unserved
    assert plan.lower_bound <= plan.cost == cost


def test_a_full_stop_that_may_not_have_a_second_bus_proves_that_some_must_be_left_out():
    students = [Student(f"p{at}", 3, 0) for at in range(5)]
    fleet, rules = Fleet(capacity=3), SchoolRules(split_stops="never")
    plan = solved(SchoolProblem((), students, school=(0, 0), fleet=fleet, rules=rules), iterations=1)
    assert plan.proven_incomplete
    assert [own.reason.partition(":")[0] for own in plan.unserved] == ["capacity"] * 2


@pytest.mark.parametrize("seed", [0, 1, 5])
def test_the_bound_on_buses_holds_for_the_best_plan_found_and_is_near_it(seed):
    problem = town(seed, max_walk_distance=0, max_early_minutes=seed % 2 * 5, dismissals=seed > 3)
    bounds = []
    bound_buses(problem._district, problem.exact, lambda: math.inf, bounds.append, Budget())
    assert max(bounds) <= len(solved(problem).buses) <= max(bounds) + 2


def test_a_route_is_cut_short_so_that_its_bus_can_come_from_another_school():
    """One bus could take both of B's students, but would then have to start before A's bell."""
    schools = [School("A", 0, 0, 8 * HOUR), School("B", 0, 0, 8.5 * HOUR)]
    homes = [("A", 5, 0), ("A", -5, 0), ("B", 6, 0), ("B", 6, 4)]
    students = [Student(f"p{at}", x, y, school=school) for at, (school, x, y) in enumerate(homes)]
    rules = SchoolRules(max_ride_minutes=25, open_routes=True)
    plan = solved(
        SchoolProblem((), students, schools=schools, fleet=Fleet(fixed_cost=1000), rules=rules, speed=30)
    )
    assert [len(bus.routes) for bus in plan.buses] == [2, 2]
    assert plan.least_buses == 2


def test_a_student_has_one_stop_both_ways_and_the_plan_depends_only_on_the_seed():
    problem = town(1, dismissals=True, max_early_minutes=10)
    plan = solved(problem, iterations=10)
    stops = {}
    for route in plan.routes:
        for call in route.stops:
            for student in call.students:
                stops.setdefault(student, []).append(call.stop)
    assert len(stops) == 80
    assert all(len(own) == 2 and own[0] == own[1] for own in stops.values())
    assert len({own[0] for own in stops.values()}) < 75
    assert solved(problem, iterations=10).routes == plan.routes


def test_a_fleet_with_no_bus_to_spare_serves_everyone_and_a_smaller_one_says_that_it_cannot():
    free = solved(town(2, max_walk_distance=0))
    assert free.least_buses == len(free.buses)
    for fewer in (0, 1):
        fleet = Fleet(capacity=12, max_buses=len(free.buses) - fewer)
        plan = solved(town(2, max_walk_distance=0, fleet=fleet), workers=2)
        assert (bool(plan.unserved), plan.proven_incomplete) == (bool(fewer), bool(fewer))
        assert len(plan.unserved) < 15


def test_a_stop_with_more_students_than_seats_gets_a_second_bus_of_the_size_that_it_needs():
    students = [Student(f"p{at}", stops=["corner"], school="A") for at in range(70)]
    buses = [
        SchoolBus(name="full", capacity=60, fixed_cost=900),
        SchoolBus(name="van", capacity=12, fixed_cost=500),
    ]
    schools, stops = [School("A", 0, 0, 8 * HOUR)], [SchoolStop("corner", 3, 0)]
    plan = solved(SchoolProblem(stops, students, schools=schools, fleet=Fleet(buses=buses)))
    assert sorted(bus.type for bus in plan.buses) == ["full", "van"]


def test_one_school_whose_buses_run_one_route_each_is_proven_optimal():
    problem = town(3, schools=1, students=14, max_ride_minutes=None, fleet=Fleet(capacity=6, fixed_cost=1000))
    plan = runcut.certify(problem, iterations=200, workers=1)
    assert (plan.status, len(plan.buses), plan.least_buses) == ("optimal", 3, 3)


def test_chaining_by_a_flow_puts_routes_that_have_a_bus_each_on_fewer():
    problem = town(4)
    scheduler = Scheduler(problem._district)
    days = scheduler.days(scheduler.first(Random(0), Budget()).schedule)
    apart = scheduler.schedule([day._replace(routes=(route,)) for day in days for route in day.routes])
    chained = rechained(scheduler, apart, Random(0), Budget())
    assert chained.buses <= len(days) < apart.buses
    verdict = runcut.check(problem, write_days(problem, scheduler.days(chained)))
    assert not verdict._faults
    assert verdict.cost == pytest.approx(chained.cost)


def test_a_start_plan_is_never_made_worse():
    problem = town(5, dismissals=True)
    good = solved(problem)
    assert solved(problem, iterations=0).cost > good.cost
    assert solved(problem, iterations=0, start=good).cost <= good.cost + 1e-6


def test_locked_routes_keep_their_stops_and_students_when_a_bell_moves():
    before = town(6, dismissals=True)
    start = solved(before, iterations=0)
    schools = [replace(before.schools[0], bell=before.schools[0].bell + 1800), *before.schools[1:]]
    plan = solved(replace(before, schools=schools), start=start, lock=["route:1,2,5"])

    def calls(route):
        return route.period, [(call.stop, call.students) for call in route.stops]

    kept = [calls(route) in map(calls, plan.routes) for route in start.routes]
    assert all(kept[at] for at in (0, 1, 4))
    assert not all(kept)
    assert (plan.status, plan.lower_bound, plan.least_buses) == ("feasible", None, None)


def test_with_a_cost_of_change_a_new_student_disturbs_few_routes():
    before = town(7)
    start = solved(before)
    after = replace(before, students=[*before.students, Student("new", 5, 5, school="S0")])
    plan = solved(after, iterations=5, start=start, change_cost=2000)
    assert not plan.unserved
    assert len({route._calls for route in start.routes} - {route._calls for route in plan.routes}) <= 2
