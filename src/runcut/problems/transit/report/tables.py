"""The tables of blocks, duties and staff cars."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from runcut.instances.plan import Block, Duty, DutyActivity, Plan
from runcut.problems.bdsp.model import BdspProblem
from runcut.problems.blocks.model.network import NetworkProblem
from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.transit.model.duty_types import DutyType
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import seconds
from runcut.report.table import Row, Table

_COURSE = ("start", "end", "from", "from_name", "to", "to_name")
_BLOCKS = ("block", "depot", "type", "kind", "trip", "route", *_COURSE, "km", "soc_percent")
_DUTIES = ("duty", "depot", "type", "kind", "mark", "block", "trip", "route", *_COURSE, "car")
_DAY = ("depot", "type", "start", "end", "trips")
_BLOCK_TOTALS = ("block", *_DAY, "km", "empty_km", "least_soc_percent", "cost")
_DUTY_TOTALS = ("duty", *_DAY, "blocks", "hours", "paid_hours", "driving_hours", "cost")


def timetable_tables(problem: BusProblem, plan: Plan) -> Iterator[Table]:
    names = {stop.id: stop.name for stop in problem.timetable.stops if stop.name}
    trips = {trip.id: trip for trip in problem.timetable.trips}
    routes = {trip.id: trip.route for trip in trips.values() if trip.route}
    rows = [row for block in plan.blocks for row in _block_rows(block, names, routes)]
    for trip in (trips[entry.id] for entry in plan.unserved if entry.id in trips):
        rows.append(_course(trip, names, kind="trip", trip=trip.id, route=routes.get(trip.id), km=trip.km))
    yield Table("blocks", _BLOCKS, rows, ("block", "depot", "type"))
    if not isinstance(problem, BlocksProblem):
        departures = problem.timetable._feed.departures if problem.timetable._feed else {}
        rows = [row for duty in plan.duties for row in _duty_rows(duty, names, routes, departures)]
        columns = (*_DUTIES, "departs") if any("departs" in row for row in rows) else _DUTIES
        yield Table("duties", columns, rows, ("duty", "depot", "type"))
    if plan.cars:
        yield Table("cars", ("car", "depot", *_COURSE, "duties"), list(_car_rows(plan, names)))

    types, totals = {kind.name: kind for kind in problem._bus_types}, list(map(_block_total, plan.blocks))
    for total in totals:
        if (kind := types.get(total["type"])) and total["empty_km"] is not None:
            total["cost"] = kind.fixed_cost + kind.cost_per_empty_km * total["empty_km"]
    yield Table("block_totals", _BLOCK_TOTALS, totals)
    if not isinstance(problem, BlocksProblem):
        yield Table("duty_totals", _DUTY_TOTALS, [_duty_total(problem, duty) for duty in plan.duties])


def network_tables(problem: NetworkProblem, plan: Plan) -> Iterator[Table]:
    def bare(trip: str) -> Row:
        row: Row = {"kind": "trip", "trip": trip}
        if (bus := problem.electric) and (node := problem.nodes.get(f"T{trip}")) is not None:
            row |= {"start": round(60 * bus.start.item(node)), "end": round(60 * bus.end.item(node))}
        return row

    rows: list[Row] = []
    for block in plan.blocks:
        own = {"block": block.id, "depot": block.depot}
        rows += _block_rows(block, {}, {}) if block.activities else (own | bare(t) for t in block.trips)
    rows += (bare(entry.id) for entry in plan.unserved)
    yield Table("blocks", _BLOCKS, rows, ("block", "depot"))
    yield Table("block_totals", _BLOCK_TOTALS, list(map(_block_total, plan.blocks)))


def bdsp_tables(problem: BdspProblem, plan: Plan) -> Iterator[Table]:
    """A duty has a row for each of its legs. The blocks are the file's, so they get no table."""

    def drive(name: str) -> Row:
        row: Row = {"kind": "drive", "trip": name, "block": None}
        if leg := problem.legs.get(name):
            ends = {"from": problem.places[leg.origin].name, "to": problem.places[leg.destination].name}
            row |= {"block": leg.tour, "start": 60 * leg.start, "end": 60 * leg.end, **ends}
        return row

    def total(duty: Duty) -> Row:
        row: Row = {"duty": duty.id, "trips": len(duty.trips)}
        if legs := [problem.legs[name] for name in duty.trips if name in problem.legs]:
            start = legs[0].start - problem.places[legs[0].origin].start_work
            end = legs[-1].end + problem.places[legs[-1].destination].end_work
            row |= {"start": 60 * start, "end": 60 * end, "hours": (end - start) / 60}
            row["blocks"] = _listed(leg.tour for leg in legs)
            row["driving_hours"] = sum(leg.end - leg.start for leg in legs) / 60
        return row

    rows = [{"duty": duty.id, **drive(name)} for duty in plan.duties for name in duty.trips]
    rows += (drive(entry.id) for entry in plan.unserved)
    yield Table("duties", ("duty", "kind", "block", "trip", "start", "end", "from", "to"), rows, ("duty",))
    totals = ("duty", "start", "end", "trips", "blocks", "hours", "driving_hours")
    yield Table("duty_totals", totals, list(map(total, plan.duties)))


