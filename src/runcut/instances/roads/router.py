"""What runcut asks of a routing engine, and how a large question is cut into requests that the engine accepts.

Tables hold whole decimetres and tenths of a second, which is the engines' own precision.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runcut.instances.errors import InputError
from runcut.instances.geo import great_circle_km
from runcut.instances.replies import REPLY_FAULTS, table_reply
from runcut.instances.roads.keys import Vehicle

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Point = tuple[float, float]

NO_WAY = -1
# Between two points on one stretch of road, OSRM's rounding can give a metre or a second below zero.
_MOST_BELOW_ZERO = 50
_LARGEST = 2e8  # Metres or seconds whose tenths still fit 32 bits.


class Profile(NamedTuple):
    """A vehicle, and the size that keeps it from low bridges and weak roads."""

    vehicle: Vehicle
    height_m: float = 0
    length_m: float = 0
    weight_t: float = 0
    width_m: float = 0


# A 12 m city bus, a three-axle rigid truck, and OSRM's own car.
PROFILES: dict[Vehicle, Profile] = {
    "bus": Profile("bus", 3.2, 12, 18, 2.55),
    "truck": Profile("truck", 3.8, 10, 26, 2.55),
    "car": Profile("car", 2, 4.8, 2, 1.9),
    "walk": Profile("walk"),
}


class RoadTable(NamedTuple):
    """The quickest way from each origin (row) to each destination (column), or `NO_WAY`.

    Each way runs between the points of road nearest to its ends. The gaps say how far off those are.
    """

    decimetres: NDArray[np.int32]
    deciseconds: NDArray[np.int32]
    origin_gaps_m: Floats
    destination_gaps_m: Floats


class TooLargeError(InputError):
    """The engine takes no request of this size."""


class NoWayError(InputError):
    """The engine refuses a whole request, as it cannot place or join some of its points."""


class Router(ABC):
    """One engine's roads for one profile.

    Attributes:
        name: What messages call it.
        side: The most origins, and the most destinations, to put in one request. It shrinks if that is refused.
    """

    name: str
    side: int

    @abstractmethod
    def table(self, origins: Floats, destinations: Floats) -> RoadTable:
        """Makes one request."""

    @abstractmethod
    def route(self, points: Sequence[Point]) -> list[Floats]:
        """Makes one request, for the line along the roads from each point to the next."""

    def off_the_map(self, points: Floats) -> NDArray[np.bool_]:
        """After a `NoWayError`: which of the points are known to have no road near them."""
        return np.zeros(len(points), dtype=bool)

    def read_table(self, reply: object, origins: Floats, destinations: Floats) -> RoadTable:
        """The table in a reply, which must have a time and a distance, or neither, for every pair."""
        try:
            table = table_reply(reply)
            seconds, metres = table.matrices["durations"], table.matrices["distances"] * table.metres_in_unit
            if seconds.shape != (len(origins), len(destinations)):
                raise ValueError
            gaps = [gaps_m(*pair) for pair in ((origins, table.sources), (destinations, table.targets))]
        except REPLY_FAULTS:
            raise InputError(
                f"{self.name}: its reply is incomplete: it should have a time and a distance from each of "
                f"{len(origins)} places to each of {len(destinations)}"
            ) from None
        no_way, both = np.isnan(seconds), np.stack([metres, seconds])
        if (no_way != np.isnan(metres)).any() or ((both < -_MOST_BELOW_ZERO) | (both > _LARGEST)).any():
            raise InputError(f"{self.name}: its reply has times or distances that are missing or impossible")
        tenths = np.where(no_way, NO_WAY, np.rint(10 * np.maximum(both, 0))).astype(np.int32)
        return RoadTable(tenths[0], tenths[1], gaps[0], gaps[1])


def gaps_m(points: Floats, snapped: Floats | None) -> Floats:
    """How far each point is from where the engine has put it; 0 if the engine does not say."""
    if snapped is None:
        return np.zeros(len(points))
    if snapped.shape != points.shape:
        raise ValueError
    return 1000 * great_circle_km(points[:, 1], points[:, 0], snapped[:, 1], snapped[:, 0])


def whole_table(
    router: Router, origins: Floats, destinations: Floats, tell: Callable[[float], None]
) -> RoadTable:
    """The table for any number of points, block by block. `tell` is given the share that is done.

    A block that is refused is halved, so that one bad point costs only its own pairs.
    """
    shape = len(origins), len(destinations)
    ways = np.full((2, *shape), NO_WAY, dtype=np.int32)
    whole = RoadTable(ways[0], ways[1], np.zeros(shape[0]), np.zeros(shape[1]))
    blocks: list[tuple[Ints, Ints]] = [(np.arange(shape[0]), np.arange(shape[1]))]
    while blocks:
        rows, columns = blocks.pop()
        if not (len(rows) and len(columns)):
            continue
        if max(len(rows), len(columns)) > router.side:
            blocks += _cut(rows, columns, router.side)
            continue
        try:
            part = router.table(origins[rows], destinations[columns])
        except TooLargeError:
            if len(rows) == len(columns) == 1:
                raise
            router.side = (max(len(rows), len(columns)) + 1) // 2
            blocks.append((rows, columns))
        except NoWayError:
            lost = router.off_the_map(origins[rows]), router.off_the_map(destinations[columns])
            whole.origin_gaps_m[rows[lost[0]]] = whole.destination_gaps_m[columns[lost[1]]] = np.inf
            if lost[0].any() or lost[1].any():
                blocks.append((rows[~lost[0]], columns[~lost[1]]))
            elif len(rows) + len(columns) > 2:
                blocks += _cut(rows, columns, (max(len(rows), len(columns)) + 1) // 2)
        else:
            ways[:, rows[:, None], columns] = part.decimetres, part.deciseconds
            whole.origin_gaps_m[rows] = part.origin_gaps_m
            whole.destination_gaps_m[columns] = part.destination_gaps_m
        tell(1 - sum(len(rows) * len(columns) for rows, columns in blocks) / ways[0].size)
    return whole


def _cut(rows: Ints, columns: Ints, side: int) -> list[tuple[Ints, Ints]]:
    return [
        (rows[top : top + side], columns[left : left + side])
        for top in range(0, len(rows), side)
        for left in range(0, len(columns), side)
    ]


def whole_route(router: Router, points: Sequence[Point]) -> list[Floats | None]:
    """The line from each point to the next, or None where there is no way. A refused request is halved."""
    try:
        return [*router.route(points)]
    except (TooLargeError, NoWayError):
        if len(points) == 2 or router.off_the_map(np.array(points)).all():
            return [None] * (len(points) - 1)
    middle = len(points) // 2
    return whole_route(router, points[: middle + 1]) + whole_route(router, points[middle:])
