"""Tiny days in whole hours with scarce chargers, and whether their buses can be charged, hour by hour.

It follows "Charging" in docs/rules.md. Charges start and end on the hour, so its cheapest blocks are legal, though a
plan that splits an hour may be cheaper.
"""

import math
import random
from functools import cache
from itertools import pairwise

from runcut import BlocksProblem, Charger, Depot, Stop, Timetable, TravelMatrix, Trip, Vehicles
from runcut.exact.integer_program import IntegerProgram
from runcut.run.budget import Budget

HOUR = 3600


def hourly_problem(seed, kind=BlocksProblem, trips=5, **options):
    rng = random.Random(f"hourly {seed}")
    stops = [Stop("A", 0.05, 0), Stop("B", 0.1, 0)]
    matrix = TravelMatrix(
        ["Depot", "A", "B"],
        km=[[0, 2, 5], [2, 0, 5], [5, 5, 0]],
        minutes=[[0, 0, 60], [0, 0, 60], [60, 60, 0]],
    )
    period, listed = rng.choice([4, 5, 7]), []
    for number in range(trips):
        start = 4 + number // 2 * period + rng.randint(0, 1)
        ends = rng.choice(["AA", "AA", "AA", "AB", "BA"])
        end = start + rng.randint(1, 3)
        listed.append(Trip(f"t{number}", *ends, HOUR * start, HOUR * end, km=rng.choice([50, 70, 90])))
    keys = {
        "min_charge_minutes": rng.choice([0, 120, 120, 180]),
        "refill": rng.random() < 0.6,
        "max_wait_minutes": rng.choice([0, 60, 240]),
    }
    if seed % 3:
        keys |= {"battery_kwh": rng.choice([100, 130]), "kwh_per_km": 1}
        kw, places = rng.choice([12, 20, 30, 50]), ["Depot", "A"][: rng.choice([1, 1, 2])]
    else:
        keys |= {"range_km": rng.choice([100, 150]), "recharge_minutes": rng.choice([60, 120, 180, 300])}
        kw, places = 50, ["Depot"]
    limits = [(1, None), (1, None), (2, None), (2, 1.5 * kw), (None, 1.3 * kw), (3, 0.8 * kw), (None, None)]
    chargers = [
        Charger(at=at, power_kw=kw, plugs=plugs, max_kw=most)
        for at, (plugs, most) in zip(places, rng.sample(limits, 2), strict=False)
    ]
    depots = [Depot(name="Depot", lat=0, lon=0)]
    return kind(
        Timetable(stops, listed),
        depots,
        matrix=matrix,
        vehicles=Vehicles(**keys),
        chargers=chargers,
        **options,
    )


def by_the_hour(problem):
    """A `charging` for `all_blockings`. The blocks that it lets through have no charges written in them."""
    can_charge = cache(lambda days: _can_charge(problem, days))

    def charging(_, days):
        fits = all(can_charge((day,)) for day in days) and can_charge(tuple(days))
        return [day.moves for day in days] if fits else None

    return charging


def _can_charge(problem, days):
    program, vehicles, loads = IntegerProgram(), problem.vehicles, {}
    chargers = {charger.at: charger for charger in problem.chargers}
    for day in days:
        full = day.kind.range_km or day.kind.battery_kwh
        level = program.variable(0, full, full, whole=False)
        again = day.moves[0].model_copy(update={"start": day.moves[0].start + 24 * HOUR})
        for move, then in pairwise((*day.moves, again)):
            program.require([(level, 1)], lower=move.km)
            gains, charger = [], chargers.get(then.origin)
            if charger and (then is not again or vehicles.refill):
                hours = range(move.end // HOUR, then.start // HOUR)
                gains, draws = _stand(program, vehicles, day.kind, charger, hours)
                for hour, draw in draws.items():
                    loads.setdefault((charger.at, hour % 24 if vehicles.refill else hour), []).append(draw)
            after = program.variable(0, full if then is again and vehicles.refill else 0, full, whole=False)
            program.require([(level, 1), *gains, (after, -1)], lower=move.km)
            level = after
    for (at, _), draws in loads.items():
        program.require([(plugged, 1) for plugged, _ in draws], upper=chargers[at].plugs or math.inf)
        program.require([(kw, 1) for _, kw in draws], upper=chargers[at].max_kw or math.inf)
    return program.solve(Budget()).values is not None


def _stand(program, vehicles, kind, charger, hours):
    """The terms of what a bus gains, and by hour the variables of whether it is plugged in and of its kW."""
    power = min(charger.power_kw, charger.max_kw or math.inf)
    least = max(1, math.ceil(max(vehicles.min_charge_minutes, kind.recharge_minutes or 0) / 60))
    draws = {hour: (program.variable(0), program.variable(0, 0, power, whole=False)) for hour in hours}
    starts = {hour: program.variable(0) for hour in hours if hour + least <= hours.stop}
    for hour, (plugged, kw) in draws.items():
        program.require([(kw, 1), (plugged, -power)], lower=0 if kind.range_km else -math.inf, upper=0)
        # A bus is plugged in only if it was an hour ago or a charge starts, and stays so for the shortest charge.
        before = [(draws[hour - 1][0], 1)] if hour - 1 in draws else []
        program.require([*before, *([(starts[hour], 1)] if hour in starts else []), (plugged, -1)], lower=0)
        recent = [(start, -1) for at, start in starts.items() if at <= hour < at + least]
        program.require([(plugged, 1), *recent], lower=0)
    if kind.range_km:
        return [(start, kind.range_km) for start in starts.values()], draws
    return [(kw, 1) for _, kw in draws.values()], draws
