"""Seeded tiny problems with several depots, bus types and electric buses."""

import random
from dataclasses import replace
from statistics import fmean

from runcut import BlocksProblem, BusType, Charger, Depot, IntegratedProblem, Vehicles
from tests.brute.agreement_instances import random_agreement
from tests.brute.instances import DEGREES_PER_KM, random_bus_problem


def random_fleet_problem(seed, kind=BlocksProblem, trips=5, **features):
    """Under the basic duty rules. The `features` are those of `with_fleet`."""
    return with_fleet(random_bus_problem(seed, kind, trips), seed, **features)


def random_joint_agreement(seed, density=0.08, crew=None, **features):
    """An integrated problem of two or three trips under an agreement, in whole minutes and with no cars."""
    rng = random.Random(f"joint {seed}")
    base = random_agreement(seed, density=density, **crew or {})
    if (
        not crew and rng.random() < 0.8
    ):  # With rides, nothing carries over from one set of blocks to the next.
        base = random_agreement(
            seed, density=density, transport=rng.choice([["walk", "shuttle"], ["shuttle"], ["walk"]])
        )
    vehicles = Vehicles(
        fixed_cost=rng.choice([0, 5, 20]),
        cost_per_empty_km=rng.choice([0, 1, 1]),
        min_layover_minutes=rng.choice([0, 0, 0, 1]),
        max_wait_minutes=rng.choice([2, 5, 60, 60]),
    )
    problem = IntegratedProblem(
        base.timetable, base.depots, travel=base.travel, vehicles=vehicles, crew=base.crew
    )
    return with_fleet(problem, seed, **{"plugs": False} | features)


def with_fleet(problem, seed, depots=None, types=None, electric=None, plugs=None):
    """Each feature that is None is drawn.

    `depots` is the number with buses, `types` a flag, and `electric` is False, "range" or "battery". With
    `types`, one of two is electric. With `plugs`, the trips are moved into waves, so that buses charge at once.
    """
    rng = random.Random(f"fleet {seed}")
    drawn = (
        rng.choice([1, 2, 2, 3 if problem.name == "blocks" else 1]),
        rng.random() < 0.35,
        rng.choice([False, "range", "battery"]),
        rng.random() < 0.4,
    )
    depots, types, electric, plugs = (
        chance if given is None else given
        for given, chance in zip((depots, types, electric, plugs), drawn, strict=True)
    )
    trips = [replace(trip, route=rng.choice("rs")) for trip in problem.timetable.trips]
    minutes = max(1, round(fmean(trip.end - trip.start for trip in trips) / 60))
    if plugs and electric:
        trips = _in_waves(rng, trips, minutes)
    crew = problem.crew.model_copy(update={"any_depot": depots > 1 and rng.random() < 0.25})
    garages = _depots(rng, problem, depots, len(trips))
    problem = replace(problem, timetable=replace(problem.timetable, trips=trips), depots=garages, crew=crew)

    keys, chargers = problem.vehicles.model_dump(), []
    battery = {}
    if electric and any(trip.km for trip in trips):
        battery, chargers = _battery(rng, problem, electric, plugs, minutes)
    if types:
        return replace(
            problem, vehicles=Vehicles(**keys | {"types": _types(rng, problem, battery)}), chargers=chargers
        )
    return replace(problem, vehicles=Vehicles(**keys | battery), chargers=chargers)


def with_link_rules(problem, seed):
    """With random layovers by share, place and route, a cost for each change of route, and route groups.

    Trips of the routes r and s are dealt to a third route too, unless a bus type or a link depends on their routes.
    """
    rng = random.Random(f"link rules {seed}")
    trips, is_free = problem.timetable.trips, not (problem.vehicles.types or problem.timetable.through)
    if is_free:
        trips = [replace(trip, route=rng.choice("rrsst")) for trip in trips]
    routes, ends = sorted({trip.route for trip in trips} - {""}), sorted({trip.destination for trip in trips})
    minutes = max(1, round(fmean(trip.end - trip.start for trip in trips) / 60))
    cases = [(place, route) for place in (None, *ends) for route in (None, *routes) if place or route]
    keys = {
        "layover_percent": rng.choice([0, 10, 33, 70]),
        "layovers": [
            {"place": place, "route": route, "minutes": rng.randint(0, minutes)}
            for place, route in rng.sample(cases, min(len(cases), rng.choice([0, 1, 3])))
        ],
        "cost_per_route_change": rng.choice([0, 0.5, 4, 30, 300]),
        "route_groups": rng.choice([[], [], [routes[:1]], [routes[:2]], [routes[:1], routes[-1:]]]),
    }
    if problem.timetable.through or len(routes) < 2:
        keys["route_groups"] = []
    vehicles = Vehicles(**problem.vehicles.model_dump() | keys)
    return replace(problem, timetable=replace(problem.timetable, trips=trips), vehicles=vehicles)


