"""The VRPLIB format: `KEY : value` lines, then sections of numbers.

The `vrplib` package is not used, as it names no line in an error and takes no notice of node numbers.
"""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from runcut.instances.errors import InputError
from runcut.instances.values import LARGEST, straight_lines
from runcut.problems.truck.model.problem import MOST_CUSTOMERS
from runcut.problems.truck.read.listing import Line, Listing, Site, lines_of, starts_with_a_number

_REMARKS = {"NAME", "COMMENT", "BEST_KNOWN", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION", "NODE_COORD_TYPE"}
_KEYS = {
    "TYPE",
    "DIMENSION",
    "VEHICLES",
    "CAPACITY",
    "SERVICE_TIME",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
}
_SECTIONS = {
    f"{name}_SECTION"
    for name in ("NODE_COORD", "DEMAND", "TIME_WINDOW", "SERVICE_TIME", "EDGE_WEIGHT", "DEPOT")
}
_TYPES = ("CVRP", "VRPTW", "CVRPTW", "VRP", "ACVRP", "DCVRP")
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
    """The content of a file, in its own units, with the depot moved to the front. `path` names it in errors."""
    file = _File(text, path)
    file.choice("TYPE", _TYPES)
    points = [(x, y) for _, (x, y) in file.table("NODE_COORD_SECTION", "x", "y")]
    demands = [row.whole("demand", demand) for row, (demand,) in file.table("DEMAND_SECTION", "demand")]
    windows = [row.window(*ends) for row, ends in file.table("TIME_WINDOW_SECTION", "opening", "closing")]
    services = [service for _, (service,) in file.table("SERVICE_TIME_SECTION", "service time")]
    capacity, service = file.whole("CAPACITY"), file.number("SERVICE_TIME") or 0
    _require_sections(file, capacity is not None)

    depot = file.depot()
    if service and any(own != service for node, own in enumerate(services) if node != depot):
        raise file.heads["SERVICE_TIME"].error(
            "SERVICE_TIME_SECTION gives other times; keep only one of the two"
        )
    if demands and demands[depot]:
        row, _ = file.table("DEMAND_SECTION", "demand")[depot]
        raise row.error(f"node {depot + 1} is the depot, so its demand should be 0 (found {demands[depot]})")
    order = [depot, *(node for node in range(file.size) if node != depot)]
    sites = [
        Site(
            points[node] if points else (None, None),
            demands[node] if demands else 0,
            windows[node] if windows else None,
            services[node] if services else service * (node != depot),
        )
        for node in order
    ]
    distances = _distances(file, points)
    ordered = None if distances is None else distances[np.ix_(order, order)]
    return Listing(sites, file.whole("VEHICLES"), capacity, ordered)


def _require_sections(file: "_File", has_capacity: bool) -> None:
    """A file that is cut short must not pass for one with no demands or no windows."""
    if has_capacity and "DEMAND_SECTION" not in file.rows:
        raise file.heads["CAPACITY"].error(
            "there is a CAPACITY, but no DEMAND_SECTION; is the file cut short?"
        )
    if file.values.get("TYPE", "").upper().endswith("TW") and "TIME_WINDOW_SECTION" not in file.rows:
        raise file.heads["TYPE"].error("this TYPE needs a TIME_WINDOW_SECTION; is the file cut short?")


class _File:
    """A file cut into its parts. By key, `heads` has its line, `values` the text after it, and `rows` a section's
    lines.
    """

    def __init__(self, text: str, path: Path) -> None:
        self.path = path
        self.heads: dict[str, Line] = {}
        self.values: dict[str, str] = {}
        self.rows: dict[str, list[Line]] = {}
        rows = None
        for line in lines_of(text, path):
            if line.text.upper() == "EOF":
                break
            if rows is not None and starts_with_a_number(line.text):
                rows.append(line)
            else:
                rows = self._begin(line)
        size = self.whole("DIMENSION")
        if size is None:
            raise InputError(f"{path}: not a VRPLIB file: it has no DIMENSION")
        if not 2 <= size <= MOST_CUSTOMERS + 1:
            raise self.heads["DIMENSION"].error(
                f"DIMENSION should be 2 to {MOST_CUSTOMERS + 1:,} (found {size})"
            )
        self.size = size

    def _begin(self, line: Line) -> list[Line] | None:
        """Records a key's line. For a section, it returns the list that the section's rows are to go in."""
        match = re.fullmatch(r"([A-Za-z]\w*)\s*:?\s*(.*)", line.text)
        if not match:
            raise line.error(f"should be `KEY : value` or a section's name (found {line.text[:60]!r})")
        key, value = match[1].upper(), match[2].strip('"')
        if key not in _REMARKS | _KEYS | _SECTIONS:
            # To pass over a rule that the file states would give plans that break it.
            raise line.error(
                f"{match[1][:60]} is not supported; runcut reads {', '.join(sorted(_KEYS | _SECTIONS))}"
            )
        if key in self.heads and key not in _REMARKS:
            raise line.error(f"{key} is also on line {self.heads[key].number}")
        self.heads[key], self.values[key] = line, value
        if not key.endswith("_SECTION"):
            return None
        rows = self.rows.setdefault(key, [])
        if starts_with_a_number(value):  # The first row stands beside the section's name.
            rows.append(Line(line.path, line.number, value))
        return rows

    def number(self, key: str) -> float | None:
        return self.heads[key].value(key, self.values[key]) if key in self.heads else None

    def whole(self, key: str) -> int | None:
        number = self.number(key)
        return None if number is None else self.heads[key].whole(key, number)

    def choice(self, key: str, choices: tuple[str, ...]) -> str | None:
        if key not in self.heads:
            return None
        if (value := self.values[key].upper()) not in choices:
            raise self.heads[key].error(f"{key} {value[:60]!r} is not supported; use {', '.join(choices)}")
        return value

    def table(self, section: str, *columns: str) -> list[tuple[Line, list[float]]]:
        """A row for each node in order, or none if there is no such section."""
        if section not in self.rows:
            return []
        found: dict[int, tuple[Line, list[float]]] = {}
        for row in self.rows[section]:
            number, *values = row.numbers("node", *columns)
            if (node := self._node(row, number)) in found:
                raise row.error(f"node {node + 1} is also on line {found[node][0].number}")
            found[node] = row, values
        for node in range(self.size):
            if node not in found:
                raise self.heads[section].error(f"{section} has no row for node {node + 1} of {self.size}")
        return [found[node] for node in range(self.size)]

    def depot(self) -> int:
        """The depot's node, counted from 0; the first if the file names none."""
        rows = self.rows.get("DEPOT_SECTION", [])
        words = [(row, word) for row in rows for word in row.text.split() if word != "-1"]
        if words[1:]:
            raise words[1][0].error(
                "several depots are not supported in this release; give one node's number"
            )
        return next((self._node(row, row.value("the depot", word)) for row, word in words), 0)

    def _node(self, row: Line, number: float) -> int:
        if number % 1 or not 1 <= number <= self.size:
            raise row.error(f"nodes count from 1 to the DIMENSION of {self.size} (found {number:g})")
        return int(number) - 1


def _distances(file: _File, points: list[tuple[float, float]]) -> NDArray[np.float64] | None:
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


def _matrix(file: _File) -> NDArray[np.float64]:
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
