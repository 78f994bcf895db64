"""The tables `blocks`, with a row for each activity of a bus, and `block_totals`, with a row for each block.

An unserved trip is a row of `blocks` with no block, so that a planner can give it one.
"""

from collections.abc import Iterator, Mapping, Sequence

from runcut.instances.plan import Block, Plan
from runcut.problems.blocks.check.fleet import route_changes
from runcut.problems.blocks.model.network import NetworkProblem
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.report.activities import (
    DAY_TOTALS,
    WHEN_AND_WHERE,
    activity_row,
    day_totals,
    pull_of,
)
from runcut.report.table import AMOUNT, DISTANCE, TEXT, Row, Table, text_columns

_BLOCKS = {
    **text_columns("block", "depot", "type", "kind", "trip", "route"),
    **WHEN_AND_WHERE,
    "km": DISTANCE,
    "soc_percent": AMOUNT,
}
_BLOCK_TOTALS = {
    "block": TEXT,
    **DAY_TOTALS,
    "km": DISTANCE,
    "empty_km": DISTANCE,
    "least_soc_percent": AMOUNT,
    "cost": AMOUNT,
}


def stop_names_of(problem: BusProblem) -> dict[str, str]:
    """By id, the name of each stop that has one."""
    return {stop.id: stop.name for stop in problem.timetable.stops if stop.name}


def trip_routes_of(problem: BusProblem) -> dict[str, str]:
    """By id, the route of each trip that has one."""
    return {trip.id: trip.route for trip in problem.timetable.trips if trip.route}


def blocks_table(problem: BusProblem, plan: Plan) -> Table:
    """`blocks` for a timetable."""
    names, routes = stop_names_of(problem), trip_routes_of(problem)
    rows = [row for block in plan.blocks for row in _block_rows(block, names, routes)]
    trips = {trip.id: trip for trip in problem.timetable.trips}
    for trip in (trips[entry.id] for entry in plan.unserved if entry.id in trips):
        rows.append(
            activity_row(trip, names, kind="trip", trip=trip.id, route=routes.get(trip.id), km=trip.km)
        )
    return Table("blocks", _BLOCKS, rows, editable=("block", "depot", "type"))


def network_blocks_table(problem: NetworkProblem, plan: Plan) -> Table:
    """`blocks` for an `mdvsp` or `wen` file. A block with no activities has a row for each of its trips."""

    def trip_row(trip: str) -> Row:
        row: Row = {"kind": "trip", "trip": trip}
        if (bus := problem.electric) and (node := problem.nodes.get(f"T{trip}")) is not None:
            row |= {"start": round(60 * bus.start.item(node)), "end": round(60 * bus.end.item(node))}
        return row

    rows: list[Row] = []
    for block in plan.blocks:
        if block.activities:
            rows += _block_rows(block, {}, {})
        else:
            rows += ({"block": block.id, "depot": block.depot} | trip_row(trip) for trip in block.trips)
    rows += (trip_row(entry.id) for entry in plan.unserved)
    return Table("blocks", _BLOCKS, rows, editable=("block", "depot"))


def block_totals_table(blocks: Sequence[Block], problem: BusProblem | None) -> Table:
    """`block_totals`. A block has a cost only if there is a timetable's `problem` that has its type."""
    totals = list(map(_block_total, blocks))
    if problem:
        types = {kind.name: kind for kind in problem._bus_types}
        trips = {trip.id: trip for trip in problem.timetable.trips}
        for block, total in zip(blocks, totals, strict=True):
            if (kind := types.get(total["type"])) and total["empty_km"] is not None:
                changes = problem.vehicles.cost_per_route_change * route_changes(trips, block.activities)
                total["cost"] = kind.fixed_cost + kind.cost_per_empty_km * total["empty_km"] + changes
    return Table("block_totals", _BLOCK_TOTALS, totals)


def _block_rows(block: Block, names: Mapping[str, str], routes: Mapping[str, str]) -> Iterator[Row]:
    own = {"block": block.id, "depot": block.depot, "type": block.type}
    for move in block.activities:
        soc, route = None if move.soc is None else 100 * move.soc, routes.get(move.trip or "")
        what = {"kind": move.kind, "trip": move.trip, "route": route}
        pull = pull_of(move, (block.depot,)) if move.kind == "deadhead" else None
        yield activity_row(move, names, **own, **what, pull=pull, km=move.km, soc_percent=soc)


def _block_total(block: Block) -> Row:
    measured = [(move.kind, move.km) for move in block.activities if move.km is not None]
    levels = [100 * move.soc for move in block.activities if move.soc is not None]
    return {
        "block": block.id,
        **day_totals(block),
        "km": sum(km for _, km in measured) if measured else None,
        "empty_km": sum(km for kind, km in measured if kind == "deadhead") if measured else None,
        "least_soc_percent": min(levels, default=None),
    }
