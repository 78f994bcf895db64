"""Cuts some routes and their students out of a plan, as a small problem for the exact repairs.

Any plan of the part that seats all its students, together with the routes that stay, seats at least as many
students as the whole plan did.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from runcut.alns.routes import RoutePart
from runcut.exact.model import Column
from runcut.problems.school.model.network import Network, Stops
from runcut.problems.school.native._native import board


class Part(RoutePart):
    """The `freed` ones of a plan's `routes`. The others stay, with as many students as they can carry.

    Its stops are those of the freed routes, and the closed stops nearest to them, up to `most_stops` in all.

    Attributes:
        network: The part as a problem of its own, in which the stops are numbered anew.
    """

    def __init__(
        self, whole: Network, routes: Sequence[Stops], freed: Sequence[Stops], most_stops: int
    ) -> None:
        own = [stop for route in freed for stop in route]
        closed = np.setdiff1d(np.arange(1, whole.stops + 1), [stop for route in routes for stop in route])
        away = (whole.cost[own] + whole.cost[:, own].T).min(axis=0)[closed]
        nearest = closed[np.argsort(away, kind="stable")][: max(0, most_stops - len(own))]
        super().__init__(
            whole.cost, [*own, *nearest.tolist()], [route for route in routes if route not in freed]
        )

        # A transportation problem decides who is left to the part. The kept buses are free and the freed ones have a
        # price, which is lower for students with more of the part's stops in reach.
        within = whole.groups[:, self.nodes]
        price_of_leaving = 1 + 1 / (1 + within.sum(axis=1))
        groups = np.repeat(np.arange(len(whole.sizes)), whole.sizes)
        served = np.column_stack([whole.groups[:, route].any(axis=1) for route in (*freed, *self.kept)])
        students, options = np.nonzero(served[groups])
        starts = np.searchsorted(students, np.arange(len(groups) + 1))
        prices = np.where(options < len(freed), price_of_leaving[groups[students]], 0)
        buses = np.array(board(starts, options.astype(np.int32), prices, whole.capacity))
        riders = groups[(buses >= 0) & (buses < len(freed))].tolist()
        reach = {group: tuple(np.flatnonzero(within[group]).tolist()) for group in set(riders)}
        count = len(self.nodes) - 1
        self.network = Network(
            cost=self._cost,
            reach=tuple(reach[group] for group in riders),
            capacity=whole.capacity,
            least_buses=max(0, whole.least_buses - len(self.kept)),
            most_buses=min(count, whole.most_buses - len(self.kept)),
            most_stops=min(count, whole.most_stops),
            longest_ride=whole.longest_ride,
        )

    def columns(self, routes: Iterable[Stops], most: int) -> list[Column]:
        """Up to `most` columns, from the first `routes` that keep to the part: the shortest for each set of stops."""
        shortest: dict[frozenset[int], Column] = {}
        for route in self.inside(routes):
            if len(shortest) >= most:
                break
            stops, column = frozenset(route), self.column(route)
            shortest[stops] = min(column, shortest.get(stops, column))
        return list(shortest.values())
