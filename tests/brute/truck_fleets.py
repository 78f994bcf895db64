"""Random tiny fleets, and the cost of their best plans by trying every tour of every truck.

It works from the problem as it was given. With no hours, a tour is timed by trying every start on a grid of
half hours. With hours, its legality and the cost of its time are the scheduler's word, which is held against a
grid elsewhere.
"""

import math
from functools import cache
from itertools import pairwise, permutations, product
from random import Random

import numpy as np

from runcut import Customer, Truck, TruckDepot, TruckFleet, TruckProblem

TICK, HOUR, DAY = 1800, 3600, 86_400
FEATURES = (
    *("kinds", "depots", "open", "dimensions", "skills", "hourly", "nights", "duration", "km", "routes"),
    *("times", "used", "windows", "days", "release", "pickups", "penalties", "loading", "roads"),
)


def random_fleet(seed, features=None, hours="none", count=4, clock=True):
    """By default each of `FEATURES` is used with a chance of a third. Every time is a multiple of `TICK`."""
    random = Random(seed)
    has = {name for name in FEATURES if random.random() < 1 / 3} if features is None else set(features)
    has -= set() if clock else {"days"}
    reach, horizon = (5, 24) if hours == "none" else (random.choice([6, 12]), 60)

    def maybe(feature, *values, otherwise=None):
        return random.choice(values) if feature in has and random.random() < 0.6 else otherwise

    def load(*amounts):
        if "dimensions" not in has:
            return random.choice(amounts)
        return {"kg": random.choice(amounts) / 10, "pallets": random.choice(amounts)}

    def window(start, end):
        opens = random.randrange(start * HOUR, end * HOUR, TICK)
        return opens, opens + random.choice([0, 1, 2, 5, 12]) * HOUR

    def opening():
        if maybe("days", True):
            return {"windows": [window(5, 12)], "days": random.choice(["Mon-Fri", "Tue", "Mon, Wed"])}
        if maybe("windows", True):
            return {"windows": [window(0, horizon // 3), window(horizon // 3, horizon * 2 // 3)]}
        return random.choice([{}, dict(zip(("opens", "closes"), window(3, horizon // 2), strict=True))])

    customers = [
        Customer(
            f"c{number}",
            demand=load(0, 2, 3, 4, 5),
            pickup=maybe("pickups", load(2, 4, 6), otherwise=0),
            service=random.choice([0, TICK, HOUR]),
            skills=maybe("skills", "lift", "", "lift, cold", otherwise=""),
            release=maybe("release", HOUR, 3 * HOUR, 5 * HOUR, otherwise=0),
            penalty=maybe("penalties", 0, 30, 90, 400),
            **opening(),
        )
        for number in range(count)
    ]
    depots = []
    for name in "AB"[: 1 + ("depots" in has)]:
        times = {"closes": (horizon + 48 * ("days" in has)) * HOUR}
        times = maybe("windows", {"windows": [(0, 9 * HOUR), (12 * HOUR, times["closes"])]}, otherwise=times)
        times = maybe("days", {"opens": 4 * HOUR, "closes": 20 * HOUR, "days": "Mon-Fri"}, otherwise=times)
        depots.append(TruckDepot(id=name, service=maybe("loading", TICK, HOUR, otherwise=0), **times))

    def truck(number):
        end = maybe("open", "none", depots[-1].id)
        return Truck(
            name=f"t{number}",
            count=random.choice([1, 2]) if "kinds" in has else 2 if depots[1:] else 3,
            depot=depots[number % len(depots)].id,
            end_depot=end,
            capacity=load(6, 8, 12),
            fixed_cost=random.choice([0, 20, 60]),
            cost_per_km=maybe("kinds", 0.5, 2, otherwise=1),
            cost_per_hour=maybe("hourly", 4, 30, otherwise=0),
            cost_per_night=maybe("nights", 15, 80, otherwise=0),
            max_route_minutes=maybe("duration", 90 * reach, 150 * reach, 300 * reach),
            max_km=maybe("km", 12 * reach, 20 * reach),
            max_routes=1 if end else maybe("routes", 2, None, otherwise=1),
            skills=["lift", "cold"] if not number else maybe("skills", ["lift"], otherwise=[]),
            opens=maybe("times", 60, 240),
            closes=maybe("times", 45 * horizon, 60 * horizon),
            on_duty_minutes=maybe("used", 3000, 3900),
            week_driving_minutes=maybe("used", 2400, 3000),
        )

    size = count + len(depots)
    draw = np.random.default_rng(seed)
    points = draw.uniform(0, reach * 0.7, (size, 2))
    legs = np.hypot(*(points[:, None] - points).transpose(2, 0, 1))
    if seed % 3 == 0:  # Neither symmetric nor metric.
        legs *= draw.choice([0, 0.5, 1, 1, 1, 2], legs.shape)
    durations = (legs * 2).round() * TICK
    if "roads" in has:
        durations[draw.random(legs.shape) < 0.12] = 1e9
    trucks = [truck(number) for number in range(1 + bool(has & {"kinds", "depots"}))]
    return TruckProblem(
        customers,
        depots[0],
        other_depots=depots[1:],
        distances=(legs * 10).round(),
        durations=durations,
        fleet=TruckFleet(trucks=trucks, max_trucks=random.choice([None, None, 2])),
        hours=hours,
        clock=clock,
        horizon_days=3,
    )


def tours(count, most_routes):
    """Every way to serve some of the customers 1 to `count`, as a tuple of routes."""
    for size in range(1, count + 1):
        for order in permutations(range(1, count + 1), size):
            for cuts in product((False, True), repeat=size - 1) if most_routes != 1 else [()]:
                ends = [0, *(at for at, cut in enumerate(cuts, 1) if cut), size]
                if len(ends) - 1 <= (most_routes or count):
                    yield tuple(order[start:end] for start, end in pairwise(ends))


class Driver:
    """The cost of tours for one entry of `fleet.trucks`."""

    def __init__(self, problem, number):
        self.problem, self.truck, self.name = (
            problem,
            problem.fleet.trucks[number],
            problem._trucks[number].names[0],
        )
        self.places = [problem.depot, *problem.customers, *problem.other_depots]
        depots = {place.id: node for node, place in enumerate(self.places) if isinstance(place, TruckDepot)}
        self.home = depots[self.truck.depot]
        self.ends = (
            [] if self.truck.end_depot == "none" else [depots[self.truck.end_depot or self.truck.depot]]
        )
        self.length, self.timings = cache(self._length), cache(self._timings)
        if problem.hours.in_force:
            from runcut.problems.truck import scheduler

            self.scheduler = scheduler.fleet_scheduler_of(problem._network)
            self.kind = next(
                at for at, kind in enumerate(problem._network.fleet.kinds) if self.name in kind.names
            )

    def _length(self, route):
        """Infinite if the route breaks a limit that has nothing to do with time."""
        truck, customers = self.truck, [self.places[node] for node in route]
        for name, room in (
            truck.capacity.items() if isinstance(truck.capacity, dict) else [(None, truck.capacity)]
        ):
            drops, pickups = (
                [load.get(name, 0) if isinstance(load, dict) else load for load in loads]
                for loads in ([own.demand for own in customers], [own.pickup for own in customers])
            )
            if any(sum(drops[done:]) + sum(pickups[:done]) > room + 1e-9 for done in range(len(route) + 1)):
                return math.inf
        length = sum(self.problem.distances[leg] for leg in pairwise([self.home, *route, *self.ends]))
        is_able = all(skill in truck.skills for own in customers for skill in own.skills)
        return length if is_able and length <= (truck.max_km or math.inf) else math.inf

    def next_open(self, node, time):
        place = self.places[node]
        days = range(self.problem.horizon_days + 7 * isinstance(place, TruckDepot))
        shifts = [day * DAY for day in days if day % 7 in place.days] if place.days else [0]
        windows = place.windows or [(place.opens, place.closes)]
        times = (
            max(time, opens + shift)
            for shift in shifts
            for opens, closes in windows
            if closes is None or time <= closes + shift
        )
        return min(times, default=math.inf)

    def _timings(self, route):
        """Each legal start of a route, with its earliest end."""
        truck, found = self.truck, []
        first = max(60 * (truck.opens or 0), *(self.places[node].release for node in route))
        for start in range(int(first), 5 * DAY, TICK):
            if self.next_open(self.home, start) > start:
                continue
            time = start + self.places[self.home].service
            # With no loading and no drive, the first service is the first work.
            if time + self.problem.durations[self.home, route[0]] == start < self.next_open(route[0], start):
                continue
            for here, there in pairwise([self.home, *route, *self.ends]):
                time = self.next_open(there, time + self.problem.durations[here, there])
                time += self.places[there].service if there in route else 0
            if time >= 1e9 or time > 60 * (truck.closes or math.inf):
                break
            if time - start <= 60 * (truck.max_route_minutes or math.inf):
                found.append((start, time))
        return found

    def time_cost(self, tour):
        if self.problem.hours.in_force:
            return self.scheduler.time_cost(self.kind, [stop for route in tour for stop in (0, *route)][1:])
        spent = [
            (0, 0)
        ]  # The end of the routes so far and their least time, the former rising, the latter falling.
        for route in tour:
            options = sorted(
                (end, end - start + before[-1])
                for start, end in self.timings(route)
                if (before := [time for free, time in spent if free <= start])
            )
            spent = []
            for end, time in options:
                if not spent or time < spent[-1][1]:
                    spent.append((end, time))
        return self.truck.cost_per_hour * spent[-1][1] / HOUR if spent else math.inf

    def cost(self, tour):
        """With the fixed cost; infinite if the tour is not legal."""
        length = sum(map(self.length, tour))
        if length == math.inf:
            return length
        return self.truck.fixed_cost + self.truck.cost_per_km * length + self.time_cost(tour)


def best_cost(problem):
    """Infinite if no plan serves all who must be served. The fleet must list its trucks, with all their keys."""
    count = len(problem.customers)
    plans = {(frozenset(), 0): 0.0}  # By who is served, and by how many trucks.
    for number, truck in enumerate(problem.fleet.trucks):
        driver, cheapest = Driver(problem, number), {}
        for tour in tours(count, truck.max_routes):
            served = frozenset(stop for route in tour for stop in route)
            cheapest[served] = min(cheapest.get(served, math.inf), driver.cost(tour))
        for _ in range(truck.count):
            for ((done, used), cost), (served, more) in product(list(plans.items()), cheapest.items()):
                if done.isdisjoint(served) and used != problem.fleet.max_trucks:
                    key = done | served, used + 1
                    plans[key] = min(plans.get(key, math.inf), cost + more)
    penalties = {
        node: math.inf if own.penalty is None else own.penalty
        for node, own in enumerate(problem.customers, 1)
    }
    return min(
        cost + sum(penalties[node] for node in penalties.keys() - done) for (done, _), cost in plans.items()
    )
