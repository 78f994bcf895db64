"""Tests of where places are: placeholders, places far from all others, and stations that are too wide.

Points are rows of longitude and latitude if `degrees` is true, and otherwise of x and y in any one unit.
A row of NaN is a place with no coordinates, and passes every test.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from runcut.instances.plausibility.labels import Label, warning_of
from runcut.instances.values import straight_lines

Floats = NDArray[np.float64]

# Exports write these for "unknown". No bus or truck goes to a pole, and the others are not on the globe.
_NO_LATITUDE = frozenset({90, 99, 999, 9999, 99999})
_NO_LONGITUDE = frozenset({360, 999, 9999, 99999})
# Failed address searches give these, as both latitude and longitude. They all lie in the Gulf of Guinea.
_FILLERS = (0, 1, -1)
_FILLER_CLEARANCE_KM = 500  # The nearest coast is about this far from them.

# A few places are far if they lie this many times as far from the centre as any other, and this many km.
# Rural terminals of a regional feed come nowhere near both; a wrong digit in whole degrees passes both.
_FAR_FACTOR, _FAR_KM = 5, 100
_FAR_FACTOR_ON_A_PLANE = 20  # With no unit to go by, the factor alone must tell.
_FEW_PLACES, _FEW_SHARE = 3, 0.1  # A few is this many, or this share of all places if that is more.
_SMALLEST_NETWORK = 5  # Fewer places say too little about the size of the area that is served.
# Up to half of the places are far if no place lies in a ring this wide around the centre, between them and the rest.
# Half that width is enough if they are a minority, and `_FAR_FACTOR` holds too.
_EMPTY_RING_KM = 2000
_CENTRE_SAMPLE = 100  # The most places among which the centre is sought, as that takes all their pairs.

_WIDEST_STATION_KM = 1.0  # A quarter of an hour's walk, which no change of bays takes.


def is_placeholder(lat: float, lon: float) -> bool:
    """Whether these numbers stand for "unknown" wherever the other places are, as -90, 360 do."""
    return abs(lat) in _NO_LATITUDE or abs(lon) in _NO_LONGITUDE


def is_filler(lat: float, lon: float) -> bool:
    """Whether this is a point such as 0, 0, which stands for "unknown" unless the network lies around it."""
    return lat == lon and lat in _FILLERS


def stray_fillers(points: Floats) -> NDArray[np.bool_]:
    """Which points in degrees are fillers that lie far from most of the real places."""
    fillers = (points[:, 0] == points[:, 1]) & np.isin(points[:, 0], _FILLERS)
    real = points[~fillers & ~np.isnan(points[:, 0])]
    if (
        fillers.any()
        and len(real)
        and np.median(_distances_from(np.zeros(2), real, True)) > _FILLER_CLEARANCE_KM
    ):
        return np.asarray(fillers)
    return np.zeros(len(points), dtype=bool)


def outliers(points: Floats, degrees: bool) -> NDArray[np.bool_]:
    """Which points lie far from all others. At least one point is always left.

    The distinct points are sorted by their distance from the most central one. The outliers are those beyond
    the first wide gap in the outer half of that order, so a network that thins out gradually has none.
    """
    far = stray_fillers(points) if degrees else np.zeros(len(points), dtype=bool)
    known = ~far & ~np.isnan(points[:, 0])
    distinct = np.unique(points[known, 0] + 1j * points[known, 1])
    if len(distinct) < 2:
        return far
    places = np.column_stack([distinct.real, distinct.imag])
    centre = _most_central(places, degrees)
    radii = np.sort(_distances_from(centre, places, degrees))
    inner, outer, within = radii[:-1], radii[1:], np.arange(1, len(radii))
    beyond = len(radii) - within
    few = (beyond <= max(_FEW_PLACES, _FEW_SHARE * len(radii))) & (within >= _SMALLEST_NETWORK)
    if degrees:
        apart = outer > _FAR_FACTOR * inner
        gaps = few & apart & (outer > _FAR_KM)
        gaps |= (beyond < within) & apart & (outer - inner > _EMPTY_RING_KM / 2)
        gaps |= (beyond <= within) & (outer - inner > _EMPTY_RING_KM)
    else:
        factor = np.where(few, _FAR_FACTOR_ON_A_PLANE, _FAR_FACTOR_ON_A_PLANE**2)
        gaps = (beyond < within) & (outer > factor * inner)
    if gaps.any():
        first = int(gaps.argmax())
        far[known] = _distances_from(centre, points[known], degrees) > (inner[first] + outer[first]) / 2
    return far


def far_places(points: Floats, degrees: bool, label: Label) -> list[str]:
    """Names the outliers, each with the slip that would explain it, if there is one."""
    far = outliers(points, degrees)
    if not far.any():
        return []
    network = points[~far & ~np.isnan(points[:, 0])]
    centre = _most_central(network, degrees)
    radius = float(_distances_from(centre, network, degrees).max())
    cases = (
        f"{label(at)} {_whereabouts(points[at], centre, radius, degrees)}"
        for at in np.flatnonzero(far).tolist()
    )
    return warning_of("places far from all others, kept", cases)


def misplaced(noun: str, points: Floats, network: Floats, degrees: bool, label: Label) -> list[str]:
    """Names those of a few `points`, such as depots, that lie far from a `network` that is taken to be right.

    A plane is in km.
    """
    network = network[~outliers(network, degrees) & ~np.isnan(network[:, 0])]
    if not len(network):
        return []
    centre = _most_central(network, degrees)
    radius = float(_distances_from(centre, network, degrees).max())
    limit = min(max(_FAR_KM, _FAR_FACTOR * radius), radius + _EMPTY_RING_KM)
    far = np.flatnonzero(_distances_from(centre, points, degrees) > limit).tolist()
    cases = (f"{label(at)} {_whereabouts(points[at], centre, radius, degrees)}" for at in far)
    return warning_of(f"{noun} far from all other places, kept", cases)


def wide_stations(
    points: Floats, degrees: bool, stations: Sequence[str | None]
) -> dict[str, tuple[int, float]]:
    """The stations whose stops cannot be one place, given each stop's station. A plane is in km.

    Each comes with the position of its most remote stop, and that stop's km from the farthest of the others.
    """
    members: dict[str, list[int]] = {}
    for at, station in enumerate(stations):
        if station and not np.isnan(points[at, 0]):
            members.setdefault(station, []).append(at)
    wide = {}
    for station, stops in members.items():
        if len(stops) > 1:
            bays = points[stops]
            remote = int(_distances_from(_most_central(bays, degrees), bays, degrees).argmax())
            if (km := float(_distances_from(bays[remote], bays, degrees).max())) > _WIDEST_STATION_KM:
                wide[station] = stops[remote], km
    return wide


def _whereabouts(point: Floats, centre: Floats, radius: float, degrees: bool) -> str:
    """Says how far a point is from a network of this centre and radius, and what may have put it there."""
    x, y = point.tolist()
    if degrees and is_filler(y, x):
        return f"is at latitude {y:g}, longitude {x:g}, which stands for no coordinates"
    across, up = ("longitude", "latitude") if degrees else ("x", "y")
    slips = {
        f"are its {up} and {across} swapped?": (y, x),
        f"has its {across} the wrong sign?": (-x, y),
        f"has its {up} the wrong sign?": (x, -y),
    }
    away, *mended = _distances_from(centre, np.array([(x, y), *slips.values()]), degrees).tolist()
    best = int(np.argmin(mended))
    is_explained = mended[best] < min(away / 2, max(2 * radius, away / 10))
    hint = f": {list(slips)[best]}" if is_explained else ""
    return f"is {away:,.0f}{' km' * degrees} away{hint}"


def _distances_from(centre: Floats, points: Floats, degrees: bool) -> Floats:
    """The distance from the centre to each point."""
    return np.asarray(straight_lines(centre[None], points, degrees)[0])


def _most_central(points: Floats, degrees: bool) -> Floats:
    """The medoid of an even sample. Unlike a mean, it stays among the majority however far the rest lie."""
    sample = points[:: 1 + len(points) // _CENTRE_SAMPLE]
    return np.asarray(sample[straight_lines(sample, sample, degrees).sum(axis=1).argmin()])