def _course(step: Any, names: Mapping[str, str], **more: Any) -> Row:
    return {
        "start": int(step.start),
        "end": int(step.end),
        "from": step.origin,
        "from_name": names.get(step.origin),
        "to": step.destination,
        "to_name": names.get(step.destination),
        **more,
    }


def _block_rows(block: Block, names: Mapping[str, str], routes: Mapping[str, str]) -> Iterator[Row]:
    own = {"block": block.id, "depot": block.depot, "type": block.type}
    for move in block.activities:
        soc, route = None if move.soc is None else 100 * move.soc, routes.get(move.trip or "")
        yield _course(
            move, names, **own, kind=move.kind, trip=move.trip, route=route, km=move.km, soc_percent=soc
        )


def _duty_rows(
    duty: Duty, names: Mapping[str, str], routes: Mapping[str, str], departures: Mapping[tuple[str, int], int]
) -> Iterator[Row]:
    """A drive from a relief stop starts as the bus arrives. `departures` says when it leaves, by trip and arrival."""
    own = {"duty": duty.id, "depot": duty.depot, "type": duty.type}
    for work in duty.activities:
        what = {"kind": work.kind, "mark": work.mark, "block": work.block, "trip": work.trip, "car": work.car}
        row = _course(work, names, **own, **what, route=routes.get(work.trip or ""))
        departs = departures.get((work.trip or "", work.start)) if work.kind == "drive" else None
        yield row if departs is None else row | {"departs": departs}


def _car_rows(plan: Plan, names: Mapping[str, str]) -> Iterator[Row]:
    aboard = defaultdict(list)
    for duty in plan.duties:
        for work in duty.activities:
            if work.car is not None:
                aboard[work.car, work.start, work.end].append(duty.id)
    for car in plan.cars:
        for leg in car.legs:
            duties = _listed(aboard[car.id, leg.start, leg.end])
            yield _course(leg, names, car=car.id, depot=car.depot, duties=duties)


def _day(day: Block | Duty) -> Row:
    times = {"start": day.activities[0].start, "end": day.activities[-1].end} if day.activities else {}
    return {"depot": day.depot, "type": day.type, "trips": len(day.trips), **times}


def _block_total(block: Block) -> Row:
    measured = [(move.kind, move.km) for move in block.activities if move.km is not None]
    levels = [100 * move.soc for move in block.activities if move.soc is not None]
    return {
        "block": block.id,
        **_day(block),
        "km": sum(km for _, km in measured) if measured else None,
        "empty_km": sum(km for kind, km in measured if kind == "deadhead") if measured else None,
        "least_soc_percent": min(levels, default=None),
    }


def _duty_total(problem: BusProblem, duty: Duty) -> Row:
    crew, steps = problem.crew, duty.activities
    kind = next((kind for kind in crew.duty_types if kind.name == duty.type), None)
    length = steps[-1].end - steps[0].start if steps else 0
    paid = length if kind is None else max(length - _unpaid(kind, steps), seconds(kind.guaranteed_minutes))
    driving = [step for step in steps if step.kind == "drive"]
    return {
        "duty": duty.id,
        **_day(duty),
        "blocks": _listed(step.block for step in driving if step.block is not None),
        "hours": length / 3600,
        "paid_hours": paid / 3600,
        "driving_hours": _length(driving) / 3600,
        "cost": crew.fixed_cost + crew.cost_per_hour * paid / 3600,
    }


def _unpaid(kind: DutyType, steps: Sequence[DutyActivity]) -> int:
    """Only a break away from the bus, between two pieces of work, can be unpaid."""
    work = [n for n, step in enumerate(steps) if step.block is not None and step.kind != "ride"]
    paid = {"split": False, "long": kind.long_breaks is not None and kind.long_breaks.paid}
    between = steps[work[0] : work[-1]] if work else ()
    breaks = (step for step in between if step.kind == "break" and step.block is None)
    return _length(step for step in breaks if not paid.get(step.mark or "", kind.short_breaks_paid))


def _length(steps: Iterable[DutyActivity]) -> int:
    return sum(step.end - step.start for step in steps)


def _listed(names: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(names))
