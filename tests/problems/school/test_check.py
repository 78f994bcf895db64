import pytest

from runcut import Fleet, Plan, SchoolProblem, SchoolRules, SchoolStop, Student, check

STOPS = [SchoolStop("a", 3, 0), SchoolStop("b", 3, 4), SchoolStop("c", 0, 4)]
STUDENTS = [Student("1", 4, 0), Student("2", 3, 6), Student("3", stops={"b": 1.5, "c": 9})]
LEGAL = "a:1 b:2,3"  # Legs of 3, 4 and 5.


def problem(fleet=None, distances=None, **rules):
    return SchoolProblem(
        STOPS,
        STUDENTS,
        school=(0, 0),
        distances=distances,
        fleet=Fleet(**fleet or {}),
        rules=SchoolRules(**rules),
    )


def plan(text, **fields):
    """Routes are parted by semicolons; a call is a stop and its students."""
    routes = [
        {
            "stops": [
                {"stop": stop, "students": names.split(",") if names else []}
                for stop, _, names in (call.partition(":") for call in route.split())
            ]
        }
        for route in text.split(";")
    ]
    return Plan.model_validate({"problem": "school", "routes": routes, **fields})


def broken(problem, plan):
    return sorted({breach.rule for breach in check(problem, plan).breaches})


def test_a_plan_on_every_limit_is_legal():
    fleet = {"capacity": 3, "min_buses": 1, "max_buses": 1}
    tight = problem(fleet, max_walk_distance=2, max_ride_distance=9, max_stops_per_route=2)
    verdict = check(tight, plan(LEGAL, cost=12))
    assert (verdict.breaches, verdict.cost) == ((), 12)


@pytest.mark.parametrize(
    ("rule", "given", "text"),
    [
        ("capacity", problem({"capacity": 2}), LEGAL),
        ("min_buses", problem({"min_buses": 2}), LEGAL),
        ("max_buses", problem({"max_buses": 1}), "a:1; b:2,3"),
        ("max_walk_distance", problem(max_walk_distance=1.99), LEGAL),
        ("max_walk_distance", problem(max_walk_distance=8), "a:1 b:2 c:3"),
        ("max_ride_distance", problem(max_ride_distance=8.99), LEGAL),
        ("max_ride_distance", problem(max_ride_distance=9), "c a:1 b:2,3"),
        ("max_stops_per_route", problem(max_stops_per_route=2), "a:1 b:2,3 c"),
        ("reach", problem(), "a:1,3 b:2"),
        ("stop_twice", problem(), "a:1 b:2; b:3"),
        ("stop_twice", problem(), "a:1 b:2,3 a"),
        ("stop_twice", problem(), "a:1 c; b:2,3 c"),
        ("empty_route", problem(), f"{LEGAL};"),
        ("served_twice", problem(), "a:1,2 b:2,3"),
        ("unknown_id", problem(), "a:1,9 b:2,3"),
        ("unknown_id", problem(), "z:1 b:2,3"),
    ],
)
def test_each_breach_is_named(rule, given, text):
    assert broken(given, plan(text)) == [rule]


def test_a_false_cost_is_a_breach():
    assert broken(problem(), plan(LEGAL, cost=11.9)) == ["cost"]


def test_a_student_left_out_has_to_be_declared():
    assert broken(problem(), plan("a:1 b:2")) == ["status", "unserved", "unserved_list"]
    declared = plan("a:1 b:2", status="incomplete", unserved=[{"id": "3", "reason": "full"}])
    assert broken(problem(), declared) == ["unserved"]


def test_an_open_route_does_not_pay_for_the_way_out():
    assert check(problem(open_routes=True), plan(LEGAL)).cost == 9


def test_a_matrix_is_read_from_row_to_column_and_overrides_the_points():
    given = problem(distances=[[0, 1, 2, 4], [8, 0, 16, 32], [64, 128, 0, 256], [1, 1, 1, 0]])
    assert check(given, plan(LEGAL)).cost == 1 + 16 + 64
    assert check(given, plan("b:2,3 a:1")).cost == 2 + 128 + 8


def test_a_plan_file_has_the_fields_of_its_own_problem():
    assert plan(LEGAL).model_dump().keys() & {"routes", "blocks", "duties", "cars"} == {"routes"}
    assert "routes" not in Plan(problem="blocks").model_dump()
