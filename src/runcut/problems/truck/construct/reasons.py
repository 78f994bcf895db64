"""Why customers go unserved, in the words that a plan's `unserved` entries use.

An obstacle is proven: it holds even on the quickest way through other customers, and under the loose scheduler.
Any other reason only says what the search ran into. Times are seconds.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from runcut.problems.truck.construct.fleet_reasons import shortest_ways
from runcut.problems.truck.model.clock import DAY, date_text
from runcut.problems.truck.model.hours import DriverStart
from runcut.problems.truck.model.network import LATEST, Network, Stops
from runcut.problems.truck.model.problem import HORIZON
from runcut.problems.truck.native._native import TruckNetwork
from runcut.problems.truck.scheduler import scheduler_of


def obstacles(network: Network, scheduler: TruckNetwork) -> dict[int, str]:
    """The customers whom it is proven that no route can serve, each with the cause."""

    def load(units: int) -> str:
        return f"{units / network.load_scale:,.6f}".rstrip("0").rstrip(".")

    found = {
        node: f"too heavy: its demand is {load(demand)}, and a truck's capacity is {load(network.capacity)}"
        for node, demand in enumerate(network.demand.tolist())
        if demand > network.capacity
    }
    nodes = range(1, network.customers + 1)
    if doubtful := [node for node in nodes if node not in found and not scheduler.is_on_time([node])]:
        # A way through other customers may be quicker, and is no easier than its driving alone.
        out, back = shortest_ways(network.time, 0), shortest_ways(network.time.T, 0)
        for node in doubtful:
            times = np.array([[0, out[node]], [back[node], 0]], dtype=np.int32)
            if cause := _too_late(replace(network.part([node], 1), time=times)):
                found[node] = cause
    return found


def lacks_room(network: Network, customers: list[int], trucks: int) -> bool:
    """Whether even the largest so many `trucks` cannot hold the loads of those `customers` who must be served."""
    if not (fleet := network.fleet):
        return not trucks or int(network.demand[customers].sum()) > trucks * network.capacity
    required = [node for node in customers if fleet.penalty[node] == math.inf]
    loads = np.maximum(fleet.delivery[required].sum(axis=0), fleet.pickup[required].sum(axis=0))
    for dimension, load in enumerate(loads.tolist()):
        rooms = [
            kind.capacity[dimension] * kind.max_routes for kind in fleet.kinds for _ in kind.names[:trucks]
        ]
        if load > sum(sorted(rooms, reverse=True)[:trucks]):
            return True
    return bool(required) and not trucks


def unserved_reason(network: Network, scheduler: TruckNetwork, routes: Sequence[Stops], node: int) -> str:
    """Why `node`, which has no obstacle, is on none of `routes`."""
    if not scheduler.is_on_time([node]):
        return (
            "no legal route was found: a truck that serves it alone is late, and no way past others turned up"
        )
    if len(routes) < network.trucks:
        return "the run ended before it was given a route"
    if not routes:
        return "fleet limit: max_trucks is 0"
    room = network.capacity - min(int(network.demand[list(route)].sum()) for route in routes)
    lack = "room for its demand" if network.demand[node] > room else "the time to serve it"
    return f"fleet limit: max_trucks is {network.trucks}, and no truck was found with {lack}"


def _may_be_served(alone: Network) -> bool:
    """False is a proof that no legal route serves the one customer.

    Over a long horizon, the loose kernel pools or drops the weekly limits. So the way out is also tried by
    itself, with a horizon that ends with the service and without the breaks that could still follow it.
    """
    served = min(int(alone.closes[1]) + int(alone.service[1]), int(alone.closes[0]))
    way_out = replace(
        alone,
        time=np.triu(alone.time),
        closes=np.array([served, alone.closes[1]], np.int32),
        hours=alone.hours.model_copy(update={"work_breaks": ()}),
    )
    return all(scheduler_of(network, loose=True).is_on_time([1]) for network in (alone, way_out))


def _too_late(alone: Network) -> str | None:
    """Why the one customer cannot be served, found by lifting one limit after another; None if it may be."""
    if _may_be_served(alone):
        return None
    if alone.time.max() >= LATEST:
        return f"no road: there is no way {'to it from' if alone.time[0, 1] >= LATEST else 'from it to'} the depot"
    arrival = int(alone.opens[0]) + int(alone.time[0, 1])
    if arrival > alone.closes[1]:
        return f"window: it closes at {_missed(alone, 1, 'no truck can be there', arrival)}"
    back = max(arrival, int(alone.opens[1])) + int(alone.service[1]) + int(alone.time[1, 0])
    if back > alone.closes[0]:
        return f"window: the depot closes at {_missed(alone, 0, 'its truck cannot be back', back)}"
    fresh = alone.hours.model_copy(update={"start": DriverStart(weekday=alone.hours.start.weekday)})
    if alone.hours.start._has_worked and _may_be_served(replace(alone, hours=fresh)):
        return (
            f"hours: the work that the driver has done by {_when(alone, alone.driver_since)} (hours.start) leaves "
            "too few hours for it, and there is no time for the rest that would free more"
        )
    one_way = replace(alone, time=np.triu(alone.time), closes=np.array([LATEST, alone.closes[1]], np.int32))
    if _may_be_served(one_way):
        return (
            "hours: with the breaks and rests that are due, its truck cannot be back before the depot closes "
            f"at {_when(alone, int(alone.closes[0]))}"
        )
    if _may_be_served(replace(one_way, service=np.zeros(2, np.int32))):
        return "hours: its service cannot be done within the limits on work"
    if alone.closes[1] >= HORIZON:
        return "hours: no truck can be loaded and driven there within the limits on work"
    return (
        "hours: with the breaks and rests that are due, no truck can be there before it closes "
        f"at {_when(alone, int(alone.closes[1]))}"
    )


def _missed(alone: Network, node: int, failure: str, soonest: int) -> str:
    """A node's closing time beside the soonest time at which a truck can be there."""
    closes = int(alone.closes[node])
    if not alone.clock:
        return f"time {closes}, and {failure} before {soonest}"
    once = "; a window does not repeat on later days unless it has `days`" if closes <= DAY < soonest else ""
    return f"{_when(alone, closes)}, and {failure} before {_when(alone, soonest)}{once}"


def _when(network: Network, time: int) -> str:
    return date_text(time, network.start_date)
