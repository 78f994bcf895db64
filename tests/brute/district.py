"""Tiny random districts, and their cheapest plans by enumeration, written from the rules in docs/school.md.

It reads only the public fields of a problem. Times are seconds after midnight.
"""

import math
from functools import cache
from itertools import pairwise, permutations, product
from random import Random
from typing import NamedTuple

import numpy as np

from runcut import (
    Fleet,
    School,
    SchoolBus,
    SchoolProblem,
    SchoolRules,
    SchoolStop,
    Student,
    TravelMatrix,
    Yard,
)

EPSILON = 1e-7


def random_district(seed):
    """Two or three schools and three to five students, with a random mixture of every rule."""
    random = Random(seed)

    def point():
        return random.randint(0, 12), random.randint(0, 12)

    def sometimes(value, chance=0.3, otherwise=None):
        return value if random.random() < chance else otherwise

    both_ways = random.random() < 0.3
    schools = []
    for name in "ABC"[: 2 if both_ways else random.randint(2, 3)]:
        bell = 8 * 3600 + 900 * random.randint(0, 5)
        schools.append(School(name, *point(), bell, sometimes(bell + 6 * 3600, 0.8 * both_ways)))
    has_stops = random.random() < 0.75
    stops = [
        SchoolStop(f"s{number}", *point(), school=sometimes(random.choice(schools).id, 0.2 * (number > 0)))
        for number in range(random.randint(2, 3) * has_stops)
    ]
    chairs = random.random() < 0.25
    students = []
    for number in range(random.randint(3, 4 if both_ways else 5)):
        school = schools[number % 2] if number < 4 else schools[-1]
        if random.random() < 0.25:
            school = schools[0]
        x, y = point()
        if stops:
            near = random.choice([stop for stop in stops if stop.school in (None, school.id)])
            x, y = near.x + random.randint(-1, 1), near.y + random.randint(-1, 1)
        needs = {"door": random.random() < 0.1, "wheelchair": chairs and random.random() < 0.3}
        walk = sometimes(random.randint(2, 7), 0.2)
        students.append(Student(f"p{number}", x, y, school=school.id, max_walk=walk, **needs))
    yards = [Yard(f"y{number}", *point()) for number in range(random.choice([0, 0, 1, 2]))]
    buses = [
        SchoolBus(
            name=name,
            capacity=seats,
            wheelchairs=int(chairs and seats == 1),
            count=sometimes(random.randint(1, 2), 0.4),
            yard=random.choice(yards).id if yards else None,
            fixed_cost=sometimes(random.choice([5, 800])),
        )
        for name, seats in (("large", 3), ("small", 1))
    ]
    fleet = Fleet(
        capacity=random.randint(1, 3),
        wheelchairs=int(chairs),
        fixed_cost=random.choice([0, 10, 1000, 1000]),
        max_buses=sometimes(random.randint(2, 3), 0.15),
        buses=sometimes(buses, 0.35, ()),
    )
    rules = SchoolRules(
        max_walk_distance=random.choice([2, 4, 6]),
        max_ride_minutes=sometimes(random.randint(25, 50), 0.6),
        max_ride_distance=sometimes(random.randint(12, 25), 0.15),
        max_stops_per_route=sometimes(random.randint(1, 2), 0.15),
        open_routes=random.random() < 0.5,
        stop_seconds=random.choice([0, 60]),
        student_seconds=random.choice([0, 45.5]),
        unload_seconds=random.choice([0, 300]),
        max_early_minutes=random.choice([0, 0, 20, 45]),
        max_late_minutes=sometimes(10),
    )
    matrix = None
    if random.random() < 0.25:
        ids = [place.id for place in (*schools, *yards, *stops)]
        km, minutes = ([[random.randint(1, most) for _ in ids] for _ in ids] for most in (15, 30))
        matrix = TravelMatrix(ids, np.array(km), sometimes(np.array(minutes), 0.6))
    travel = {"speed": 30, "metric": random.choice(["straight", "manhattan"]), "matrix": matrix}
    return SchoolProblem(stops, students, schools=schools, yards=yards, fleet=fleet, rules=rules, **travel)


class Run(NamedTuple):
    """A route, which may begin from `earliest` to `latest`. `calls` has each stop with its students."""

    school: School
    afternoon: bool
    calls: tuple
    path: tuple
    km: float
    seconds: float
    earliest: float
    latest: float
    load: tuple


class Kind(NamedTuple):
    name: str
    seats: int
    wheelchairs: int
    count: float
    yard: Yard | None
    fixed_cost: float


def line(problem, one, other):
    across, up = abs(one.x - other.x), abs(one.y - other.y)
    return across + up if problem.metric == "manhattan" else math.hypot(across, up)


