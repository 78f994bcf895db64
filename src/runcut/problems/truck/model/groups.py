"""Settles what the section `fleet` leaves open: each truck's name, depots, times and driver.

The checker and the solvers' network both start from the result. Times are the problem's own, from time 0.
"""

import math
import re
from collections.abc import Iterator, Mapping

from runcut.instances.errors import InputError
from runcut.instances.tables.units import LOADS
from runcut.instances.values import require_own_ids
from runcut.problems.truck.model.clock import DAY, read_time
from runcut.problems.truck.model.fleet import LATEST, OPEN
from runcut.problems.truck.model.given import Given, TruckGroup
from runcut.problems.truck.model.places import Load
from runcut.problems.truck.model.trucks import DRIVER_KEYS, Truck


def truck_groups(problem: Given) -> tuple[TruckGroup, ...]:
    """The fleet's trucks. A fleet that lists none and names no depot has trucks at every depot."""
    entries, groups, numbered = problem.fleet._filled, [], 0
    if not problem.fleet.trucks and problem.fleet.depot is None:
        entries = [entries[0].model_copy(update={"depot": name}) for name in problem._depot_nodes]
    for at, truck in enumerate(entries):
        count = len(problem.customers) if truck.count is None else truck.count
        if truck.name is None or (truck.name == problem.fleet.name and entries[1:]):
            names = [f"{truck.name + '-' if truck.name else ''}{numbered + own + 1}" for own in range(count)]
        else:
            names = [truck.name] if truck.count == 1 else [f"{truck.name}-{own + 1}" for own in range(count)]
        numbered += count
        try:
            groups.append(_group(problem, truck, tuple(names)))
        except ValueError as error:
            who = f"truck {truck.name!r}: " if truck.name else f"fleet.trucks.{at}."
            raise InputError(f"{who if problem.fleet.trucks else 'fleet.'}{error}") from None
    require_own_ids((name for group in groups for name in group.names), "truck", "fleet")
    return tuple(groups)


def _group(problem: Given, truck: Truck, names: tuple[str, ...]) -> TruckGroup:
    depot = end = _depot(problem, "depot", truck.depot)
    if truck.end_depot is not None:
        is_open = truck.end_depot.casefold() == "none" and truck.end_depot not in problem._depot_nodes
        end = OPEN if is_open else _depot(problem, "end_depot", truck.end_depot)
    if end != depot and truck.max_routes != 1:
        raise ValueError("max_routes: should be 1 for a truck that does not return to its depot")
    opens, closes = (_time(problem, key, getattr(truck, key)) for key in ("opens", "closes"))
    if closes is not None and closes < (opens or 0):
        raise ValueError(f"closes: {truck.closes} is before it opens, at {problem._when(opens or 0)}")
    own = {key: value for key in DRIVER_KEYS if (value := getattr(truck, key)) is not None}
    hours = problem.hours
    if own and hours.in_force:
        hours = hours.model_copy(update={"start": hours.start.model_copy(update=own)})
    # A driver who has not worked is the same at any time, and so may leave before the first day.
    since = DAY * problem.first_day if hours.in_force and hours.start._has_worked else 0
    return TruckGroup(truck, names, depot, end, opens or 0, closes, hours, since)


def _depot(problem: Given, key: str, name: str | None) -> int:
    nodes = problem._depot_nodes
    if name is None and len(nodes) == 1:
        return 0
    if name in nodes:
        return nodes[name]
    alike = [
        node
        for own, node in nodes.items()
        if name and name.casefold() in (own.casefold(), problem._places[node].name.casefold())
    ]
    if len(alike) != 1:
        found = "it has none" if name is None else f"found {name!r:.60}"
        raise ValueError(f"{key}: should be one of the depots {', '.join(list(nodes)[:20])} ({found})")
    return alike[0]


def _time(problem: Given, key: str, value: float | str | None) -> int | None:
    if not isinstance(value, str):
        return None if value is None else round(min(max(value, 0) * problem.minute, LATEST - 1))
    try:
        if not problem.clock:
            raise ValueError("should be a number, as the problem has no real clock")
        seconds = read_time(value, problem._weekday, problem.first_day, problem.start_date)
    except ValueError as error:
        raise ValueError(f"{key}: {value!r:.60} {error}") from None
    return min(max(seconds, 0 if key == "opens" else -1), LATEST - 1)


def dimensions(problem: Given) -> tuple[str, ...]:
    """The names of the measures of load, or `("",)` if there is one with no name.

    A bare number beside a single named dimension is an amount of that one. Beside several it is an error.
    """
    loads = list(_loads(problem))
    names = tuple(dict.fromkeys(name for _, load in loads if isinstance(load, Mapping) for name in load))
    for owner, load in loads if names[1:] else ():
        if not isinstance(load, Mapping) and (load or owner.endswith("capacity")):
            example = ", ".join(f"{name}: ..." for name in names)
            raise InputError(f"{owner}: loads have several dimensions, so name them, as in {{{example}}}")
    return names or ("",)


def _loads(problem: Given) -> Iterator[tuple[str, Load]]:
    for group in problem._trucks:
        if group.keys.capacity is not None:
            yield (
                f"truck {group.keys.name!r}: capacity" if group.keys.name else "fleet: capacity",
                group.keys.capacity,
            )
    for customer in problem.customers:
        for key in ("demand", "pickup"):
            if load := getattr(customer, key):
                yield f"customer {customer.id!r}: {key}", load


def amount(load: Load, dimension: str) -> float:
    """How much of one dimension a demand or pickup has."""
    return load.get(dimension, 0) if isinstance(load, Mapping) else load


def room(capacity: Load | None, dimension: str) -> float:
    """How much of one dimension a truck holds. One that its capacity does not name has no limit."""
    if isinstance(capacity, Mapping):
        return capacity.get(dimension, math.inf)
    return math.inf if capacity is None else capacity


def load_text(load: float, dimension: str) -> str:
    """An amount with its unit or dimension, if it has one: `1653.6 lb`, `26 pallets` or `3 of volume`."""
    number = f"{load:.6f}".rstrip("0").rstrip(".")
    if unit := re.fullmatch(r".+ \((.+)\)", dimension):
        return f"{number} {unit[1]}"
    is_unit = dimension in LOADS or dimension.endswith("s") or not dimension
    return f"{number} {'' if is_unit else 'of '}{dimension}".strip()
