"""Seeded tiny duty problems under random agreements. Every time is a whole minute, and a day lasts about 40."""

import random
from itertools import pairwise

from runcut.instances.plan import Block, BlockActivity, Plan
from runcut.instances.timetable import Stop, Timetable, Trip
from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.duties.model import DutiesProblem
from runcut.problems.transit.model.fleet import Vehicles
from runcut.problems.transit.model.rules import Crew, Depot, Travel
from tests.brute.instances import DEGREES_PER_KM
from tests.brute.matrices import random_matrix
from tests.brute.pay import with_pay

DAWN = 6 * 60
ROOMY = Vehicles(max_wait_minutes=600)


def random_agreement(seed, cars=False, counts=False, density=None, matrix=False, pay=False, **crew_keys):
    """A problem whose blocks are `problem.blocks.blocks`. Many have no complete plan.

    Each further rule is set with the chance `density`. `counts` adds limits on numbers and averages, which
    bind no single duty. `pay` adds the keys of `with_pay`, with shares under `counts`, and changes nothing
    else. Keyword arguments replace keys of the crew.
    """
    rng = random.Random(seed)
    drawn = rng.choice([0.08, 0.15, 0.15, 0.3])
    density = drawn if density is None else density
    stops = [Stop(name, *_point(rng)) for name in "ABC"[: rng.randint(2, 3)]]
    terminals, reliefs = [stop.id for stop in stops], []
    if rng.random() < 2 * density:
        reliefs = [rng.choice([*terminals, "M", "M"])]
        stops += [Stop("M", *_point(rng))] * ("M" in reliefs)
    depots = _depots(rng, stops, cars, density)
    travel = Travel(detour=1, bus_kmh=60, car_kmh=rng.choice([40, 60, 90]), walk_kmh=30, merge_radius_m=0)

    # Every stop is a terminal here, which gives the travel times before there are any trips.
    survey = Timetable(stops, [Trip(stop.id, stop.id, stop.id, 0, 0) for stop in stops])
    ids = [*(depot.name for depot in depots), *(stop.id for stop in stops)]
    matrix = random_matrix(seed, ids, longest=9, whole_minutes=True) if matrix else None
    places = BlocksProblem(survey, depots, travel=travel, matrix=matrix)._places
    trips, blocks = [], []
    for number, length in enumerate(rng.choice([(1, 1), (2, 1), (2, 1), (1, 2), (1, 1, 1), (3,)]), 1):
        own = _trips(rng, f"b{number}", length, terminals, reliefs, places)
        trips += own
        blocks.append(_block(rng, str(number), own, places))

    names = sorted({*reliefs, *(stop for trip in trips for stop in (trip.origin, trip.destination))})
    names += [depot.name for depot in depots]
    crew = _crew(rng, names, cars, counts, density) | {"mid_trip_reliefs": reliefs}
    crew = Crew(**crew | crew_keys)
    if pay:
        crew = with_pay(crew, seed, names, shares=counts, dawn=DAWN).model_copy(
            update={key: getattr(crew, key) for key in crew_keys}
        )
    return DutiesProblem(
        Timetable(stops, trips),
        depots,
        travel=travel,
        matrix=matrix,
        vehicles=ROOMY,
        crew=crew,
        blocks=Plan(problem="blocks", blocks=blocks),
    )


def _point(rng):
    return rng.uniform(-0.7, 0.7) * DEGREES_PER_KM, rng.uniform(-1.8, 1.8) * DEGREES_PER_KM


def _depots(rng, stops, cars, density):
    lat, lon = (stops[0].lat, stops[0].lon) if rng.random() < 0.08 else _point(rng)
    main = {"name": "D", "lat": lat, "lon": lon, "staff_cars": rng.randint(1, 2) * cars}
    if rng.random() >= 1.5 * density:
        return [Depot(**main)]
    (lat, lon), drivers = _point(rng), rng.choice([(True, True), (True, True), (True, False), (False, True)])
    other = Depot(
        name="E", lat=lat, lon=lon, buses=0, staff_cars=rng.randint(0, 1) * cars, drivers=drivers[1]
    )
    return [Depot(**main, drivers=drivers[0]), other]


def _trips(rng, block, count, terminals, reliefs, places):
    trips, here, now = [], rng.choice(terminals), 60 * (DAWN + rng.choice([0, 0, 2, 5, 9, 13, 18]))
    for number in range(count):
        there, length = rng.choice(terminals), 0 if rng.random() < 0.03 else rng.randint(2, 6)
        calls = []
        if reliefs and length and rng.random() < 0.6:
            calls = [(reliefs[0], now + 60 * rng.randint(1, length - 1))]
        trips.append(
            Trip(f"{block}t{number}", here, there, now, now + 60 * length, km=10 * length, calls=calls)
        )
        here = there if rng.random() < 0.75 else rng.choice(terminals)
        now += 60 * (length + rng.choice([0, 1, 2, 3, 4, 8])) + _drive(places, there, here)
    return trips


def _drive(places, origin, destination):
    return places.bus_seconds.item(places.index[origin], places.index[destination])


