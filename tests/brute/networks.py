"""Seeded tiny problems shaped like `mdvsp` and `wen` files, and their optimum."""

import math
import random
from functools import cache
from itertools import pairwise, permutations

import numpy as np

from runcut.problems.blocks.model.network import Electric, NetworkProblem


def random_mdvsp(seed, trips=6, depots=None):
    """Whole costs with no triangle inequality. Trips are in no order, and some depot arcs are missing."""
    rng = random.Random(seed)
    depots = depots or rng.randint(2, 3)
    starts, fixed = [rng.uniform(0, 10) for _ in range(trips)], rng.choice([0, 50, 5000])
    arcs = np.full((depots + trips,) * 2, np.inf)
    for a, b in permutations(range(depots + trips), 2):
        if (a < depots) != (b < depots) and rng.random() < 0.95:
            arcs[a, b] = fixed + rng.randint(0, 100)
        elif min(a, b) >= depots and starts[a - depots] + rng.uniform(0.5, 3) < starts[b - depots]:
            arcs[a, b] = rng.randint(0, 100)
    return NetworkProblem(tuple(rng.choice([0, 1, 2, 2, 3, trips]) for _ in range(depots)), arcs)


def random_wen(seed, trips=5, depots=None, stations=None):
    rng = random.Random(seed)
    depots, stations = depots or rng.randint(1, 2), rng.randint(1, 3) if stations is None else stations
    sites = depots + stations
    starts_at, ends_at = (
        np.array([[rng.uniform(0, 50), rng.uniform(0, 20)] for _ in range(sites + trips)]) for _ in range(2)
    )
    ends_at[:sites] = starts_at[:sites]
    arcs = np.linalg.norm(ends_at[:, None] - starts_at, axis=2)
    start, end, energy = np.zeros((3, sites + trips))
    for trip in range(sites, sites + trips):
        energy[trip] = rng.uniform(5, 30)
        start[trip] = rng.uniform(420, 420 + 80 * trips)
        end[trip] = start[trip] + energy[trip] + rng.uniform(0, 20)
    end[:sites] = 1440
    electric = Electric(
        stations, start, end, energy, rng.choice([55, 65, 80, 110]), rng.choice([0.3, 0.8, 2])
    )
    return NetworkProblem((None,) * depots, arcs, 10_000.0, electric)


def network_text(problem):
    """The problem as a file of its format."""
    if (bus := problem.electric) is None:
        costs = np.where(np.isfinite(problem.arcs), problem.arcs, -1).astype(int)
        rows = [(problem.depots, problem.trips, *problem.limits), *costs.tolist()]
    else:
        nodes = np.column_stack([bus.start, bus.end, bus.end - bus.start, bus.energy])
        nodes[: problem.first_trip, 2] = 0
        head = [(problem.depots, problem.stations, problem.trips, 5, 5)]
        rows = [*head, *nodes.tolist(), *problem.arcs.tolist(), [bus.battery], [bus.minutes_per_unit]]
    return "".join(" ".join(str(x).removesuffix(".0") for x in row) + "\n" for row in rows)


def all_network_blocks(problem):
    """The least cost of each legal block, by its depot's node and its trips' nodes in order."""
    found = {}

    def extend(depot, trips, states):
        last = trips[-1] if trips else depot
        if trips and (home := _go(problem, states, last, depot)):
            found[depot, trips] = problem.fixed_cost + min(cost for cost, _ in home)
        for trip in range(problem.first_trip, len(problem.arcs)):
            if trip not in trips and (after := _go(problem, states, last, trip)):
                extend(depot, (*trips, trip), after)

    for depot in range(problem.depots):
        extend(depot, (), [(0.0, problem.electric.battery if problem.electric else 0)])
    return found


def cheapest_network(problem):
    """The least cost of blocks that serve every trip, or None if there are none."""
    blocks = [(depot, frozenset(trips), cost) for (depot, trips), cost in all_network_blocks(problem).items()]

    @cache
    def cheapest(left, spare):
        costs = (
            cost + cheapest(left - trips, tuple(n - (d == depot) for d, n in enumerate(spare)))
            for depot, trips, cost in blocks
            if min(left) in trips and trips <= left and spare[depot]
        )
        return min(costs, default=math.inf) if left else 0.0

    limits = tuple(math.inf if most is None else most for most in problem.limits)
    best = cheapest(frozenset(range(problem.first_trip, len(problem.arcs))), limits)
    return best if best < math.inf else None


def _go(problem, states, first, second):
    """Each `(cost, charge)` at the end of `second`, through any stations in any order."""
    arcs, bus, after = problem.arcs, problem.electric, []
    if bus is None:
        return [(cost + arcs[first, second], 0) for cost, _ in states if arcs[first, second] < math.inf]
    gap = bus.start[second] - bus.end[first] if min(first, second) >= problem.depots else math.inf
    stations = range(problem.depots, problem.first_trip)
    for visits in (way for count in range(bus.stations + 1) for way in permutations(stations, count)):
        *legs, final = (arcs.item(pair) for pair in pairwise((first, *visits, second)))
        for cost, level in states if (time := gap - sum(legs) - final) >= 0 else ():
            spare = time
            for leg in legs:
                if (level := level - leg) < 0:
                    break
                taken = min(spare, (bus.battery - level) * bus.minutes_per_unit)
                level, spare = level + taken / bus.minutes_per_unit, spare - taken
            if (level := level - final - bus.energy[second]) >= 0:
                after.append((cost + sum(legs) + final, level))
    front = []
    for cost, level in sorted(after):
        if not front or level > front[-1][1]:
            front.append((cost, level))
    return front
