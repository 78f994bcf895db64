"""Turns routes into the plans that the search compares, and calls the kernel that builds and rebuilds them.

A plan's cost is its length, plus a penalty for each waiting student above the fewest that is known to be unavoidable.
The penalty exceeds the length of any plan, so seating one more student is always better than any saving in distance.
"""

from collections.abc import Iterable, Sequence
from random import Random

import numpy as np

from runcut.alns.routing import Routing
from runcut.problems.school.construct.minimal_routes import minimal_routes
from runcut.problems.school.model.network import Network, Stops
from runcut.problems.school.model.search import SchoolRepair
from runcut.problems.school.native._native import SearchData
from runcut.run.budget import Budget

_SECONDS_PER_STEP = 2e-9  # Turns the kernel's count of steps into a budget's units of work.


class Router:
    """Evaluates and rebuilds the plans of one `network`, with the `settings` of the repair. Threads may share it.

    Attributes:
        minimal_routes: By node, as the function of that name gives them.
        stranded: The number of students with no stop in reach that a legal route can have.
        least_waiting: A lower bound on how many of the others any plan leaves without a seat.
    """

    def __init__(self, network: Network, settings: SchoolRepair) -> None:
        self.network, self._settings = network, settings
        self.minimal_routes = minimal_routes(network)
        self._penalty = 1 + float(network.cost.max(axis=1).sum() + network.cost[0].sum())
        self._kernel = SearchData(
            network.cost,
            network.groups,
            network.sizes,
            self.minimal_routes,
            network.capacity,
            network.least_buses,
            network.most_buses,
            network.most_stops,
            network.longest_ride,
        )
        usable = np.array([bool(route) for route in self.minimal_routes])
        riders = int(network.sizes @ (network.groups @ usable))
        self.stranded = len(network.reach) - riders
        # No plan does better than a bus for every stop, or than all its buses full.
        self.least_waiting = max(
            self._kernel.waiting([route[:1] for route in self.minimal_routes if route]),
            riders - network.most_buses * network.capacity,
        )

    def routing(self, routes: Iterable[Sequence[int]], waiting: int | None = None) -> Routing:
        """The plan of these legal `routes`. The students `waiting` are counted by a maximum flow, unless given."""
        ordered = tuple(sorted(map(tuple, routes)))
        if waiting is None:
            waiting = self._kernel.waiting(ordered)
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
        """Closes some stops, opens stops until all are seated, and improves the result by local search.

        Args:
            routes: A legal plan, which may leave students waiting.
            closed: The stops to take off their routes. With none, the plan is completed.
            retries: How many small removals and insertions follow, near the closed stops or else anywhere.
            temperature: In units of distance, for the first of those; it then falls to 0.
            random: It seeds the kernel.
            budget: It ends the call early, and is charged the work.
            descend: Whether local search follows each insertion.
        """
        settings = self._settings
        rebuilt, waiting, steps = self._kernel.rebuild(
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
