"""Seeded random regional networks, shaped like those on which integrated planning is usually compared.

Huisman, Freling and Wagelmans (2005) proposed the shape: a few long lines, run both ways from morning to
midnight, with several depots. These are not their instances.
"""

import random
from collections.abc import Iterator
from typing import Any, Literal

import numpy as np

from runcut.instances.timetable import Stop, Timetable, Trip
from runcut.problems.transit.model.rules import Depot
from runcut.problems.transit.read.random_feed import CENTRE, DAY, feed_files, near, road_km

_LINES = (("A", "B"), ("A", "C"), ("A", "D"), ("B", "C"), ("C", "E"))
# A trip then takes over half an hour, which is enough for a duty of one piece, so a complete plan exists.
_LEAST_KM, _MOST_KM = 17, 32
# The hours that bound the periods of the day; each period's headway as a multiple of the peak's; and its speed.
_HOURS, _HEADWAYS, _KMH = (6, 9, 13, 19, 24), (1, 1.5, 1, 3), (24, 28, 25, 30)

_EMPTY_KMH = 50
_RULES: dict[str, Any] = {
    "travel": {"bus_kmh": _EMPTY_KMH, "car_kmh": _EMPTY_KMH},
    # An empty minute costs 1, and a minute of work 0.1.
    "vehicles": {"fixed_cost": 1000, "cost_per_empty_km": 60 / _EMPTY_KMH, "max_wait_minutes": 90},
    "crew": {"preset": "five_types", "fixed_cost": 1000, "cost_per_hour": 6, "transport": ["shuttle"]},
}


def random_lines_files(
    problem: Literal["blocks", "integrated"], trips: int, depots: int, seed: int, stations: int | None = None
) -> dict[str, str]:
    """A GTFS feed and the config `PROBLEM.yaml`, by relative path."""
    timetable, garages = random_lines(trips, depots, seed, stations)
    rules = {key: value for key, value in _RULES.items() if problem == "integrated" or key != "crew"}
    return feed_files({"problem": problem}, timetable, garages, rules, seed)


def random_lines(
    trips: int, depots: int, seed: int, stations: int | None = None
) -> tuple[Timetable, list[Depot]]:
    """A timetable of so many `trips`, and so many `depots` for it. The same `seed` gives the same result.

    There are as many lines as `stations`, which is 4 or 5: by default four for 80, 160 or 320 trips, and five for 100,
    200 or 400.
    """
    rng = random.Random(seed)
    stations = stations or (4 if trips % 8 == 0 and trips % 100 else 5)
    stops = _stations(rng, stations)
    ways = [("".join(line), *ends) for line in _LINES[:stations] for ends in (line, line[::-1])]
    timetabled = [
        trip
        for number, (line, origin, destination) in enumerate(ways)
        for trip in _trips(rng, line, stops[origin], stops[destination], len(range(number, trips, len(ways))))
    ]
    timetabled.sort(key=lambda trip: (trip.start, trip.end, trip.id))
    hosts = rng.sample(list(stops.values()), stations)
    sites = [near(rng, hosts[number % stations], rng.uniform(3, 15), "", "") for number in range(depots)]
    garages = [Depot(name=f"Depot {n}", lat=site.lat, lon=site.lon) for n, site in enumerate(sites, 1)]
    return Timetable(tuple(stops.values()), tuple(timetabled), DAY), garages


def _stations(rng: random.Random, count: int) -> dict[str, Stop]:
    while True:
        stops = {"A": Stop("A", *CENTRE, "Station A")}
        for start, name in _LINES[:count]:
            if name not in stops:
                stops[name] = near(
                    rng, stops[start], rng.uniform(_LEAST_KM, _MOST_KM), name, f"Station {name}"
                )
        apart = {a + b: road_km(stops[a], stops[b]) for a in stops for b in stops if a < b}
        if _LEAST_KM <= apart["BC"] <= _MOST_KM and min(apart.values()) > _LEAST_KM / 2:
            return stops


def _trips(rng: random.Random, line: str, origin: Stop, destination: Stop, count: int) -> Iterator[Trip]:
    """Evenly spaced within each period, from a random first departure."""
    shares = np.append(0, np.cumsum(np.diff(_HOURS) / _HEADWAYS))
    phase, km = rng.random(), road_km(origin, destination)
    for number in range(count):
        hour = float(np.interp((number + phase) / count * shares[-1], shares, _HOURS))
        kmh = _KMH[sum(hour >= later for later in _HOURS[1:-1])]
        start, name = 60 * int(60 * hour), f"{origin.id}{destination.id}-{number + 1}"
        yield Trip(name, origin.id, destination.id, start, start + 60 * round(60 * km / kmh), km, line)
