"""Merges a timetable's terminals into places, and works out the travel between those.

Two terminals are one place if they share a station or lie within `travel.merge_radius_m`, directly or through a
chain of others. A depot is always a place of its own. Distances are straight lines times the detour, and times
follow from the speeds, rounded up to whole minutes. Roads replace both where they can, and a user's matrix
replaces all of those, pair by pair.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from runcut.instances import limits
from runcut.instances.config.section import suggest
from runcut.instances.errors import InputError
from runcut.instances.geo import middle
from runcut.instances.matrix import TravelBlock, TravelByPlace, TravelMatrix
from runcut.instances.plausibility.coordinates import outliers
from runcut.instances.roads.keys import Vehicle
from runcut.instances.roads.travel import Roads, require_degrees_for_roads
from runcut.instances.timetable import LATEST, Stop, Timetable
from runcut.instances.values import straight_lines
from runcut.problems.transit.model.place_roads import PlaceRoads
from runcut.problems.transit.model.rules import Crew, Depot, Travel

# Places have four square matrices of 8-byte numbers, which at this size take 800 MB together.
MOST_TERMINALS = 5_000


class Places:
    """The places of a problem, numbered from 0: the depots, then the terminals, then the mid-trip relief points.

    Attributes:
        index: The place of each depot's name, and of the stop id of each terminal and mid-trip relief point.
        names: One such name for each place.
        km: The distance from place to place, detour included.
        bus_seconds: The time that an empty bus takes from place to place.
        allows_break: Whether a driver may take a break at each place.
        allows_split: For the name of each duty type, whether its split break may be taken at each place.
        allows_relief: Whether drivers may change over at each place.
        is_metric: False with roads or a user's matrix, which may be asymmetric or break the triangle inequality.
        idle: Warnings of listed stops that have no effect, of the matrix, and of the buses' roads.
    """

    def __init__(
        self,
        timetable: Timetable,
        depots: Sequence[Depot],
        travel: Travel,
        crew: Crew | None = None,
        matrix: TravelMatrix | None = None,
        roads: Roads | None = None,
    ) -> None:
        crew = crew or Crew()
        self._stops, self._radius_m = {stop.id: stop for stop in timetable.stops}, travel.merge_radius_m
        self.idle: list[str] = []
        used = {stop for trip in timetable.trips for stop in (trip.origin, trip.destination)}
        limits.require_at_most(len(used.union(crew.mid_trip_reliefs)), MOST_TERMINALS, "terminals")
        self._degrees = _in_degrees(timetable, depots)
        self._require_own_places(depots, used, has_matrix=matrix is not None)
        groups = self._merge([stop for stop in timetable.stops if stop.id in used])
        self.names = [depot.name for depot in depots] + [group[0].id for group in groups]
        self.index = {depot.name: place for place, depot in enumerate(depots)}
        points = [depot._point for depot in depots]
        for group in groups:
            self.index.update((stop.id, len(points)) for stop in group)
            points.append(middle(_points(group), self._degrees))
        points += self._add_relief_points(timetable, depots, crew.mid_trip_reliefs)
        self.allows_break = self._flags("break_places", crew.break_places)
        self.allows_split = {
            kind.name: self._flags(f"duty_types.{number}.split.places", kind.split.places)
            if kind.split and kind.split.places
            else self.allows_break
            for number, kind in enumerate(crew.duty_types)
        }
        self.allows_relief = self._flags("relief_places", crew.relief_places)
        garages = [number for number, depot in enumerate(depots) if number == 0 or depot.buses != 0]
        self.allows_relief[[*garages, *(self.index[stop] for stop in crew.mid_trip_reliefs)]] = True
        self.is_metric = matrix is None and roads is None
        self._travel, self._matrix, self._may_walk = travel, matrix, "walk" in crew.transport
        self._roads = None
        if roads:
            require_degrees_for_roads(self._degrees and not np.isnan(points).all())
            self._roads = PlaceRoads(roads, timetable, depots, self.index)
        self._points = np.array(points)
        self._measure()

    def _require_own_places(self, depots: Sequence[Depot], terminals: set[str], has_matrix: bool) -> None:
        for depot in depots:
            if depot.name in terminals:
                raise InputError(f"depots: {depot.name!r} is also the id of a terminal; rename the depot")
            if not has_matrix and np.isnan(depot._point[0]):
                keys = "lat and lon" if self._degrees else "x and y"
                raise InputError(f"depots: {depot.name!r} needs its {keys}")

    def _measure(self) -> None:
        own = self._given("bus")
        self.km = self._distances(own)
        self.idle += [*own.warnings, *(self._roads.warnings("bus") if self._roads else ())]
        self.bus_seconds = own.seconds(_seconds(self.km, self._travel.bus_kmh)).astype(np.int64)
        if self.bus_seconds.max() > LATEST:
            raise InputError(
                f"travel: a deadhead of {self.km.max():,.0f} km would take years; check the depot and bus_kmh"
            )

    def _distances(self, given: TravelByPlace) -> NDArray[np.float64]:
        estimate = straight_lines(self._points, self._points, self._degrees) * self._travel.detour
        return given.distances(estimate, self._travel.bus_kmh / 60)

    def _given(self, vehicle: Vehicle | None) -> TravelByPlace:
        """The user's matrix, over the roads of a vehicle if there are both."""
        by_road = self._roads.legs(vehicle) if self._roads and vehicle else None
        stations = {
            stop.parent: self.index[name]
            for name, stop in self._stops.items()
            if stop.parent and name in self.index
        }
        return TravelByPlace(self._matrix, self.names, stations | self.index, by_road)

    # Drivers' travel is worked out on first use, so that blocks alone wait for no map of cars or walkers.

    @cached_property
    def car_seconds(self) -> NDArray[np.int64]:
        """The time that a shuttle or a staff car takes from place to place."""
        own = self._given("car")
        return own.seconds(_seconds(self.km, self._travel.car_kmh)).astype(np.int64)

    @cached_property
    def walk_km(self) -> NDArray[np.float64]:
        """The distance on foot. With roads it follows the footpaths, or else is what it would be without roads."""
        if not (self._roads and self._may_walk):
            return self.km
        on_paths = self._roads.legs("walk").km
        return np.where(np.isnan(on_paths), self._distances(self._given(None)), on_paths)

    @cached_property
    def walk_seconds(self) -> NDArray[np.int64]:
        """The time on foot. A walk is never quicker than a car."""
        return np.maximum(_seconds(self.walk_km, self._travel.walk_kmh).astype(np.int64), self.car_seconds)

    def drivers_warnings(self) -> list[str]:
        """Measures drivers' travel on the roads, and names the places where that fails though the buses' did not."""
        if not self._roads:
            return []
        return self._roads.warnings("car") + (self._roads.warnings("walk") if self._may_walk else [])

    def bus_travel(self) -> TravelBlock:
        """An empty bus's travel between all the ids of `index`. The stops of one place are 0 apart."""
        ids, pairs = list(self.index), np.ix_(*[list(self.index.values())] * 2)
        return TravelBlock(ids, ids, self.km[pairs], self.bus_seconds[pairs])

    def locate(self, key: str, name: str) -> int | None:
        """The place of a depot or a stop that the config's `key` names; None if the stop is near no place."""
        if name in self.index:
            return self.index[name]
        placed = [stop for stop in self._stops.values() if stop.id in self.index]
        return self._place_near([self._require_stop(key, name)], placed)

    def _add_relief_points(
        self, timetable: Timetable, depots: Sequence[Depot], names: Sequence[str]
    ) -> list[tuple[float, float]]:
        """Returns where the new places are. Terminals' places neither move nor join, so blocks cost the same."""
        called = {stop for trip in timetable.trips for stop, _ in trip.calls}
        for name in dict.fromkeys(names):
            if any(name == depot.name for depot in depots):
                raise InputError(f"crew.mid_trip_reliefs: {name!r} is the name of a depot; list stop ids")
            self._require_stop("crew.mid_trip_reliefs", name)
            if name not in called:
                self.idle.append(f"crew.mid_trip_reliefs: no trip has a timed call at {name!r} on its way")
        terminals = [self._stops[name] for name in list(self.index)[len(depots) :]]
        new = [stop for stop in timetable.stops if stop.id in names and stop.id not in self.index]
        points = []
        for group in self._merge(new) if new else ():
            if (place := self._place_near(group, terminals)) is None:
                place = len(self.names)
                self.names.append(group[0].id)
                points.append(middle(_points(group), self._degrees))
            self.index.update((stop.id, place) for stop in group)
        return points

    def _flags(self, key: str, names: Sequence[str] | None) -> NDArray[np.bool_]:
        """Whether each place is among those that `crew.KEY` names. With no list, all are."""
        flags = np.full(len(self.names), names is None)
        for name in names or ():
            if (place := self.locate(f"crew.{key}", name)) is None:
                self.idle.append(f"crew.{key}: {name!r} is at no terminal or relief point of this day")
            else:
                flags[place] = True
        return flags

    def _require_stop(self, key: str, name: str) -> Stop:
        if name in self._stops:
            return self._stops[name]
        named = [stop.id for stop in self._stops.values() if stop.name.lower() == name.lower()]
        hint = f"the stop of that name has the id {named[0]!r}" if named else suggest(name, list(self.index))
        raise InputError(f"{key}: there is no stop or depot {name!r}; {hint[:200]}")

    def _place_near(self, stops: Sequence[Stop], placed: Sequence[Stop]) -> int | None:
        """The place of the nearest of `placed` that would merge with one of `stops`."""
        km = straight_lines(_points(stops), _points(placed), self._degrees)
        metres = np.nan_to_num(km, nan=np.inf).min(axis=0) * 1000
        stations = {stop.parent or stop.id for stop in stops}
        metres[[stop.parent in stations for stop in placed]] = 0
        nearest = int(metres.argmin())
        return self.index[placed[nearest].id] if metres[nearest] <= self._radius_m else None

    def _merge(self, stops: Sequence[Stop]) -> list[list[Stop]]:
        """Groups the stops that are joined by a station or by nearness, in the order of each group's first stop."""
        points = _points(stops)
        stations = {stop.parent: number for number, stop in enumerate(stops) if stop.parent}
        station = np.array([stations.get(stop.parent or "", number) for number, stop in enumerate(stops)])
        near = straight_lines(points, points, self._degrees) * 1000 <= self._radius_m
        free = np.ones(len(stops), dtype=bool)
        groups = []
        for first in range(len(stops)):
            if not free[first]:
                continue
            free[first] = False
            members = [first]
            for member in members:  # The list grows as neighbours join.
                joining = np.flatnonzero(free & (near[member] | (station == station[member])))
                free[joining] = False
                members.extend(joining.tolist())
            groups.append([stops[member] for member in sorted(members)])
        return groups


