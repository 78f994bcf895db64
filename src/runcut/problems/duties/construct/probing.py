"""Questions about single duties, put to the general kernel: can anyone do this work, and at what cost.

Each is a round of exhaustive pricing at made-up duals, which reward just the tasks in question.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from runcut.exact.model import Decision, Duals
from runcut.problems.blocks.pricing.links import Links
from runcut.problems.duties.construct.cars import by_car, unmatched
from runcut.problems.duties.construct.workload import Workload
from runcut.problems.duties.pricing.agreement.agreement import Agreement
from runcut.problems.duties.pricing.agreement.branching import OfType, OnLeg
from runcut.problems.duties.pricing.agreement.duty import Duty, duty_of
from runcut.problems.duties.pricing.agreement.model import Crewing
from runcut.problems.duties.pricing.agreement.quotas import quotas
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.pricing.leg import Leg
from runcut.problems.transit.model.rules import Crew
from runcut.run.budget import Budget


def with_crew(context: DutyContext, crew: Crew) -> DutyContext:
    """The same blocks and tasks under other rules, which must have the same mid-trip reliefs."""
    other, before = copy(context), context.problem.crew
    other.problem = replace(context.problem, crew=crew)
    if not _named_places(crew) <= _named_places(before):
        other.links = Links(other.problem)
    return other


def _named_places(crew: Crew) -> set[object]:
    """All that `Places` takes from the rules."""
    splits = {(kind.name, kind.split and kind.split.places) for kind in crew.duty_types}
    return {(crew.break_places, crew.relief_places), *splits}


def for_incomplete_plan(context: DutyContext) -> DutyContext:
    """The rules for a plan that leaves trips out: it keeps the types' shares, but no least number and no average."""
    crew = context.problem.crew
    if all(quota.key in ("max_duties", "min_percent", "max_percent") for quota in quotas(crew)):
        return context
    lifted = {"min_duties": 0, "min_average_effective_minutes": 0, "max_average_effective_minutes": None}
    types = tuple(kind.model_copy(update=lifted) for kind in crew.duty_types)
    return with_crew(context, crew.model_copy(update={**lifted, "duty_types": types}))


class DutyTimer:
    """Finds the cheapest duty that has exactly these tasks, and any of these legs."""

    def __init__(
        self, agreement: Agreement, blocks: Mapping[int, int], tasks: Sequence[int], legs: Iterable[Leg] = ()
    ) -> None:
        self._agreement, self._first = agreement, tasks[0]
        own = set(tasks)
        ordered = [task for task in blocks if task in own]
        self._model = Crewing(agreement, blocks, ordered, list(dict.fromkeys(legs))).model

    def cheapest(self, legs: Mapping[Leg, bool] | None = None, type: int | None = None) -> Duty | None:
        """`legs` says which it must have, and which it must not."""
        model, contracts = self._model, self._agreement.contracts
        decisions: list[Decision] = [OnLeg(self._first, *wish) for wish in (legs or {}).items()]
        if type is not None:
            of_type = frozenset(k for k, contract in enumerate(contracts) if contract.type == type)
            decisions.append(OfType(self._first, of_type, True))
        model.pricer.restrict(decisions)
        count, reward = int(model.rows.exclusive.sum()), 2 * model.most_cost + 2
        duals = Duals(np.where(model.rows.exclusive, reward, 0.0))
        priced = model.pricer.price(duals, model.pricer.efforts - 1, reward * (0.5 - count), Budget())
        whole = (duty for duty in map(duty_of, priced.columns) if len(duty.tasks) == count)
        return min(whole, key=lambda duty: (duty.cost, len(duty.stints)), default=None)


def variants(workload: Workload, duty: Duty) -> list[Duty]:
    """The same work with fewer cars: without each leg, and without any. Walks and rides take their place."""
    duty = unmatched(workload.context, duty)
    if not (cars := by_car(duty)):
        return []
    near = (ride for leg in cars for ride in workload.rides_like(leg))
    timer = DutyTimer(workload.agreement, workload.blocks, duty.tasks, [*duty.legs, *near])
    found = [one for leg in cars if (one := timer.cheapest({leg: False}))]
    if len(found) > 1 and (one := timer.cheapest(dict.fromkeys(cars, False))):
        found.append(one)
    return found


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
            proven = priced.least_reduced_cost is not None and priced.least_reduced_cost > -0.75
            return [tasks[k] for k in np.flatnonzero(worth)] if proven else None
    return []
