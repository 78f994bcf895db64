"""The places at which most reliefs of a good plan are."""

from collections.abc import Mapping

import numpy as np

from runcut.exact.crew.agreement import Agreement
from runcut.exact.model import Flags
from runcut.kernels._native import FAR

_BUSY = 3  # Times the calls of the median place.
_LONGEST_PIECE = 0.7  # Of the longest stretch of driving.


def hubs(agreement: Agreement, blocks: Mapping[int, int]) -> Flags:
    """Of the places that allow reliefs: depots, busy places, and enough others to cut every block into pieces."""
    yard = agreement.yard
    allowed, depots = yard.links.places.allows_relief, len(yard.problem.depots)
    tasks = [yard.tasks[task] for task in blocks]
    calls = np.bincount([task.origin for task in tasks if task.is_trip], minlength=len(allowed))
    chosen = calls >= _BUSY * np.median(calls[calls > 0] if tasks else 0)
    chosen[:depots] = True
    if agreement.on_foot:
        chosen |= (agreement.travel[:depots] < FAR).any(axis=0)
    chosen &= allowed
    since = 0
    for task in tasks:
        if task.end - since > _LONGEST_PIECE * yard.rules.longest_drive:
            chosen[task.origin] = allowed[task.origin]
        if chosen[task.origin]:
            since = task.start
    return np.asarray(chosen)
