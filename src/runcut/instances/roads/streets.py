"""Reads an extract's streets and waters with osmium, as the ground of a report's map."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from runcut.instances.errors import InputError
from runcut.instances.roads import cache
from runcut.instances.roads.progress import Stage

# The kinds of line, from the last to be left out of a crowded map to the first, with the tags of each.
_KINDS: dict[str, dict[str, tuple[str, ...]]] = {
    "highways": {"highway": ("motorway", "trunk", "primary")},
    "water": {"waterway": ("river", "canal", "riverbank"), "natural": ("water", "coastline")},
    "main roads": {"highway": ("secondary", "tertiary", "busway")},
    "streets": {"highway": ("residential", "unclassified", "living_street", "pedestrian")},
    "lanes": {"highway": ("service", "track", "footway", "path", "steps", "cycleway")},
}
_KIND_OF_TAG = {
    (key, value + ending): kind
    for kind, tags in _KINDS.items()
    for key, values in tags.items()
    for value in values
    for ending in ("", "_link")
}
_WKB_HEADER_BYTES = 9  # Before the coordinates of a line in well-known binary.
_LINE_END = np.full(2, np.nan).tobytes()


def read_streets(extract: Path, folder: Path) -> dict[str, NDArray[np.float64]]:
    """By kind, rows of longitude and latitude, with a row of NaN after each line. `folder` caches them."""
    file = folder / f"{cache.name_for(_KINDS)}.npz"
    if (lines := cache.load_arrays(file)) is None:
        with Stage(f"reading the streets of {extract.name} for the map"):
            lines = _read(extract)
        cache.save_arrays(file, *lines)
    return dict(zip(_KINDS, lines, strict=True))


def _read(extract: Path) -> list[NDArray[Any]]:
    try:
        import osmium
    except ImportError:
        raise InputError("the package osmium, of the extra `roads`, is not installed") from None

    lines = {kind: bytearray() for kind in _KINDS}
    keys, shapes = list(dict.fromkeys(key for key, _ in _KIND_OF_TAG)), osmium.geom.WKBFactory()
    try:
        ways = osmium.FileProcessor(str(extract), osmium.osm.NODE | osmium.osm.WAY).with_locations()
        ways.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
        for way in ways.with_filter(osmium.filter.TagFilter(*_KIND_OF_TAG)):
            kind = next(filter(None, (_KIND_OF_TAG.get((key, way.tags.get(key))) for key in keys)))
            try:
                lines[kind] += bytes.fromhex(shapes.create_linestring(way))[_WKB_HEADER_BYTES:]
            except (osmium.InvalidLocationError, RuntimeError):  # The edge of the extract cuts it.
                known = [
                    (node.lon, node.lat) if node.location.valid() else (np.nan,) * 2 for node in way.nodes
                ]
                lines[kind] += np.array(known).tobytes()
            lines[kind] += _LINE_END
    except RuntimeError as error:
        raise InputError(f"{extract}: its streets cannot be read: {error}") from None
    return [np.frombuffer(data, dtype=np.float64).reshape(-1, 2) for data in lines.values()]
