"""Random tours of one truck on a time grid, and the comparison of their schedules with the exhaustive search.

For a larger sample than the tests take: `python -m tests.brute.truck_tours KIND FIRST_SEED LAST_SEED`, with a kind
of rules from `TICK_MINUTES`.
"""

import math
import sys
from collections import Counter
from itertools import groupby, pairwise
from random import Random

import numpy as np
import pytest

from runcut import Customer, Plan, TruckDepot, TruckProblem, check
from runcut.problems.truck.model.trucks import TruckFleet
from runcut.problems.truck.scheduler import fleet_scheduler_of
from tests.brute.truck_hours import best_of_tour
from tests.brute.truck_routes import TICK_MINUTES, random_hours


def random_tour(seed, rules, most_stops=3):
    """A problem with one truck, and its stops. The windows lie about the times that a driver needs."""
    random, tick = Random(f"tour/{rules}/{seed}"), 60 * TICK_MINUTES[rules]
    hours, count = random_hours(random, rules), random.randint(1, most_stops)
    scale = 3 if rules in ("eu", "us2013", "us2020") else 1  # Ticks to one of the small rules'.

    def often(chance):
        return random.random() < chance

    def windows(time, count, width):
        found, opens = [], max(0, time - random.randint(0, scale * random.choice([0, 2, 8])))
        for _ in range(count):
            closes = max(opens, time) + random.randint(0, scale * random.choice(width))
            found.append((tick * opens, tick * closes))
            opens = closes + random.randint(1, 8 * scale)
        return found

    is_open, stops = often(0.2), [1]
    for node in range(2, count + 1):
        stops += [0, node] if not is_open and often(0.35) else [node]
    durations, customers = np.full((count + 1, count + 1), tick), []
    time, pace, longest = 0, random.uniform(1, 2.2), scale * random.choice([2, 4, 7])
    for here, there in pairwise((0, *stops, 0)):
        leg = random.randint(1, longest) * often(0.92)
        durations[here, there] = tick * leg
        time += round(leg * pace) + random.choice([0, 0, random.randint(0, 8 * scale)])
        if there:
            service = random.choice([0, 1, random.randint(0, 3 * scale)])
            release = tick * random.randint(0, time // 2) * often(0.2)
            own = windows(time, random.choice([1, 1, 2, 3]), [0, 2, 6, 16])
            customers.append(Customer(there, service=tick * service, windows=own, release=release))
            time += service
    closes = time + 14 * scale
    shut = sorted(random.sample(range(1, closes), random.choice([0, 0, 2, 4])))
    depot = TruckDepot(
        windows=[(tick * a, tick * b) for a, b in zip([0, *shut[1::2]], [*shut[::2], closes], strict=True)],
        service=tick * random.randint(1, 2 * scale) * often(0.5),
    )
    fleet = TruckFleet(
        name="a",
        count=1,
        max_routes=1 if is_open else 9,
        end_depot="none" if is_open else None,
        closes=closes * tick // 60,
        cost_per_km=0,
        cost_per_hour=random.choice([0, 1, 1, 2]) * 3600 / tick,
        cost_per_night=random.choice([0, 0, 1, 3, 10]),
        max_route_minutes=random.randint(time // 3 + 1, time + 4) * tick // 60 if often(0.4) else None,
    )
    matrices = {"distances": durations, "durations": durations}
    return TruckProblem(customers, depot, **matrices, fleet=fleet, hours=hours), stops


def random_week(seed, rules):
    """A tour of up to three routes off any grid, with opening hours by day, over up to two weeks."""
    random, hour = Random(f"week/{rules}/{seed}"), 3600
    count, reach = random.randint(4, 12), random.choice([60, 150, 300])

    def place():
        return {"x": random.uniform(-reach, reach), "y": random.uniform(-reach, reach)}

    def opening_hours():
        opens = random.randint(5 * hour, 12 * hour)
        days = random.choice(["Mon-Fri", "Mon-Fri", "Mon-Sun", "Mon, Wed, Fri"])
        return {"opens": opens, "closes": opens + random.randint(3 * hour, 11 * hour), "days": days}

    customers = [
        Customer(node, **place(), **opening_hours(), service=random.randint(600, 5400))
        for node in range(1, count + 1)
    ]
    depot = TruckDepot(
        0, 0, opens=5 * hour, closes=21 * hour, days="Mon-Sat", service=random.choice([0, 1800])
    )
    stops = list(range(1, count + 1))
    for place_in_tour in sorted(random.sample(range(1, count), random.randint(0, 2)), reverse=True):
        stops.insert(place_in_tour, 0)
    tired = {"week_driving_minutes": 2400, "on_duty_minutes": 3000, "days_worked": random.randint(1, 5)}
    fleet = TruckFleet(
        count=1,
        max_routes=3,
        cost_per_km=0,
        cost_per_hour=random.choice([0, 30, 30]),
        cost_per_night=random.choice([0, 80]),
        max_route_minutes=random.choice([None, None, 1440 * random.randint(2, 8)]),
        **(tired if random.random() < 0.3 else {}),
    )
    return TruckProblem(customers, depot, speed=70, fleet=fleet, hours=rules, horizon_days=14), stops


def checked_schedule(problem, stops, width=4):
    """The cost and the routes' activities, which must pass `check` at that cost; None if there is no schedule."""
    if (found := fleet_scheduler_of(problem._network).schedule(0, stops, width)) is None:
        return None
    ids = {node: customer.id for node, customer in enumerate(problem.customers, 1)}
    routes = [
        {
            "truck": problem._network.fleet.kinds[0].names[0],
            "depot": problem.depot.id,
            "customers": [ids[node] for node in customers],
            "activities": [
                {"kind": kind, "start": start, "end": end, "customer": ids.get(node * (kind == "service"))}
                for kind, start, end, node in activities
            ],
        }
        for customers, activities in zip(
            (list(group) for served, group in groupby(stops, bool) if served), found[1], strict=True
        )
    ]
    verdict = check(problem, Plan(problem="truck", routes=routes))
    assert verdict.breaches == ()
    assert verdict.cost == pytest.approx(found[0])
    return found


def compare(seed, rules, most_stops=3):
    """Asserts what always holds between the scheduler and the exhaustive search, and says how the tour fared."""
    (problem, stops), tick = random_tour(seed, rules, most_stops), 60 * TICK_MINUTES[rules]
    network = problem._network
    kernel, found = fleet_scheduler_of(network), checked_schedule(problem, stops)
    cost, best = kernel.time_cost(0, stops), best_of_tour(network, network.fleet.kinds[0], stops, tick)
    assert (found is None) == (cost == math.inf)
    if found:
        assert kernel.least_time_cost(0, stops) <= found[0] + 1e-6
    if best is None:
        return "off the grid" if found else "late"
    assert kernel.least_time_cost(0, stops) <= best[0] + 1e-6
    if 0 not in stops:
        assert fleet_scheduler_of(network, loose=True).time_cost(0, stops) < math.inf
    if not found:
        return "missed"
    if found[0] > best[0] + 1e-6:
        return "dearer"
    if abs(cost - found[0]) > 1e-6:
        return "mispriced"
    is_priced = problem.fleet.cost_per_hour or (problem.fleet.cost_per_night and problem.hours.in_force)
    if not is_priced and found[1][-1][-1][2] > best[1]:
        return "later"
    return "off the grid" if found[0] < best[0] - 1e-6 else "cheapest"


if __name__ == "__main__":
    rules, first, last, *most_stops = sys.argv[1:]
    outcomes = Counter()
    for seed in range(int(first), int(last)):
        try:
            outcome = compare(seed, rules, *map(int, most_stops))
        except AssertionError:
            outcome = "WRONG"
        outcomes[outcome] += 1
        if outcome not in ("late", "cheapest"):
            print(seed, outcome, end="; ", flush=True)
    print(rules, dict(outcomes))
