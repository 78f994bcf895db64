"""What the pricer, cuts and branches of one tree share: the network, its pricing kernel and its ng-neighbourhoods."""

from dataclasses import replace
from functools import cache

import numpy as np

from runcut.exact.routes.graph import Graph
from runcut.problems.truck.model.exact import TruckExact
from runcut.problems.truck.model.network import LATEST, Network, Stops
from runcut.problems.truck.native._native import MOST_NEIGHBOURS, TruckPricing
from runcut.problems.truck.scheduler import scheduler_of


class PricingGraph(Graph):
    """A network as it is priced: under the loose scheduler's rules or, if `relaxed`, under plain ones.

    Attributes:
        is_on_time: Whether the loose scheduler passes a route, even if `relaxed`.
        is_plain: Whether the priced rules have backward labels.
        open: Whether the windows and the capacity allow each arc.
        neighbours: By node. A priced route may return to a customer, but not while every stop since has had it
            as a neighbour. These lists only grow.
    """

    def __init__(self, network: Network, settings: TruckExact, relaxed: bool = False) -> None:
        super().__init__(network.cost)
        self.network, self.settings = network, settings
        scheduler = scheduler_of(_with_a_clock(network), loose=True)
        self.kernel, self.is_on_time = TruckPricing(scheduler, relaxed), cache(scheduler.is_on_time)
        self.is_plain = relaxed or scheduler.is_plain
        self.open = np.array(self.kernel.open_arcs(), dtype=bool).reshape(self.nodes, -1)
        self.neighbours = self._nearest(settings.labelling.neighbours)

    def _nearest(self, count: int) -> list[list[int]]:
        """Each node's nearest customers, among those from which a route could come to it and go back.

        Those that are no time away are taken even beyond `count`, as a cycle that takes no time would never end.
        """
        trips = np.array(self.kernel.round_trips()).reshape(self.nodes, -1).T
        np.fill_diagonal(trips, -1)
        trips[0] = trips[:, 0] = -1
        apart = np.where(trips > 0, self.cost + self.cost.T, np.where(trips < 0, np.inf, -1))
        sizes = np.clip(count, np.sum(trips == 0, axis=1), np.sum(trips >= 0, axis=1))
        order = np.argsort(apart, axis=1, kind="stable")[:, :MOST_NEIGHBOURS]
        return [row[:size].tolist() for row, size in zip(order, sizes, strict=True)]


def cycles_of(route: Stops) -> list[Stops]:
    """Each stretch from a customer up to its next visit."""
    last: dict[int, int] = {}
    cycles = []
    for position, stop in enumerate(route):
        if stop in last:
            cycles.append(route[last[stop] : position])
        last[stop] = position
    return cycles


def _with_a_clock(network: Network) -> Network:
    """Labels are ordered by time. Where time limits nothing, load takes its place."""
    longest = int(network.time.max(axis=1).sum(dtype=np.int64) + network.service.sum(dtype=np.int64))
    capacity = min(network.capacity, int(network.demand.sum()))
    if (
        network.hours.in_force
        or int(network.opens.max()) + longest > network.closes.min()
        or capacity > LATEST
    ):
        return network
    return replace(
        network,
        time=np.zeros_like(network.time),
        opens=np.zeros_like(network.opens),
        closes=np.full_like(network.closes, capacity),
        service=np.minimum(network.demand, LATEST).astype(np.int32),
    )
