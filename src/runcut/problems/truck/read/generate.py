"""Seeded random truck problems, in kilometres and minutes."""

import math
from random import Random

from runcut.problems.truck.read.listing import Listing, Site

_DAY = 1440  # In minutes.
_FIRST_HOUR, _LAST_HOUR = 6, 18
_WINDOW_HOURS = (2, 4, 8, 12)
_CUSTOMERS_IN_A_TOWN = 8
_MOST_DEMAND = 30


def random_listing(
    customers: int, capacity: int, radius: float, days: int, clustered: bool, seed: int
) -> Listing:
    """Customers within `radius` of the depot, with daytime windows. At 60 km/h, each can be served on its own.

    That holds under every rule set, for a driver who starts afresh, if `days` is at least `least_days(radius)`.
    """
    random = Random(seed)

    def near(x: float, y: float, reach: float) -> tuple[float, float]:
        away, angle = reach * math.sqrt(random.random()), random.uniform(0, math.tau)
        return round(x + away * math.cos(angle), 1), round(y + away * math.sin(angle), 1)

    towns = [near(0, 0, 0.9 * radius) for _ in range(1 + customers // _CUSTOMERS_IN_A_TOWN)]
    sites = [Site((0, 0), 0, (0, days * _DAY), 0)]
    for _ in range(customers):
        point = near(*random.choice(towns), 0.1 * radius) if clustered else near(0, 0, radius)
        way, service = _way(min(math.hypot(*point), radius)), random.choice((15, 30, 45, 60))
        hours = random.choice(_WINDOW_HOURS)
        openings = [
            day * _DAY + 60 * hour
            for day in range(days)
            for hour in range(_FIRST_HOUR, _LAST_HOUR - hours + 1)
        ]
        # Some moment of the window leaves time for both ways.
        first, last = way, days * _DAY - way - service
        fitting = [opens for opens in openings if max(opens, first) <= min(opens + 60 * hours, last)]
        opens = random.choice(fitting or [first])
        demand = random.randint(1, min(capacity, _MOST_DEMAND))
        sites.append(Site(point, demand, (opens, opens + 60 * hours), service))
    return Listing(sites, customers, capacity)


def least_days(radius: float) -> int:
    """The fewest days in which a customer at `radius` km can be reached, served for an hour and returned from."""
    return math.ceil((2 * _way(radius) + 60) / _DAY)


def _way(km: float) -> int:
    """Minutes that are enough for one way: with a break for every 4 hours, and its share of a rest for every 8."""
    minutes = math.ceil(km) + 1
    return minutes + 45 * (minutes // 240 + 1) + 660 * ((minutes + 240) // 480)
