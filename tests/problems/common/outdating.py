"""Small random problems of every kind, and changes to them such as outdate a plan."""

import random
from dataclasses import replace

import numpy as np

import runcut
from runcut.problems.blocks.model.network import NetworkProblem
from tests.brute.agreement_instances import random_agreement
from tests.brute.fleet_instances import random_fleet_problem, random_joint_agreement
from tests.brute.networks import random_mdvsp, random_wen
from tests.brute.school import random_school
from tests.brute.truck_plans import random_trucks

KINDS = {
    "school": lambda seed: random_school(seed, 8),
    "truck": lambda seed: random_trucks(seed, 8),
    "mdvsp": lambda seed: random_mdvsp(seed, 8),
    "wen": lambda seed: random_wen(seed, 6),
    "blocks": lambda seed: random_fleet_problem(seed, trips=8),
    "duties": lambda seed: random_fleet_problem(seed, runcut.DutiesProblem, trips=7),
    "integrated": lambda seed: random_fleet_problem(seed, runcut.IntegratedProblem, trips=7),
    "agreement": lambda seed: random_agreement(seed, cars=seed % 2, counts=seed % 3 == 0, density=0.05),
    "integrated agreement": random_joint_agreement,
}


def changed(problem, seed):
    """With some work gone or moved, or a tighter limit. Swap the two problems for work that is added."""
    rng = random.Random(f"change {seed}")
    if isinstance(problem, runcut.SchoolProblem):
        return _school(problem, rng)
    if isinstance(problem, runcut.TruckProblem):
        return _truck(problem, rng)
    if isinstance(problem, NetworkProblem):
        return _network(problem, rng)
    return _bus(problem, rng)


def _less(matrix):
    return None if matrix is None else np.asarray(matrix)[:-1, :-1]


def _school(problem, rng):
    fleet, stops = problem.fleet, problem.stops
    match rng.randrange(5):
        case 0:
            return replace(problem, students=problem.students[1:] or problem.students)
        case 1 if len(stops) > 1:
            gone = stops[-1].id
            students = [
                replace(one, stops=[stop for stop in one.stops if stop != gone]) if one.stops else one
                for one in problem.students
            ]
            return replace(problem, stops=stops[:-1], students=students, distances=_less(problem.distances))
        case 2:
            return replace(problem, rules=problem.rules.model_copy(update={"max_stops_per_route": 1}))
        case 3:
            return replace(problem, fleet=runcut.Fleet(capacity=fleet.capacity, min_buses=rng.randint(1, 4)))
    return replace(
        problem, fleet=runcut.Fleet(capacity=max(1, fleet.capacity - 1), max_buses=rng.randint(1, 4))
    )


def _truck(problem, rng):
    first, *others = problem.customers
    match rng.randrange(3):
        case 0:
            matrices = {key: _less(getattr(problem, key)) for key in ("distances", "durations")}
            return replace(problem, customers=problem.customers[:-1], **matrices)
        case 1:
            return replace(problem, customers=[replace(first, service=2 * first.service + 600), *others])
    capacity = sum(customer.demand for customer in problem.customers) // 3
    return replace(problem, fleet=runcut.TruckFleet(capacity=capacity, max_trucks=rng.randint(2, 5)))


def _network(problem, rng):
    bus = problem.electric
    match rng.randrange(3):
        case 0:
            less = bus and replace(bus, start=bus.start[:-1], end=bus.end[:-1], energy=bus.energy[:-1])
            return replace(problem, arcs=_less(problem.arcs).copy(), electric=less)
        case 1 if bus:
            return replace(problem, electric=replace(bus, battery=0.8 * bus.battery))
        case 1:
            arcs = problem.arcs.copy()
            arcs[-1, problem.first_trip :] = np.inf
            return replace(problem, arcs=arcs)
    return replace(problem, limits=(1, *problem.limits[1:]))


def _bus(problem, rng):
    trips, crew = list(problem.timetable.trips), problem.crew
    trip = trips.pop(rng.randrange(len(trips)))
    given = isinstance(getattr(problem, "blocks", None), runcut.Plan)  # Its trips must stay as they are.
    match rng.randrange(2 if given else 0, 5):
        case 0 if trips:
            pass
        case 0 | 1:
            by = 60 * rng.choice([-20, -2, 1, 5, 30])
            trips.append(replace(trip, start=trip.start + by, end=trip.end + by, calls=()))
        case 2:
            depots = [problem.depots[0].model_copy(update={"buses": rng.randint(1, 3)}), *problem.depots[1:]]
            return replace(problem, depots=depots)
        case 3 if not given:
            return replace(problem, vehicles=problem.vehicles.model_copy(update={"min_layover_minutes": 4}))
        case _:
            kinds = [kind.model_copy(update={"max_vehicle_changes": 0}) for kind in crew.duty_types]
            stricter = {"duty_types": tuple(kinds), "max_walk_m": 0}
            return replace(problem, crew=crew.model_copy(update=stricter))
    return replace(problem, timetable=replace(problem.timetable, trips=trips))
