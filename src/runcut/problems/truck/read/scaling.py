"""Turns a benchmark file's own units into a problem's distances and seconds.

Published results differ in how they round, so there are four scalings. `none` keeps distances as they are, and
`round` rounds each to a whole number. `dimacs` rounds each down to a tenth, and counts time in tenths of the file's
unit, which is no real clock. `goel` makes a unit of distance take 12 minutes, stretches the depot's window to 144
hours, and gives each customer an hour of service.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from runcut.instances.errors import InputError
from runcut.instances.values import LARGEST, straight_lines
from runcut.problems.truck.model.problem import HORIZON, Customer, TruckDepot, TruckFleet, TruckProblem
from runcut.problems.truck.read.listing import Listing

Scaling = Literal["none", "round", "dimacs", "goel"]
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
    depot, *sites = listing.sites[: None if customers is None else customers + 1]
    if listing.distances is None:
        points = np.array([site.point for site in (depot, *sites)], dtype=np.float64)
        lengths = straight_lines(points, points)
    else:
        lengths = listing.distances[: len(sites) + 1, : len(sites) + 1]
    if scaling == "goel":
        scale = _goel(lengths, depot.window)
    elif scaling == "dimacs":
        tenths = np.floor(10 * lengths + _NOISE)
        scale = _Scale(tenths / 10, tenths, _times(10), _times(10), clock=False)
    else:
        lengths, unit = np.floor(lengths + 0.5) if scaling == "round" else lengths, _SECONDS[time_unit]
        scale = _Scale(lengths, lengths * (3600 / speed if speed else unit), _times(unit), _times(unit))

    def window(ends: tuple[float, float] | None) -> dict[str, Any]:
        return {"opens": scale.moment(ends[0]), "closes": scale.moment(ends[1])} if ends else {}

    services = [scale.service(site.service) for site in sites]
    loading = scale.service(depot.service) if depot.service else 0
    durations, clock = np.minimum(scale.durations, LARGEST, out=scale.durations), scale.clock
    if depot.window is None and durations.max(axis=1).sum() + sum(services) + loading > HORIZON:
        # No window limits a route, and neither should the horizon, with distances in metres, say.
        durations, services, clock = np.zeros_like(durations), [0] * len(sites), False
        loading = 0
    return TruckProblem(
        [
            Customer(str(number), *site.point, demand=site.demand, service=service, **window(site.window))
            for number, (site, service) in enumerate(zip(sites, services, strict=True), 1)
        ],
        TruckDepot(*depot.point, service=loading, **window(depot.window)),
        distances=scale.distances,
        durations=durations,
        clock=clock,
        fleet=TruckFleet(capacity=listing.capacity, max_trucks=listing.trucks),
    )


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
