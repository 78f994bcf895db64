"""Terminals merged into places, and travel between them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from runcut.instances.errors import InputError
from runcut.instances.geo import centre, great_circle_km
from runcut.instances.rules import Depot, Travel
from runcut.instances.timetable import LATEST, Stop, Timetable


class Places:
    """Places numbered from 0, the depots first.

    `index` maps a depot's name or a terminal's stop id to its place, and `names` gives one such name back.
    `km` holds travel distances, detour included; the three other matrices hold travel times in seconds.
    """

    def __init__(self, timetable: Timetable, depots: Sequence[Depot], travel: Travel) -> None:
        used = {stop for trip in timetable.trips for stop in (trip.origin, trip.destination)}
        for depot in depots:
            if depot.name in used:
                raise InputError(f"depots: {depot.name!r} is also the id of a terminal; rename the depot")
        groups = _merge([stop for stop in timetable.stops if stop.id in used], travel.merge_radius_m)
        self.names = [depot.name for depot in depots] + [group[0].id for group in groups]
        self.index = {depot.name: place for place, depot in enumerate(depots)}
        points = [(depot.lat, depot.lon) for depot in depots]
        for group in groups:
            self.index.update((stop.id, len(points)) for stop in group)
            points.append(centre([stop.lat for stop in group], [stop.lon for stop in group]))
        lat, lon = np.array(points).T
        self.km = great_circle_km(lat[:, None], lon[:, None], lat, lon) * travel.detour
        self.bus_seconds = self._seconds(travel.bus_kmh)
        if self.bus_seconds.max() > LATEST:
            raise InputError(
                f"travel: a deadhead of {self.km.max():,.0f} km would take years; check the depot and bus_kmh"
            )
        self.car_seconds = self._seconds(travel.car_kmh)
        self.walk_seconds = self._seconds(travel.walk_kmh)

    def _seconds(self, kmh: float) -> NDArray[np.int64]:
        return np.ceil(self.km / kmh * 60 - 1e-9).astype(np.int64) * 60


def guess_depot(timetable: Timetable) -> Depot:
    """A depot at the centre of where the trips start and end."""
    stops = {stop.id: stop for stop in timetable.stops}
    ends = [stops[stop] for trip in timetable.trips for stop in (trip.origin, trip.destination)]
    lat, lon = centre([stop.lat for stop in ends], [stop.lon for stop in ends])
    name = "Depot"
    while name in stops:
        name += "_"
    return Depot(name=name, lat=round(lat, 4), lon=round(lon, 4))


def _merge(stops: Sequence[Stop], radius_m: float) -> list[list[Stop]]:
    lat, lon = np.array([(stop.lat, stop.lon) for stop in stops]).T
    stations = {stop.parent: number for number, stop in enumerate(stops) if stop.parent}
    station = np.array([stations.get(stop.parent or "", number) for number, stop in enumerate(stops)])
    free = np.ones(len(stops), dtype=bool)
    groups = []
    for first in range(len(stops)):
        if not free[first]:
            continue
        free[first] = False
        members = [first]
        for member in members:  # The list grows as neighbours join.
            near = great_circle_km(lat[member], lon[member], lat, lon) * 1000 <= radius_m
            joining = np.flatnonzero(free & (near | (station == station[member])))
            free[joining] = False
            members.extend(joining.tolist())
        groups.append([stops[member] for member in sorted(members)])
    return groups