def leg(problem, one, other):
    """The distance and the seconds of a drive."""
    km, matrix = line(problem, one, other) * problem.detour, problem.matrix
    if matrix and one.id in matrix.ids and other.id in matrix.ids:
        pair = matrix.ids.index(one.id), matrix.ids.index(other.id)
        km = matrix.km[pair]
        if matrix.minutes is not None:
            return km, 60 * matrix.minutes[pair]
    return km, 3600 * km / problem.speed


def kinds(problem):
    fleet, found = problem.fleet, []
    for bus in fleet.buses or [SchoolBus(name="bus")]:
        own = {key: getattr(fleet, key) for key in ("capacity", "wheelchairs", "fixed_cost")}
        own |= bus.model_dump(exclude_none=True)
        for yard in [yard for yard in problem.yards if bus.yard in (None, yard.id)] or [None]:
            count = own.get("count", math.inf)
            found.append(Kind(bus.name, own["capacity"], own["wheelchairs"], count, yard, own["fixed_cost"]))
    return found


def walks(problem, students):
    """For each student of one school, the walk to each stop that they may use."""
    homes = {}
    for student in students:
        if student.door or not problem.stops:
            homes.setdefault((student.x, student.y), SchoolStop(student.id, student.x, student.y))
    found = {}
    for student in students:
        limit = problem.rules.max_walk_distance if student.max_walk is None else student.max_walk
        if student.door:
            found[student] = {homes[student.x, student.y]: 0}
            continue
        stops = [stop for stop in problem.stops or homes.values() if stop.school in (None, student.school)]
        lengths = {stop: line(problem, student, stop) for stop in stops}
        found[student] = {stop: walk for stop, walk in lengths.items() if walk <= limit + EPSILON}
    return found


def most_calls(problem, reach, stop):
    own = [s for s, stops in reach.items() if stop in stops and stops[stop] <= min(stops.values()) + EPSILON]
    chairs = sum(student.wheelchair for student in own)

    def fewest(seated, in_chairs):
        """For each kind of bus that can take such students at all, how many of it they fill."""
        for kind in kinds(problem):
            fits = (n for n in range(9) if n * kind.seats >= seated and n * kind.wheelchairs >= in_chairs)
            if (count := next(fits, None)) is not None:
                yield count

    together = list(fewest(len(own) - chairs, chairs))
    apart = max(fewest(len(own) - chairs, 0), default=0) + max(fewest(0, chairs), default=0)
    return max(1, max(together) if together else apart)


def run_of(problem, school, afternoon, calls):
    """The route that makes these calls, or None if it breaks a rule."""
    rules = problem.rules
    stops = [stop for stop, _ in calls]
    path = (school, *stops) if afternoon else (*stops, school)
    km, driving = map(sum, zip(*(leg(problem, *pair) for pair in pairwise(path)), strict=True))
    stays = [rules.stop_seconds + rules.student_seconds * len(students) for _, students in calls]
    ride = driving + sum(stays[:-1] if afternoon else stays[1:])
    if (
        ride > 60 * (rules.max_ride_minutes or math.inf) + EPSILON
        or km > (rules.max_ride_distance or math.inf) + EPSILON
        or len(calls) > (rules.max_stops_per_route or math.inf)
    ):
        return None
    seconds = driving + sum(stays) + rules.unload_seconds
    if afternoon:
        late = rules.max_early_minutes if rules.max_late_minutes is None else rules.max_late_minutes
        window = school.dismissal, school.dismissal + 60 * late
    else:
        window = school.bell - 60 * rules.max_early_minutes - seconds, school.bell - seconds
    chairs = sum(student.wheelchair for _, students in calls for student in students)
    load = sum(len(students) for _, students in calls) - chairs, chairs
    return Run(school, afternoon, tuple(calls), path, km, seconds, *window, load)


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [[items[0]], *rest]
        for at in range(len(rest)):
            yield [*rest[:at], [items[0], *rest[at]], *rest[at + 1 :]]


def routings(problem, school, afternoon, chosen, most):
    """Every legal set of routes for students at their `chosen` stops. `most` has the calls that each stop may have.

    A call where nobody boards can pay only as a short cut, and so only with a matrix.
    """
    at_stops = []
    for stop, calls in most.items():
        own = [student for student in chosen if chosen[student] == stop]
        at_stops.append(
            [
                [(stop, tuple(group)) for group in (*groups, *[[]] * empty)]
                for groups in partitions(own)
                for empty in range(calls - len(groups) + 1)
                if problem.matrix or not empty
            ]
        )
    largest = max(kind.seats + kind.wheelchairs for kind in kinds(problem))
    for parts in product(*at_stops):
        for groups in partitions([call for part in parts for call in part]):
            if all(sum(len(students) for _, students in group) <= largest for group in groups):
                orders = ([run_of(problem, school, afternoon, o) for o in permutations(g)] for g in groups)
                yield from product(*([run for run in own if run] for own in orders))


