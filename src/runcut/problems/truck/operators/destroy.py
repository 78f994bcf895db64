"""The removals of the search, which choose customers near a random one.

They only name the customers: the repair takes them out, and works around the first of them.
"""

from collections.abc import Sequence

import numpy as np

from runcut.alns.picking import pick_ranked
from runcut.alns.routes import Removed, by_detour
from runcut.alns.routing import Routing
from runcut.alns.search import Attempt
from runcut.problems.truck.construct.router import Router
from runcut.problems.truck.model.network import Stops
from runcut.problems.truck.model.search import TruckDestroy
from runcut.problems.truck.model.tours import routes_of
from runcut.problems.truck.operators.claims import Claims


class Removal:
    """Each public method is a removal, under the name that configs use."""

    def __init__(self, router: Router, settings: TruckDestroy, claims: Claims) -> None:
        self._claims = claims
        self._router, self._network, self._settings = router, router.network, settings

    def random_customers(self, routing: Routing, attempt: Attempt) -> Removed:
        """Any of those near a random one."""
        near = self._around_a_customer(attempt)
        return Removed(routing, attempt.random.sample(near, min(self._count(attempt), len(near))))

    def worst_customers(self, routing: Routing, attempt: Attempt) -> Removed:
        """Those that take the longest detours."""
        ranking = by_detour(self._network.cost, self._routes(routing), self._around_a_customer(attempt))
        return self._pick(routing, ranking, attempt)

    def related_customers(self, routing: Routing, attempt: Attempt) -> Removed:
        """Those most like a random one in place, window and demand, weighted as by Ropke and Pisinger."""
        network, near = self._network, np.array(self._around_a_customer(attempt))
        unlike = 9 * np.linspace(0, 1, len(near))
        for weight, values in ((1.5, network.opens), (1.5, network.closes), (2, network.demand)):
            apart = np.abs(values[near] - values[near[0]])
            unlike += weight * apart / max(apart.max(), 1)
        return self._pick(routing, near[np.argsort(unlike, kind="stable")].tolist(), attempt)

    def strings(self, routing: Routing, attempt: Attempt) -> Removed:
        """A run of consecutive customers from each of the routes that pass nearest to a random one."""
        near, count, random = self._around_a_customer(attempt), self._count(attempt), attempt.random
        route_of = {customer: route for route in self._routes(routing) for customer in route}
        customers: list[int] = []
        cut = set()
        for customer in near:
            if len(customers) >= count:
                break
            if (route := route_of.get(customer)) and route not in cut:
                cut.add(route)
                length = random.randint(
                    1, min(len(route), self._settings.longest_string, count - len(customers))
                )
                first = max(0, min(route.index(customer) - random.randrange(length), len(route) - length))
                customers += route[first : first + length]
        return Removed(routing, customers or near[:1])

    def _routes(self, routing: Routing) -> Sequence[Stops]:
        if not self._network.fleet:
            return routing.routes
        return [route for tour in routing.routes for route in routes_of(tour)]

    def _around_a_customer(self, attempt: Attempt) -> list[int]:
        return self._router.near(self._claims.free_customer(self._router.customers, attempt.random))

    def _pick(self, routing: Routing, ranking: list[int], attempt: Attempt) -> Removed:
        return Removed(
            routing, pick_ranked(ranking, self._count(attempt), self._settings.greed, attempt.random)
        )

    def _count(self, attempt: Attempt) -> int:
        return attempt.random.randint(self._settings.min_customers, self._settings.max_customers)
