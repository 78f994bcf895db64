"""Plans as the search holds them, and the kernel that builds and rebuilds them."""

from collections.abc import Iterable, Sequence
from random import Random

import numpy as np

from runcut.alns.routing import Routing
from runcut.problems.school.construct.ways import legal_ways
from runcut.problems.school.model.network import Network, Stops
from runcut.problems.school.model.search import SchoolRepair
from runcut.problems.school.native._native import Catchment
from runcut.run.budget import Budget

_SECONDS_PER_STEP = 2e-9


class Router:
    """Threads may share it."""

    def __init__(self, network: Network, settings: SchoolRepair) -> None:
        self.network, self._settings = network, settings
        self.ways = legal_ways(network)
        self._penalty = 1 + float(network.cost.max(axis=1).sum() + network.cost[0].sum())
        self._catchment = Catchment(
            network.cost,
            network.groups,
            network.sizes,
            self.ways,
            network.capacity,
            network.least_buses,
            network.most_buses,
            network.most_stops,
            network.longest_ride,
        )
        usable = np.array([bool(way) for way in self.ways])
        riders = int(network.sizes @ (network.groups @ usable))
        self.stranded = len(network.reach) - riders  # Students with no usable stop in reach.
        # No plan does better than a bus for every stop, or than all its buses full.
        self.least_waiting = max(
            self._catchment.waiting([way[:1] for way in self.ways if way]),
            riders - network.most_buses * network.capacity,
        )

    def routing(self, routes: Iterable[Sequence[int]], waiting: int | None = None) -> Routing:
        ordered = tuple(sorted(map(tuple, routes)))
        if waiting is None:
            waiting = self._catchment.waiting(ordered)
        length = sum(map(self.network.length, ordered), 0.0)
        return Routing(ordered, waiting, length, length + self._penalty * (waiting - self.least_waiting))

    def rebuild(
        self,
        routes: Sequence[Stops],
        closed: Sequence[int],
        retries: int,
        temperature: float,
        random: Random,
        budget: Budget,
        descend: bool = True,
    ) -> Routing:
        """Closes stops, opens stops until all are seated, and descends; then retries small parts of that."""
        settings = self._settings
        rebuilt, waiting, steps = self._catchment.rebuild(
            routes,
            closed,
            retries,
            settings.retry_stops,
            settings.noise,
            temperature,
            descend,
            random.getrandbits(64),
            budget.remaining,
            budget.flag,
        )
        budget.spend(1e-4 + _SECONDS_PER_STEP * steps)
        return self.routing(rebuilt, waiting)
