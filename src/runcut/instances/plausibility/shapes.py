"""Tests of the line that a trip follows: points that leap away from it, and how it fits the trip's stops.

A shape and a list of stops are rows of longitude and latitude, in order of travel, with no NaN. Lengths are km.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runcut.instances.geo import EARTH_RADIUS_KM, great_circle_km
from runcut.instances.plausibility.coordinates import outliers
from runcut.instances.values import straight_lines

Floats = NDArray[np.float64]

# A spike is a few points that are reached and left by two leaps, which end close to where they began.
_LEAP_KM = 2
_LEAP_FACTOR = 20  # Times the shape's median step; in a shape of few points, this many km will do.
_RETURN_SHARE = 0.2  # Close means within this share of the shorter leap.
_MOST_SPIKE_POINTS = 5

_AT_STOP_KM = 0.3  # A shape that ends this near a stop ends at that stop.
_OFF_SHAPE_KM = 1.0  # A stop farther than this from a shape is not on it.
_OVERRUN_KM = 1.0  # Up to this much past an end stop may be the way to a stand or a turning loop.
_LENGTH_WEIGHT = 0.02  # Where a shape passes a stop twice, this prefers the pass that gives the shorter trip.
_MOST_STOPS_MATCHED, _MOST_POINTS_ADDED = 25, 1000  # These keep a fit to a few milliseconds.


class Fit(NamedTuple):
    """The `km` of the part of a shape that a trip runs. If it does not `fit`, that is the whole shape."""

    km: float
    is_cut: bool = False
    fits: bool = True


def steps_km(points: Floats) -> Floats:
    """The distance from each point to the next."""
    lon, lat = points.T
    return great_circle_km(lat[:-1], lon[:-1], lat[1:], lon[1:])


def has_leaps(steps: Floats) -> bool:
    """Whether a shape with these steps can have a spike at all. Few do, and this is quick to tell."""
    return bool(steps.max() > _LEAP_KM and steps.max() > _shortest_leap(steps))


def spikes(shape: Floats, stops: Floats) -> NDArray[np.bool_]:
    """Which points of a shape are mistakes. A point near one of the `stops` of its trips never is."""
    steps, faulty = steps_km(shape), outliers(shape, degrees=True)
    leaps = np.flatnonzero(steps > _shortest_leap(steps))
    for out, back in zip(leaps[:-1].tolist(), leaps[1:].tolist(), strict=True):
        if back - out <= _MOST_SPIKE_POINTS:
            direct = steps_km(shape[[out, back + 1]])[0]
            faulty[out + 1 : back + 1] |= direct < _RETURN_SHARE * min(steps[out], steps[back])
    if faulty.any() and len(stops):
        faulty[faulty] = straight_lines(shape[faulty], stops, degrees=True).min(axis=1) > _OFF_SHAPE_KM
    return faulty


def ends_meet(shape_ends: Floats, trip_ends: Floats) -> NDArray[np.bool_]:
    """Whether each end of a shape is at the matching end of its trip. The last axis is longitude, latitude."""
    km = great_circle_km(shape_ends[..., 1], shape_ends[..., 0], trip_ends[..., 1], trip_ends[..., 0])
    return np.asarray(km <= _AT_STOP_KM)


def fit_shape(shape: Floats, stops: Floats) -> Fit:
    """Finds the part of a shape between a trip's first stop and its last.

    The stops are matched to the shape in their order, so a loop that passes its last stop early on is not cut
    there. If they do not fit, the trip may cross the point where a closed shape begins, or run it backwards.
    """
    if len(stops) > _MOST_STOPS_MATCHED:
        stops = stops[np.linspace(0, len(stops) - 1, _MOST_STOPS_MATCHED).round().astype(np.intp)]
    steps = steps_km(shape)
    whole = float(steps.sum())
    shape = _in_short_segments(shape, steps)
    is_closed = ends_meet(shape[0], shape[-1])
    for line in (shape, *([np.vstack([shape, shape])] if is_closed else []), shape[::-1]):
        steps = steps_km(line)
        if (span := _span(line, steps, stops)) is None:
            continue
        start, end = span
        if end - start < _OVERRUN_KM and ends_meet(stops[0], stops[-1]):
            return Fit(whole)  # A round trip that lists no stop on its way.
        before, after = start, float(steps.sum()) - end
        km = end - start + sum(overrun for overrun in (before, after) if overrun <= _OVERRUN_KM)
        return Fit(km, is_cut=True) if km < whole - _OVERRUN_KM else Fit(whole)
    return Fit(whole, fits=False)


def _shortest_leap(steps: Floats) -> float:
    return max(_LEAP_KM, _LEAP_FACTOR * min(1.0, float(np.median(steps))))


def _in_short_segments(shape: Floats, steps: Floats) -> Floats:
    """The same line with more points, since `_span` cannot tell the order of two stops on one segment."""
    pieces = np.maximum(1, np.ceil(steps / max(_AT_STOP_KM, steps.sum() / _MOST_POINTS_ADDED)))
    numbers = np.concatenate([[0], np.cumsum(pieces)])  # Those of the old points among the new.
    lon, lat = np.unwrap(shape[:, 0], period=360), shape[:, 1]
    return np.column_stack([np.interp(np.arange(numbers[-1] + 1), numbers, old) for old in (lon, lat)])


def _span(shape: Floats, steps: Floats, stops: Floats) -> tuple[float, float] | None:
    """How far along the shape the first and the last stop are; None if the stops do not follow it.

    Dynamic programming gives each stop a segment, none before that of the stop before it, so that the sum of
    the stops' distances from their segments is least.
    """
    offsets, along = _projections(shape, steps, stops)
    # One misplaced stop on the way must not pull the others from their segments.
    costs = np.minimum(offsets, 2 * _OFF_SHAPE_KM)
    costs[[0, -1]] = offsets[[0, -1]] + _LENGTH_WEIGHT * np.array([-along[0], along[-1]])
    starts_there, ends_there = ends_meet(shape[[0, -1]], stops[[0, -1]]).tolist()
    if starts_there:
        costs[0, 1:], along[0] = np.inf, 0
    if ends_there:
        costs[-1, :-1], along[-1] = np.inf, steps.sum()
    for stop in range(1, len(stops)):
        costs[stop] += np.minimum.accumulate(costs[stop - 1])
    segments = [costs.shape[1] - 1]
    for row in costs[::-1]:
        segments.append(int(row[: segments[-1] + 1].argmin()))
    matched = np.arange(len(stops)), np.array(segments[:0:-1])
    away, (start, end) = offsets[matched], along[matched][[0, -1]].tolist()
    if max(away[0], away[-1], np.median(away)) > _OFF_SHAPE_KM or end < start:
        return None
    return start, end


def _projections(shape: Floats, steps: Floats, stops: Floats) -> tuple[Floats, Floats]:
    """By stop and segment: the stop's distance from the segment, and how far along the shape its foot is.

    Each stop is the origin of a flat map of its own, which is exact enough where the shape is near it. The maps
    differ only in their origin and their scale from west to east, so most of the work is done once for all stops.
    """
    km_in_a_degree = np.radians(EARTH_RADIUS_KM)
    shape_x, stop_x = ((line[:, 0] - stops[0, 0] + 180) % 360 * km_in_a_degree for line in (shape, stops))
    shape_y, stop_y = shape[:, 1] * km_in_a_degree, stops[:, 1] * km_in_a_degree
    scale = np.cos(np.radians(stops[:, 1:]))
    x, y = (shape_x[:-1] - stop_x[:, None]) * scale, shape_y[:-1] - stop_y[:, None]
    dx, dy = np.diff(shape_x) * scale, np.diff(shape_y)
    share = np.clip((x * dx + y * dy) / -np.maximum(dx * dx + dy * dy, 1e-18), 0, 1)
    x += share * dx
    y += share * dy
    return np.sqrt(x * x + y * y), np.cumsum(steps) - (1 - share) * steps
