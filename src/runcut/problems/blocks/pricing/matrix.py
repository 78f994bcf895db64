"""Builds the network of an `mdvsp` or `wen` file. Each depot is a fleet, and a trip's number is its node in the
file.

There is no time line, as these buses do not go back to the depot during the day.
"""

import math
from collections.abc import Mapping

import numpy as np

from runcut.exact.model import Floats
from runcut.problems.blocks.model.network import NetworkProblem
from runcut.problems.blocks.pricing.links import Ints
from runcut.problems.blocks.pricing.network import (
    DIRECT,
    NO_TRIP,
    Arcs,
    Network,
    arcs,
    concatenated,
    forward_order,
)
from runcut.problems.blocks.pricing.quotas import Quotas
from runcut.problems.blocks.pricing.stations import Stations
from runcut.run.budget import Budget

# An estimate of the seconds until first blocks, for each pair of trips, depot and station.
_SECONDS_PER_ENTRY = 2.5e-7
_QUICK_SECONDS = 0.6  # A network that is estimated to take no longer is built whole, whatever the time limit.
_BUILD_SHARE = 0.4  # A slower one is thinned to fit this share of the time that is left.
_FEWEST_LINKS = 15  # Each trip keeps at least so many links.


class Matrix:
    """Works out the arcs once, for networks on any of the trips.

    If the budget is too short for all of them, each trip keeps its cheapest links and the one that it is `given`.
    """

    def __init__(
        self, problem: NetworkProblem, budget: Budget, given: Mapping[int, int] | None = None
    ) -> None:
        self.problem = problem
        self.stations = Stations(problem, problem.electric) if problem.electric else None
        depots, trips = np.arange(problem.depots), np.arange(problem.first_trip, len(problem.arcs))
        self.quotas = Quotas.of(len(depots), (((depots == d).tolist(), problem.limits[d]) for d in depots))
        if bus := problem.electric:
            trips = trips[np.lexsort((bus.end[trips], bus.start[trips]))]
            may_follow = bus.end[trips, None] <= bus.start[trips]
        else:
            # With no clock, a trip is early if more can follow it than precede it.
            linked = np.isfinite(problem.arcs[np.ix_(trips, trips)])
            trips = trips[np.argsort(linked.sum(axis=0) - linked.sum(axis=1), kind="stable")]
            may_follow = np.isfinite(problem.arcs[np.ix_(trips, trips)])
        order, backward = forward_order(may_follow)
        self.trips, self._whole = trips[order], not backward.any()
        seconds = _SECONDS_PER_ENTRY * len(trips) ** 2 * problem.depots * (problem.stations + 1)
        share, parts = (
            min(1.0, _BUILD_SHARE * budget.remaining / seconds if seconds > _QUICK_SECONDS else 1),
            [],
        )
        for row, trip in enumerate(self.trips.tolist()):
            heads = self._followers(trip, self.trips[row + 1 :])
            most = math.ceil(share * len(heads)) if seconds <= _QUICK_SECONDS or not budget.expired else 0
            if (most := max(most, _FEWEST_LINKS)) < len(heads):
                costs = np.where(heads == (given or {}).get(trip), -np.inf, self._detours(trip, heads))
                heads, self._whole = heads[np.argsort(costs, kind="stable")[:most]], False
            parts.append(self._ways(np.array([trip]), heads))
        self._between = concatenated(parts)
        self._ends = [
            (self._ways(depot, self.trips), self._ways(self.trips, depot)) for depot in depots[:, None]
        ]

    def network(self, trips: Ints) -> Network:
        """The network of some trips, given as nodes of the file."""
        trips = self.trips[np.isin(self.trips, trips)]
        node = np.full(len(self.problem.arcs), NO_TRIP, dtype=np.int32)
        node[trips] = 1 + np.arange(len(trips))

        def among(given: Arcs, depot: int) -> Arcs:
            node[: self.problem.depots] = depot
            given = given._replace(tail=node[given.tail], head=node[given.head])
            return given.only(np.flatnonzero((given.tail != NO_TRIP) & (given.head != NO_TRIP)))

        rows, between = np.r_[NO_TRIP, np.arange(len(trips)), NO_TRIP], among(self._between, NO_TRIP)
        fleets = [
            (rows, concatenated([among(out, 0), between, among(home, len(trips) + 1)]))
            for out, home in self._ends
        ]
        return Network.of(trips, fleets, self._whole)

    def _followers(self, trip: int, later: Ints) -> Ints:
        bus = self.problem.electric
        costs = self.problem.arcs[trip, later]
        return np.compress(bus.start[later] >= bus.end[trip] if bus else np.isfinite(costs), later)

    def _detours(self, trip: int, heads: Ints) -> Floats:
        """The cost of each link, or infinity if a bus would be late."""
        bus, costs = self.problem.electric, self.problem.arcs[trip, heads]
        return np.where(bus.end[trip] + costs <= bus.start[heads], costs, np.inf) if bus else costs

    def _ways(self, tails: Ints, heads: Ints) -> Arcs:
        """The arcs from `tails` to `heads`, one of which is a single node. Those from a depot carry the fixed cost."""
        tails, heads = np.broadcast_arrays(tails, heads)
        if self.stations:
            made = self.stations.ways(tails, heads)
        else:
            made = arcs(tails, heads, DIRECT, self.problem.arcs[tails, heads])
        return made._replace(cost=made.cost + self.problem.fixed_cost * (made.tail < self.problem.depots))
