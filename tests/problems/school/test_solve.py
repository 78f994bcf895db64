import math
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest

import runcut
from runcut import (
    Fleet,
    InputError,
    Plan,
    SchoolProblem,
    SchoolRules,
    SchoolSearch,
    SchoolStop,
    Student,
    certify,
    check,
    load,
    solve,
)
from runcut.alns.pool import RoutePool
from runcut.alns.routes import Removed
from runcut.alns.search import Attempt
from runcut.instances.geo import apart
from runcut.problems.school.construct.greedy import first_routing
from runcut.problems.school.construct.router import Router
from runcut.problems.school.operators.repair import Repairs
from runcut.problems.school.read.generate import graph_problem, plane_problem
from runcut.problems.school.solve.writing import write_plan
from runcut.run.budget import Budget
from tests.brute.school import most_served, optimum, random_school, reaches
from tests.sampling import sample

EXAMPLE = Path(__file__).parents[3] / "configs" / "school.yaml"


def street(*stops, capacity=10, rules=None, **fleet):
    """Stops 1, 2, ... that far along a street from the school, and a student for each string of stops."""
    count = max(int(stop) for reach in stops for stop in reach)
    return SchoolProblem(
        [SchoolStop(str(x), x, 0) for x in range(1, count + 1)],
        [Student(f"p{number}", stops=list(reach)) for number, reach in enumerate(stops)],
        school=(0, 0),
        fleet=Fleet(capacity=capacity, **fleet),
        rules=rules or SchoolRules(),
    )


def quickly(problem, **options):
    return solve(problem, **{"iterations": 10, "workers": 1, **options})


def stops(plan):
    return sorted([call.stop for call in route.stops] for route in plan.routes)


def test_the_search_alone_agrees_with_brute_force(monkeypatch):
    monkeypatch.setattr("runcut.problems.school.solve.solve.prove", lambda *arguments: None)
    monkeypatch.setattr("runcut.problems.school.solve.solve.radial_lower_bound", lambda network: -math.inf)
    for seed in range(sample(120)):
        problem = random_school(seed)
        plan, best = quickly(problem), optimum(problem)
        if best < math.inf:
            assert (plan.status, plan.cost) == ("feasible", pytest.approx(best, abs=1e-5)), seed
        elif (served := most_served(problem)) is None:
            assert plan.status == "infeasible", seed
        else:
            assert (plan.status, len(plan.unserved)) == ("incomplete", len(problem.students) - served), seed


@pytest.mark.parametrize("repair", ["mip", "branch_and_price"])
def test_an_exact_repair_keeps_every_rule(repair):
    off = {name: 0 for name in ("insertion", "mip", "branch_and_price") if name != repair}
    for seed in range(25):
        problem = replace(random_school(seed), search=SchoolSearch(operators=off))
        plan = quickly(problem, iterations=2)
        assert {breach.rule for breach in check(problem, plan).breaches} <= {"unserved"}, seed


def repairs_of(problem, *known):
    router, pool = Router(problem._network, problem.search.repair), RoutePool(100)
    for routes in known:
        pool.add(router.routing(routes))
    return router, Repairs(problem, router, pool), Attempt(Random(0), Budget(), math.inf, 0)


def test_the_mip_combines_routes_of_different_plans():
    plans = [(1, 2), (3,), (4,)], [(1,), (2,), (3, 4)]
    router, repairs, attempt = repairs_of(street(*"1234", capacity=2), *plans)
    assert repairs.mip(Removed(router.routing(plans[0]), [1]), attempt).routes == ((1, 2), (3, 4))


def test_pricing_finds_routes_that_no_plan_had():
    router, repairs, attempt = repairs_of(street("13", "24", capacity=2))
    assert repairs.branch_and_price(Removed(router.routing([(3,), (4,)]), [3]), attempt).cost == 4


def test_changes_of_two_workers_are_merged_only_if_all_students_still_fit():
    router, repairs, _ = repairs_of(street("13", "24", "34", capacity=2))
    before, one, other = (router.routing(routes) for routes in ([(3,), (4,)], [(1,), (4,)], [(3,), (2,)]))
    assert repairs.merge(before, one, other) is None
    router, repairs, _ = repairs_of(street("13", "24", capacity=2))
    assert repairs.merge(before, one, other).routes == ((1,), (2,))


def test_a_route_passes_an_empty_stop_where_that_is_shorter():
    distances = [[0, 1, 9], [9, 0, 1], [1, 9, 0]]
    problem = SchoolProblem(
        [SchoolStop("a"), SchoolStop("b")],
        [Student("1", stops=["a"])],
        distances=distances,
        rules=SchoolRules(max_ride_distance=2),
    )
    plan = quickly(problem)
    assert (stops(plan), plan.cost, plan.status) == ([["a", "b"]], 3, "optimal")


