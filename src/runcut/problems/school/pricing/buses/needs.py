"""What the routes of each service must do in any plan, and how much time they have for it.

A morning route's *anchor* is the service of the route that its bus ran before, or none if it is the bus's first. An
afternoon is read as a morning in reversed time. The rules are only ever relaxed: every bus is as large as the largest,
an anchor's route ends at its earliest, travel takes the shortest way through other stops, and of the students only
some are kept, no two of whom share a stop. The stops that such a student can use are one *area*.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from runcut.exact.model import Floats
from runcut.problems.school.model.catchment import Catchment
from runcut.problems.school.model.district import District, Service

# Added to every limit, so that the bounds also hold for plans that `check` only just passes.
SLACK_SECONDS = 1e-3


@dataclass(frozen=True, eq=False)
class Need:
    """One service. Node 0 is its school, and the other nodes are areas.

    Attributes:
        seconds: From each node to each next one of a route.
        dwells: The least time of a call at each node.
        loads: The least number of students who board there.
        capacity: The most students on a bus.
        least_routes: What the seats and the limit on stops call for.
        anchors: Those that a route can have, as positions in the period's services. The first is -1, for none.
        rooms: By anchor and outer node, the most seconds that a route can take with its calls, or minus infinity.
        gaps: By anchor, the least time from its arrival at its school to the arrival at this one.
        window: The earliest and the latest arrival.
    """

    seconds: Floats
    dwells: Floats
    loads: NDArray[np.int32]
    capacity: int
    least_routes: int
    anchors: NDArray[np.intp]
    rooms: Floats
    gaps: Floats
    window: tuple[float, float]


def need_of(district: District, service: Service, period: Sequence[Service]) -> Need:
    """The need of a `service`, which is one of the `period`: all the mornings, or all the afternoons."""
    catchment, unload = service.catchment, district.unload_seconds
    waits = _window(service)[1] - unload - np.array([_window(other)[0] for other in period]) + SLACK_SECONDS
    anchors = np.flatnonzero(waits >= 0)
    seconds, deadheads = _travel(
        district, service, [period[anchor].catchment.school for anchor in anchors.tolist()]
    )
    gaps = (deadheads + seconds[:, 0] + district.stop_seconds)[:, 1:].min(axis=1)
    can_follow = gaps <= waits[anchors]
    anchors, deadheads, gaps = anchors[can_follow], deadheads[can_follow], gaps[can_follow]

    areas, loads = areas_of(catchment)
    seconds = between_areas(seconds, areas)
    dwells = np.where(loads > 0, district.stop_seconds + district.student_seconds * loads, 0)
    # No route through the areas takes longer than this, which keeps every room finite.
    longest = seconds.max(axis=1).sum() + dwells.sum() + SLACK_SECONDS
    by_ride = np.minimum(district.longest_ride_seconds + dwells + SLACK_SECONDS, longest)
    rooms = np.vstack([by_ride, np.minimum(by_ride, waits[anchors, None] - _by_area(deadheads, areas))])
    # A route ends with some area's leg to the school, and if it has only one area, it starts with it too.
    least = dwells + (seconds[:, 0] if all(len(area) == 1 for area in areas) else seconds[1:, 0].min())
    rooms[rooms < least] = rooms[:, 0] = -math.inf
    return Need(
        seconds,
        dwells,
        loads,
        max(bus.seats + bus.wheelchairs for bus in district.buses),
        _least_routes(district, catchment, len(areas) - 1),
        np.r_[-1, anchors],
        rooms,
        np.r_[0, gaps + unload],
        _window(service),
    )


def areas_of(catchment: Catchment) -> tuple[list[Sequence[int]], NDArray[np.int32]]:
    """Sets of stops with none in common, the school's first, and how many students are sure to share a bus at each."""
    reaches = Counter(catchment.reach)
    areas: list[Sequence[int]] = [(0,)]
    loads, taken = [0], set[int]()
    for reach in sorted(reaches, key=len):
        if taken.isdisjoint(reach):
            taken.update(reach)
            areas.append(reach)
            loads.append(reaches[reach] if len(reach) == 1 else 1)
    return areas, np.array(loads, dtype=np.int32)


def between_areas(legs: Floats, areas: Sequence[Sequence[int]]) -> Floats:
    """The least of the `legs` from a stop of each area to a stop of each other."""
    return np.ascontiguousarray(_by_area(_by_area(legs, areas).T, areas).T)


def shortest_ways(district: District, legs: Floats) -> Floats:
    """The `legs`, or the ways through other nodes where those are shorter."""
    if district.is_metric:
        return legs
    return np.asarray(shortest_path(csgraph_from_dense(legs, null_value=math.inf), method="FW"))


def _by_area(table: Floats, areas: Sequence[Sequence[int]]) -> Floats:
    starts = np.cumsum([0, *map(len, areas[:-1])])
    return np.minimum.reduceat(table[:, [stop for area in areas for stop in area]], starts, axis=1)


def _window(service: Service) -> tuple[float, float]:
    return (-service.latest, -service.earliest) if service.afternoon else (service.earliest, service.latest)


def _travel(district: District, service: Service, schools: Sequence[int]) -> tuple[Floats, Floats]:
    """The least seconds among the service's nodes, and from each of the `schools` to each node."""
    places = service.catchment.places
    if service.afternoon:
        seconds, deadheads = district.drive(places, places)[1].T, district.drive(places, schools)[1].T
    else:
        seconds, deadheads = district.drive(places, places)[1], district.drive(schools, places)[1]
    if not district.is_metric:
        seconds = shortest_ways(district, seconds)
        for row in deadheads:
            row[:] = (row[1:, None] + seconds[1:]).min(axis=0)
    return seconds, deadheads


def _least_routes(district: District, catchment: Catchment, areas: int) -> int:
    buses = district.buses
    wheelchairs = int(catchment.wheelchair.sum())
    demands = (
        (len(catchment.students) - wheelchairs, max(bus.seats for bus in buses)),
        (wheelchairs, max(bus.wheelchairs for bus in buses)),
        (len(catchment.students), max(bus.seats + bus.wheelchairs for bus in buses)),
        (areas, district.most_stops),
    )
    return max(-(-demand // max(1, room)) for demand, room in demands)
