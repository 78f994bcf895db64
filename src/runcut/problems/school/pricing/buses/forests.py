"""Cuts on the flow of buses from spanning trees, which suit routes of many stops. See native/bounds/forest.hpp."""

import math

import numpy as np

from runcut.problems.school.native._native import ascend_forest
from runcut.problems.school.pricing.buses.flow import BusFlow, Worth
from runcut.run.budget import Budget

_ROUNDS = 60  # Of one ascent. It goes on from the last one's penalties, so later cuts are tighter.
_WORK_PER_EDGE = 1e-9


class Forests:
    """Separates cuts for the `flow`, and keeps each service's penalties between calls."""

    def __init__(self, flow: BusFlow) -> None:
        self._flow = flow
        self._penalties = [np.zeros(len(need.dwells)) for need in flow.needs]

    def cuts(self, budget: Budget) -> list[Worth]:
        """A cut for each service, as tight as can be found at the flow's solution rounded down to whole routes."""
        cuts = []
        for service, (need, span) in enumerate(zip(self._flow.needs, self._flow.spans, strict=True)):
            routes = self._flow.routes[span]
            used = np.flatnonzero(routes > 1e-6)
            if budget.expired or not len(used):
                continue
            whole = routes[used] * max(1, math.floor(routes.sum() + 1e-6)) / routes.sum()
            edges, start = np.minimum(need.seconds, need.seconds.T), self._penalties[service]
            found, tree = ascend_forest(
                edges, need.rooms[used], whole, start, _ROUNDS, budget.remaining, budget.flag
            )
            budget.spend(1e-4 + _WORK_PER_EDGE * _ROUNDS * edges.size)
            self._penalties[service] = penalties = np.array(found)
            if (seconds := tree + float(need.dwells.sum())) > 1:
                cuts.append(Worth.of(service, (need.rooms - penalties).max(axis=1) + penalties[0], seconds))
        return cuts
