"""A district's drives and walks along roads. All are measured at once, as solvers ask for many small blocks.

No table holds all pairs. A route serves one school, so a bus drives only between two stops of one school, and between
a stop and a school or a yard. Any other pair is NaN, as is one that the roads cannot tell, and keeps its estimate.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from runcut.instances.matrix import Legs
from runcut.instances.notes import Notes
from runcut.instances.roads import Roads
from runcut.instances.roads.progress import Stage
from runcut.problems.school.model.footpaths import Floats, Ints, footpath_walks
from runcut.problems.school.model.places import Student


class _Table(NamedTuple):
    origins: Ints  # Places, in rising order.
    destinations: Ints
    legs: Legs


class DistrictRoads:
    """The measured drives and walks. Places are numbered as in `Sites`.

    Args:
        roads: The config's roads.
        names: What messages call each place.
        points: The longitude and latitude of each place.
        hubs: How many of the first places are schools and yards.
        school_stops: For each school, the places of the stops that its students might use, in rising order.
        students: All the students.
        walkable: By position in `students`, the places to measure walks to, in rising order.

    Attributes:
        warnings: They name the places that keep the estimate.
    """

    def __init__(
        self,
        roads: Roads,
        names: Sequence[str],
        points: Floats,
        hubs: int,
        school_stops: Sequence[Ints],
        students: Sequence[Student],
        walkable: Mapping[int, Ints],
    ) -> None:
        notes = Notes()

        def table(origins: Ints, destinations: Ints) -> _Table:
            return _Table(
                origins, destinations, roads.legs("bus", names, points, notes, origins, destinations)
            )

        bases, stops = np.arange(hubs), np.unique(np.concatenate(school_stops))
        # Where schools share most of their stops, one table is smaller than one for each.
        groups = [stops] if len(stops) ** 2 <= sum(len(own) ** 2 for own in school_stops) else school_stops
        with Stage(f"measuring the drives of {len(school_stops):,} schools"):
            self._hub_tables = [table(bases, np.concatenate([bases, stops])), table(stops, bases)]
            self._stop_tables = [table(own, own) for own in groups]
        self._in_table = np.zeros((len(points), len(self._stop_tables)), dtype=bool)
        for number, own in enumerate(self._stop_tables):
            self._in_table[own.origins, number] = True
        self._walkable = walkable
        self._walks = footpath_walks(roads, students, walkable, points, names.__getitem__, notes)
        self.warnings = notes.warnings()

    def between(self, origins: Ints, destinations: Ints) -> Legs:
        """The drives from each of some places to each of some others."""
        block = Legs(*np.full((2, len(origins), len(destinations)), np.nan))
        holds = self._in_table[origins].any(axis=0) & self._in_table[destinations].any(axis=0)
        for table in (*self._hub_tables, *(self._stop_tables[number] for number in np.flatnonzero(holds))):
            (down, rows), (across, columns) = (
                _found(origins, table.origins),
                _found(destinations, table.destinations),
            )
            for whole, values in zip(block, table.legs, strict=True):
                whole[down[:, None], across] = values[rows[:, None], columns]
        return block

    def walks(self, student: int, places: Ints) -> Floats:
        """A student's walk to each of some places."""
        walks = np.full(len(places), np.nan)
        if student in self._walks:
            asked, measured = _found(places, self._walkable[student])
            walks[asked] = self._walks[student][measured]
        return walks


def _found(places: Ints, rising: Ints) -> tuple[Ints, Ints]:
    """The positions of those `places` that are among the `rising` ones, in the former and in the latter."""
    at = np.searchsorted(rising, places)
    (within,) = np.nonzero(at < len(rising))
    found = within[rising[at[within]] == places[within]]
    return found, at[found]
