"""Travel along roads between a timetable's places, each of which may be several stops.

Roads are measured from the stops themselves, as the middle of a place may lie on another street. Of a place's stops
the farthest counts, as with a user's matrix, so that a plan holds for each of them.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from runcut.instances.matrix import Legs
from runcut.instances.notes import Note, Notes
from runcut.instances.roads import Roads
from runcut.instances.roads.keys import Vehicle
from runcut.instances.timetable import Timetable
from runcut.problems.transit.model.rules import Depot


class PlaceRoads:
    """`index` has the place of each depot's name and of each stop id in use."""

    def __init__(
        self, roads: Roads, timetable: Timetable, depots: Sequence[Depot], index: Mapping[str, int]
    ) -> None:
        points = {stop.id: stop._point for stop in timetable.stops} | {own.name: own._point for own in depots}
        self._roads, self._names = roads, sorted(index, key=index.__getitem__)
        self._points = [points[name] for name in self._names]
        self._places = np.array([index[name] for name in self._names])
        self._measured: dict[Vehicle, tuple[Legs, tuple[str, ...]]] = {}

    def legs(self, vehicle: Vehicle) -> Legs:
        """From place to place, with NaN where no stop of one is joined to a stop of the other."""
        if vehicle not in self._measured:
            notes = Notes()
            km, seconds = self._roads.legs(vehicle, self._names, self._points, notes)
            self._measured[vehicle] = Legs(self._by_place(km), self._by_place(seconds)), notes.warnings()
        return self._measured[vehicle][0]

    def warnings(self, vehicle: Vehicle) -> list[str]:
        """Of the stops that keep the estimate. For cars and walkers, only those that are not named for buses."""
        self.legs(vehicle)
        own, of_buses = self._measured[vehicle][1], self._measured["bus"][1]
        if vehicle == "bus":
            return list(own)
        named = {case for warning in of_buses if isinstance(warning, Note) for case in warning.cases}
        notes = Notes()
        for warning in own:
            if isinstance(warning, Note):
                kind = warning.kind + " by car" * (vehicle == "car")
                notes.add(kind, *(case for case in warning.cases if case not in named))
            elif warning not in of_buses:
                notes.keep(warning)
        return list(notes.warnings())

    def _by_place(self, by_stop: NDArray[np.float64]) -> NDArray[np.float64]:
        firsts = np.flatnonzero(np.diff(self._places, prepend=-1))
        farthest: NDArray[np.float64] = np.fmax.reduceat(np.fmax.reduceat(by_stop, firsts), firsts, axis=1)
        np.fill_diagonal(farthest, 0)
        return farthest
