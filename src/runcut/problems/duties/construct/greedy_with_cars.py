"""Greedy duties with car matching."""

import math
from collections.abc import Sequence

from runcut.exact.model import Duals
from runcut.problems.duties.construct.hubs import all_but_few, minor_reliefs
from runcut.problems.duties.construct.matching import matched
from runcut.problems.duties.construct.workload import Workload
from runcut.problems.duties.pricing.agreement.duty import Duty, duty_of
from runcut.problems.duties.pricing.agreement.model import Crewing
from runcut.problems.duties.pricing.cover import Schedule
from runcut.run.budget import Budget

_SHARE = 0.5  # Of the duties that a pass could take.
_GENEROSITY = 1.3  # At higher prices than an LP's, long duties earn the most.


def greedy_with_cars(workload: Workload, kept: Sequence[Duty], budget: Budget) -> Schedule:
    """Adds the duties that earn the most at fixed prices, less the fares of their car travel, then matches cars.

    It finishes even if the budget has run out, as there is no plan without it, but then in fewer passes.
    """
    chosen = list(kept)
    for coarse in (True, False):
        while new := _pass(workload, chosen, coarse):
            chosen += new if budget.expired else new[: math.ceil(_SHARE * len(new))]
    return matched(workload, chosen, budget)


def _pass(workload: Workload, chosen: Sequence[Duty], coarse: bool) -> list[Duty]:
    """Duties for uncovered work that share no task and exceed no limit on numbers, the best first."""
    covered = {task for duty in chosen for task in duty.tasks}
    tasks = [task for task in workload.blocks if task not in covered]
    if not tasks:
        return []
    # A driver who comes on a bus brings no car for the one who goes, so rides are for what cars cannot do.
    legs = [
        leg
        for leg in workload.plain_legs(tasks)
        if not (coarse and workload.car_depots and leg.kind == "ride")
    ]
    crewing = Crewing(workload.agreement, workload.blocks, tasks, legs, fare=workload.fare)
    model, limited = crewing.model, [quota for quota in workload.quotas if quota.key == "max_duties"]
    room = {quota: sum(workload.share(quota, duty) for duty in chosen) - quota.least for quota in limited}
    if coarse:
        minor = minor_reliefs(workload.agreement, crewing.network, workload.hubs, on_arrival=True)
        model.pricer.restrict([all_but_few(workload.agreement, crewing.network, minor)])
    assert model.guess is not None
    worth = _GENEROSITY * model.guess
    worth[: len(tasks)] += 1e-3 * (model.most_cost + 1)
    for row, quota in crewing.limits.quotas.items():
        if room.get(quota, 1) < 1:
            worth[row] = 1e3 * workload.penalty * len(tasks)  # No duty of a type that is full can pay.
    for effort, cutoff in ((0, 0.0), (0, workload.penalty), (1, workload.penalty)):
        found = crewing.pricer.of_every_contract(Duals(worth), effort, cutoff)
        free, new = set(range(len(tasks))), []
        for column in sorted(found, key=lambda column: column.cost - worth[list(column.rows)].sum()):
            duty = duty_of(column)
            if free.issuperset(column.rows) and all(room[q] + workload.share(q, duty) >= 0 for q in room):
                free.difference_update(column.rows)
                room = {quota: left + workload.share(quota, duty) for quota, left in room.items()}
                new.append(duty)
        if new:
            return new
    return []
