"""The VRPLIB format: `KEY : value` lines, then sections of numbers.

The `vrplib` package is not used, as it names no line in an error and takes no notice of node numbers.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from runcut.instances.errors import InputError
from runcut.instances.values import LARGEST, straight_lines
from runcut.problems.truck.read.listing import Line, Listing, Site
from runcut.problems.truck.read.vrplib_file import VrplibFile
from runcut.problems.truck.read.vrplib_fleet import read_vehicles

_TYPES = (
    "CVRP",
    "VRPTW",
    "CVRPTW",
    "VRP",
    "ACVRP",
    "DCVRP",
    "HFVRP",
    "MDVRP",
    "MDVRPTW",
    "SDVRPTW",
    "MTVRP",
    "MTVRPTW",
    "MTVRPTWR",
)
_ROUNDINGS: dict[str, Callable[[Any], Any]] = {"CEIL_2D": np.ceil, "FLOOR_2D": np.floor}
# A triangle that is read by columns is the other one read by rows.
_TRIANGLES: dict[str, tuple[Callable[[int, int], Any], int]] = {
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
}


def parse_vrplib(text: str, path: Path) -> Listing:
    """The content of a file, in its own units, with the first depot moved to the front. `path` names it in errors."""
    file = VrplibFile(text, path)
    file.choice("TYPE", _TYPES)
    points = [(x, y) for _, (x, y) in file.table("NODE_COORD_SECTION", "x", "y")]
    demands = [row.whole("demand", demand) for row, (demand,) in file.table("DEMAND_SECTION", "demand")]
    windows = [row.window(*ends) for row, ends in file.table("TIME_WINDOW_SECTION", "opening", "closing")]
    services = [service for _, (service,) in file.table("SERVICE_TIME_SECTION", "service time")]
    releases = [release for _, (release,) in file.table("RELEASE_TIME_SECTION", "release time")]
    capacity, service = file.whole("CAPACITY"), file.number("SERVICE_TIME") or 0
    _require_sections(file)

    depots = file.depots()
    customers = [node for node in range(file.size) if node not in depots]
    if service and services and any(services[node] != service for node in customers):
        raise file.heads["SERVICE_TIME"].error(
            "SERVICE_TIME_SECTION gives other times; keep only one of the two"
        )
    for depot in depots:
        if demands and demands[depot]:
            row, _ = file.table("DEMAND_SECTION", "demand")[depot]
            raise row.error(
                f"node {depot + 1} is the depot, so its demand should be 0 (found {demands[depot]})"
            )
    shared, vehicles, skills = read_vehicles(file, depots, has_service=bool(service or any(services)))
    order = [depots[0], *customers, *depots[1:]]
    sites = [
        Site(
            points[node] if points else (None, None),
            demands[node] if demands else 0,
            windows[node] if windows else None,
            services[node] if services else service * (node not in depots),
            releases[node] if releases else 0,
            skills.get(node, ()),
        )
        for node in order
    ]
    distances = _distances(file, points)
    ordered = None if distances is None else distances[np.ix_(order, order)]
    ids = [str(depot + 1) for depot in depots]
    return Listing(sites, file.whole("VEHICLES"), capacity, ordered, ids, shared, vehicles)


def _require_sections(file: VrplibFile) -> None:
    """A file that is cut short must not pass for one with no demands or no windows."""
    for key in ("CAPACITY", "CAPACITY_SECTION"):
        if key in file.heads and "DEMAND_SECTION" not in file.rows:
            raise file.heads[key].error(f"there is a {key}, but no DEMAND_SECTION; is the file cut short?")
    if file.values.get("TYPE", "").upper().endswith(("TW", "TWR")) and "TIME_WINDOW_SECTION" not in file.rows:
        raise file.heads["TYPE"].error("this TYPE needs a TIME_WINDOW_SECTION; is the file cut short?")


def _distances(file: VrplibFile, points: list[tuple[float, float]]) -> NDArray[np.float64] | None:
    """The distances in the file's order of nodes, or None if they are unrounded straight lines."""
    kind = file.choice("EDGE_WEIGHT_TYPE", ("EUC_2D", "EXACT_2D", "EXPLICIT", *_ROUNDINGS))
    if "EDGE_WEIGHT_SECTION" in file.rows:
        return _matrix(file)
    if kind == "EXPLICIT" or not points:
        lacking = "EDGE_WEIGHT_SECTION" if kind == "EXPLICIT" else "NODE_COORD_SECTION"
        raise InputError(f"{file.path}: it has no {lacking}, so there are no distances")
    if kind in _ROUNDINGS:
        return np.array(_ROUNDINGS[kind](straight_lines(np.array(points), np.array(points)).round(9)))
    return None


def _matrix(file: VrplibFile) -> NDArray[np.float64]:
    form, size = file.choice("EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *_TRIANGLES)) or "FULL_MATRIX", file.size
    values = np.concatenate([[], *map(_weights, file.rows["EDGE_WEIGHT_SECTION"])])
    expected = size * size if form == "FULL_MATRIX" else size * (size + (1 if "DIAG" in form else -1)) // 2
    if len(values) != expected:
        raise file.heads["EDGE_WEIGHT_SECTION"].error(
            f"a {form} of {size} nodes has {expected:,} numbers, but this section has {len(values):,}"
        )
    if form == "FULL_MATRIX":
        return values.reshape(size, size)
    cells, offset = _TRIANGLES[form]
    matrix = np.zeros((size, size))
    matrix[cells(size, offset)] = values
    return np.maximum(matrix, matrix.T)


def _weights(row: Line) -> NDArray[np.float64]:
    try:
        values = np.array(row.text.split(), dtype=np.float64)
        if ((values >= 0) & (values <= LARGEST)).all():
            return values
    except ValueError:
        pass
    largest = max(row.value("a distance", word) for word in row.text.split())
    raise row.error(f"a distance should be at most {LARGEST:g} (found {largest:g})")
