"""Makes the solvers' `Network` of a problem: loads become whole numbers, and windows that repeat are written out."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from runcut.instances.matrix import TravelBlock
from runcut.instances.values import straight_lines
from runcut.problems.truck.model.clock import DAY
from runcut.problems.truck.model.fleet import LATEST, Fleet, TruckType, Windows
from runcut.problems.truck.model.given import Given, TruckGroup
from runcut.problems.truck.model.groups import amount, room
from runcut.problems.truck.model.network import Network
from runcut.problems.truck.model.places import HORIZON, Customer, Place, TruckDepot, windows_of

# If all costs are whole in one of these fractions, bounds are rounded up.
_STEPS_IN_A_UNIT = (1, 10, 12, 60, 100, 1000)
_MOST_DECIMALS = 6  # Of a load. Further ones round a demand up and a capacity down.
_MOST_TOTAL_LOAD = 10**17  # After scaling, so that sums fit 64 bits.


def network_of(problem: Given) -> Network:
    """The network, with a `fleet` only if the problem needs one."""
    places, count = problem._places, len(problem.customers)
    time, cost = _matrices(problem)
    windows = tuple(open_times(problem, place) for place in places)
    scales, delivery, pickup, capacities = _loads(problem)
    most = problem.fleet.max_trucks
    network = Network(
        time=time,
        cost=cost,
        opens=np.array([own[0][0] for own in windows], dtype=np.int32),
        closes=np.array([own[-1][1] for own in windows], dtype=np.int32),
        service=_by_node(problem, "service", 0, np.int32),
        demand=np.ascontiguousarray(delivery[:, 0]),
        capacity=max(capacity[0] for capacity in capacities),
        trucks=min(count if most is None else most, count, sum(len(own.names) for own in problem._trucks)),
        hours=problem.hours,
        driver_since=problem._driver_since,
        clock=problem.clock,
        load_scale=scales[0],
        start_date=problem.start_date,
    )
    if not problem._features:
        cost[0, 1:] += problem.fleet.fixed_cost
        network.opens[0] = min(max(problem.depot.opens, network.driver_since) + problem.depot.service, LATEST)
        return replace(network, cost_step=common_step(cost), loading=problem.depot.service)
    fleet = Fleet(
        kinds=_kinds(problem, capacities),
        depots=tuple(problem._depot_nodes.values()),
        delivery=delivery,
        pickup=pickup,
        windows=windows,
        release=_by_node(problem, "release", 0, np.int32),
        loading=np.array([place.service * isinstance(place, TruckDepot) for place in places], dtype=np.int32),
        penalty=_by_node(problem, "penalty", math.inf, np.float64),
    )
    return replace(network, fleet=fleet, cost_step=_fleet_step(cost, fleet))


def travel_of(problem: Given) -> TravelBlock:
    """The distances and the whole seconds between the depots and the customers."""
    ids, (time, distance) = [place.id or "depot" for place in problem._places], _matrices(problem)
    return TravelBlock(ids, ids, distance, np.where(time >= LATEST, np.inf, time) if problem.clock else None)


def open_times(problem: Given, place: Place) -> Windows:
    """A place's windows from time 0, repeated on its `days`, and joined where they overlap."""
    given = windows_of(place)
    if place.days:
        days = problem._repeat_days(place)
        given = [
            (day * DAY + opens, day * DAY + (DAY if closes is None else closes))
            for day in days
            if (problem._weekday + day) % 7 in place.days
            for opens, closes in given
        ]
    joined: list[tuple[int, int]] = []
    for opens, closes in sorted((a, HORIZON if b is None else min(b, HORIZON)) for a, b in given):
        if joined and opens <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], closes)
        elif opens <= closes:
            joined.append((opens, closes))
    return tuple(joined)


def _matrices(problem: Given) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    if problem.distances is None:
        points = np.array([(place.x, place.y) for place in problem._places], dtype=np.float64)
        cost = straight_lines(points, points, problem.degrees)
    else:
        cost = np.array(problem.distances, dtype=np.float64)
    time, durations = np.empty(cost.shape, dtype=np.int32), problem.durations
    for node, row in enumerate(cost):  # Whole matrices would take seconds to allocate.
        seconds = row * (3600 / problem.speed) if durations is None else np.asarray(durations)[node]
        time[node] = np.minimum(np.ceil(seconds - 1e-6), LATEST)
    return time, cost


def _by_node(problem: Given, key: str, blank: float, kind: Any) -> Any:
    """A field of the customers, with `blank` at the depots and where it is None."""
    values = (getattr(place, key) if isinstance(place, Customer) else None for place in problem._places)
    return np.array([blank if value is None else value for value in values], dtype=kind)


