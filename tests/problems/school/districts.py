"""A small district whose plan can be worked out by hand. Buses drive 60 km/h, so a km takes a minute."""

from runcut import Fleet, Plan, School, SchoolProblem, SchoolRules, SchoolStop, Student, Yard

HOUR = 3600
RULES = {
    "max_walk_distance": 1,
    "max_ride_minutes": 12,
    "stop_seconds": 30,
    "student_seconds": 10,
    "unload_seconds": 120,
}


def town(fleet=None, rules=None, **changes):
    """Schools and stops on a line: the yard at 0, a at 2, b at 6, Elm at 10, c at 15, and Oak at 20."""
    parts = {
        "stops": [
            SchoolStop("a", 2, 0, "Mill", address="1 Mill Lane"),
            SchoolStop("b", 6, 0),
            SchoolStop("c", 15, 0),
        ],
        "students": [
            Student("ann", 2, 0.5, school="elm", name="Ann"),
            Student("bob", 6, 0.5, school="elm"),
            Student("cat", 6, 1, school="elm"),
            Student("dan", 15, 0, school="oak"),
        ],
        "schools": [
            School("elm", 10, 0, 8 * HOUR, 14 * HOUR, "Elm", "5 High Street"),
            School("oak", 20, 0, 8.5 * HOUR),
        ],
        "yards": [Yard("y", 0, 0)],
        "speed": 60,
        "fleet": Fleet(**{"capacity": 3, "fixed_cost": 100, **(fleet or {})}),
        "rules": SchoolRules(**RULES | (rules or {})),
    }
    return SchoolProblem(**parts | changes)


def route(id, school, calls, period="morning"):
    """`calls` are such as "a:ann b:bob,cat"."""
    stops = [call.split(":") for call in calls.split()]
    pickups = [{"stop": stop, "students": names.split(",") if names else []} for stop, names in stops]
    return {"id": id, "school": school, "period": period, "stops": pickups}


def town_plan(first="a:ann b:bob,cat", second="c:dan", third="b:bob,cat a:ann", buses=("123",), **fields):
    """One bus runs all three routes, and drives 2 + 8 + 5 + 5 + 10 + 8 + 2 = 40 km."""
    routes = [route("1", "elm", first), route("2", "oak", second), route("3", "elm", third, "afternoon")]
    days = [{"id": str(number), "yard": "y", "routes": list(ids)} for number, ids in enumerate(buses, 1)]
    return Plan(**{"problem": "school", "routes": routes, "buses": days} | fields)
