"""Tells the user that a fleet is not refilled, with the kWh that it needs and the kWh that are to be had.

A message says "cannot" only where that is proven.
"""

import math

from runcut.construct.serving import NOT_RULED_OUT
from runcut.instances.plan import Plan
from runcut.problems.blocks.charging.task import Schedule, Task
from runcut.problems.transit.model.problem import BusProblem

_CANNOT = "the chargers cannot refill the fleet for its next day"


def shortage_warning(task: Task, schedule: Schedule, least_short: float | None) -> str:
    """For a schedule that leaves buses unfilled. No other leaves them lacking less than `least_short` kWh."""
    is_proven, parts = least_short is not None and least_short > 0.01, []
    if schedule.short:
        needed = sum(bus.kwh for bus in task.buses)
        had = needed - (least_short if least_short and is_proven else schedule.short)
        given = (
            f"at most {had:,.0f} kWh are to be had" if is_proven else f"the plan gives them {had:,.0f} kWh"
        )
        parts.append(f"the buses need {needed:,.0f} kWh a day, and {given}")
    if schedule.missed:
        parts.append(
            f"there is no whole recharge in the night for {schedule.missed} of the buses with a range"
        )
        ranged = [bus for bus in task.buses if bus.recharge]
        hours = sum((bus.recharge or 0) * len(bus.stands) for bus in ranged) / 3600
        plugs = sum(task.sites[place].plugs for place in {bus.stands[-1].place for bus in ranged})
        if plugs < math.inf:
            parts[-1] += f" (all their recharges take {hours:,.0f} of a day's {24 * plugs:,.0f} plug hours)"
    verdict = _CANNOT if is_proven else "no way was found to refill the fleet for its next day"
    return (
        f"{verdict}: {', and '.join(parts)}. So this plan cannot be run on two days in a row; "
        "add plugs or power, or set `vehicles.refill: true`"
    )


def with_energy_balance(problem: BusProblem, plan: Plan) -> Plan:
    """A plan that leaves trips unserved under `refill`, with the energy of the timetable beside that of the chargers.

    If the trips that only battery buses may run need more than all chargers give in 24 hours, no plan serves them all.
    """
    types = [kind for kind in problem._bus_types if kind.buses != 0]
    needed = sum(
        trip.km * min((kind.kwh_per_km or 0 for kind in types if kind.serves(trip)), default=0)
        for trip in problem.timetable.trips
    )
    fastest = max((kind.max_charge_kw or math.inf for kind in types if kind.battery_kwh), default=0)
    had = 24 * sum(
        min(
            charger.max_kw or math.inf,
            math.inf if charger.plugs is None else charger.plugs * min(charger._plug_kw, fastest),
        )
        for charger in problem._chargers.values()
    )
    if not needed or had == math.inf:
        return plan
    balance = f"the trips alone need {needed:,.0f} kWh a day, and at most {had:,.0f} kWh are to be had"
    if needed <= had * (1 + 1e-6):
        warning = (
            f"{balance}, but only if buses stood at the chargers all day; more plugs or power may serve more"
        )
        return plan.model_copy(update={"warnings": (*plan.warnings, warning)})
    others = (warning for warning in plan.warnings if NOT_RULED_OUT not in warning)
    warning = f"{_CANNOT}: {balance}, so no plan serves every trip; add plugs or power"
    return plan.model_copy(update={"warnings": (*others, warning), "proven_incomplete": True})
