"""Tiny timetables on a straight road. With `TRAVEL`, a bus or a shuttle covers a km a minute."""

import runcut

KM = 180 / 3.141592653589793 / 6371.0088 * (1 - 1e-9)  # In degrees of latitude.
TRAVEL = runcut.Travel(detour=1, bus_kmh=60, car_kmh=60)
PLACES = {"A": 5, "B": 15, "C": 45, "Far": 300}


def problem(kind, *trips, buses=None, **options):
    """Each trip is (origin, destination, start, end) in minutes, and then perhaps its agency block."""
    stops = [runcut.Stop(name, km * KM, 0) for name, km in PLACES.items()]
    timetable = runcut.Timetable(
        stops,
        [
            runcut.Trip(f"t{k}", origin, destination, 60 * start, 60 * end, block=block[0] if block else None)
            for k, (origin, destination, start, end, *block) in enumerate(trips, 1)
        ],
    )
    return kind(timetable, [runcut.Depot(lat=0, lon=0, buses=buses)], travel=TRAVEL, **options)


def chains(plan):
    return sorted(list(block.trips) for block in plan.blocks)


def solve(problem, **options):
    return runcut.solve(problem, **{"iterations": 5, "workers": 1, **options})
