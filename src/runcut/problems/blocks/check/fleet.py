"""Checks what depends on a block's type of bus: its depot, routes and charge, and the numbers of buses.

`check_bus` is also the checker's one statement of what a block costs. A block that names no type is judged by the
type that suits it best.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import Block, BlockActivity, Plan
from runcut.instances.timetable import Trip
from runcut.problems.blocks.check.charging import check_charge
from runcut.problems.blocks.check.reading import Day, read_day
from runcut.problems.blocks.check.sharing import buses_needed, may_share_buses, types_within_caps
from runcut.problems.transit.model.bus_types import ResolvedType
from runcut.problems.transit.model.problem import BusProblem


def check_bus(
    problem: BusProblem,
    trips: Mapping[str, Trip],
    kind: ResolvedType,
    day: Day[BlockActivity],
    found: Findings,
) -> float:
    """Records what a bus of this type could not do of the day, and returns what the day costs with it."""
    if day.steps and day.depot not in kind.depots:
        depot = problem.depots[day.depot].name
        found.breach("depots", day.where, f"depot {depot} has no buses of type {kind.name}")
    empty_km = 0.0
    for step in day.steps:
        if step.activity.kind == "deadhead":
            empty_km += problem._places.km.item(step.origin, step.destination)
        elif (trip := trips.get(step.activity.trip or "")) and not kind.serves(trip):
            found.breach(
                "routes", day.where, f"{step} is on route {trip.route}, which type {kind.name} may not serve"
            )
    check_charge(problem, trips, kind, day, found)
    changes = route_changes(trips, (step.activity for step in day.steps))
    return (
        kind.fixed_cost + kind.cost_per_empty_km * empty_km + problem.vehicles.cost_per_route_change * changes
    )


def route_changes(trips: Mapping[str, Trip], activities: Iterable[BlockActivity]) -> int:
    """How often a block's neighbouring trips are of different routes, with no visit to the depot between them.

    Two deadheads between trips are such a visit. `trips` has the timetable's trips by id.
    """
    changes, deadheads, route = 0, 0, None
    for activity in activities:
        if activity.kind == "deadhead":
            deadheads += 1
        elif activity.kind == "trip" and (trip := trips.get(activity.trip or "")):
            changes += route not in (None, trip.route) and deadheads < 2
            deadheads, route = 0, trip.route
    return changes


def check_counts_of_buses(
    problem: BusProblem, blocks: Sequence[Block], kinds: Sequence[ResolvedType], found: Findings
) -> None:
    """Records each depot and type that needs more buses than it has. `kinds` gives each block's type."""
    depots, types = Counter[str | None](), Counter[str | None]()
    for (depot_name, type_name), count in buses_needed(problem, blocks, kinds).items():
        depots[depot_name] += count
        types[type_name] += count
    for where, used, most in (
        *((f"depot {depot.name}", depots[depot.name], depot.buses) for depot in problem.depots),
        *((f"type {kind.name}", types[kind.name], kind.buses) for kind in problem._bus_types),
    ):
        if most is not None and used > most:
            need = f"its blocks need {used} buses" if may_share_buses(problem) else f"it runs {used} blocks"
            found.breach("buses", where, f"{need}; the most is {most}")


def types_of(
    problem: BusProblem, blocks: Sequence[Block], days: Sequence[Day[BlockActivity]], found: Findings
) -> list[ResolvedType]:
    """The type of each block. Those that name none get the types that break the fewest rules, and then cost least."""
    types, trips = problem._bus_types, {trip.id: trip for trip in problem.timetable.trips}
    named = {kind.name: kind for kind in types}
    chosen = {}
    for number, block in enumerate(blocks):
        if block.type is not None and block.type not in named:
            found.breach("unknown_id", f"block {block.id}", f"there is no bus type {block.type!r}")
        if block.type in named or len(types) == 1:
            chosen[number] = named.get(block.type, types[0])
    if free := [number for number in range(len(blocks)) if number not in chosen]:
        from scipy.optimize import linear_sum_assignment

        faults, costs = np.zeros((2, len(free), len(types)))
        for row, column in np.ndindex(costs.shape):
            trial = Findings()
            costs[row, column] = check_bus(problem, trips, types[column], days[free[row]], trial)
            faults[row, column] = len(trial.breaches)
        caps = {*(kind.buses for kind in types), *(depot.buses for depot in problem.depots)}
        if may_share_buses(problem) and caps != {None}:
            prices = np.full((len(blocks), len(types)), math.inf)
            prices[list(chosen), list(map(types.index, chosen.values()))] = 0
            prices[free] = costs / (costs.sum() + 1) + faults
            if within_caps := types_within_caps(problem, blocks, prices):
                return [types[kind] for kind in within_caps]
        # A column for each bus that a type could be asked for; those beyond its cap count as a fault.
        taken = Counter(chosen.values())
        left = np.array([math.inf if kind.buses is None else kind.buses - taken[kind] for kind in types])
        type_of, rank = np.divmod(np.arange(len(types) * len(free)), len(free))
        price = costs[:, type_of] + (costs.sum() + 1) * (faults[:, type_of] + (rank >= left[type_of]))
        for row, column in zip(*linear_sum_assignment(price), strict=True):
            chosen[free[row]] = types[type_of[column]]
    return [chosen[number] for number in range(len(blocks))]


def with_types(problem: BusProblem, plan: Plan) -> Plan:
    """A legal plan, with the type that the check takes each block to have written out."""
    unheard = Findings()
    days = [read_day(problem, block.id, "", block.depot, block.activities, unheard) for block in plan.blocks]
    kinds = types_of(problem, plan.blocks, days, unheard)
    blocks = (
        block.model_copy(update={"type": kind.name}) for block, kind in zip(plan.blocks, kinds, strict=True)
    )
    return plan.model_copy(update={"blocks": tuple(blocks)})
