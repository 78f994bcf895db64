"""The number of buses that given blocks need, as those that do not overlap may share one.

A bus keeps its depot, its type and its route group all day. A block occupies it from the pull-out to the last pull-in
and, if it is electric, until it would be full again from empty. Times are in seconds.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from runcut.instances.plan import Block
from runcut.problems.blocks.model.problem import given_source
from runcut.problems.transit.model.bus_types import ResolvedType
from runcut.problems.transit.model.peak import Span, busiest_sets, most_at_once
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import seconds


def may_share_buses(problem: BusProblem) -> bool:
    """Whether one bus may run several blocks, which is so only where the blocks are given."""
    return given_source(problem) is not None


def buses_needed(
    problem: BusProblem, blocks: Sequence[Block], kinds: Sequence[ResolvedType]
) -> Counter[tuple[str | None, str | None]]:
    """The buses that the blocks need, by the names of the depot and the type. `kinds` gives each block's type."""
    spans = defaultdict(list)
    for block, kind, group in zip(blocks, kinds, _route_groups(problem, blocks), strict=True):
        spans[block.depot, kind.name, group].append(_time_taken(problem, block, kind))
    count = most_at_once if may_share_buses(problem) else len
    needed = Counter[tuple[str | None, str | None]]()
    for (depot, type_name, _), own in spans.items():
        needed[depot, type_name] += count(own)
    return needed


def _route_groups(problem: BusProblem, blocks: Sequence[Block]) -> list[int]:
    """The route group of each block's first trip, numbered from 0 as they occur."""
    groups = {trip.id: problem._link_rules.group(trip) for trip in problem.timetable.trips}
    numbers: dict[int | None, int] = {}
    firsts = (next(iter(block.trips), "") for block in blocks)
    return [numbers.setdefault(groups.get(trip), len(numbers)) for trip in firsts]


def types_within_caps(problem: BusProblem, blocks: Sequence[Block], prices: NDArray[np.float64]) -> list[int]:
    """The cheapest type for each block that keeps the caps; nothing if there are no such types.

    `prices` is by block and type, and infinite where a block names another type.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp  # It is slow to import.

    types, depots, groups = problem._bus_types, problem.depots, np.array(_route_groups(problem, blocks))
    # The variables say which block has which type, and then the buses of each depot, type and route group.
    chosen = np.arange(prices.size).reshape(prices.shape)
    shape = len(depots), len(types), groups.max() + 1
    fleets = prices.size + np.arange(math.prod(shape)).reshape(shape)
    size = prices.size + fleets.size

    def total(variables: NDArray[np.int64]) -> NDArray[np.float64]:
        return np.bincount(variables.ravel(), minlength=size).astype(np.float64)

    rows = [(total(own), 1.0, 1.0) for own in chosen]
    for own, most in (
        *zip(fleets, (depot.buses for depot in depots), strict=True),
        *zip(fleets.swapaxes(0, 1), (kind.buses for kind in types), strict=True),
    ):
        rows.append((total(own), 0.0, math.inf if most is None else most))
    for depot, kind, group in np.ndindex(fleets.shape):
        housed = np.flatnonzero((groups == group) & [block.depot == depots[depot].name for block in blocks])
        for together in busiest_sets([_time_taken(problem, blocks[k], types[kind]) for k in housed.tolist()]):
            rows.append(
                (total(fleets[depot, kind, [group]]) - total(chosen[housed[together], kind]), 0.0, math.inf)
            )
    matrix, lower, upper = map(np.array, zip(*rows, strict=True))
    allowed = np.isfinite(prices).ravel()
    solved = milp(
        np.r_[np.where(allowed, prices.ravel(), 0), np.zeros(fleets.size)],
        constraints=LinearConstraint(matrix, lower, upper),
        integrality=np.ones(size, dtype=np.int64),
        bounds=Bounds(0, np.r_[allowed, np.full(fleets.size, np.inf)]),
        options={"mip_rel_gap": 0},
    )
    return [] if solved.x is None else list(solved.x[chosen].argmax(axis=1).tolist())


def _time_taken(problem: BusProblem, block: Block, kind: ResolvedType) -> Span:
    if not block.activities:
        return -math.inf, math.inf
    return block.activities[0].start, block.activities[-1].end + _time_to_fill(problem, block.depot, kind)


def _time_to_fill(problem: BusProblem, depot: str | None, kind: ResolvedType) -> float:
    """The seconds that an empty bus needs at its depot to be full again; infinite if it cannot count on a charge.

    A plan shows no charges between blocks, so buses cannot take turns at limited plugs or power. Where buses
    must be refilled, each block has a bus and a night of its own.
    """
    if kind.electric and problem.vehicles.refill:
        return math.inf
    if not kind.electric or (kind.range_km is not None and kind.recharge_minutes == 0):
        return 0
    place = next((number for number, own in enumerate(problem.depots) if own.name == depot), -1)
    charger = problem._chargers.get(place)
    if charger is not None and (charger.plugs is not None or charger.max_kw is not None):
        return math.inf
    if kind.battery_kwh is None:
        return math.inf if kind.recharge_minutes is None else seconds(kind.recharge_minutes)
    if charger is None or not charger.power_kw:
        return math.inf
    power = min(charger.power_kw, kind.max_charge_kw or charger.power_kw)
    return 3600 * kind.battery_kwh * (1 - kind.reserve_percent / 100) / power - 1e-5
