"""Keeping duties within the types' shares, `min_percent` and `max_percent`.

Unlike a least number or an average, a share binds an incomplete plan too. There are two ways back to it that need no
LP: to give a duty's work to another type, and to drop the duty.
"""

from collections.abc import Iterator, Sequence

from runcut.problems.duties.construct.cars import unmatched
from runcut.problems.duties.construct.probing import DutyTimer
from runcut.problems.duties.construct.workload import Workload
from runcut.problems.duties.pricing.agreement.duty import Duty
from runcut.problems.duties.pricing.agreement.quotas import Quota
from runcut.run.budget import Budget


def unmet_shares(workload: Workload, duties: Sequence[Duty]) -> list[Quota]:
    """The shares that these duties miss."""
    return [quota for quota in workload.type_shares if workload.lack(quota, duties)]


def retyped(workload: Workload, kept: Sequence[Duty], free: Sequence[Duty], budget: Budget) -> Iterator[Duty]:
    """The same work and journeys under other types, for the `free` duties that count against an unmet share.

    Once the budget has run out, it goes on only until there is one for each duty that the shares lack.
    """
    duties = [*kept, *free]
    unmet, context = unmet_shares(workload, duties), workload.context
    lacking = sum(workload.lack(quota, duties) + 1 for quota in unmet)
    for duty in free:
        against = [quota for quota in unmet if workload.counts(quota, duty) < 0]
        if not against or duty.tasks in context.locked.duties:
            continue
        if budget.expired and lacking <= 0:
            return
        legs = unmatched(context, duty).legs
        timer = DutyTimer(workload.agreement, workload.blocks, duty.tasks, legs)
        better = (k for k in workload.types if any(quota.of(k, 0) >= 0 for quota in against))
        others = [other for k in better if (other := timer.cheapest(dict.fromkeys(legs, True), k))]
        lacking -= bool(others)
        yield from others


def within_shares(workload: Workload, duties: Sequence[Duty]) -> tuple[list[Duty], dict[Duty, Quota]]:
    """The duties less as many as the shares require, and each dropped duty with the share that it broke.

    Duties with few tasks go first, and locked ones last.
    """
    locked = workload.context.locked.duties
    kept = sorted(duties, key=lambda duty: (duty.tasks in locked, len(duty.tasks)))
    dropped: dict[Duty, Quota] = {}
    while unmet := unmet_shares(workload, kept):
        duty, quota = next((d, q) for d in kept for q in unmet if workload.counts(q, d) < 0)
        kept.remove(duty)
        dropped[duty] = quota
    return kept, dropped