def test_students_take_the_seats_that_make_for_the_least_walking():
    walks = [{"1": 0}, {"2": 0}, {"1": 1, "2": 2}, {"1": 2, "2": 9}]
    students = [Student(f"p{number}", stops=walk) for number, walk in enumerate(walks)]
    plan = quickly(replace(street("1", "2", capacity=2), students=students))
    assert [route.stops[0].students for route in plan.routes] == [("p0", "p3"), ("p1", "p2")]


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (street("1", ""), "no stop in reach: none is listed"),
        (
            replace(
                street("1", rules=SchoolRules(max_walk_distance=2)),
                students=[Student("p0", 1, 1), Student("p1", 1, 3)],
            ),
            "no stop in reach: the nearest, stop 1, is 3 away",
        ),
        (street("1", "3", rules=SchoolRules(max_ride_distance=2)), "ride limit"),
        (street("1", "1", capacity=1), "capacity"),
        (street("1", "2", capacity=1, max_buses=1), "too few buses"),
    ],
)
def test_a_student_who_cannot_be_served_gets_a_reason_and_the_rest_a_plan(problem, reason):
    plan = quickly(problem)
    assert (plan.status, plan.cost, plan.lower_bound, stops(plan)) == ("incomplete", 2, None, [["1"]])
    assert [entry.reason[: len(reason)] for entry in plan.unserved] == [reason]
    assert "proven" in plan.warnings[0]


def test_only_the_tree_rules_out_a_packing():
    problem = street(*"112233", capacity=3, max_buses=2)
    assert "none is ruled out" in quickly(problem).warnings[0]
    plan = certify(problem, iterations=50, workers=1)
    assert (plan.status, len(plan.unserved)) == ("incomplete", 1)
    assert "proven" in plan.warnings[0]


def test_more_buses_than_stops_is_infeasible():
    plan = quickly(street("1", "2", min_buses=3))
    assert (plan.status, plan.routes, len(plan.unserved)) == ("infeasible", (), 2)


def test_a_start_plan_is_kept_completed_or_refused():
    problem = street("1", "2", "3")
    wasteful = quickly(replace(problem, rules=SchoolRules(max_stops_per_route=1)))
    assert quickly(problem, start=wasteful).search.start_cost == 12
    partial = quickly(replace(problem, rules=SchoolRules(max_ride_distance=2)))
    assert quickly(problem, start=partial).cost == 6
    with pytest.raises(InputError, match="max_buses"):
        certify(replace(problem, fleet=Fleet(max_buses=1)), wasteful)


def test_a_stop_where_nobody_boards_is_dropped_even_with_no_search():
    start = Plan.model_validate(
        {"problem": "school", "routes": [{"stops": [{"stop": "2"}, {"stop": "1", "students": ["p0", "p1"]}]}]}
    )
    students = [Student("p0", stops=["1"]), Student("p1", stops={"1": 0, "2": 1})]
    plan = solve(replace(street("2"), students=students), start=start, time_limit=0)
    assert (stops(plan), plan.cost) == ([["1"]], 2)


def test_a_run_with_no_time_still_has_a_complete_plan():
    assert solve(plane_problem(30, 300, 25, 12, seed=0), time_limit=0).status == "feasible"


def test_a_seed_and_iterations_fix_the_plan():
    problem = graph_problem(22, 150, 25, 2, seed=0)
    problem = replace(problem, search=SchoolSearch(operators={"mip": 0.3, "branch_and_price": 0.3}))
    first, second = (quickly(problem, iterations=15, seed=5) for _ in range(2))
    assert (first.routes, first.lower_bound) == (second.routes, second.lower_bound)


def test_the_example_is_solved_on_two_workers():
    problem = load(EXAMPLE)
    plan = solve(problem, iterations=60, workers=2)
    assert check(problem, plan).ok
    assert plan.lower_bound <= plan.cost


def test_a_large_district_has_a_plan_before_its_local_search():
    problem, offered = plane_problem(320, 400, 25, 6, seed=0), []
    assert list(map(set, problem._network.reach)) == reaches(problem)
    router = Router(problem._network, problem.search.repair)
    first = first_routing(router, None, Random(0), Budget(), offered.append)
    (rough,) = offered
    assert runcut.check(problem, write_plan(problem, router.minimal_routes, rough.routes)).ok
    assert (first.waiting, first.cost < rough.cost) == (0, True)


def test_stops_are_in_reach_by_the_great_circle():
    random = Random(0)
    points = [(8 + random.random() / 10, 60 + random.random() / 10) for _ in range(330)]
    stops = [runcut.SchoolStop(k, *point) for k, point in enumerate(points[:30])]
    students = [runcut.Student(k, *point) for k, point in enumerate(points[30:])]
    rules = runcut.SchoolRules(max_walk_distance=1.5)
    problem = runcut.SchoolProblem(stops, students, school=(8, 60), degrees=True, rules=rules)
    assert problem._network.reach == tuple(
        tuple(k for k, stop in enumerate(points[:30], 1) if apart(home, stop, True) <= 1.5)
        for home in points[30:]
    )
