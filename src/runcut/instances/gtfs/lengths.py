"""How long trips are. shape_dist_traveled is of no use here, as it has no fixed unit."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from runcut.instances.geo import great_circle_km
from runcut.instances.gtfs import cells
from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.patterns import Pattern
from runcut.instances.gtfs.stop_times import Run
from runcut.instances.gtfs.stops import Stops
from runcut.instances.gtfs.table import read_table


def trip_km(
    feed: Feed, patterns: Sequence[Pattern], runs: Mapping[str, Run], stops: Stops, detour: float
) -> dict[str, float]:
    """The length of each pattern's shape; with no shape, that of its stops in order, times `detour`."""
    shapes = _shape_km(feed, {pattern.shape for pattern in patterns if pattern.shape})
    paths: dict[tuple[str, ...], float] = {}
    km = {}
    for pattern in patterns:
        if pattern.shape in shapes:
            km[pattern.id] = shapes[pattern.shape]
            continue
        if pattern.shape:
            feed.notes.add("shapes.txt: missing shapes, their trips measured along the stops", pattern.shape)
        path = tuple(runs[pattern.id].stops)
        if path not in paths:
            lost = [stop for stop in path if stops.point(stop) is None]
            feed.notes.add("stops.txt: stops that are missing or have no coordinates, skipped", *lost)
            paths[path] = _length([point for stop in path if (point := stops.point(stop))]) * detour
        km[pattern.id] = paths[path]
    return km


def _shape_km(feed: Feed, wanted: set[str]) -> dict[str, float]:
    if not wanted:
        return {}
    columns = ("shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence")
    table = read_table(feed, "shapes.txt", columns, only=wanted, may_be_absent=True)
    lat, lon = table.array("shape_pt_lat", cells.latitude), table.array("shape_pt_lon", cells.longitude)
    order, shapes = table.sequences("shape_id", table.array("shape_pt_sequence", cells.whole))
    points = np.column_stack([lat, lon])[order]
    return {shape: _length(points[rows]) for shape, rows in shapes.items() if len(points[rows]) > 1}


def _length(points: ArrayLike) -> float:
    lat, lon = np.asarray(points).T
    return float(great_circle_km(lat[:-1], lon[:-1], lat[1:], lon[1:]).sum())