def _in_waves(rng, trips, minutes):
    width, moved = rng.choice([2, (len(trips) + 1) // 2]), []
    period = round(minutes * rng.uniform(2, 3))
    alike = {"origin": trips[0].origin, "km": max(trip.km for trip in trips), "calls": ()}
    for number, trip in enumerate(trips):
        start = 6 * 3600 + 60 * (number // width * period + rng.randint(0, minutes // 4))
        moved.append(replace(trip, start=start, end=start + 60 * minutes, **alike))
    return moved


def _depots(rng, problem, count, trips):
    depots, stops = list(problem.depots), problem.timetable.stops
    for name in "FG"[: count - 1]:
        near = rng.choice(stops)
        north, east = (rng.uniform(-1, 1) * DEGREES_PER_KM for _ in range(2))
        depots.append(
            Depot(name=name, lat=near.lat + north, lon=near.lon + east, drivers=rng.random() < 0.85)
        )
    if count > 1:
        for number, depot in enumerate(depots):
            if depot.buses != 0 and rng.random() < 0.4:
                depots[number] = depot.model_copy(update={"buses": rng.randint(1, max(1, trips // 2))})
    return depots


def _battery(rng, problem, electric, plugs, minutes):
    places, trips = problem._places, problem.timetable.trips
    longest = max(
        places.km[0, places.index[trip.origin]] + trip.km + places.km[places.index[trip.destination], 0]
        for trip in trips
    )
    km = round(
        longest * rng.choice([1.02, 1.02, 1.1, 1.2] if plugs else [0.95, 1.02, 1.1, 1.3, 1.3, 1.7]) + 0.05, 1
    )
    garages = [depot.name for depot in problem.depots if depot.buses != 0]
    if electric == "range":
        shares = [0.4, 0.6, 0.8] if plugs else [None, 0, 0.2, 0.2, 0.5, 1]
        recharge = None if (share := rng.choice(shares)) is None else round(share * minutes)
        chargers = [Charger(at=name, plugs=rng.choice([1, 1, 1, 2])) for name in garages if plugs]
        return {"range_km": km, "recharge_minutes": recharge}, chargers
    use, reserve = rng.choice([1, 1.25]), rng.choice([0, 20])
    battery = km * use / (1 - reserve / 100)
    kw = km * use * 60 / minutes  # It fills the battery in the time of a trip.
    terminals = sorted({places.names[places.index[trip.origin]] for trip in trips})
    chargers = [
        Charger(
            at=name,
            power_kw=kw * rng.choice([0.4, 0.6, 0.8] if plugs else [0.3, 1, 3]),
            plugs=1 if plugs else None,
        )
        for name in (*garages, *terminals)
        if rng.random() < 0.6
    ]
    keys = {"battery_kwh": battery, "kwh_per_km": use, "reserve_percent": reserve}
    return keys | {"max_charge_kw": rng.choice([None, None, 0.7 * kw])}, chargers


def _types(rng, problem, battery):
    cost, routes = problem.vehicles.fixed_cost, sorted({trip.route for trip in problem.timetable.trips})
    special = BusType(
        name="special",
        fixed_cost=cost * rng.choice([0.5, 0.9, 1]),
        cost_per_empty_km=rng.choice([0.2, 0.5, 2]),
        routes=rng.choice([None, routes[:1]]),
        depots=rng.choice([None, None, [rng.choice(problem.depots).name]]),
        buses=rng.choice([None, None, 1, 2]),
        **battery,
    )
    return special, BusType(name="plain", buses=rng.choice([None, None, None, 2]))
