"""Tests of the speeds and detours that trips and travel matrices imply.

The arguments are arrays of one length, in km and minutes, with NaN where a value is not known. `straight` is
the straight line between the two ends.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from runcut.instances.notes import note
from runcut.instances.plausibility.labels import Label, warning_of
from runcut.instances.values import straight_lines

Floats = NDArray[np.float64]

_FASTEST_KMH = 150  # Above every motorway's limit, and so far above any average from end to end.
_SLOWEST_KMH = 2  # Half a walking pace. Seconds that are read as minutes give about 1.
_HOURS_KMH = 600  # Hours that are read as minutes give more, even at 10 km/h.
_ROUNDING_MINUTES = 2  # A timetable rounds both ends of a trip to a minute.
_SPARE_MINUTES = 15  # Before a stop is skipped, in case it is the times that are wrong.
_LONG_MINUTES = 120  # A shorter trip may be slow because it includes a wait.
# A road is no shorter than the straight line, but for rounding and for ends that were moved onto the road.
_SHORTEST_SHARE, _SLACK_KM = 0.9, 1.0
_LONGEST_FACTOR, _LONGEST_EXTRA_KM = 10, 200  # Enough for the way round a fjord.
_METRES_FACTOR = 200  # Metres that are read as km give over 1,000.
_SAME_SPOT_KM, _SAME_SPOT_MINUTES = 0.5, 1.0  # Between places this close, a negative value may mean 0.
_MOST_LISTED = 1000  # A matrix in the wrong unit has millions of cases.


def odd_trips(km: Floats, minutes: Floats, straight: Floats, label: Label) -> list[str]:
    """Names trips that are too fast, too slow, or shorter than the straight line. 0 km is not known."""
    km = np.where(km > 0, km, np.nan)
    return _odd_travel("trips", km, minutes, straight, label)


def odd_pairs(km: Floats, minutes: Floats, straight: Floats, label: Label) -> list[str]:
    """As `odd_trips`, for the pairs of a matrix, which may also be far longer than the straight line."""
    return _odd_travel("travel matrix: pairs", km, minutes, straight, label) + _listing(
        "travel matrix: pairs far longer than the straight line, kept",
        km > _LONGEST_FACTOR * straight + _LONGEST_EXTRA_KM,
        lambda at: f"{label(at)}: {km[at]:,.1f} km against {straight[at]:,.1f}",
    )


def speed_in_wrong_unit(km: Floats, minutes: Floats) -> float | None:
    """The median speed in km/h if it shows that the `minutes` are really seconds or hours."""
    known = (km > 0) & (minutes > 0)
    if not known.any():
        return None
    kmh = float(np.median(km[known] / minutes[known])) * 60
    return None if _SLOWEST_KMH <= kmh <= _HOURS_KMH else kmh


def look_like_metres(distances: Floats, straight: Floats) -> bool:
    """Whether most of these distances are hundreds of times their straight lines."""
    known = (straight > 0) & (distances > 0)
    return bool(known.any() and np.median(distances[known] / straight[known]) > _METRES_FACTOR)


def rounding_errors(
    values: Floats, way_back: Floats, straight: Floats, are_minutes: bool
) -> NDArray[np.bool_]:
    """Which negative values can only mean 0.

    Routers give them between two places on one stretch of road. But -1 is also written for "no road", so the
    straight line, or with no coordinates the way back, must show that the two places are next to each other.
    """
    most = _SAME_SPOT_MINUTES if are_minutes else _SAME_SPOT_KM
    adjacent = np.where(np.isnan(straight), (way_back >= 0) & (way_back <= most), straight <= _SAME_SPOT_KM)
    return np.asarray((values < 0) & (values >= -most) & adjacent)


def out_of_reach(stops: Floats, minutes: float) -> NDArray[np.bool_]:
    """Which of a trip's stops, rows of longitude and latitude, it cannot visit on its way in this time.

    If it cannot even join its ends, the fault is there or in the times, and no stop is singled out.
    """
    km = straight_lines(stops[[0, -1]], stops, degrees=True).sum(axis=0)
    time = np.array([minutes + _SPARE_MINUTES])
    return is_too_fast(km, time) & ~is_too_fast(km[:1], time)


def is_too_fast(km: Floats, minutes: Floats) -> NDArray[np.bool_]:
    """Which lengths cannot be driven in their times, even if both ends of the time were rounded."""
    return np.asarray(km > _FASTEST_KMH / 60 * (minutes + _ROUNDING_MINUTES))


def is_too_short(km: Floats, straight: Floats) -> NDArray[np.bool_]:
    """Which lengths are clearly less than the straight line between their ends."""
    return np.asarray(km < _SHORTEST_SHARE * straight - _SLACK_KM)


def _odd_travel(noun: str, km: Floats, minutes: Floats, straight: Floats, label: Label) -> list[str]:
    length = np.where(np.isnan(km), straight, km)

    def speed(at: int) -> str:
        kmh = f", or {60 * length[at] / minutes[at]:,.0f} km/h" if minutes[at] else ""
        return f"{label(at)}: {length[at]:,.1f} km in {round(minutes[at], 2):,g} min{kmh}"

    # The ends of a loop are together, so a straight line of no length says nothing about its speed.
    slow = (minutes > _LONG_MINUTES) & (length > 0) & (length < _SLOWEST_KMH / 60 * minutes)
    return [
        *_listing(
            f"{noun} that imply a speed over {_FASTEST_KMH} km/h, kept", is_too_fast(length, minutes), speed
        ),
        *_listing(f"{noun} that imply a speed under {_SLOWEST_KMH} km/h, kept", slow, speed),
        *_listing(
            f"{noun} shorter than the straight line between their ends, kept",
            is_too_short(km, straight),
            lambda at: f"{label(at)}: {km[at]:,.1f} km against {straight[at]:,.1f}",
        ),
    ]


def _listing(kind: str, faulty: NDArray[np.bool_], describe: Callable[[int], str]) -> list[str]:
    """One warning for the `faulty` positions. It counts them all, but describes only the first `_MOST_LISTED`."""
    found = np.flatnonzero(faulty)
    cases = [describe(at) for at in found[:_MOST_LISTED].tolist()]
    if len(found) == len(cases):
        return warning_of(kind, cases)
    text = f"{kind}: {len(found)} ({'; '.join(cases[:3])}; ...)"
    return [note(text, kind, [*cases, f"and {len(found) - len(cases):,} more"])]
