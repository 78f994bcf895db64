"""Pricing pads a duty with standby as far as it can, or not at all. A least average needs something in between."""

import math
from collections.abc import Sequence

from runcut.problems.duties.native._native import FAR
from runcut.problems.duties.pricing.agreement.activities import activities_of
from runcut.problems.duties.pricing.agreement.agreement import Agreement
from runcut.problems.duties.pricing.agreement.duty import Duty
from runcut.problems.duties.pricing.agreement.quotas import Quota


def trimmed(agreement: Agreement, quotas: Sequence[Quota], given: Sequence[Duty]) -> Sequence[Duty]:
    """Without the paid standby that neither a duty's type nor an average calls for."""
    averages = [quota for quota in quotas if quota.per_hour > 0]
    if not averages:
        return given
    duties, types = list(given), [agreement.contracts[duty.contract].type for duty in given]
    for k, (duty, type) in enumerate(zip(given, types, strict=True)):
        own = [quota for quota in averages if quota.type in (None, type)]
        spare = [sum(map(quota.of, types, (other.effective for other in duties))) * 3600 for quota in own]
        paid = duty.effective - agreement.pay.guarantees[type]
        if duty.tasks in agreement.context.locked.duties:
            continue
        if own and (most := math.floor(min(paid, *spare) + 1e-7)) > 0:
            duties[k] = _cut(agreement, duty, most)
    return duties


def _cut(agreement: Agreement, duty: Duty, most: int) -> Duty:
    limits = agreement.contracts[duty.contract].limits
    active = [act for act in activities_of(agreement, duty) if act.mark != "standby"]
    most = min(most, duty.end - duty.start - limits["min_duration"])
    end = max(active[-1].end, limits.get("earliest_end", -FAR), duty.end - most)
    start = min(active[0].start, limits.get("latest_start", FAR), duty.start + most - (duty.end - end))
    return agreement.retimed(duty, start, end)