def _block(rng, name, trips, places):
    def empty(origin, destination, start=None, end=None):
        time = _drive(places, origin, destination)
        start = end - time if start is None else start
        return BlockActivity(
            kind="deadhead", origin=origin, destination=destination, start=start, end=start + time
        )

    moves = [empty("D", trips[0].origin, end=trips[0].start)]
    for trip, then in pairwise([*trips, None]):
        ends = {"origin": trip.origin, "destination": trip.destination, "start": trip.start, "end": trip.end}
        moves.append(BlockActivity(kind="trip", trip=trip.id, **ends))
        home = empty(trip.destination, "D", start=trip.end)
        if then is None:
            moves.append(home)
        elif home.end <= (out := empty("D", then.origin, end=then.start)).start and rng.random() < 0.5:
            moves += [home, out]
        elif trip.destination != then.origin:
            moves.append(empty(trip.destination, then.origin, start=trip.end))
    return Block(id=name, depot="D", trips=[trip.id for trip in trips], activities=moves)


def _some(rng, density, **choices):
    return {key: rng.choice(values) for key, values in choices.items() if rng.random() < density}


def _crew(rng, names, cars, counts, density):
    modes = [
        mode for mode, chance in (("walk", 0.6), ("ride", 0.5), ("shuttle", 0.5)) if rng.random() < chance
    ]
    keys = {
        "fixed_cost": rng.choice([0, 5, 20]),
        "cost_per_hour": rng.choice([0, 60, 60, 60, 60, 90]),
        "transport": [*(mode for mode in modes if not cars or mode != "shuttle"), *["car"] * cars],
        "max_walk_m": rng.choice([1000, 2000, 4000]),
        "car_seats": rng.choice([1, 2, 4]),
        "car_trips": rng.choice(["round", "free"]),
        "duty_types": [_duty_type(rng, name, counts, density) for name in "xy"[: rng.choice([1, 1, 2])]],
    }
    keys |= _some(
        rng,
        1.5 * density,
        break_places=[rng.sample(names, rng.randint(1, len(names) - 1))],
        relief_places=[rng.sample(names, rng.randint(1, len(names) - 1))],
        start_at_depot=[False],
        change_bus_only_in_break=[True],
    )
    if counts:
        keys |= _some(rng, 0.3, max_duties=[2, 3, 4], max_average_effective_minutes=[14, 18, 22])
        keys |= _some(rng, 0.3, min_average_effective_minutes=[8, 11, 14])
        if all("max_duties" not in kind for kind in keys["duty_types"]):
            keys |= _some(rng, 0.3, min_duties=[2, keys.get("max_duties", 4)])
    return keys


def _duty_type(rng, name, counts, density):
    """The ranges are such that the config never refuses what is drawn."""

    def clock(*minutes):
        return [60 * (DAWN + minute) for minute in minutes]

    keys = {
        "name": name,
        "max_duration_minutes": rng.choice([18, 24, 30, 36]),
        "min_break_minutes": rng.choice([0, 1, 2, 2, 3]),
        "max_without_break_minutes": rng.choice([7, 9, 12, 16, None]),
        "max_vehicle_changes": rng.choice([0, 1, 1, 2, None]),
    }
    keys |= _some(
        rng,
        density,
        min_duration_minutes=[8, 12, 16],
        max_effective_minutes=[12, 16, 22],
        min_break_percent=[5, 12.5, 25],
        short_breaks_paid=[False],
        min_portion_minutes=[3, 4, 6],
        max_portion_minutes=[7, 10, 14],
        earliest_start=clock(-4, -1, 2),
        latest_start=clock(2, 6, 12),
        earliest_end=clock(8, 14, 19),
        latest_end=clock(20, 25, 30),
        min_pieces=[2, 2, 3],
        max_pieces=[1, 2, 3],
        min_piece_minutes=[2, 3, 5],
        max_piece_minutes=[5, 7, 10],
        sign_on_minutes=[1, 2, 3],
        sign_off_minutes=[1, 2],
        guaranteed_minutes=[10, 15, 20],
    )
    gaps = 0
    if rng.random() < 2.5 * density:
        longs = keys["long_breaks"] = {"min_minutes": rng.choice([1, 2, 3, 4])}
        longs |= _some(rng, 0.3, max_minutes=[4, 6], min_count=[1], max_count=[1, 2], paid=[True])
        longs |= _some(rng, 0.3, min_total_minutes=[2, 4], max_total_minutes=[4, 5, 7])
        longs["paid"] = longs.get("paid", False) and keys.get("short_breaks_paid", True)
        gaps += longs.get("min_count", 0)
    if rng.random() < 1.2 * density:
        keys["split"] = _some(rng, 0.7, min_minutes=[2, 4, 5], max_minutes=[5, 8])
        gaps += 1
    if rng.random() < 1.5 * density:
        limits = _some(rng, 0.7, min_break_minutes=[1, 3, 4], max_without_break_minutes=[6, 8, 20])
        keys["long_trips"] = {"over_km": rng.choice([30, 40, 50]), **limits}
    if "max_pieces" in keys:
        keys["max_pieces"] = max(keys["max_pieces"], keys.get("min_pieces", 0), gaps + 1)
    if counts:
        keys |= _some(rng, 0.2, min_duties=[1], max_duties=[1, 2, 3])
        keys |= _some(rng, 0.2, min_average_effective_minutes=[8, 12], max_average_effective_minutes=[14, 20])
    return keys
