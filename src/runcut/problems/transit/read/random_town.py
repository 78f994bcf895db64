"""Seeded random timetables whose lines meet at a few hubs.

Each line runs from the central hub to a terminal of its own and back. Buses are put on the lines for a day or a
peak until there are enough trips, so every trip comes with an agency's block.
"""

import random
from collections.abc import Iterator
from itertools import count, cycle, islice
from typing import NamedTuple

from runcut.instances.timetable import Stop, Timetable, Trip
from runcut.problems.transit.model.rules import Depot
from runcut.problems.transit.read.random_feed import CENTRE, DAY, near, road_km

CENTRAL = "H1"
WALK_M = 1250  # From a depot to its hub, at most, detour included.

_TOWN_KMH, _COUNTRY_KMH = 22, 45
# When a bus starts and stops, as the earliest and the latest hour of each.
_ALL_DAY, _DAYTIME = ((5.0, 6.5), (19.0, 23.0)), ((6.0, 7.5), (16.5, 19.0))
_MORNING, _AFTERNOON = ((6.0, 7.0), (8.5, 10.0)), ((13.5, 15.5), (17.0, 19.0))


class Town(NamedTuple):
    """Each of the agency's blocks calls at `CENTRAL`, a walk from the first depot, at least every 200 minutes."""

    timetable: Timetable
    depots: list[Depot]
    break_places: list[str]


class _Leg(NamedTuple):
    route: str
    origin: Stop
    destination: Stop
    minutes: int
    layover: int


def random_town(trips: int, depots: int, staff_cars: int, seed: int) -> Town:
    """A town with so many `trips`, `depots` and `staff_cars`. The same `seed` gives the same town.

    The first depot has the buses and the cars. Each further one is for drivers, near a hub of its own.
    """
    rng = random.Random(seed)
    central = Stop(CENTRAL, *CENTRE, "Central")
    hubs = [central]
    for number in range(2, max(depots, min(2 + trips // 400, 5)) + 1):
        hubs.append(near(rng, central, rng.uniform(6.5, 10), f"H{number}", f"Hub {number}"))
    timetabled = list(islice(_trips(rng, hubs, stops := list(hubs), trips), trips))
    timetabled.sort(key=lambda trip: (trip.start, trip.end, trip.id))
    used = {stop for trip in timetabled for stop in (trip.origin, trip.destination)}
    stops = sorted((stop for stop in stops if stop.id in used), key=lambda stop: stop.id)

    sites = [near(rng, hub, rng.uniform(0.8, 0.98) * WALK_M / 1000, "", "") for hub in hubs[:depots]]
    bases = [Depot(name="Garage", lat=sites[0].lat, lon=sites[0].lon, staff_cars=staff_cars)]
    bases += [Depot(name=f"Base {n}", lat=s.lat, lon=s.lon, buses=0) for n, s in enumerate(sites[1:], 2)]
    rooms = [stop.id for stop in stops if stop in hubs or rng.random() < 0.3]
    return Town(
        Timetable(tuple(stops), tuple(timetabled), DAY), bases, [*(base.name for base in bases), *rooms]
    )


def _trips(rng: random.Random, hubs: list[Stop], stops: list[Stop], wanted: int) -> Iterator[Trip]:
    """Line after line, without end. Each line's terminal is added to `stops`."""
    for line in count(1):
        # The second line of every eight runs far into the country; the others take the hubs in turn.
        country = line % 8 == 2
        hub = hubs[0 if country else line % len(hubs)]
        km = rng.uniform(51, 58) if country else rng.uniform(6.5, 12.5)
        stops.append(terminal := near(rng, hub, km, f"T{line}", f"Terminal {line}"))
        calls = [hubs[0], terminal] if hub is hubs[0] else [hubs[0], hub, terminal]
        legs = _round(rng, str(line), calls, _COUNTRY_KMH if country else _TOWN_KMH)
        spells = [_DAYTIME if country or wanted < 80 else _ALL_DAY]
        for _ in range(0 if country else rng.randint(0, min(1 + wanted // 300, 4))):
            spells += rng.choice([[_ALL_DAY], [_DAYTIME], [_MORNING, _AFTERNOON], [_MORNING, _AFTERNOON]])
        for bus, (starts, ends) in enumerate(spells, 1):
            yield from _block(rng, f"{line}-{bus}", legs, rng.uniform(*starts), rng.uniform(*ends))


def _round(rng: random.Random, line: str, calls: list[Stop], kmh: float) -> list[_Leg]:
    """Out from the central hub and back. On some lines one layover is long enough for a break."""
    way = [*calls, *calls[-2::-1]]
    layovers = [rng.randint(3, 10) for _ in way[1:]]
    if rng.random() < 0.4:
        layovers[rng.randrange(len(layovers))] = rng.randint(15, 25)
    return [
        _Leg(line, here, there, round(road_km(here, there) / kmh * 60), layover)
        for here, there, layover in zip(way, way[1:], layovers, strict=False)
    ]


def _block(
    rng: random.Random, name: str, legs: list[_Leg], first_hour: float, last_hour: float
) -> Iterator[Trip]:
    now = round(first_hour * 60)
    for number, leg in enumerate(islice(cycle(legs), rng.randrange(len(legs)), None), 1):
        if now > last_hour * 60:
            return
        ends, times = (leg.origin.id, leg.destination.id), (60 * now, 60 * (now + leg.minutes))
        yield Trip(f"{name}-{number}", *ends, *times, road_km(leg.origin, leg.destination), leg.route, name)
        now += leg.minutes + leg.layover
