"""A school bus problem as its user states it. Each class checks its arguments, and raises InputError on bad ones.

All distances are in one unit, which is that of the coordinates or of the matrix, or km with `degrees`.
"""

import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from runcut.instances import limits
from runcut.instances.config.settings import Exact
from runcut.instances.config.units import Units, require_units
from runcut.instances.errors import InputError
from runcut.instances.geo import EARTH_RADIUS_KM
from runcut.instances.matrix import TravelMatrix
from runcut.instances.roads import Roads
from runcut.instances.values import (
    LARGEST,
    coerce_lists,
    is_number,
    require_degrees,
    require_kinds,
    require_own_ids,
    require_point,
    square_matrix,
    straight_lines,
)
from runcut.problems.school.model.district import District
from runcut.problems.school.model.network import Network
from runcut.problems.school.model.places import School, SchoolStop, Student, Yard
from runcut.problems.school.model.rules import (
    Fleet,
    SchoolBus,
    SchoolRules,
    ask_for_a_district,
    with_rounding,
)
from runcut.problems.school.model.search import SchoolSearch
from runcut.problems.school.model.sites import Sites, Stated, district_sites
from runcut.problems.school.model.travel import METRICS, Metric

__all__ = [
    "Fleet",
    "School",
    "SchoolBus",
    "SchoolProblem",
    "SchoolRules",
    "SchoolSearch",
    "SchoolStop",
    "Student",
    "Yard",
    "require_school_size",
]

_STUDENTS_AT_ONCE = 64  # Walks are measured in batches: larger ones take fewer calls, but span more stops.

# Past these sizes, solving would exhaust a workstation's memory.
_MOST_STOPS = 5_000
_MOST_STUDENTS = 100_000
_MOST_WALKS = 100_000_000  # Students times stops.


