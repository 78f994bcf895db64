"""Applies the tests of `plausibility` to a timetable's trips and stops.

A reader calls the `screen_` functions with labels that name a file and a row. A problem that was built in Python
has met no reader, so the same functions are called on it just before solving, with labels that name ids alone.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from runcut.instances.geo import great_circle_km
from runcut.instances.notes import quote
from runcut.instances.plausibility.coordinates import far_places, outliers, wide_stations
from runcut.instances.plausibility.labels import warning_of
from runcut.instances.plausibility.night import night_trips
from runcut.instances.plausibility.repeats import repeated
from runcut.instances.plausibility.speeds import odd_trips
from runcut.instances.timetable import DAY, Stop, Trip

# Names a trip or a stop by its id, as in "'t1' (trips.csv, row 2)".
IdLabel = Callable[[str], str]


def screen_stops(stops: Sequence[Stop], label: IdLabel) -> tuple[list[Stop], list[str]]:
    """Returns the stops, parted from any station that is too wide to be one place, and the warnings."""
    points, degrees = _points(stops)
    wide, cases = too_wide_stations(stops, label)
    warnings = far_places(points, degrees, lambda at: label(stops[at].id))
    warnings += warning_of("parent stations whose stops are far apart, ignored", cases)
    return [replace(stop, parent=None) if stop.parent in wide else stop for stop in stops], warnings


def too_wide_stations(stops: Sequence[Stop], label: IdLabel) -> tuple[set[str], list[str]]:
    """The ids of the stations whose stops are too far apart to be one place, and a phrase about each."""
    wide = wide_stations(*_points(stops), [stop.parent for stop in stops])
    return set(wide), [
        f"{quote(station)}, where {label(stops[at].id)} is {km:,.1f} km from another stop"
        for station, (at, km) in wide.items()
    ]


def screen_trips(
    trips: Sequence[Trip],
    stops: Sequence[Stop],
    label: IdLabel,
    course: Callable[[Trip], Hashable] = lambda trip: trip.route,
    service: Callable[[Trip], Hashable] = lambda trip: None,
) -> list[str]:
    """Warnings of implied speeds and of repeats. Trips of one `course`, ends and times repeat each other.

    But trips of one `service` that the agency has put in different blocks are two buses on purpose.
    """
    points, degrees = _points(stops)
    points[outliers(points, degrees)] = np.nan  # These are named as places, and not again for each trip.
    number = {stop.id: at for at, stop in enumerate(stops)}
    x1, y1 = points[[number[trip.origin] for trip in trips]].T
    x2, y2 = points[[number[trip.destination] for trip in trips]].T
    straight = great_circle_km(y1, x1, y2, x2) if degrees else np.hypot(x2 - x1, y2 - y1)
    km = np.array([trip.km for trip in trips], dtype=np.float64)
    minutes = np.array([trip.end - trip.start for trip in trips], dtype=np.float64) / 60
    keys: list[Hashable] = []
    blocks: dict[Hashable, dict[str | None, int]] = {}
    for trip in trips:
        journey = trip.origin, trip.destination, trip.start, trip.end, course(trip)
        # The first block of a service on this journey is its bus 0, the next is bus 1, and so on.
        buses = blocks.setdefault((journey, service(trip)), {})
        keys.append((journey, buses.setdefault(trip.block, len(buses)) if trip.block else 0))

    def name(at: int) -> str:
        return label(trips[at].id)

    return odd_trips(km, minutes, straight, name) + repeated("trips", keys, name)


def screen_night(trips: Sequence[Trip], wraps: bool, label: IdLabel) -> tuple[list[Trip], list[str]]:
    """Returns the trips in their order, those after midnight at the end of the day if `wraps`, and warnings."""
    starts, ends = np.array([(trip.start, trip.end) for trip in trips], dtype=np.int64).T
    late, warnings = night_trips(starts, ends, wraps, lambda at: label(trips[at].id))
    mended = list(trips)
    for at in late:
        trip = trips[at]
        calls = tuple((stop, time + DAY) for stop, time in trip.calls)
        mended[at] = replace(trip, start=trip.start + DAY, end=trip.end + DAY, calls=calls)
    return mended, warnings


def _points(stops: Sequence[Stop]) -> tuple[NDArray[np.float64], bool]:
    """The stops' coordinates, and whether they are degrees."""
    points = np.array([stop._point for stop in stops], dtype=np.float64).reshape(-1, 2)
    return points, any(stop.lat is not None for stop in stops)
