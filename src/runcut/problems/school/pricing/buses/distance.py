"""Lower bounds on the distance that a district's buses drive, which with the bound on buses give one on its cost.

Each service is relaxed to a problem of one school with no clock, whose bounds then apply. A route is charged its own
length and the shortest deadhead that it could have at its outer stop; no deadhead is at the outer stop of two routes.
"""

from collections.abc import Sequence

import numpy as np

from runcut.exact.model import Floats
from runcut.problems.school.model.district import District, Service
from runcut.problems.school.model.network import Network
from runcut.problems.school.native._native import ascend_forest
from runcut.problems.school.pricing.buses.needs import SLACK_SECONDS, areas_of, between_areas, shortest_ways
from runcut.run.budget import Budget

_ROUNDING = 1 + 1e-6  # More than `check` allows on a ride.


def least_fixed_cost(district: District, buses: int) -> float:
    """That of the cheapest so many `buses`, or of all that there are."""
    total = 0.0
    for bus in sorted(district.buses, key=lambda bus: bus.fixed_cost):
        taken = buses if bus.count is None else min(buses, bus.count)
        total, buses = total + taken * bus.fixed_cost, buses - taken
    return total


def runs_alone(district: District) -> bool:
    """Whether there is a single service, and no bus can run two of its routes."""
    if len(district.services) != 1:
        return False
    service = district.services[0]
    out = _drive(district, service, [service.catchment.school])[1:].min()
    return bool(
        service.latest - service.earliest + SLACK_SECONDS
        < district.unload_seconds + district.stop_seconds + out
    )


def relaxed_network(district: District, service: Service, least_routes: int) -> Network:
    """A problem of one school that has every set of at least `least_routes` routes which the `service` can have.

    If the district `runs_alone`, a route's cost includes all the costs of its bus.
    """
    catchment, school = service.catchment, service.catchment.school
    km, seconds = district.drive(catchment.places, catchment.places)
    cost = np.ascontiguousarray(km.T if service.afternoon else km)
    starts = []
    for bus in district.buses:
        home = school if bus.yard is None else bus.yard
        start = _drive(district, service, [home], km=True) * (
            bus.yard is not None or not district.open_routes
        )
        if runs_alone(district):
            start = start + bus.fixed_cost + district.drive([school], [home])[0][0, 0]
        starts.append(start)
    if not runs_alone(district):
        schools = [
            other.catchment.school
            for other in district.services
            if other.afternoon == service.afternoon
            and (other.latest >= service.earliest if service.afternoon else other.earliest <= service.latest)
        ]
        starts.append(_drive(district, service, schools, km=True))
    cost[0] = np.min(starts, axis=0)
    np.fill_diagonal(cost, 0)
    longest_ride = district.longest_ride_km
    if district.is_metric and seconds.any():
        longest_ride = min(longest_ride, district.longest_ride_seconds * km.max() / seconds.max() * _ROUNDING)
    count = len(cost) - 1
    return Network(
        cost=cost,
        reach=catchment.reach,
        capacity=max(bus.seats + bus.wheelchairs for bus in district.buses),
        least_buses=least_routes,
        most_buses=count,
        most_stops=min(district.most_stops, count),
        longest_ride=longest_ride,
    )


def spanning_bound(district: District, service: Service, network: Network, budget: Budget) -> float:
    """The routes of the `service`, whose relaxed `network` this is, join its school to every area."""
    legs = network.cost.copy()
    legs[0] = legs[:, 0]
    between = between_areas(shortest_ways(district, legs), areas_of(service.catchment)[0])
    nodes = len(between)
    edges, no_rooms = np.minimum(between, between.T), np.zeros((0, nodes))
    return ascend_forest(edges, no_rooms, np.zeros(0), np.zeros(nodes), 0, budget.remaining, budget.flag)[1]


def _drive(district: District, service: Service, hubs: Sequence[int], km: bool = False) -> Floats:
    """By node, the least seconds, or distance, of a deadhead between it and one of the `hubs`."""
    places, unit = service.catchment.places, 0 if km else 1
    table = district.drive(places, hubs)[unit].T if service.afternoon else district.drive(hubs, places)[unit]
    return np.asarray(table.min(axis=0))
