"""Distances on the globe."""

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


def centre(lat: ArrayLike, lon: ArrayLike) -> tuple[float, float]:
    """The mean of some coordinates, also where they straddle the 180th meridian."""
    lons = np.asarray(lon, dtype=np.float64)
    if np.ptp(lons) > 180:
        return float(np.mean(np.asarray(lat))), float((np.mean(lons % 360) + 180) % 360 - 180)
    return float(np.mean(np.asarray(lat))), float(np.mean(lons))
