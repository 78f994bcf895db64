"""Replays an electric bus's charge through its day, and checks the length and the power of each charge.

Every block starts full. Energy is in kWh for a bus with a battery, and in km for one with a range.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import BlockActivity
from runcut.instances.timetable import Trip
from runcut.problems.blocks.check.reading import Day, Step, minutes, span
from runcut.problems.blocks.check.sites import KW_SLACK, Use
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
    check_uses(problem, kind, uses_of(problem, kind, day), day.where, found)
    level, least, reported = full, full * kind.reserve_percent / 100, False
    for step in day.steps:
        move = step.activity
        if move.kind == "charge":
            level, reported = min(full, level + _gain(problem, kind, day, step, found)), False
        else:
            level -= km_of(problem, trips, step) * (kind.kwh_per_km or 1)
            if level < least - _SLACK and not reported:
                reported = True
                report_flat(kind, full, level, step, day.where, found)
        found.socs.setdefault(day.id, []).append(level / full)
        if move.soc is not None and abs(move.soc - level / full) > _SOC_TOLERANCE:
            found.breach("soc", day.where, f"{step} states a soc of {move.soc:.3f}, not {level / full:.3f}")


def km_of(problem: BusProblem, trips: Mapping[str, Trip], step: Move) -> float:
    """The true length of a trip or a deadhead."""
    trip = trips.get(step.activity.trip or "") if step.activity.kind == "trip" else None
    return trip.km if trip else problem._places.km.item(step.origin, step.destination)


def report_flat(
    kind: ResolvedType, full: float, level: float, step: Move, where: str, found: Findings
) -> None:
    """Records that a step leaves a bus at a `level` that is below its least."""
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
    return _power(problem, kind, step) * step.seconds / 3600


def full_power(problem: BusProblem, kind: ResolvedType, place: int) -> float:
    """The most kW that a bus can draw at a place; 0 if no charger there has a known power."""
    charger = problem._chargers.get(place)
    if charger is None or charger.power_kw is None:
        return 0.0
    return min(limit for limit in (charger.power_kw, charger.max_kw, kind.max_charge_kw) if limit is not None)


def uses_of(problem: BusProblem, kind: ResolvedType, day: Day[BlockActivity]) -> list[Use]:
    """A block's `charge` activities, each with the power that it states or else its full power."""
    return [
        Use(day.id, step.origin, step.start, step.end, _power(problem, kind, step))
        for step in day.steps
        if step.activity.kind == "charge"
    ]


def _power(problem: BusProblem, kind: ResolvedType, step: Move) -> float:
    return full_power(problem, kind, step.origin) if step.activity.kw is None else step.activity.kw


def kwh_of(use: Use) -> float:
    """The energy that a charge draws."""
    return use.kw * (use.end - use.start) / 3600


def unbroken(uses: Iterable[Use]) -> list[tuple[int, int]]:
    """The start and end of each time for which one bus stays on a plug, whatever its power does."""
    spells: list[tuple[int, int]] = []
    for start, end in sorted((use.start, use.end) for use in uses):
        if spells and start <= spells[-1][1]:
            spells[-1] = spells[-1][0], max(end, spells[-1][1])
        else:
            spells.append((start, end))
    return spells


def check_uses(
    problem: BusProblem, kind: ResolvedType, uses: Sequence[Use], where: str, found: Findings
) -> None:
    """Records each of one bus's charges that is too short, has a power that it cannot have, or overlaps another."""
    least = seconds(problem.vehicles.min_charge_minutes)
    for start, end in unbroken(uses):
        if end - start < least:
            message = (
                f"its charge {span(start, end)} lasts {minutes(end - start)}; the least is {minutes(least)}"
            )
            found.breach("min_charge_minutes", where, message)
    for use in uses:
        most = full_power(problem, kind, use.place)
        draws = f"its charge {span(use.start, use.end)} draws {use.kw:g} kW"
        if kind.battery_kwh is None and abs(use.kw - most) > KW_SLACK:
            found.breach("power_kw", where, f"{draws}; a bus with a range draws {most:g} kW there")
        elif not 0 <= use.kw <= most + KW_SLACK:
            found.breach("power_kw", where, f"{draws}; it can draw from 0 to {most:g} kW there")
    for one, other in pairwise(sorted(uses, key=lambda use: (use.start, use.end))):
        if other.start < one.end:
            times = f"{span(one.start, one.end)} and {span(other.start, other.end)}"
            found.breach("continuity", where, f"its charges {times} overlap")
