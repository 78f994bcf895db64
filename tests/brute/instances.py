"""Seeded tiny problems, drawn so that each rule often binds."""

import math
import random

from runcut.instances.geo import EARTH_RADIUS_KM
from runcut.instances.timetable import Stop, Timetable, Trip
from runcut.problems.duties.model import DutiesProblem
from runcut.problems.transit.model.fleet import Vehicles
from runcut.problems.transit.model.rules import Crew, Depot, DutyType, Travel

DEGREES_PER_KM = 180 / math.pi / EARTH_RADIUS_KM


def random_bus_problem(seed, kind=DutiesProblem, trips=5, **problem_kwargs):
    """Most are feasible. Keyword arguments replace what is drawn, and leave the rest of the draw alone."""
    rng = random.Random(seed)
    # With slow shuttles and short stretches, a driver may have to stop for a break on the way to a bus.
    slow = rng.random() < 0.3
    stops = _stops(rng, slow)
    drawn = {
        "depots": [_depot(rng, stops, trips, slow)],
        "travel": Travel(
            bus_kmh=rng.choice([25, 35, 50]), car_kmh=rng.choice([10, 14] if slow else [25, 40])
        ),
        "vehicles": Vehicles(
            fixed_cost=rng.choice([0, 20, 200, 200]),
            cost_per_empty_km=rng.choice([0, 1, 1, 2.5]),
            min_layover_minutes=rng.choice([0, 0, 0, 2.5, 5, 10]),
            max_wait_minutes=rng.choice([0, 10, 25, 60, 60]),
        ),
        "crew": _crew(rng, slow),
    }
    return kind(Timetable(stops, _trips(rng, stops, trips, slow)), **(drawn | problem_kwargs))


def _stops(rng, slow):
    """Terminals strung out eastwards, so that the nearer ones lie on the way to the further ones."""
    stops, east = [], 0.0
    for name in "ABCD"[: rng.randint(3 if slow else 2, 4)]:
        close = rng.random() < (0.15 if slow else 0.35)
        east += rng.uniform(0.3, 0.7) if close else rng.uniform(1.5, 3.5)
        north = rng.uniform(-0.2, 0.2)
        stops.append(Stop(name, north * DEGREES_PER_KM, east * DEGREES_PER_KM))
    return stops


def _depot(rng, stops, trips, slow):
    buses = rng.randint((trips + 1) // 2, trips) if rng.random() < 0.2 else None
    if rng.random() < 0.12:
        stop = rng.choice(stops)
        return Depot(lat=stop.lat, lon=stop.lon, buses=buses)
    north = 0 if slow else rng.choice([0, 0, rng.uniform(1, 4)])
    return Depot(lat=north * DEGREES_PER_KM, lon=0, buses=buses)


def _trips(rng, stops, count, slow):
    step = rng.choice([1, 60, 60, 300])  # The coarse grid makes ties, the fine one odd seconds.
    span = count * rng.choice([15, 30, 50]) * 60
    trips = []
    for number in range(1, count + 1):
        origin, start = rng.choice(stops).id, 6 * 3600 + rng.randrange(0, span, step)
        if trips and rng.random() < 0.4:
            before = rng.choice(trips)
            origin, start = before.destination, before.end + rng.choice([0, 5, 10, 20]) * 60
        length = 0 if rng.random() < 0.04 else rng.randrange(600, 1501 if slow else 2701, step)
        trips.append(Trip(f"t{number}", origin, rng.choice(stops).id, start, start + length, km=length / 200))
    return trips


def _crew(rng, slow):
    both = ("walk", "shuttle")
    names = ["early", "late"] if rng.random() < 0.3 else ["straight"]
    return Crew(
        fixed_cost=rng.choice([0, 10, 100, 100]),
        cost_per_hour=rng.choice([0, 30, 30, 30, 47.5]),
        transport=rng.choice([both, ("shuttle",)] if slow else [both, both, ("shuttle",), ("walk",), ()]),
        max_walk_m=rng.choice([500, 1000, 1000, 4000]),
        duty_types=tuple(_duty_type(rng, name, slow) for name in names),
    )


def _duty_type(rng, name, slow):
    return DutyType(
        name=name,
        max_duration_minutes=rng.choice([180, 240, 400] if slow else [100, 150, 240, 400]),
        min_break_minutes=rng.choice([0, 5, 7.5, 10, 10, 20, 20]),
        max_without_break_minutes=rng.choice([26, 30, 40] if slow else [45, 60, 90, 120, None]),
        max_vehicle_changes=rng.choice([0, 1, 2, None]),
    )
