"""Cuts a VRPLIB file into its `KEY : value` lines and its sections of numbers."""

import re
from pathlib import Path

from runcut.instances.errors import InputError
from runcut.problems.truck.model.problem import MOST_CUSTOMERS
from runcut.problems.truck.read.listing import Line, lines_of, starts_with_a_number

_REMARKS = {"NAME", "COMMENT", "BEST_KNOWN", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION", "NODE_COORD_TYPE"}
# Each of these is one value for all vehicles, or a section with a row for each. By key, what it is in `fleet`.
VEHICLE_KEYS = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "cost_per_km",
    "VEHICLES_MAX_DURATION": "max_route_minutes",
    "VEHICLES_MAX_DISTANCE": "max_km",
}
_KEYS = {
    "TYPE",
    "DIMENSION",
    "VEHICLES",
    "DISTANCE",
    "SERVICE_TIME",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    *VEHICLE_KEYS,
}
_SECTIONS = {
    f"{name}_SECTION"
    for name in (
        *("NODE_COORD", "DEMAND", "TIME_WINDOW", "SERVICE_TIME", "RELEASE_TIME", "EDGE_WEIGHT", "DEPOT"),
        *("VEHICLES_DEPOT", "VEHICLES_RELOAD_DEPOT", "VEHICLES_ALLOWED_CLIENTS", *VEHICLE_KEYS),
    )
}


class VrplibFile:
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
            if (node := self.node(row, number)) in found:
                raise row.error(f"node {node + 1} is also on line {found[node][0].number}")
            found[node] = row, values
        for node in range(self.size):
            if node not in found:
                raise self.heads[section].error(f"{section} has no row for node {node + 1} of {self.size}")
        return [found[node] for node in range(self.size)]

    def depots(self) -> list[int]:
        """The depots' nodes, counted from 0; the first node if the file names none."""
        found: list[int] = []
        for row in self.rows.get("DEPOT_SECTION", []):
            for word in (word for word in row.text.split() if word != "-1"):
                if (node := self.node(row, row.value("the depot", word))) in found:
                    raise row.error(f"node {node + 1} is listed twice")
                found.append(node)
        if len(found) == self.size:
            raise self.heads["DEPOT_SECTION"].error("every node is a depot, so there are no customers")
        return found or [0]

    def node(self, row: Line, number: float) -> int:
        """A node's number in the file, as one that counts from 0."""
        if number % 1 or not 1 <= number <= self.size:
            raise row.error(f"nodes count from 1 to the DIMENSION of {self.size} (found {number:g})")
        return int(number) - 1
