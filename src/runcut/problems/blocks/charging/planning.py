"""Gives a finished plan its `charging`: which bus charges when and at what power, at the least cost.

The steps, of which the best result is kept:

1. The blocks' own charges, with nights added where they have none. If nothing has a price and every bus is full, that
   is the plan.
2. Charging on arrival, so that the plan is never dearer than that.
3. The relaxation gives a bound, and its shares are laid onto the plugs.
4. Polishing improves those charges or, if they stay worse, the best of the first two steps.

Buses with a range are not in the LP. Their recharges are moved one at a time, and the battery buses charge around them.
"""

import math
from collections.abc import Collection
from operator import attrgetter
from typing import NamedTuple

from runcut.instances.plan import Block, Charging, Plan, Session
from runcut.problems.blocks.charging.booking import cheapen_recharges
from runcut.problems.blocks.charging.buses import electric_buses, with_draws
from runcut.problems.blocks.charging.load import Load, sites_of
from runcut.problems.blocks.charging.polishing import polished, powered, steadied
from runcut.problems.blocks.charging.relaxation import Relaxation
from runcut.problems.blocks.charging.shortage import shortage_warning, with_energy_balance
from runcut.problems.blocks.charging.task import Schedule, Task, every
from runcut.problems.transit.model.problem import BusProblem
from runcut.run.budget import Budget

_NEAR_ENOUGH = 1e-4  # A cost within this share of the bound is not polished further.
_RANK = attrgetter("rank")
_CLASH = (
    "there is no charging plan: when the day repeats, the charges after midnight and those of the morning "
    "do not fit on the chargers together; `vehicles.refill: true` chooses blocks for which they do"
)
_OUT_OF_TIME = "time ran out before the best charging was found; `--start` from this plan looks for it again"


class Planned(NamedTuple):
    """The best schedule, and what the relaxation proves of all, where it was solved and has every bus.

    No plan that fills every bus costs less than `cost_bound`, and none leaves less than `least_short` kWh lacking.
    """

    schedule: Schedule
    cost_bound: float | None = None
    least_short: float | None = None


def task_of(problem: BusProblem, blocks: Collection[Block], locked: Collection[str] = ()) -> Task:
    """The task of charging these legal blocks. `locked` has the ids of those whose charges must stay."""
    buses = electric_buses(problem, list(blocks), locked)
    return Task(buses, sites_of(problem), max(problem.vehicles._shortest_charge, 1))


def with_charging(problem: BusProblem, plan: Plan, locked: Collection[str], budget: Budget) -> Plan:
    """The plan with its charging planned, and a warning if its buses are not refilled.

    Args:
        problem: It has electric buses.
        plan: A legal plan, whose blocks have their types.
        locked: The ids of the blocks that must not change.
        budget: Limits the LPs. With none left, the blocks keep their own charges.
    """
    if problem.vehicles.refill and plan._missing:
        plan = with_energy_balance(problem, plan)
    task = task_of(problem, plan.blocks, locked)
    if not task.buses:
        return plan
    booked, had_time = task.as_booked(), not budget.expired
    planned = best_schedule(task, booked, budget)
    if not planned.schedule.is_legal:
        return plan.model_copy(update={"warnings": (*plan.warnings, _CLASH)})
    warnings = (
        [_OUT_OF_TIME]
        if had_time and budget.expired and (task.is_priced or planned.schedule.unfilled)
        else []
    )
    if planned.schedule is not booked and task.free:
        planned = planned._replace(schedule=steadied(task, planned.schedule, budget))
    schedule = planned.schedule
    if schedule.unfilled:
        warnings.append(shortage_warning(task, schedule, planned.least_short))
    blocks = with_draws(problem, task.buses, schedule.draws)
    has_power = any(draw.kw for draw in every(schedule.draws))
    update = {
        "blocks": tuple(blocks.get(block.id, block) for block in plan.blocks),
        "charging": _charging(task, planned) if has_power else None,
        "warnings": (*plan.warnings, *warnings),
    }
    return plan.model_copy(update=update)


def best_schedule(task: Task, start: Schedule, budget: Budget) -> Planned:
    """The best schedule that is found, which is the `start` itself unless another is better."""
    if budget.expired or not task.places or (start.is_complete and not task.is_priced):
        return Planned(start)
    best = _without_lp(task, start)
    if not task.free or (best.is_complete and not task.is_priced):
        return Planned(best)
    fixed = task.fixed(best.draws)
    relaxation = Relaxation(task, fixed, budget)
    if (optimum := relaxation.optimum()) is None:
        return Planned(best)
    cost, short = optimum

    def is_enough(schedule: Schedule) -> bool:
        is_cheap = schedule.cost <= cost + _NEAR_ENOUGH * abs(cost)
        return schedule.is_legal and schedule.short <= short * (1 + _NEAR_ENOUGH) + 1e-5 and is_cheap

    given = best
    for spares_plugs in (False, True) if task.is_priced else (True,):
        if is_enough(best) or (times := relaxation.plug_times(spares_plugs)) is None:
            break
        found = polished(task, powered(task, fixed, times, budget) or best, budget, is_enough)
        best = min(best, found, key=_RANK)
        if found.is_complete or short:
            break
    if best is given and best.is_legal:
        best = polished(task, best, budget, is_enough)
    if len(task.free) < len(task.buses):
        return Planned(best)
    return Planned(best, cost if best.is_complete and not short else None, short)


def _without_lp(task: Task, start: Schedule) -> Schedule:
    """The best of the schedules that buses make by taking turns."""
    schedules = [start]
    if not any(bus.is_locked for bus in task.buses):
        schedules.append(task.on_arrival())
    if not any(bus.recharge for bus in task.buses):
        return min(schedules, key=_RANK)
    best = min(*schedules, task.recharged_by_deadline(start.draws), key=_RANK)
    moved = cheapen_recharges(Load(task.sites, every(best.draws)), task.buses, best.draws)
    return min(best, task.schedule(moved), key=_RANK)


def _charging(task: Task, planned: Planned) -> Charging:
    schedule, bound = planned.schedule, planned.cost_bound
    return Charging(
        sessions=tuple(
            Session(block=bus.block.id, at=task.sites[place].name, start=start, end=end, kw=kw)
            for bus, draws in zip(task.buses, schedule.draws, strict=True)
            for place, start, end, kw in draws
        ),
        energy_cost=round(schedule.energy_cost, 6),
        peak_kw=round(schedule.peak_kw, 6),
        demand_cost=round(schedule.demand_cost, 6),
        cost_bound=None
        if bound is None or not task.is_priced
        else math.floor(100 * min(bound, schedule.cost)) / 100,
        short_kwh=round(schedule.short, 6),
    )
