"""Random small truck problems, with every legal route and the best plan.

Whether a route is on time is the scheduler's word, which is held against a time grid elsewhere.
"""

import math
from dataclasses import replace
from functools import cache
from itertools import permutations
from random import Random

import numpy as np

from runcut import Customer, TruckDepot, TruckFleet, TruckProblem
from runcut.problems.truck.scheduler import scheduler_of

RULES = ("us2013", "none", "us2020", "us2013", "eu")
HOUR = 3600


@cache
def random_trucks(seed, count=6):
    """A third are neither symmetric nor metric, and some have legs, services and demands of zero."""
    random, hours = Random(seed), RULES[seed % len(RULES)]
    draw = np.random.default_rng(seed)
    points = draw.uniform(0, random.choice([3, 6, 10]), (count + 1, 2))
    legs = np.hypot(*(points[:, None] - points).transpose(2, 0, 1))
    distances = legs * 10
    if seed % 3 == 0:
        legs *= draw.choice([0, 0.4, 1, 1, 1, 2.5], legs.shape)
        distances = draw.uniform(0, 60, legs.shape) * (1 - np.eye(count + 1))
    if random.random() < 0.5:
        distances = distances.round(random.choice([0, -1]))  # Many ties.
    horizon = random.choice([24, 36] if hours == "eu" else [30, 60, 120]) * HOUR
    timeless = hours == "none" and random.random() < 0.4
    customers = []
    for number in range(count):
        opens = random.randrange(0, horizon // 2, 900)
        window = {"opens": opens, "closes": opens + random.choice([2, 8, 20, 50]) * HOUR}
        customers.append(
            Customer(
                number,
                demand=random.choice([0, 3, 4, 5, 5, 6]),
                service=random.choice([0, 900, HOUR, HOUR]),
                **({} if timeless or random.random() < 0.3 else window),
            )
        )
    fleet = TruckFleet(
        capacity=random.choice([10, 10, 14, 100]),
        max_trucks=random.choice([2, 3, count]),
        fixed_cost=random.choice([0, 0, 50]),
    )
    depot = TruckDepot() if timeless else TruckDepot(closes=horizon)
    if seed % 4 == 1:
        depot = replace(depot, service=random.choice([HOUR, 3 * HOUR]))
    durations = (legs * 4).round() * 900
    return TruckProblem(customers, depot, fleet=fleet, distances=distances, durations=durations, hours=hours)


@cache
def legal_routes(seed, count=6):
    network = random_trucks(seed, count)._network
    kernel, demand = scheduler_of(network), network.demand.tolist()
    return [
        route
        for size in range(1, count + 1)
        for route in permutations(range(1, count + 1), size)
        if sum(demand[stop] for stop in route) <= network.capacity and kernel.is_on_time(route)
    ]


def least_cost(seed, count=6):
    """Infinite if no plan serves everyone."""
    network, shortest = random_trucks(seed, count)._network, {}
    for route in legal_routes(seed, count):
        served = frozenset(route)
        shortest[served] = min(network.length(route), shortest.get(served, math.inf))

    @cache
    def best(left, trucks):
        if not left or not trucks:
            return math.inf if left else 0
        ways = (
            cost + best(left - served, trucks - 1)
            for served, cost in shortest.items()
            if min(left) in served and served <= left
        )
        return min(ways, default=math.inf)

    return best(frozenset(range(1, count + 1)), network.trucks)
