"""Questions about single duties: can anyone do this work, and at what cost."""

from collections.abc import Collection, Mapping, Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from runcut.construct.crew.office import Office
from runcut.exact.blocks.links import Bus, Links
from runcut.exact.crew.agreement import Agreement
from runcut.exact.crew.branching import OfType, OnLeg
from runcut.exact.crew.duty import Duty, Leg, duty_of
from runcut.exact.crew.model import Crewing
from runcut.exact.duties.cover import Yard
from runcut.exact.model import Decision, Duals
from runcut.instances.rules import Crew
from runcut.kernels.budget import Budget


def with_crew(yard: Yard, crew: Crew) -> Yard:
    """The same blocks and tasks under other rules, which must have the same places."""
    other, before = copy(yard), yard.problem.crew
    other.problem = replace(yard.problem, crew=crew)
    if (crew.break_places, crew.relief_places) != (before.break_places, before.relief_places):
        other.links = Links(other.problem)
    return other


def cheapest_duty(
    agreement: Agreement,
    blocks: Mapping[int, int],
    stints: Sequence[int | Leg],
    type: int | None = None,
    lifts: Sequence[Leg] = (),
) -> Duty | None:
    """With exactly these tasks, these legs and any of the `lifts`, and of this type if one is given."""
    own = {stint for stint in stints if isinstance(stint, int)}
    tasks, legs = [task for task in blocks if task in own], [s for s in stints if isinstance(s, Leg)]
    if not tasks:
        return None
    model = Crewing(agreement, blocks, tasks, list(dict.fromkeys([*legs, *lifts]))).model
    decisions: list[Decision] = [OnLeg(tasks[0], leg, True) for leg in legs]
    if type is not None:
        contracts = frozenset(k for k, contract in enumerate(agreement.contracts) if contract.type == type)
        decisions.append(OfType(tasks[0], contracts, True))
    model.pricer.restrict(decisions)
    reward = 2 * model.most_cost + 2
    duals = Duals(np.where(model.rows.exclusive, reward, 0.0))
    priced = model.pricer.price(duals, model.pricer.efforts - 1, reward * (0.5 - len(tasks)), Budget())
    whole = (duty for duty in map(duty_of, priced.columns) if len(duty.tasks) == len(tasks))
    return min(whole, key=lambda duty: duty.cost, default=None)


def fits_one_driver(office: Office, bus: Bus) -> bool:
    """Whether a run is short enough. What it lacks towards a least length, another run may make up."""
    blocks = office.yard.tasks.blocks([bus])
    if office.yard.timing(list(blocks), blocks) is None:
        return False
    return cheapest_duty(office.agreement, blocks, list(blocks)) is not None


def uncoverable(
    agreement: Agreement,
    blocks: Mapping[int, int],
    wanted: Collection[int],
    budget: Budget,
    legs: Sequence[Leg] = (),
) -> list[int] | None:
    """Those of the `wanted` tasks that no duty over `legs` has; None if pricing gave up before that was proven."""
    tasks = list(blocks)
    model = Crewing(agreement, blocks, tasks, legs).model
    worth = np.zeros(len(model.rows))
    worth[: len(tasks)] = np.isin(tasks, list(wanted))
    effort = 0
    while worth.any():
        priced = model.pricer.price(Duals(worth, cost_weight=0), effort, -0.5, budget)
        for column in priced.columns:
            worth[list(column.rows)] = 0
        if not priced.columns and (effort := effort + 1) == model.pricer.efforts:
            return None if priced.least_reduced_cost is None else [tasks[k] for k in np.flatnonzero(worth)]
    return []
