"""Turns a benchmark file's own units into a problem's distances and seconds.

Published results differ in how they round, so there are five scalings. `none` keeps distances as they are, and
`round` rounds each to a whole number. `dimacs` rounds each down to a tenth, and counts time in tenths of the file's
unit, which is no real clock. `thousandths` is like it, but rounds to the nearest 0.001.
`goel` makes a unit of distance take 12 minutes, stretches the depot's window to 144
hours, and gives each customer an hour of service.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import ValidationError

from runcut.instances.config.section import describe
from runcut.instances.errors import InputError
from runcut.instances.values import LARGEST, straight_lines
from runcut.problems.truck.model.problem import HORIZON, Customer, TruckDepot, TruckFleet, TruckProblem
from runcut.problems.truck.read.listing import Listing

Scaling = Literal["none", "round", "dimacs", "thousandths", "goel"]
TimeUnit = Literal["seconds", "minutes", "hours"]

_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600}
_GOEL_MINUTES = 12  # For each unit of distance.
_GOEL_HORIZON = 8640  # The minutes to which the depot's window is stretched.
_GOEL_SERVICE = 60  # The minutes at each customer.
_NOISE = 1e-9  # Keeps a whole number that floating point has put just too low from being rounded down.


@dataclass(frozen=True, slots=True)
class _Scale:
    """The matrices under one scaling, and how it turns a file's times and service times into the problem's."""

    distances: NDArray[np.float64]
    durations: NDArray[np.float64]
    moment: Callable[[float], int]
    service: Callable[[float], int]
    clock: bool = True
    minute: int = 60  # The problem's units of time in a minute of the fleet's keys.


def scaled_problem(
    listing: Listing,
    customers: int | None = None,
    scaling: Scaling = "none",
    time_unit: TimeUnit = "minutes",
    speed: float | None = None,
) -> TruckProblem:
    """The problem that a file describes.

    Args:
        listing: The file's content.
        customers: How many of its customers to take, from the first; by default all.
        scaling: How distances are rounded and times are counted.
        time_unit: The unit of the file's times, for the scalings `none` and `round`.
        speed: The distance driven in an hour, for those two scalings; by default one unit in each unit of time.
    """
    count = listing.customers if customers is None else min(customers, listing.customers)
    nodes = [*range(count + 1), *range(listing.customers + 1, len(listing.sites))]
    places = [listing.sites[node] for node in nodes]
    depot, sites, depots = places[0], places[1 : count + 1], [places[0], *places[count + 1 :]]
    if listing.distances is None:
        points = np.array([site.point for site in places], dtype=np.float64)
        lengths = straight_lines(points, points)
    else:
        lengths = listing.distances[np.ix_(nodes, nodes)]
    if scaling == "goel":
        scale = _goel(lengths, depot.window)
    elif scaling == "dimacs":
        tenths = np.floor(10 * lengths + _NOISE)
        scale = _Scale(tenths / 10, tenths, _times(10), _times(10), clock=False, minute=10)
    elif scaling == "thousandths":
        steps = np.rint(1000 * lengths)
        scale = _Scale(steps / 1000, steps, _times(1000), _times(1000), clock=False, minute=1000)
    else:
        lengths, unit = np.floor(lengths + 0.5) if scaling == "round" else lengths, _SECONDS[time_unit]
        scale = _Scale(lengths, lengths * (3600 / speed if speed else unit), _times(unit), _times(unit))

    def window(ends: tuple[float, float] | None) -> dict[str, Any]:
        return {"opens": scale.moment(ends[0]), "closes": scale.moment(ends[1])} if ends else {}

    services = [scale.service(site.service) for site in sites]
    loadings = [scale.service(own.service) if own.service else 0 for own in depots]
    durations, clock = np.minimum(scale.durations, LARGEST, out=scale.durations), scale.clock
    fleet = _fleet(listing, scale)
    is_timed = (
        depot.window or any(site.release for site in sites) or any(t.max_route_minutes for t in fleet._filled)
    )
    if not is_timed and durations.max(axis=1).sum() + sum(services) + max(loadings) > HORIZON:
        # No window limits a route, and neither should the horizon, with distances in metres, say.
        durations, services, clock = np.zeros_like(durations), [0] * len(sites), False
        loadings = [0] * len(depots)
    first, *others = (
        TruckDepot(*own.point, id=name, service=loading, **window(own.window))
        for own, name, loading in zip(depots, listing.depot_ids, loadings, strict=True)
    )
    return TruckProblem(
        [
            Customer(
                str(number),
                *site.point,
                demand=site.demand,
                service=service,
                release=scale.moment(site.release),
                skills=site.skills,
                **window(site.window),
            )
            for number, (site, service) in enumerate(zip(sites, services, strict=True), 1)
        ],
        first,
        other_depots=others,
        distances=scale.distances,
        durations=durations,
        clock=clock,
        minute=scale.minute,
        fleet=fleet,
    )


def _fleet(listing: Listing, scale: _Scale) -> TruckFleet:
    """Vehicles that are alike and in a row become one entry, whose trucks go by their numbers in the file."""

    def scaled(keys: Mapping[str, Any]) -> dict[str, Any]:
        longest = keys.get("max_route_minutes")
        return {**keys, "max_route_minutes": scale.moment(longest) / scale.minute} if longest else dict(keys)

    trucks = [{**scaled(keys), "count": len(list(run))} for keys, run in groupby(listing.vehicles)]
    keys = {"capacity": listing.capacity, "max_trucks": listing.trucks, "trucks": trucks}
    try:
        return TruckFleet.model_validate(keys | scaled(listing.shared))
    except ValidationError as error:
        raise InputError(describe(error, "its vehicles")) from None


def _times(factor: int) -> Callable[[float], int]:
    return lambda time: round(time * factor)


def _goel(lengths: NDArray[np.float64], depot: tuple[float, float] | None) -> _Scale:
    if depot is None or depot[1] < _NOISE:
        raise InputError("`scaling: goel` stretches the depot's window to 144 hours, and the depot has none")
    minutes = np.floor(_GOEL_MINUTES * lengths + _NOISE)
    return _Scale(
        minutes / _GOEL_MINUTES,
        60 * minutes,
        lambda time: 60 * math.floor(time * _GOEL_HORIZON / depot[1] + _NOISE),
        lambda _: 60 * _GOEL_SERVICE,
    )