def guess_depot(timetable: Timetable) -> Depot:
    """A depot at the centre of where the trips start and end, leaving out stops far from all others."""
    stops = {stop.id: stop for stop in timetable.stops}
    ends = [stops[stop] for trip in timetable.trips for stop in (trip.origin, trip.destination)]
    points, degrees = _points(ends), timetable._degrees
    x, y = (round(value, 4) for value in middle(points[~outliers(points, degrees)], degrees))
    if np.isnan(x):
        raise InputError(
            "depots: the stops have no coordinates, so name a place of the travel matrix as the depot, "
            "as in `depots: [{name: Garage}]`"
        )
    name = "Depot"
    while name in stops:
        name += "_"
    return Depot(name=name, lat=y, lon=x) if timetable._degrees else Depot(name=name, x=x, y=y)


def _seconds(km: NDArray[np.float64], kmh: float) -> NDArray[np.float64]:
    """The time for a distance at a speed, rounded up to whole minutes."""
    return np.asarray(np.ceil(km / kmh * 60 - 1e-9) * 60)


def _points(stops: Sequence[Stop]) -> NDArray[np.float64]:
    return np.array([stop._point for stop in stops], dtype=np.float64)


def _in_degrees(timetable: Timetable, depots: Sequence[Depot]) -> bool:
    sites: list[Stop | Depot] = [*timetable.stops, *depots]
    degrees = next((site.x is None for site in sites if not np.isnan(site._point[0])), True)
    for depot in depots:
        if (depot.x if degrees else depot.lat) is not None:
            keys = "lat and lon" if degrees else "x and y"
            raise InputError(f"depots: {depot.name!r} needs {keys}, as the other places have")
    return degrees
