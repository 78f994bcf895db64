"""Relaxes one kind of truck to a plain network, and tests its routes against the rules that this leaves out.

Every legal route of the kind is a route of the plain network, and costs no less than it does there. Nodes 1 to n are
the fleet's customers. Node 0 is the kind's depot on the way out, and its end depot on the way back.
"""

import math

import numpy as np

from runcut.exact.model import Flags
from runcut.problems.truck.model.fleet import LATEST, OPEN, Fleet, TruckType
from runcut.problems.truck.model.network import Network, Stops
from runcut.problems.truck.scheduler import fleet_scheduler_of

_QUICK_STATES = 4  # A scheduler that keeps so few driver states at a stop finds most legal routes.
_DISTANCE_SLACK = 1e-6  # By which the checker lets a route exceed its longest distance.


def plain_network(network: Network, fleet: Fleet, kind: TruckType) -> tuple[Network, Flags]:
    """The relaxed network of a `kind`, and which of its arcs have a road and customers whom the kind can serve.

    It has one window that spans each node's, no loading, and the load of one dimension. Time costs count only for
    work, and nights for nothing. A truck's fixed cost is shared among the most routes that it may run.
    """
    customers = np.arange(1, network.customers + 1)
    nodes = np.r_[kind.depot, customers]
    arcs = np.ix_(nodes, np.r_[kind.depot if kind.end_depot == OPEN else kind.end_depot, customers])
    time, distance = network.time[arcs], network.cost[arcs]
    if kind.end_depot == OPEN:
        time[:, 0] = distance[:, 0] = 0
    time[0, 0] = distance[0, 0] = 0
    has_road = time < LATEST
    time[~has_road] = time[has_road].max()  # These arcs are closed, and must not stretch the horizon.

    service = network.service[nodes]
    cost = kind.distance_cost * distance + kind.time_cost * (time + service)
    cost[0] += kind.fixed_cost / kind.max_routes + kind.time_cost * fleet.loading[kind.depot]
    np.fill_diagonal(cost, 0)

    opens, closes = np.maximum(network.opens, fleet.release)[nodes], network.closes[nodes]
    opens[0] = max(opens[0], kind.opens)
    closes[0] = kind.closes if kind.end_depot == OPEN else min(kind.closes, network.closes[kind.end_depot])
    serves = kind.serves[nodes] & (opens <= closes)

    # Deliveries and pickups must each fit in every dimension. The one that fills the most trucks is kept.
    loads, capacities = np.hstack([fleet.delivery, fleet.pickup])[nodes], 2 * kind.capacity
    serves &= np.all(loads <= capacities, axis=1)
    loads[~serves] = 0
    fullest = int(np.argmax(loads.sum(axis=0) / np.maximum(capacities, 1)))
    plain = Network(
        time,
        cost,
        opens,
        np.maximum(opens, closes),
        service,
        demand=np.ascontiguousarray(loads[:, fullest]),
        capacity=capacities[fullest],
        trucks=min(network.customers, kind.count * kind.max_routes),
        hours=kind.hours,
        driver_since=kind.driver_since,
        clock=network.clock,
    )
    return plain, has_road & serves & serves[:, None]


def prices_true_costs(fleet: Fleet) -> bool:
    """Whether the cheapest plan of legal routes at their relaxed costs is a plan of the fleet, at that cost."""
    return not any(kind.time_cost or kind.night_cost or kind.max_routes > 1 for kind in fleet.kinds)


class RouteTest:
    """Proves routes illegal. It passes every legal route, and also those about which the scheduler is unsure."""

    def __init__(self, network: Network, fleet: Fleet) -> None:
        self._distances, self._fleet = network.cost, fleet
        self._times = fleet_scheduler_of(network, loose=True)

    def is_illegal(self, number: int, route: Stops) -> bool:
        """Whether no truck of the kind with this `number` can run the `route`. Skills are not looked at."""
        fleet, times, kind = self._fleet, self._times, self._fleet.kinds[number]
        delivery, pickup = fleet.delivery[list(route)], fleet.pickup[list(route)]
        loads = np.cumsum(np.vstack([delivery.sum(axis=0), pickup - delivery]), axis=0)
        if np.any(loads > kind.capacity):
            return True
        if fleet.distance(self._distances, kind, route) > kind.max_distance + _DISTANCE_SLACK:
            return True
        if kind.hours.in_force and kind.max_routes > 1:  # The scheduler is proven only for a first route.
            return times.least_time_cost(number, route) == math.inf
        return all(times.time_cost(number, route, states) == math.inf for states in (_QUICK_STATES, 0))
