"""Drives between the places of a district, worked out block by block so that no table holds all pairs.

A pair takes its distance and time from the user's matrix, or else from the roads, or else from its coordinates, the
detour and the speed. Distances are in the problem's unit, and times are unrounded seconds.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from runcut.instances.errors import InputError
from runcut.instances.geo import great_circle_km
from runcut.instances.matrix import Legs
from runcut.instances.values import straight_lines
from runcut.problems.school.model.district_roads import DistrictRoads

Floats = NDArray[np.float64]
Metric = Literal["straight", "manhattan"]
METRICS: tuple[Metric, ...] = get_args(Metric)


def lines(sources: Floats, targets: Floats, degrees: bool, metric: Metric) -> Floats:
    """The distance from each source to each target, all given as rows of x and y, with no detour."""
    if metric == "straight":
        return straight_lines(sources, targets, degrees)
    across, up, (x, y) = sources[:, :1], sources[:, 1:], targets.T
    if not degrees:
        return np.asarray(np.abs(across - x) + np.abs(up - y))
    middle = (up + y) / 2
    return great_circle_km(up, 0, y, 0) + great_circle_km(middle, across, middle, x)


@dataclass(frozen=True, eq=False)
class GivenDrives:
    """A user's matrix. `rows` has each place's row in it, or -1. NaN marks a pair that is not given."""

    rows: NDArray[np.intp]
    km: Floats | None
    minutes: Floats | None

    def block(
        self, values: Floats | None, origins: NDArray[np.intp], destinations: NDArray[np.intp]
    ) -> Floats:
        """The part of `km` or `minutes` between these places."""
        block = np.full((len(origins), len(destinations)), np.nan)
        if values is not None:
            down, across = self.rows[origins], self.rows[destinations]
            block[np.ix_(down >= 0, across >= 0)] = values[np.ix_(down[down >= 0], across[across >= 0])]
        return block


@dataclass(frozen=True, eq=False)
class Drives:
    """The one source of a district's distances and driving times.

    Attributes:
        names: What messages call each place.
        points: The x and y of each place, or NaN.
        speed: The distance driven in an hour.
    """

    names: Sequence[str]
    points: Floats
    degrees: bool
    metric: Metric
    detour: float
    speed: float
    given: GivenDrives | None = None
    roads: DistrictRoads | None = None

    @property
    def is_metric(self) -> bool:
        """Whether drives are symmetric, keep the triangle inequality, and take time in proportion to distance."""
        # The width of a degree of longitude varies, so a grid on the globe keeps the inequality only nearly.
        return self.given is None and self.roads is None and not (self.degrees and self.metric == "manhattan")

    def between(self, origins: ArrayLike, destinations: ArrayLike) -> tuple[Floats, Floats]:
        """The distances and the seconds from each of some places to each of some others."""
        here, there = np.asarray(origins, dtype=np.intp), np.asarray(destinations, dtype=np.intp)
        km = lines(self.points[here], self.points[there], self.degrees, self.metric)
        km *= self.detour
        known = [self.roads.between(here, there)] if self.roads else []
        if self.given:
            block = self.given.block
            known.append(Legs(block(self.given.km, here, there), 60 * block(self.given.minutes, here, there)))
        if not known:
            return km, km * (3600 / self.speed)
        given_km, given_seconds = np.where(np.isnan(known[-1]), known[0], known[-1])
        km = np.where(np.isnan(given_km), km, given_km)
        km = np.where(np.isnan(km), given_seconds * (self.speed / 3600), km)
        km[here[:, None] == there] = 0
        for row, column in np.argwhere(np.isnan(km))[:1]:
            raise InputError(
                f"there is no distance between {self.names[here[row]]} and {self.names[there[column]]}; "
                "give both coordinates, or put the pair in a travel matrix"
            )
        return km, np.where(np.isnan(given_seconds), km * (3600 / self.speed), given_seconds)
