"""Tiny random school problems, and their optimum by trying every set of routes."""

import math
from functools import cache, lru_cache
from itertools import combinations, permutations
from random import Random
from types import MappingProxyType

from runcut.problems.school.model.problem import SchoolProblem, SchoolStop, Student
from runcut.problems.school.model.rules import Fleet, SchoolRules


def random_school(seed, most_stops=6):
    """Plane, non-metric or asymmetric, with each option on now and then. Many have no complete plan."""
    random = Random(seed)
    count, capacity = random.randint(2, most_stops), random.randint(2, 7)
    kind = random.choice(["plane", "symmetric", "asymmetric", "asymmetric"])

    def point():
        return random.uniform(0, 20), random.uniform(0, 20)

    def sometimes(value):
        return value if random.random() < 0.3 else None

    ids = [f"s{number}" for number in range(1, count + 1)]
    names = [f"p{number}" for number in range(random.randint(1, max(2, count * capacity * 2 // 3)))]
    least = sometimes(random.randint(1, 3)) or 0
    fleet = Fleet(
        capacity=capacity, min_buses=least, max_buses=sometimes(max(least, random.randint(1, count)))
    )
    rules = SchoolRules(
        max_walk_distance=random.uniform(9, 20) if kind == "plane" else None,
        max_ride_distance=sometimes(random.randint(10, 35)),
        max_stops_per_route=sometimes(random.randint(1, 3)),
        open_routes=random.random() < 0.3,
    )
    if kind == "plane":
        stops = [SchoolStop(name, *point()) for name in ids]
        students = [Student(name, *point()) for name in names]
        return SchoolProblem(stops, students, school=point(), fleet=fleet, rules=rules)
    draw = random.choice([random.randint, random.uniform])
    distances = [[draw(0, 21) for _ in range(count + 1)] for _ in range(count + 1)]
    if kind == "symmetric":
        distances = [[distances[min(a, b)][max(a, b)] for b in range(count + 1)] for a in range(count + 1)]
    widest = random.randint(1, min(count, 4))
    students = [Student(name, stops=random.sample(ids, random.randint(1, widest))) for name in names]
    return SchoolProblem(list(map(SchoolStop, ids)), students, distances=distances, fleet=fleet, rules=rules)


def optimum(problem):
    """The least cost of a complete plan, or infinity if there is none."""
    reach = reaches(problem)
    for cost, routes in sorted(route_sets(problem)):
        if seated(reach, routes, problem.fleet.capacity) == len(reach):
            return cost
    return math.inf


def most_served(problem):
    """The most students that any legal routes can carry, or None if no routes are legal."""
    reach = reaches(problem)
    return max(
        (seated(reach, routes, problem.fleet.capacity) for _, routes in route_sets(problem)), default=None
    )


def reaches(problem):
    """For each student, the stops in reach, counted from 1."""
    limit = problem.rules.max_walk_distance

    def can_board(student, stop):
        if student.stops is not None:
            return stop.id in student.stops
        return limit is None or math.dist((student.x, student.y), (stop.x, stop.y)) <= limit

    return [
        {node for node, stop in enumerate(problem.stops, 1) if can_board(student, stop)}
        for student in problem.students
    ]


@lru_cache(maxsize=512)
def legal_routes(problem):
    """Every legal route, as a tuple of stops counted from 1, with its cost."""
    rules, count = problem.rules, len(problem.stops)
    points = [problem.school, *((stop.x, stop.y) for stop in problem.stops)]

    @cache
    def distance(a, b):
        return (
            math.dist(points[a], points[b]) if problem.distances is None else float(problem.distances[a][b])
        )

    routes = {}
    for size in range(1, min(count, rules.max_stops_per_route or count) + 1):
        for route in permutations(range(1, count + 1), size):
            ride = sum(map(distance, route, (*route[1:], 0)))
            if rules.max_ride_distance is None or ride <= rules.max_ride_distance:
                routes[route] = ride + (0 if rules.open_routes else distance(0, route[0]))
    return MappingProxyType(routes)


def route_sets(problem):
    """The cost and routes of every legal number of disjoint sets of stops, each in its cheapest order."""
    cheapest = {}
    for route, cost in legal_routes(problem).items():
        stops = frozenset(route)
        cheapest[stops] = min((cost, route), cheapest.get(stops, (math.inf, ())))

    def extend(left):
        if not left:
            yield 0.0, ()
            return
        first, *rest = left
        yield from extend(rest)
        for size in range(len(rest) + 1):
            for others in combinations(rest, size):
                if best := cheapest.get(frozenset((first, *others))):
                    for cost, routes in extend([stop for stop in rest if stop not in others]):
                        yield cost + best[0], (best[1], *routes)

    fleet = problem.fleet
    for cost, routes in extend(list(range(1, len(problem.stops) + 1))):
        if fleet.min_buses <= len(routes) and (fleet.max_buses is None or len(routes) <= fleet.max_buses):
            yield cost, routes


def seated(reach, routes, capacity):
    """The size of a largest matching of students to seats."""
    sitting = {}

    def seat(student, tried):
        for bus, route in enumerate(routes):
            for place in ((bus, number) for number in range(capacity) if reach[student] & set(route)):
                if place not in tried:
                    tried.add(place)
                    if place not in sitting or seat(sitting[place], tried):
                        sitting[place] = student
                        return True
        return False

    return sum(seat(student, set()) for student in range(len(reach)))
