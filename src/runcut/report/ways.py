"""The lines that a map or a GeoJSON file draws between a plan's places: along the roads, or else straight.

A fault of the roads costs a report only its curves: the lines are then straight, and the map's note says why.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from runcut.instances.errors import InputError
from runcut.instances.plausibility.shapes import steps_km
from runcut.instances.roads import Roads

Point = tuple[float, float]
Floats = NDArray[np.float64]
# How a course is driven: by the quickest way between its points, or in service past stops that lie on its way.
Driving = Literal["quickest", "in service"]

# A stop that is taken for one on the other carriageway sends the engine round a block. A way between two stops that
# is longer than a multiple of the straight line, plus 100 m, is taken for such a loop. Between stops that are far
# apart the route itself may wind, so the multiple is larger. The numbers were fitted to a picture of one city's routes.
_NEAR_KM, _NEAR_FACTOR, _FAR_FACTOR = 0.4, 1.6, 3
_DECIMALS = 6  # Of a degree, which is about 10 cm.
_MOST_STREET_POINTS = 250_000  # About 5 MB of the page.


class Ways:
    """The ways of one report. Each pair of points is asked of the `roads` once.

    Attributes:
        faults: Why some lines are straight or the streets are missing, in sentences.
        ground: The layers of streets under the report's first map. Any further maps are details of it, and share them.
    """

    def __init__(self, roads: Roads | None) -> None:
        self.roads, self.faults = roads, list[str]()
        self.ground: list[dict[str, Any]] | None = None
        self._lines: dict[tuple[Point, Point], Floats | None] = {}
        self._ways: dict[tuple[tuple[Point, ...], Driving], Sequence[Sequence[float]]] = {}
        self._has_failed = False

    def along(self, courses: Iterable[Sequence[Point]], driving: Driving) -> list[Sequence[Sequence[float]]]:
        """For each course, which is the points to call at, the points of its whole way."""
        listed = [tuple(course) for course in courses]
        if self.roads is None:
            return [*listed]
        if new := [course for course in dict.fromkeys(listed) if (course, driving) not in self._ways]:
            self._ask(self.roads, new)
            self._ways |= {(course, driving): self._way(course, driving) for course in new}
        return [self._ways[course, driving] for course in listed]

    def streets(self, low: Point, high: Point) -> dict[str, Floats]:
        """By kind, the extract's lines between two corners, each ended by NaN. A crowded map loses the least kinds."""
        try:
            streets = self.roads.streets() if self.roads else {}
        except InputError as error:
            self.faults.append(f"The streets are not drawn: {error}.")
            return {}
        shown, count = {}, 0
        for kind, points in streets.items():
            lines = _clipped(points, low, high)
            if (count := count + len(lines)) > _MOST_STREET_POINTS:
                break
            shown[kind] = lines
        return shown

    def _ask(self, roads: Roads, courses: Sequence[Sequence[Point]]) -> None:
        pairs = [pair for course in courses for pair in pairwise(course) if pair not in self._lines]
        self._lines |= dict.fromkeys(pairs)
        try:
            self._lines |= {} if self._has_failed or not pairs else roads.lines(pairs)
        except InputError as error:
            self._has_failed = True
            self.faults.append(f"The roads could not be asked for the lines: {error}.")

    def _way(self, course: Sequence[Point], driving: Driving) -> list[list[float]]:
        in_service = driving == "in service" and len(course) > 2
        parts: list[Floats] = [np.array(course[:1]).reshape(-1, 2)]
        for ends in pairwise(course):
            line = self._lines[ends]
            if line is None or (in_service and _is_a_loop(line, ends)):
                parts.append(np.array(ends[1:]))
            else:  # A bus in service passes its stop, so the line does not turn off to it.
                parts += [line] if in_service else [line, np.array(ends[1:])]
        way = np.vstack([*parts, np.array(course[-1:]).reshape(-1, 2)]).round(_DECIMALS)
        is_new = np.diff(way, axis=0, prepend=np.nan).any(axis=1)
        points: list[list[float]] = way[is_new].tolist()
        return points


def _is_a_loop(line: Floats, ends: tuple[Point, Point]) -> bool:
    straight = steps_km(np.array(ends)).sum()
    return bool(
        steps_km(line).sum() > (_NEAR_FACTOR if straight < _NEAR_KM else _FAR_FACTOR) * straight + 0.1
    )


def _clipped(points: Floats, low: Point, high: Point) -> Floats:
    """The stretches of the lines that may pass between the corners. The last of the points is NaN."""
    following = np.roll(points, -1, axis=0)
    passes = ((np.maximum(points, following) >= low) & (np.minimum(points, following) <= high)).all(axis=1)
    kept = passes | np.roll(passes, 1)
    return np.where(kept[:, None], points, np.nan)[kept | np.roll(kept, 1)]