def school_options(problem, school):
    """Every legal set of a school's morning and afternoon routes."""
    reach = walks(problem, [student for student in problem.students if student.school == school.id])
    most = {stop: most_calls(problem, reach, stop) for stops in reach.values() for stop in stops}
    periods = [False, True] if school.dismissal is not None and problem.rules.afternoons else [False]
    options = {}
    for stops in product(*reach.values()):
        chosen = dict(zip(reach, stops, strict=True))
        for parts in product(*(list(routings(problem, school, own, chosen, most)) for own in periods)):
            runs = [run for part in parts for run in part]
            # Routes that differ only in who sits where are alike to the buses.
            shapes = sorted((run.afternoon, [place.id for place in run.path], run.load) for run in runs)
            options.setdefault(repr((shapes, sorted(run.seconds for run in runs))), runs)
    return list(options.values())


def day_cost(problem, kind, runs):
    """The cost of a bus that runs these routes in turn; infinite if it cannot."""
    time = -math.inf
    for before, run in zip((None, *runs), runs, strict=False):
        if before:
            time += before.seconds + leg(problem, before.path[-1], run.path[0])[1]
        time = max(time, run.earliest)
        if time > run.latest + EPSILON or (before and before.afternoon and not run.afternoon):
            return math.inf
        if run.load[0] > kind.seats or run.load[1] > kind.wheelchairs:
            return math.inf
    path = [place for run in runs for place in run.path]
    if kind.yard:
        path = [kind.yard, *path, kind.yard]
    elif not problem.rules.open_routes:
        path = [runs[0].school, *path, runs[-1].school]
    return kind.fixed_cost + sum(leg(problem, *pair)[0] for pair in pairwise(path))


def best_days(problem):
    """The least cost with its days, each a kind of bus and its routes, and the fewest buses of any plan."""
    types = kinds(problem)
    most = math.inf if problem.fleet.max_buses is None else problem.fleet.max_buses

    @cache
    def orders(runs):
        """For each kind of bus, the least cost of these routes, and their order."""
        mornings, afternoons = ([run for run in runs if run.afternoon == own] for own in (False, True))
        ways = [(*first, *last) for first in permutations(mornings) for last in permutations(afternoons)]
        return [
            min(((day_cost(problem, kind, way), way) for way in ways), key=lambda own: own[0])
            for kind in types
        ]

    def groupings(runs):
        """The ways to share routes among buses, each of which can run its share."""
        if not runs:
            yield []
            return
        for taken in product((True, False), repeat=len(runs) - 1):
            group = frozenset([runs[0], *(run for run, own in zip(runs[1:], taken, strict=True) if own)])
            if any(cost < math.inf for cost, _ in orders(group)):
                for rest in groupings([run for run in runs if run not in group]):
                    yield [group, *rest]

    best, fewest = (math.inf, None), math.inf
    for parts in product(*(school_options(problem, school) for school in problem.schools)):
        for groups in groupings([run for part in parts for run in part]):
            usable = [
                [at for at, (cost, _) in enumerate(orders(group)) if cost < math.inf] for group in groups
            ]
            for chosen in product(*usable) if len(groups) <= most else ():
                if all(chosen.count(at) <= kind.count for at, kind in enumerate(types)):
                    days = [(types[at], *orders(group)[at]) for at, group in zip(chosen, groups, strict=True)]
                    fewest = min(fewest, len(days))
                    if (cost := sum(day[1] for day in days)) < best[0]:
                        best = cost, [(kind, runs) for kind, _, runs in days]
    return *best, fewest


def cheapest(problem):
    """The least cost of a complete plan, and the fewest buses of any; None if there is no complete plan."""
    cost, days, fewest = best_days(problem)
    return None if days is None else (cost, fewest)


def plan_of(problem, days):
    """The fields of a plan with these days, and with no times."""
    routes, buses = [], []
    for number, (kind, runs) in enumerate(days, 1):
        ids = [str(len(routes) + at + 1) for at in range(len(runs))]
        buses.append(
            {"id": str(number), "type": kind.name, "yard": kind.yard and kind.yard.id, "routes": ids}
        )
        for name, run in zip(ids, runs, strict=True):
            stops = [
                {"stop": stop.id, "students": [own.id for own in students]} for stop, students in run.calls
            ]
            period = "afternoon" if run.afternoon else "morning"
            routes.append({"id": name, "school": run.school.id, "period": period, "stops": stops})
    return {"problem": "school", "routes": routes, "buses": buses}
