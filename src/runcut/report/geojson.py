"""Writes a plan's places and ways as GeoJSON (RFC 7946), for a GIS to open. Points are longitude and latitude."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from runcut.instances.roads import CREDIT
from runcut.report.ways import Driving, Point, Ways


class Feature(NamedTuple):
    """A place, or a way through several.

    Attributes:
        properties: Its values by name. One that is None is left out.
        points: The place, or the points that the way calls at.
        driving: How a way is driven; None for a place, or for a way on foot, which is drawn straight.
    """

    properties: Mapping[str, Any]
    points: Sequence[Point]
    driving: Driving | None = None


def geojson(name: str, features: Sequence[Feature], ways: Ways) -> bytes:
    """A feature collection, with a feature on each line. One with no points has no geometry."""
    drivings: tuple[Driving, ...] = ("in service", "quickest")
    for driving in drivings:  # Asked for together, they take the fewest requests.
        ways.along((own.points for own in features if own.driving == driving), driving)
    geometries: dict[
        object, str
    ] = {}  # Many blocks run the same way, and writing its numbers takes the time.
    lines = []
    for feature in features:
        if (key := (tuple(feature.points), feature.driving)) not in geometries:
            geometries[key] = _compact(_geometry(feature, ways))
        properties = _compact({key: value for key, value in feature.properties.items() if value is not None})
        lines.append(f'{{"type":"Feature","properties":{properties},"geometry":{geometries[key]}}}')
    head = {"type": "FeatureCollection", "name": name} | ({"attribution": CREDIT} if ways.roads else {})
    listed = ",\n".join(lines)
    return f'{_compact(head)[:-1]},"features":[\n{listed}\n]}}\n'.encode(errors="replace")


def _geometry(feature: Feature, ways: Ways) -> dict[str, Any] | None:
    if not feature.points:
        return None
    if feature.driving is None and len(feature.points) == 1:
        return {"type": "Point", "coordinates": feature.points[0]}
    (way,) = ways.along([feature.points], feature.driving) if feature.driving else [feature.points]
    return {"type": "LineString", "coordinates": way if len(way) > 1 else [way[0], way[0]]}


def _compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False, allow_nan=False)
