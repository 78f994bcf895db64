"""The vehicles of a VRPLIB file, in PyVRP's dialect, as keys of the section `fleet` in the file's own units."""

from typing import Any

from runcut.problems.truck.model.trucks import MOST_TRUCKS
from runcut.problems.truck.read.listing import Line
from runcut.problems.truck.read.vrplib_file import VEHICLE_KEYS, VrplibFile

Keys = dict[str, Any]


def read_vehicles(
    file: VrplibFile, depots: list[int], has_service: bool
) -> tuple[Keys, list[Keys], dict[int, tuple[str, ...]]]:
    """The keys that all vehicles share, each vehicle's own if any has some, and the skills that nodes need."""
    shared = {key: file.number(name) for name, key in VEHICLE_KEYS.items() if name in file.heads}
    if length := file.number("DISTANCE"):
        # Where there are service times and no windows, as in Christofides et al. (1979), they count as length.
        counts_service = has_service and "TIME_WINDOW_SECTION" not in file.rows
        shared.setdefault("max_route_minutes" if counts_service else "max_km", length)
    sections = [name for name in file.rows if name.startswith(("VEHICLES_", "CAPACITY_"))]
    if not sections:
        return shared, [], {}
    count = file.whole("VEHICLES")
    if not count or count > MOST_TRUCKS:
        raise file.heads[sections[0]].error(f"{sections[0]} needs a line VEHICLES, of 1 to {MOST_TRUCKS:,}")
    vehicles: list[Keys] = [{"depot": str(depots[0] + 1)} for _ in range(count)]
    for name, key in VEHICLE_KEYS.items():
        for vehicle, (_, values) in _rows(file, f"{name}_SECTION", count, single=True).items():
            vehicles[vehicle][key] = values[0]
    for vehicle, (row, values) in _rows(file, "VEHICLES_DEPOT_SECTION", count, single=True).items():
        if (node := file.node(row, values[0])) not in depots:
            raise row.error(f"node {node + 1} is not in the DEPOT_SECTION")
        vehicles[vehicle]["depot"] = str(node + 1)
    for vehicle, (row, values) in _rows(file, "VEHICLES_RELOAD_DEPOT_SECTION", count).items():
        if values:
            _allow_reloads(row, values, vehicles[vehicle], shared)
    return shared, vehicles, _as_skills(file, depots, vehicles)


def _rows(
    file: VrplibFile, section: str, count: int, single: bool = False
) -> dict[int, tuple[Line, list[float]]]:
    """By vehicle from 0, its row and the numbers after its own. With `single`, each vehicle must have just one."""
    found: dict[int, tuple[Line, list[float]]] = {}
    for row in file.rows.get(section, ()):
        words = row.text.split()
        number, *values = row.numbers("vehicle", "value") if single else (row.value("each", w) for w in words)
        if number % 1 or not 1 <= number <= count:
            raise row.error(f"vehicles count from 1 to the VEHICLES of {count} (found {number:g})")
        if (vehicle := int(number) - 1) in found:
            raise row.error(f"vehicle {vehicle + 1} is also on line {found[vehicle][0].number}")
        found[vehicle] = row, values
    if section in file.rows and len(found) < count:
        lacking = next(vehicle for vehicle in range(count) if vehicle not in found)
        raise file.heads[section].error(f"{section} has no row for vehicle {lacking + 1} of {count}")
    return found


def _allow_reloads(row: Line, nodes: list[float], vehicle: Keys, shared: Keys) -> None:
    if set(nodes) != {int(vehicle["depot"])}:
        raise row.error(f"a vehicle can reload only at its own depot, node {vehicle['depot']}")
    if {"max_route_minutes", "max_km"} & {*vehicle, *shared}:
        raise row.error("a limit on a vehicle's duration or distance over all its reloads is not supported")
    vehicle["max_routes"] = None


def _as_skills(file: VrplibFile, depots: list[int], vehicles: list[Keys]) -> dict[int, tuple[str, ...]]:
    """Each different list of allowed customers makes a skill, which all vehicles have but those with that list.

    The customers who are not on the list need that skill. This adds the vehicles' skills to their keys.
    """
    rows = _rows(file, "VEHICLES_ALLOWED_CLIENTS_SECTION", len(vehicles))
    allowed = {at: frozenset(file.node(row, value) for value in values) for at, (row, values) in rows.items()}
    skills: dict[frozenset[int], str] = {}
    for vehicle, nodes in sorted(allowed.items()):
        skills.setdefault(nodes, f"unlike vehicle {vehicle + 1}")
    for vehicle, nodes in allowed.items():
        vehicles[vehicle]["skills"] = [skill for others, skill in skills.items() if others != nodes]
    customers = (node for node in range(file.size) if node not in depots)
    return {node: tuple(skill for nodes, skill in skills.items() if node not in nodes) for node in customers}