class Reach(NamedTuple):
    """The stops that a student may walk to, in rising order, and how far each is."""

    nodes: NDArray[np.intp]
    walks: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class SchoolProblem:
    """Which stops to use, where each student boards, and the shortest routes through those stops.

    Args:
        stops: The places where a bus could stop. With none, stops are chosen among the students' homes.
        students: Those who are to be taken to school.
        school: The x and y of the one school. It is left out if there are `distances` or `schools`.
        distances: A square matrix from row to column, the school first and then the stops. It may be asymmetric, and
            may break the triangle inequality. Without it, buses drive in straight lines.
        degrees: Whether every x is a longitude and every y a latitude. Straight lines are then great circles, in km.
        fleet: The seats on a bus, and the limits on the number of buses.
        rules: The limits on walks, rides and stops, and whether routes start at the school.
        search: The settings of the search, and when it stops.
        exact: The settings of column generation and of the tree.
        warnings: What a reader left out or mended. They are passed on to the plan.
        report_units: "km" or "miles", for distances in the summary, the report and the tables.
        schools: The schools of a district, with their bells, in place of `school`.
        yards: Where buses start and end their day.
        speed: The distance driven in an hour, where the `matrix` has no time.
        detour: Road distance over straight distance, where the `matrix` has no distance.
        metric: "straight", or "manhattan" for drives and walks along a north-south and east-west grid.
        matrix: A district's own distances and times, by the ids of its schools, yards and stops.
        roads: Those of a config's `instance.roads`. A district drives and walks on them, and the report draws them.
    """

    name: ClassVar[str] = "school"

    stops: Sequence[SchoolStop] = field(repr=False)
    students: Sequence[Student] = field(repr=False)
    _: KW_ONLY
    school: tuple[float, float] | None = None
    distances: ArrayLike | None = field(default=None, repr=False)
    degrees: bool = False
    fleet: Fleet = field(default_factory=Fleet)
    rules: SchoolRules = field(default_factory=SchoolRules)
    search: SchoolSearch = field(default_factory=SchoolSearch)
    exact: Exact = field(default_factory=Exact)
    warnings: Sequence[str] = field(default=(), repr=False)
    report_units: Units = field(default="km", compare=False)
    schools: Sequence[School] = field(default=(), repr=False)
    yards: Sequence[Yard] = field(default=(), repr=False)
    speed: float = 30
    detour: float = 1
    metric: Metric = "straight"
    matrix: TravelMatrix | None = field(default=None, repr=False)
    roads: Roads | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        require_units(self.report_units)
        coerce_lists(self, stops=SchoolStop, students=Student, schools=School, yards=Yard)
        require_kinds(self, fleet=Fleet, rules=SchoolRules, search=SchoolSearch, exact=Exact)
        if not self._is_district:
            require_school_size(len(self.stops), len(self.students))
        if not self.students:
            raise InputError("the problem has no students")
        lists: dict[str, Sequence[School | Yard | SchoolStop | Student]] = {
            "stop": self.stops,
            "student": self.students,
            "school": self.schools,
            "yard": self.yards,
        }
        for kind, items in lists.items():
            require_own_ids((item.id for item in items), kind)
        if self.school is not None:
            if np.shape(self.school) != (2,):
                raise InputError(f"school: should be x and y (found {self.school!r})")
            require_point("school", *self.school)
        if self.degrees:
            require_degrees("school", *self.school or (None, None))
            for kind, items in lists.items():
                for item in items:
                    require_degrees(f"{kind} {item.id!r}", item.x, item.y)
        self._require_travel()
        if self._is_district:
            _ = self._sites  # Making them checks that the schools, yards, stops and students fit together.
        else:
            self._require_distances_and_walks()

    def _require_travel(self) -> None:
        for key, value in (("speed", self.speed), ("detour", self.detour)):
            if not (is_number(value) and value > 0):
                raise InputError(f"{key}: should be a number above 0 (found {value!r})")
        if self.metric not in METRICS:
            raise InputError(f"metric: should be {' or '.join(METRICS)} (found {self.metric!r})")
        if self.matrix is not None:
            require_kinds(self, matrix=TravelMatrix)
        if self.distances is not None:
            size, order = len(self.stops) + 1, "the school and then each stop"
            object.__setattr__(self, "distances", square_matrix("distances", self.distances, size, order))

    def _require_distances_and_walks(self) -> None:
        """Every drive and every walk must follow from coordinates, or else be given."""
        unplaced = next((stop.id for stop in self.stops if stop.x is None), None)
        if self.distances is None and (self.school is None or self.school[0] is None):
            raise InputError("school: give its x and y, or a matrix of distances")
        if self.distances is None and unplaced is not None:
            raise InputError(f"stop {unplaced!r}: give its x and y, or a matrix of distances")
        for student in self.students:
            if student.stops is None and unplaced is not None:
                raise InputError(
                    f"student {student.id!r}: list the stops in reach, as stop {unplaced!r} has no x and y"
                )
            for stop in student.stops or ():
                if stop not in self._nodes:
                    raise InputError(f"student {student.id!r}: the problem has no stop {stop!r}")

    @cached_property
    def _is_district(self) -> bool:
        """Whether it has more than the model of Kinable and others: one school, like buses, and given stops.

        If so, `_sites` and `_district` describe it. If not, `_nodes`, `_reach` and `_network` do.
        """
        return bool(
            self.schools
            or self.yards
            or not self.stops
            or ask_for_a_district(self.fleet, self.rules)
            or (self.matrix, self.detour, self.metric) != (None, 1, "straight")
            or any(stop.school for stop in self.stops)
            or any(
                own.school or own.door or own.wheelchair or own.max_walk is not None for own in self.students
            )
        )

    @cached_property
    def _sites(self) -> Sites:
        return district_sites(Stated(*(getattr(self, name) for name in Stated._fields)))

    @cached_property
    def _district(self) -> District:
        return District.of(self._sites, self.fleet, self.rules)

    @cached_property
    def _nodes(self) -> dict[str, int]:
        """Each stop's node, by its id. The school is node 0."""
        return {stop.id: node for node, stop in enumerate(self.stops, 1)}

    @cached_property
    def _points(self) -> NDArray[np.float64]:
        """The x and y of each node, with NaN where there are none."""
        school = self.school or (None, None)
        return np.array([school, *((stop.x, stop.y) for stop in self.stops)], dtype=np.float64)

    def _walks(self, student: Student) -> NDArray[np.float64]:
        """The student's walk to each node, whatever the limit; infinite where the student may not board."""
        home, walks = (
            np.array([(student.x, student.y)], dtype=np.float64),
            np.full(len(self._points), math.inf),
        )
        nodes = slice(1, None) if student.stops is None else [self._nodes[stop] for stop in student.stops]
        if isinstance(student.stops, Mapping):
            walks[nodes] = list(student.stops.values())
        else:
            lines = straight_lines(home, self._points[nodes], self.degrees)[0]
            walks[nodes] = np.where(np.isnan(lines), 0, lines)
        return walks

    @cached_property
    def _reach(self) -> list[Reach]:
        """Each student's stops within the limit. A full table of walks would take far more memory."""
        students, limit = self.students, min(with_rounding(self.rules.max_walk_distance), sys.float_info.max)
        reach = {}

        def note(number: int, nodes: NDArray[np.intp], walks: NDArray[np.float64]) -> None:
            reach[number] = Reach(nodes[walks <= limit], walks[walks <= limit])

        for number, student in enumerate(students):
            if student.stops is not None:
                note(number, np.arange(len(self._points)), self._walks(student))
        # The others come from south to north, so that each batch is measured only to the stops in its band.
        homes = np.array([(student.x, student.y) for student in students], dtype=np.float64)
        free = np.array([k for k in np.argsort(homes[:, 1]).tolist() if k not in reach], dtype=np.intp)
        band = 1.001 * min(limit, 10 * LARGEST) * (math.degrees(1 / EARTH_RADIUS_KM) if self.degrees else 1)
        for first in range(0, len(free), _STUDENTS_AT_ONCE):
            batch, ys = free[first : first + _STUDENTS_AT_ONCE], self._points[1:, 1]
            nodes = 1 + np.flatnonzero((ys >= homes[batch[0], 1] - band) & (ys <= homes[batch[-1], 1] + band))
            lines = straight_lines(homes[batch], self._points[nodes], self.degrees)
            for number, walks in zip(batch.tolist(), lines, strict=True):
                note(number, nodes, walks)
        return [reach[number] for number in range(len(students))]

    def _drives(self) -> NDArray[np.float64]:
        """A new matrix of the distance from node to node."""
        if self.distances is None:
            return straight_lines(self._points, self._points, self.degrees)
        return np.array(self.distances, dtype=np.float64, order="C")

    @cached_property
    def _network(self) -> Network:
        fleet, rules, count = self.fleet, self.rules, len(self.stops)
        cost = self._drives()
        np.fill_diagonal(cost, 0)
        if rules.open_routes:
            cost[0] = 0
        node = list(range(count + 1)).__getitem__  # The students share these numbers, which saves memory.
        return Network(
            cost=cost,
            reach=tuple(tuple(map(node, own.nodes.tolist())) for own in self._reach),
            capacity=fleet.capacity,
            least_buses=fleet.min_buses,
            most_buses=count if fleet.max_buses is None else min(fleet.max_buses, count),
            most_stops=min(rules.max_stops_per_route or count, count),
            longest_ride=with_rounding(rules.max_ride_distance),
        )


def require_school_size(stops: int, students: int, source: object = None) -> None:
    """Raises InputError, naming the `source`, if so many stops and students are more than runcut takes."""
    limits.require_at_most(stops, _MOST_STOPS, "stops", source)
    limits.require_at_most(students, _MOST_STUDENTS, "students", source)
    limits.require_at_most(stops * students, _MOST_WALKS, "pairs of a student and a stop", source)