def _loads(
    problem: Given,
) -> tuple[list[int], NDArray[np.int64], NDArray[np.int64], list[tuple[int, ...]]]:
    """The scale of each dimension, the nodes' deliveries and pickups, and the capacities of each group of trucks."""
    names, scales, capacities = problem._dimensions, [], []
    loads = np.zeros((2, len(problem._places), len(names)), dtype=np.int64)
    for at, name in enumerate(names):
        amounts = np.array(
            [[amount(getattr(own, key), name) for own in problem.customers] for key in ("demand", "pickup")],
            dtype=np.float64,
        )
        rooms = [room(group.keys.capacity, name) for group in problem._trucks]
        scale = _scale(np.append(amounts, [own for own in rooms if own < math.inf]))
        loads[:, 1 : len(problem.customers) + 1, at] = _rounded(amounts * scale, np.ceil)
        unlimited = max(1, int(loads[:, :, at].sum()))
        capacities.append(
            [unlimited if own == math.inf else int(_rounded(own * scale, np.floor)) for own in rooms]
        )
        scales.append(scale)
    return scales, loads[0], loads[1], list(zip(*capacities, strict=True))


def _is_whole(values: Any) -> Any:
    return np.isclose(np.rint(values), values, rtol=1e-14, atol=0)


def _rounded(values: Any, rounding: Any) -> Any:
    return np.where(_is_whole(values), np.rint(values), rounding(values))


def _scale(amounts: NDArray[np.float64]) -> int:
    """The least power of ten that makes all amounts whole, as far as their size allows."""
    scale = 1
    while scale < 10**_MOST_DECIMALS and amounts.sum() * scale * 10 < _MOST_TOTAL_LOAD:
        if _is_whole(amounts * scale).all():
            break
        scale *= 10
    return scale


def _kinds(problem: Given, capacities: list[tuple[int, ...]]) -> tuple[TruckType, ...]:
    """Groups that are alike to the solvers become one kind, whose trucks need not be told apart."""
    needs = [set(place.skills) if isinstance(place, Customer) else set() for place in problem._places]
    serves = {
        skills: np.array([need.issubset(skills) for need in needs])
        for skills in {group.keys.skills for group in problem._trucks}
    }
    kinds: dict[tuple[Any, ...], TruckType] = {}
    for group, capacity in zip(problem._trucks, capacities, strict=True):
        if group.names:
            kind = _kind(problem, group, capacity, serves[group.keys.skills])
            key = tuple({**vars(kind), "names": None, "serves": kind.serves.tobytes()}.values())
            kinds[key] = replace(kind, names=kinds[key].names + kind.names) if key in kinds else kind
    return tuple(kinds.values())


def _kind(
    problem: Given, group: TruckGroup, capacity: tuple[int, ...], serves: NDArray[np.bool_]
) -> TruckType:
    keys, count = group.keys, len(problem.customers)
    return TruckType(
        names=group.names,
        depot=group.depot,
        end_depot=group.end_depot,
        capacity=capacity,
        fixed_cost=keys.fixed_cost,
        distance_cost=keys.cost_per_km,
        time_cost=keys.cost_per_hour / (60 * problem.minute),
        night_cost=keys.cost_per_night if group.hours.in_force else 0.0,
        max_duration=int(min((keys.max_route_minutes or math.inf) * problem.minute + 1e-6, LATEST)),
        max_distance=keys.max_km or math.inf,
        max_routes=min(keys.max_routes or count, count),
        opens=max(group.opens, group.driver_since),
        closes=HORIZON if group.closes is None else group.closes,
        hours=group.hours,
        driver_since=group.driver_since,
        serves=serves,
    )


def common_step(rows: Iterable[NDArray[np.float64]]) -> float:
    """A number of which every cost is a multiple, or 0 if none is found."""
    rows = list(rows)
    return next(
        (1 / steps for steps in _STEPS_IN_A_UNIT if all(_is_whole(row * steps).all() for row in rows)), 0.0
    )


def _fleet_step(distances: NDArray[np.float64], fleet: Fleet) -> float:
    """A number of which every plan's cost is a multiple, or 0 if none is found."""
    if any(kind.time_cost for kind in fleet.kinds) or not (step := common_step(distances)):
        return 0.0
    costs = [(kind.distance_cost * step, kind.fixed_cost, kind.night_cost) for kind in fleet.kinds]
    return common_step([np.array(costs).ravel(), fleet.penalty[np.isfinite(fleet.penalty)]])
