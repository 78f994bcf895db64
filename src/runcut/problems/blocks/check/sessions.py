"""Replays a plan's `charging`: each bus through its day and night, each site's load, and the stated figures.

Only the sessions give energy here. A session in a block's day must lie within that block's `charge` activities, whose
places and times are checked with the block. Times are whole seconds, and energy is in kWh.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import BlockActivity, Charging
from runcut.instances.timetable import Trip
from runcut.problems.blocks.check.charging import check_uses, km_of, kwh_of, report_flat, unbroken
from runcut.problems.blocks.check.nights import KWH_SLACK, check_night
from runcut.problems.blocks.check.reading import LATEST, Day, span
from runcut.problems.blocks.check.sites import Use, check_sites, energy_cost, peak_kw
from runcut.problems.transit.model.bus_types import ResolvedType
from runcut.problems.transit.model.problem import BusProblem

_OVERFULL = "sessions that go on after the battery is full, whose energy is counted all the same"


def check_sessions(
    problem: BusProblem,
    trips: Mapping[str, Trip],
    charging: Charging,
    buses: Sequence[tuple[Day[BlockActivity], ResolvedType]],
    found: Findings,
) -> None:
    """Records the breaches of a charging plan. `buses` has each block's day and type."""
    uses = _read(problem, charging, {day.id for day, _ in buses}, found)
    by_block, short = defaultdict(list), 0.0
    for use in uses:
        by_block[use.block].append(use)
    for day, kind in buses:
        own = by_block[day.id]
        if own and not kind.electric:
            found.breach("charge", day.where, "it has charging sessions, but the bus is not electric")
        elif kind.electric and day.steps:
            check_uses(problem, kind, own, day.where, found)
            back = day.steps[-1].end
            missing = _replay_day(problem, trips, kind, day, [use for use in own if use.start < back], found)
            lacks = check_night(problem, kind, day, [use for use in own if use.start >= back], missing, found)
            if lacks < -KWH_SLACK:
                found.warn(day.where, f"its night gives {-lacks:.2f} kWh more than it can take", _OVERFULL)
            short += max(lacks, 0.0)
    check_sites(problem, uses, found, repeats=True)
    _check_figures(problem, charging, uses, short, found)


def _read(problem: BusProblem, charging: Charging, blocks: set[str], found: Findings) -> list[Use]:
    """The sessions, less those that are malformed."""
    places = {**problem._places.index, **{charger.at: place for place, charger in problem._chargers.items()}}
    uses = []
    for number, session in enumerate(charging.sessions, 1):
        where = f"session {number}"
        if session.block not in blocks:
            found.breach("unknown_id", where, f"there is no block {session.block!r}")
        elif session.at not in places:
            found.breach("unknown_id", where, f"{session.at!r} is no depot or terminal")
        elif not -LATEST < session.start <= session.end < LATEST:
            found.breach("activity", where, "it ends before it starts, or has a time that is out of range")
        else:
            uses.append(Use(session.block, places[session.at], session.start, session.end, session.kw))
    return uses


def _replay_day(
    problem: BusProblem,
    trips: Mapping[str, Trip],
    kind: ResolvedType,
    day: Day[BlockActivity],
    uses: Sequence[Use],
    found: Findings,
) -> float:
    """Records the breaches up to the last pull-in, and returns the kWh or km that the bus then lacks."""
    charges = [
        Use(day.id, step.origin, step.start, step.end, 0)
        for step in day.steps
        if step.activity.kind == "charge"
    ]
    for use in uses:
        if not _covers(charges, use):
            session = f"its session at {problem._places.names[use.place]}, {span(use.start, use.end)},"
            found.breach("session", day.where, f"{session} is neither in the night nor within its charges")
    if kind.battery_kwh is None:
        for charge in charges:
            if charge.start < charge.end and not _covers(uses, charge):
                found.breach(
                    "session", day.where, f"its charge {span(charge.start, charge.end)} has no session"
                )
        return (1 - found.socs[day.id][-1]) * (kind.range_km or 0)
    full = level = kind.battery_kwh
    # A bus that its own charges leave flat has that breach already.
    reported = min(found.socs[day.id]) * full < full * kind.reserve_percent / 100 - KWH_SLACK
    waiting = sorted(uses, key=lambda use: use.end, reverse=True)
    for step in day.steps:
        while waiting and waiting[-1].end <= step.end:
            use = waiting.pop()
            # A charge is whole seconds, so its last second may be more than the battery takes.
            if (spilt := level + kwh_of(use) - full) > KWH_SLACK + use.kw / 3600:
                message = (
                    f"its session {span(use.start, use.end)} gives {spilt:.2f} kWh more than it can take"
                )
                found.warn(day.where, message, _OVERFULL)
            level = min(full, level + kwh_of(use))
        if step.activity.kind != "charge":
            level -= km_of(problem, trips, step) * (kind.kwh_per_km or 0)
            if level < full * kind.reserve_percent / 100 - KWH_SLACK and not reported:
                reported = True
                report_flat(kind, full, level, step, day.where, found)
    return full - level


def _covers(uses: Sequence[Use], other: Use) -> bool:
    there = [use for use in uses if use.place == other.place]
    return any(start <= other.start and other.end <= end for start, end in unbroken(there))


def _check_figures(
    problem: BusProblem, charging: Charging, uses: Sequence[Use], short: float, found: Findings
) -> None:
    energy = demand = 0.0
    for place, charger in problem._chargers.items():
        there = [use for use in uses if use.place == place]
        energy += energy_cost(charger, there)
        demand += charger.demand_charge * peak_kw(there)
    true = {"energy_cost": energy, "demand_cost": demand, "peak_kw": peak_kw(uses), "short_kwh": short}
    for name, value in true.items():
        stated = getattr(charging, name)
        if stated is not None and abs(stated - value) > 0.01 + 1e-6 * abs(value):
            found.breach(name, "charging", f"it states {stated:.2f}, but its sessions give {value:.2f}")
    total = energy + demand
    if charging.cost_bound is not None and charging.cost_bound > total + 0.01 + 1e-6 * abs(total):
        found.breach("cost_bound", "charging", f"its bound of {charging.cost_bound:.2f} is above {total:.2f}")
