"""How long trips are, in km: along the part of its shape that each runs, or else along its stops.

shape_dist_traveled is of no use here, as it has no fixed unit. Points are rows of longitude and latitude.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runcut.instances.gtfs import cells
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.patterns import Pattern
from runcut.instances.gtfs.stop_times import TimedStops
from runcut.instances.gtfs.stops import Stops
from runcut.instances.gtfs.table import read_table
from runcut.instances.notes import quote
from runcut.instances.plausibility.coordinates import is_placeholder, outliers
from runcut.instances.plausibility.labels import at_row, warning_of
from runcut.instances.plausibility.shapes import ends_meet, fit_shape, has_leaps, spikes, steps_km
from runcut.instances.plausibility.speeds import is_too_fast, is_too_short, out_of_reach

Floats = NDArray[np.float64]
_Path = tuple[str, ...]  # A trip's stops in order.


class _Shape(NamedTuple):
    points: Floats
    km: float
    line: int  # Of its first point in shapes.txt.


def trip_km(
    feed: Feed, patterns: Sequence[Pattern], runs: Mapping[str, TimedStops], stops: Stops, detour: float
) -> dict[str, float]:
    """The length of each pattern along its shape; with no shape, that of its stops in order, times `detour`."""
    courses: dict[tuple[str, _Path], list[str]] = defaultdict(list)
    for pattern in patterns:
        courses[pattern.shape, tuple(runs[pattern.id].stops)].append(pattern.id)
    lengths = _TripLengths(feed, stops, courses, detour)
    km: dict[str, float] = {}
    for (shape, path), trips in courses.items():
        minutes = max(runs[trip].end - runs[trip].start for trip in trips) / 60
        km |= dict.fromkeys(trips, lengths.measure(shape, path, trips[0], minutes))
    feed.notes.keep(*lengths.warnings())
    return km


class _TripLengths:
    """Measures courses, each a shape's id and a sequence of stops, and gathers what it mends or doubts."""

    def __init__(
        self, feed: Feed, stops: Stops, courses: Collection[tuple[str, _Path]], detour: float
    ) -> None:
        self._notes, self._stops, self._detour = feed.notes, stops, detour
        self._cases: dict[str, dict[str, None]] = defaultdict(dict)
        self._paths: dict[str, list[_Path]] = defaultdict(list)
        for shape, path in courses:
            self._paths[shape].append(path)
        self._shapes = dict(self._read_shapes(feed))

    def warnings(self) -> list[str]:
        return [warning for kind, cases in self._cases.items() for warning in warning_of(kind, cases)]

    def measure(self, name: str, path: _Path, trip: str, minutes: float) -> float:
        """The km of a course. `trip` is one that runs it, and `minutes` the longest that any takes."""
        if (shape := self._shapes.get(name)) is None:
            if name:
                self._notes.add("shapes.txt: missing shapes, their trips measured along the stops", name)
            return self._along_stops(path, minutes)
        ends = [self._stops.point(stop) for stop in (path[0], path[-1])]
        if None in ends or ends_meet(shape.points[[0, -1]], np.array(ends)[:, ::-1]).all():
            return shape.km

        points = self._stops.known_points(path)
        points[[0, -1]] = np.array(ends)[:, ::-1]
        fit = fit_shape(shape.points, points[~np.isnan(points[:, 0])])
        case = f"{at_row(name, 'shapes.txt', shape.line, 'line')} with trip {quote(trip)}"
        straight = steps_km(points[[0, -1]])
        if fit.is_cut:
            kind = "shapes that run over 1 km past a trip's first or last stop, cut there"
            self._cases[kind][f"{case}: {fit.km:,.1f} of {shape.km:,.1f} km"] = None
        elif is_too_short(np.array([shape.km]), straight) and not is_too_fast(straight, np.array([minutes])):
            kind = "shapes too short to join a trip's ends, the trip measured along its stops"
            self._cases[kind][f"{case}: {shape.km:,.1f} km"] = None
            return self._along_stops(path, minutes)
        elif not fit.fits:
            self._cases["shapes that pass over 1 km from a trip's stops, kept"][case] = None
        return fit.km

    def _along_stops(self, path: _Path, minutes: float) -> float:
        """The straight lines from stop to stop, times the detour. Stops that cannot be right are skipped."""
        located = {at: point for at, stop in enumerate(path) if (point := self._stops.point(stop))}
        for stop in (stop for at, stop in enumerate(path) if at not in located):
            if self._stops.has_placeholder(stop):
                kind = "stops with a placeholder such as 0, 0 for coordinates, skipped in measuring trips"
                self._cases[kind][self._stops.label(stop)] = None
            else:
                self._notes.add("stops.txt: stops that are missing or have no coordinates, skipped", stop)
        if len(located) < 2:
            return 0.0
        points = np.array(list(located.values()))[:, ::-1]
        km = steps_km(points).sum(keepdims=True)
        if not is_too_fast(
            km, np.array([minutes])
        ).any():  # It can visit all its stops, and so any one of them.
            return float(km[0]) * self._detour
        astray = out_of_reach(points, minutes)
        for at in np.array(list(located))[astray].tolist():
            kind = "stops too far off a trip's way to be reached in its time, skipped"
            self._cases[kind][self._stops.label(path[at])] = None
        return float(steps_km(points[~astray]).sum()) * self._detour

    def _read_shapes(self, feed: Feed) -> Iterator[tuple[str, _Shape]]:
        """The shapes in use that have two sound points or more."""
        if not (wanted := set(self._paths) - {""}):
            return
        columns = ("shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence")
        table = read_table(feed, "shapes.txt", columns, only=wanted, may_be_absent=True)
        lat = table.array("shape_pt_lat", _latitude, partial(cells.usual_degrees, limit=90))
        lon = table.array("shape_pt_lon", _longitude, partial(cells.usual_degrees, limit=180))
        order, shapes = table.sequences("shape_id", table.array("shape_pt_sequence", cells.whole))
        all_points, all_lines = np.column_stack([lon, lat])[order].astype(np.float64), table.lines[order]
        for name, rows in shapes.items():
            points, lines = all_points[rows], all_lines[rows]
            faulty = np.isnan(points[:, 0] + points[:, 1])
            steps = steps_km(points[~faulty])
            if len(steps) and has_leaps(steps):
                called = self._stops.known_points({stop for path in self._paths[name] for stop in path})
                called = called[~np.isnan(called[:, 0]) & ~outliers(called, degrees=True)]
                faulty[~faulty] = spikes(points[~faulty], called)
                steps = steps_km(points[~faulty])
            for line in lines[faulty].tolist():
                kind = "points far off the rest of their shape, left out"
                self._cases[kind][at_row(name, "shapes.txt", line, "line")] = None
            if len(steps):
                yield name, _Shape(points[~faulty], float(steps.sum()), int(lines[0]))


def _latitude(cell: str) -> float:
    """A shape point's latitude, or NaN for a placeholder."""
    try:
        value = cells.latitude(cell)
    except ValueError:
        if not is_placeholder(value := cells.coordinate(cell), 0):
            raise
    return np.nan if abs(value) >= 90 else value


def _longitude(cell: str) -> float:
    """A shape point's longitude, or NaN for a placeholder."""
    try:
        return cells.longitude(cell)
    except ValueError:
        if not is_placeholder(0, cells.coordinate(cell)):
            raise
    return np.nan
