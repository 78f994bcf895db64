"""Seeded random duty problems: a town, an agreement of up to seven types, and staff cars.

The same arguments always give the same files.
"""

import math
from typing import Any

from runcut.problems.transit.read.random_feed import feed_files
from runcut.problems.transit.read.random_town import WALK_M, Town, random_town

_SIGNING = {"sign_on_minutes": 10, "sign_off_minutes": 5}
_LONG_TRIPS = {"long_trips": {"over_km": 50, "min_break_minutes": 30, "max_without_break_minutes": 270}}


def random_duties_files(
    trips: int, duty_types: int, seed: int, staff_cars: int | None, depots: int, premiums: bool = False
) -> dict[str, str]:
    """A GTFS feed and `duties.yaml`, by relative path.

    It has a complete plan even with no car: the first type can work from any call at the central hub to the next.
    `premiums` adds to the pay alone, so the same plans are legal.
    """
    town, crew = town_and_crew(trips, duty_types, seed, staff_cars, depots)
    if premiums:
        crew["duty_types"] = [kind | _premiums() for kind in crew["duty_types"]]
    head = {"problem": "duties", "blocks": "agency"}
    return feed_files(head, town.timetable, town.depots, {"crew": crew}, seed)


def town_and_crew(
    trips: int, duty_types: int, seed: int, staff_cars: int | None, depots: int
) -> tuple[Town, dict[str, Any]]:
    """A random town, and the keys of the config's section `crew` for it.

    Args:
        trips: The number of trips.
        duty_types: The number of duty types, up to seven.
        seed: The random seed.
        staff_cars: The cars at the first depot; by default a quarter of the square root of `trips`, and at least
            one.
        depots: The number of depots. Only the first has buses.
    """
    cars = max(1, round(math.sqrt(trips) / 4)) if staff_cars is None else staff_cars
    town = random_town(trips, depots, cars, seed)
    return town, {
        "transport": ["walk", "ride", "car"] if cars else ["walk", "ride"],
        "max_walk_m": WALK_M,
        "break_places": town.break_places,
        "duty_types": _duty_types(duty_types, trips),
    }


def _premiums() -> dict[str, Any]:
    return {
        "overtime": [{"after_minutes": 480, "premium": 0.5}],
        "spread_premium": [{"after_minutes": 540, "premium": 0.25}],
        "night_premium": {"start": "20:00", "end": "06:00", "premium": 0.2},
    }


def _duty_types(count: int, trips: int) -> list[dict[str, Any]]:
    """The first has no minimum and no limit on its number, so it can take whatever the others leave."""
    first = {"max_without_break_minutes": 270, "guaranteed_minutes": 180, **_SIGNING}
    if count == 1:
        return [{"name": "straight", "max_duration_minutes": 555, **first}]
    types: list[dict[str, Any]] = [
        {"name": "short", "max_duration_minutes": 270, **first},
        {
            "name": "full_time",
            "min_duration_minutes": 360,
            "max_duration_minutes": 570,
            "max_effective_minutes": 540,
            "max_vehicle_changes": 2,
            "long_breaks": {
                "min_minutes": 30,
                "max_minutes": 60,
                "min_count": 1,
                "max_count": 2,
                "max_total_minutes": 75,
            },
            "min_portion_minutes": 60,
            "max_portion_minutes": 300,
            "guaranteed_minutes": 420,
            **_LONG_TRIPS,
        },
        {
            "name": "split",
            "max_duration_minutes": 780,
            "max_effective_minutes": 540,
            "max_vehicle_changes": 2,
            "split": {"min_minutes": 120, "max_minutes": 360},
            "min_portion_minutes": 90,
            "max_portion_minutes": 300,
            "latest_end": "20:30",
            "guaranteed_minutes": 420,
            "max_duties": max(1, trips // 50),
            **_LONG_TRIPS,
        },
        {
            "name": "part_time",
            "min_duration_minutes": 240,
            "max_duration_minutes": 390,
            "min_break_minutes": 15,
            "min_break_percent": 5,
            "max_duties": max(1, trips // 40),
        },
        {
            "name": "long_day",
            "min_duration_minutes": 540,
            "max_duration_minutes": 690,
            "max_effective_minutes": 600,
            "max_vehicle_changes": 2,
            "long_breaks": {
                "min_minutes": 45,
                "max_minutes": 120,
                "min_count": 1,
                "max_count": 2,
                "min_total_minutes": 75,
                "max_total_minutes": 150,
            },
            "min_portion_minutes": 90,
            "max_portion_minutes": 270,
            "max_duties": max(1, trips // 80),
            "max_average_effective_minutes": 570,
            **_LONG_TRIPS,
        },
        {
            "name": "late",
            "min_duration_minutes": 330,
            "max_duration_minutes": 510,
            "earliest_start": "13:00",
            "earliest_end": "20:00",
            "long_breaks": {"min_minutes": 30, "min_count": 1, "max_count": 1, "paid": True},
            "max_portion_minutes": 330,
        },
        {
            "name": "early",
            "min_duration_minutes": 330,
            "max_duration_minutes": 510,
            "latest_start": "07:00",
            "max_pieces": 2,
            "min_piece_minutes": 60,
            "min_break_percent": 8,
        },
    ]
    return [kind | _SIGNING for kind in types[:count]]
