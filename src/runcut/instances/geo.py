"""Distances and centres, on the globe or on a plane.

A point is (x, y). Where `degrees` is true, that is (longitude, latitude), and distances are great circles in km. On
a plane they are straight lines in the unit of the coordinates. A place with no coordinates is NaN.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

EARTH_RADIUS_KM = 6371.0088


def great_circle_km(
    lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike
) -> NDArray[np.float64]:
    """Haversine distance between points in degrees; the arguments broadcast."""
    phi1, phi2 = np.radians(lat1), np.radians(lat2)
    across = np.radians(lon2) - np.radians(lon1)
    h = np.sin((phi2 - phi1) / 2) ** 2 + np.cos(phi1) * np.cos(phi2) * np.sin(across / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(h, 1))), dtype=np.float64)


def apart(one: Sequence[float], other: Sequence[float], degrees: bool) -> float:
    """The distance between two points."""
    return float(great_circle_km(one[1], one[0], other[1], other[0])) if degrees else math.dist(one, other)


def centre(lat: ArrayLike, lon: ArrayLike) -> tuple[float, float]:
    """The mean latitude and longitude of some places, also where they straddle the 180th meridian."""
    lons = np.asarray(lon, dtype=np.float64)
    if np.ptp(lons) > 180:
        return float(np.mean(np.asarray(lat))), float((np.mean(lons % 360) + 180) % 360 - 180)
    return float(np.mean(np.asarray(lat))), float(np.mean(lons))


def middle(points: NDArray[np.float64], degrees: bool) -> tuple[float, float]:
    """The mean of the points that are not NaN, or NaN if there are none."""
    x, y = points[~np.isnan(points[:, 0])].T
    if not len(x):
        return np.nan, np.nan
    return centre(y, x)[::-1] if degrees else (float(x.mean()), float(y.mean()))


def point(lat: float | None, lon: float | None, x: float | None, y: float | None) -> tuple[float, float]:
    """A place's point: its longitude and latitude, or else its x and y, or else NaN."""
    if lat is not None and lon is not None:
        return lon, lat
    return (np.nan, np.nan) if x is None or y is None else (x, y)
