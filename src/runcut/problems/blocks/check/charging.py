"""Replays an electric bus's charge through its day, and checks that buses do not use more plugs than there are.

Every block starts full. Energy is in kWh for a bus with a battery, and in km for one with a range.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import BlockActivity
from runcut.instances.timetable import Trip, clock
from runcut.problems.blocks.check.reading import Day, Step, minutes
from runcut.problems.transit.model.bus_types import ResolvedType
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import seconds

Move = Step[BlockActivity]

_SLACK = 1e-6  # In kWh or km, for the rounding of sums.
_SOC_TOLERANCE = 0.001  # Of a full battery, between a stated and a replayed state of charge.


def km_on_a_charge(kind: ResolvedType) -> float | None:
    """How far a full bus goes before it reaches its reserve; None for a diesel bus."""
    if kind.battery_kwh is None or kind.kwh_per_km is None:
        return kind.range_km
    return kind.battery_kwh * (1 - kind.reserve_percent / 100) / kind.kwh_per_km


def check_charge(
    problem: BusProblem,
    trips: Mapping[str, Trip],
    kind: ResolvedType,
    day: Day[BlockActivity],
    found: Findings,
) -> None:
    """Records a block's breaches of charge, and in `found.socs` its state of charge after each activity."""
    full = kind.battery_kwh or kind.range_km
    if full is None:
        for step in day.steps:
            if step.activity.kind == "charge":
                found.breach("charge", day.where, f"{step} is not allowed, as the bus is not electric")
        if any(step.activity.soc is not None for step in day.steps):
            found.breach("soc", day.where, "it states a state of charge, but the bus is not electric")
        return
    level, least, reported = full, full * kind.reserve_percent / 100, False
    for step in day.steps:
        move = step.activity
        if move.kind == "charge":
            level, reported = min(full, level + _gain(problem, kind, day, step, found)), False
        else:
            trip = trips.get(move.trip or "") if move.kind == "trip" else None
            km = trip.km if trip else problem._places.km.item(step.origin, step.destination)
            level -= km * (kind.kwh_per_km or 1)
            if level < least - _SLACK and not reported:
                reported = True
                _report_flat(kind, full, level, step, day.where, found)
        found.socs.setdefault(day.id, []).append(level / full)
        if move.soc is not None and abs(move.soc - level / full) > _SOC_TOLERANCE:
            found.breach("soc", day.where, f"{step} states a soc of {move.soc:.3f}, not {level / full:.3f}")


def _report_flat(
    kind: ResolvedType, full: float, level: float, step: Move, where: str, found: Findings
) -> None:
    if kind.battery_kwh is None:
        message = f"{step} ends {full - level:.3f} km after the last full charge; the most is {full:g} km"
        found.breach("range_km", where, message)
    elif kind.reserve_percent:
        left = f"{level:.3f} kWh, {level / full:.2%} of the battery"
        found.breach(
            "reserve_percent", where, f"{step} leaves {left}; the least is {kind.reserve_percent:g}%"
        )
    else:
        found.breach("battery_kwh", where, f"{step} needs {-level:.3f} kWh more than the battery then holds")


def _gain(
    problem: BusProblem, kind: ResolvedType, day: Day[BlockActivity], step: Move, found: Findings
) -> float:
    """The energy that a charge adds, before the battery's limit. It records the breaches of that charge.

    A bus with a range is taken to be full even after a faulty charge, so that one fault is one breach.
    """
    at_home = step.origin == day.depot
    if kind.range_km is not None:
        if kind.recharge_minutes is None:
            found.breach("charge", day.where, f"{step} is not allowed, as the bus has no recharge_minutes")
        elif not at_home:
            found.breach("charge", day.where, f"{step} is away from the bus's depot")
        elif step.seconds < (least := seconds(kind.recharge_minutes)):
            message = f"{step} lasts {minutes(step.seconds)}; a full charge takes {minutes(least)}"
            found.breach("recharge_minutes", day.where, message)
        return float("inf")
    charger = problem._chargers.get(step.origin)
    if charger is None or charger.power_kw is None:
        found.breach("charge", day.where, f"{step} is at a place with no charger")
        return 0.0
    if step.origin < len(problem.depots) and not at_home:
        found.breach("charge", day.where, f"{step} is at another depot than the bus's own")
    return min(charger.power_kw, kind.max_charge_kw or charger.power_kw) * step.seconds / 3600


def check_plugs(problem: BusProblem, blocks: Sequence[Day[BlockActivity]], found: Findings) -> None:
    """Records each time that a charger has more buses than plugs. A plug is free at the second that a charge ends."""
    changes: dict[int, list[tuple[int, bool, str]]] = defaultdict(list)
    for block in blocks:
        for step in block.steps:
            if step.activity.kind == "charge" and step.seconds:
                changes[step.origin] += [(step.start, True, block.id), (step.end, False, block.id)]
    for place, charger in problem._chargers.items():
        charging: list[str] = []
        for time, starts, name in sorted(changes[place]):
            (charging.append if starts else charging.remove)(name)
            if starts and charger.plugs is not None and len(charging) == charger.plugs + 1:
                who = f"block{'s' * (len(charging) > 1)} {', '.join(charging)}"
                message = f"at {clock(time)} it charges {who}; its plugs number {charger.plugs}"
                found.breach("plugs", f"charger {charger.at}", message)
