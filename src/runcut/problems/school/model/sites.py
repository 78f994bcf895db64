"""A district's data, numbered and checked for fitting together. It applies no rule, so the checker uses it too.

Places are numbered in one row: the schools, then the yards, then the given stops, and then the homes that are stops.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from runcut.instances import limits
from runcut.instances.errors import InputError
from runcut.instances.matrix import TravelByPlace, TravelMatrix
from runcut.instances.notes import Notes, quote
from runcut.instances.roads.travel import Roads, require_degrees_for_roads
from runcut.instances.tables.sites import IdLookup
from runcut.instances.timetable import DAY
from runcut.instances.values import straight_lines
from runcut.problems.school.model.district_roads import DistrictRoads
from runcut.problems.school.model.footpaths import Floats, Ints
from runcut.problems.school.model.places import School, SchoolStop, Student, Yard
from runcut.problems.school.model.rules import Fleet, SchoolBus, SchoolRules, with_rounding
from runcut.problems.school.model.travel import Drives, GivenDrives, Metric, lines

MOST_STOPS = 25_000
MOST_STUDENTS = 100_000
MOST_SCHOOLS = 1_000
_MOST_ROAD_STOPS = 5_000  # Of one school, as for solving it.


class Stated(NamedTuple):
    """The fields of a `SchoolProblem` from which its sites are made."""

    school: tuple[float, float] | None
    schools: Sequence[School]
    yards: Sequence[Yard]
    stops: Sequence[SchoolStop]
    students: Sequence[Student]
    fleet: Fleet
    degrees: bool
    metric: Metric
    detour: float
    speed: float
    distances: ArrayLike | None
    matrix: TravelMatrix | None
    roads: Roads | None
    rules: SchoolRules


@dataclass(frozen=True, slots=True)
class Bus:
    """Buses that are alike in every way. A `count` of None is any number, and `yard` is a place."""

    name: str
    seats: int
    wheelchairs: int
    count: int | None
    yard: int | None
    fixed_cost: float

    def holds(self, seated: int, wheelchairs: int) -> bool:
        """Whether so many students on seats and in wheelchairs fit at once."""
        return seated <= self.seats and wheelchairs <= self.wheelchairs


@dataclass(frozen=True, eq=False)
class Sites:
    """A district's places, students and buses.

    Attributes:
        stops: The given stops, and then the homes. A home has the id of the first student who lives there.
        given_stops: How many of them are given.
        school_of: The place of each student's school.
        home_of: The place of each student's home if it is a stop, and otherwise -1.
        buses: The types of bus. One that may use any yard is listed once for each.
        warnings: How the gaps in a travel matrix were filled.
    """

    schools: Sequence[School]
    yards: Sequence[Yard]
    stops: Sequence[SchoolStop]
    given_stops: int
    students: Sequence[Student]
    school_of: Sequence[int]
    home_of: Sequence[int]
    buses: tuple[Bus, ...]
    drives: Drives
    warnings: Sequence[str]

    @property
    def first_stop(self) -> int:
        """The place of the first stop."""
        return len(self.schools) + len(self.yards)

    @property
    def timed(self) -> bool:
        """Whether there are bells. If not, there is one school, and a bus runs one route."""
        return self.schools[0].bell is not None

    @cached_property
    def places(self) -> Sequence[School | Yard | SchoolStop]:
        return (*self.schools, *self.yards, *self.stops)

    @cached_property
    def school_places(self) -> dict[str, int]:
        return {school.id: place for place, school in enumerate(self.schools)}

    @cached_property
    def stop_places(self) -> dict[str, int]:
        return {stop.id: place for place, stop in enumerate(self.stops, self.first_stop)}

    @cached_property
    def student_numbers(self) -> dict[str, int]:
        return {student.id: number for number, student in enumerate(self.students)}

    @cached_property
    def enrolled(self) -> list[list[int]]:
        """The students of each school."""
        enrolled: list[list[int]] = [[] for _ in self.schools]
        for student, school in enumerate(self.school_of):
            enrolled[school].append(student)
        return enrolled

    def types_of(self, name: str | None, yard: str | None) -> list[int]:
        """The positions among `buses` of the types with this name at this yard. None stands for any."""
        return [
            at
            for at, bus in enumerate(self.buses)
            if name in (None, bus.name)
            and (yard is None or (bus.yard is not None and self.places[bus.yard].id == yard))
        ]

    def is_home(self, place: int) -> bool:
        return place >= self.first_stop + self.given_stops

    def walks(self, student: int, places: Ints) -> Floats:
        """From a student's home to each of some places: along the footpaths if they are known, and else straight."""
        own, drives = self.students[student], self.drives
        home = np.array([(own.x, own.y)], dtype=np.float64)
        straight: Floats = lines(home, drives.points[places], drives.degrees, drives.metric)[0]
        if drives.roads is None:
            return straight
        on_paths = drives.roads.walks(student, places)
        return np.where(np.isnan(on_paths), straight, on_paths)


def district_sites(problem: Stated) -> Sites:
    """Numbers the problem's places, and raises InputError where its parts do not fit together."""
    limits.require_at_most(len(problem.stops), MOST_STOPS, "stops")
    limits.require_at_most(len(problem.students), MOST_STUDENTS, "students")
    limits.require_at_most(len(problem.schools) + len(problem.yards), MOST_SCHOOLS, "schools and yards")
    if problem.fleet.min_buses:
        raise InputError("fleet.min_buses: a district takes no least number of buses; remove this key")
    schools = _schools(problem)
    school_of = _schools_of_students(problem, schools)
    homes, home_of = _homes(problem, schools, school_of)
    stops = (*problem.stops, *homes)
    drives, warnings = _drives(problem, {"school": schools, "yard": problem.yards, "stop": stops})
    buses = _buses(problem.fleet, {yard.id: place for place, yard in enumerate(problem.yards, len(schools))})
    sites = Sites(
        schools,
        problem.yards,
        stops,
        len(problem.stops),
        problem.students,
        school_of,
        home_of,
        buses,
        drives,
        warnings,
    )
    if problem.roads is None:
        return sites
    return replace(sites, drives=replace(drives, roads=_on_roads(sites, problem.roads, problem.rules)))


def _on_roads(sites: Sites, roads: Roads, rules: SchoolRules) -> DistrictRoads:
    """Finds by straight lines the stops that each student might use, as only those need measuring."""
    drives, school_stops, walkable = sites.drives, [], {}
    require_degrees_for_roads(drives.degrees)
    given = list(enumerate(sites.stops[: sites.given_stops or None], sites.first_stop))
    for school, enrolled in zip(sites.schools, sites.enrolled, strict=True):
        shared = np.array([place for place, stop in given if stop.school in (None, school.id)], dtype=np.intp)
        is_used = np.zeros(len(drives.points), dtype=bool)
        for number in enrolled:
            student, home = sites.students[number], sites.home_of[number]
            limit = rules.max_walk_distance if student.max_walk is None else student.max_walk
            places = shared
            if student.door or (home >= 0 and limit is None):
                places = np.array([home], dtype=np.intp)
            elif student.stops is not None:
                places = np.unique(
                    np.array([sites.stop_places[stop] for stop in student.stops], dtype=np.intp)
                )
            if not (student.door or limit is None or student.x is None or isinstance(student.stops, dict)):
                straight = straight_lines(np.array([(student.x, student.y)]), drives.points[places], True)[0]
                walkable[number] = places = places[~(straight > with_rounding(limit))]
            is_used[places] = True
        school_stops.append(np.flatnonzero(is_used))
        limits.require_at_most(
            int(is_used.sum()), _MOST_ROAD_STOPS, "stops to measure", f"school {quote(school.id)}"
        )
    return DistrictRoads(
        roads, drives.names, drives.points, sites.first_stop, school_stops, sites.students, walkable
    )


def _schools(problem: Stated) -> Sequence[School]:
    """The schools, with the bells and dismissals that the rules give in place of their own."""
    if problem.schools and problem.school is not None:
        raise InputError("give either school or schools, and not both")
    given = problem.schools or (School("school", *problem.school or (None, None)),)
    bells, dismissals = (
        _by_id(given, key, getattr(problem.rules, key) or {}) for key in ("bells", "dismissals")
    )
    schools = []
    for school in given:
        bell, dismissal = bells.get(school.id, school.bell), school.dismissal
        if bell is None and given[1:]:
            raise InputError(f"school {school.id!r}: it has no bell")
        if dismissal is not None and bell is not None and school.bell is not None:
            dismissal += bell - school.bell
            if dismissal > DAY and school.id not in dismissals:
                raise InputError(
                    f"rules.bells: the dismissal of school {school.id!r} would move past midnight; "
                    "set it under rules.dismissals"
                )
        schools.append(replace(school, bell=bell, dismissal=dismissals.get(school.id, dismissal)))
    return schools


def _by_id(schools: Sequence[School], key: str, times: Mapping[str, int | None]) -> dict[str, int | None]:
    """The `times` of the rules' `key`, which may name a school by its id or by its name."""
    lookup = IdLookup("school", [own.id for own in schools], {own.id: own.name for own in schools})
    found = {}
    for name, time in times.items():
        try:
            found[lookup.require(name)] = time
        except ValueError as error:
            raise InputError(f"rules.{key}: {quote(name)} {error}") from None
    return found


def _schools_of_students(problem: Stated, schools: Sequence[School]) -> list[int]:
    """The place of each student's school. It also checks the stops that the students list."""
    places: dict[str | None, int] = {school.id: place for place, school in enumerate(schools)}
    for stop in problem.stops:
        if stop.school is not None and stop.school not in places:
            raise InputError(f"stop {stop.id!r}: the problem has no school {stop.school!r}")
    if len(schools) == 1:
        places[None] = 0
    owners = {stop.id: stop.school for stop in problem.stops}
    unplaced = {stop.school: stop.id for stop in problem.stops if stop.x is None}
    for student in problem.students:
        name = f"student {student.id!r}"
        if student.school not in places:
            cause = f"the problem has no school {student.school!r}" if student.school else "give their school"
            raise InputError(f"{name}: {cause}")
        own = (None, schools[places[student.school]].id)
        for listed in student.stops or ():
            if listed not in owners:
                raise InputError(f"{name}: the problem has no stop {listed!r}")
            if owners[listed] not in own:
                raise InputError(f"{name}: stop {listed!r} is for school {owners[listed]!r}")
        for school in own if student.stops is None and not student.door else ():
            if school in unplaced:
                raise InputError(
                    f"{name}: list the stops in reach, as stop {unplaced[school]!r} has no x and y"
                )
    return [places[student.school] for student in problem.students]


def _homes(
    problem: Stated, schools: Sequence[School], school_of: Sequence[int]
) -> tuple[list[SchoolStop], list[int]]:
    """The homes that are stops, one for each school at each point, and the place of each student's or -1."""
    first = len(schools) + len(problem.yards) + len(problem.stops)
    taken = {stop.id for stop in problem.stops}
    homes: list[SchoolStop] = []
    places: dict[tuple[int, float | None, float | None], int] = {}
    home_of = []
    for student, school in zip(problem.students, school_of, strict=True):
        key = (school, student.x, student.y)
        is_stop = student.door or (not problem.stops and student.x is not None)
        if is_stop and key not in places:
            name = student.id
            while name in taken:
                name += " (home)"
            taken.add(name)
            places[key] = first + len(homes)
            homes.append(
                SchoolStop(name, student.x, student.y, school=schools[school].id, address=student.address)
            )
        home_of.append(places[key] if is_stop else -1)
    return homes, home_of


def _drives(
    problem: Stated, kinds: dict[str, Sequence[School | Yard | SchoolStop]]
) -> tuple[Drives, list[str]]:
    places = [place for own in kinds.values() for place in own]
    names = [f"{kind} {quote(place.id)}" for kind, own in kinds.items() for place in own]
    points = np.array([(place.x, place.y) for place in places], dtype=np.float64)
    given, warnings = None, []
    if problem.distances is not None:
        if problem.matrix is not None or len(places) != len(problem.stops) + 1:
            raise InputError(
                "distances: they are for one school and its stops alone; give a matrix by id instead"
            )
        given = GivenDrives(np.arange(len(places)), np.asarray(problem.distances), None)
    elif problem.matrix is not None:
        # A home is in no matrix, as its id is a student's and may be that of a school too.
        ids = [place.id for place in places[: len(places) - len(kinds["stop"]) + len(problem.stops)]]
        counts = Counter(ids)
        used = [name for name in problem.matrix.ids if name in counts]
        for name in used:
            if counts[name] > 1:
                raise InputError(f"matrix: {name!r} is the id of more than one school, yard or stop")
        index = {name: row for row, name in enumerate(used)}
        by_road = None
        if problem.roads and problem.degrees:  # So that they, and not the way back, fill the matrix's gaps.
            numbers = {name: place for place, name in enumerate(ids)}
            by_road = problem.roads.legs("bus", used, points[[numbers[name] for name in used]], Notes())
        travel = TravelByPlace(problem.matrix, used, index, by_road)
        rows = np.array(
            [index.get(name, -1) for name in ids] + [-1] * (len(places) - len(ids)), dtype=np.intp
        )
        given, warnings = GivenDrives(rows, travel.km, travel.minutes), travel.warnings
    for place in np.flatnonzero(np.isnan(points[:, 0])):
        if given is None or given.rows[place] < 0:
            raise InputError(f"{names[place]}: give its x and y, or a matrix of distances")
    return Drives(
        names, points, problem.degrees, problem.metric, problem.detour, problem.speed, given
    ), warnings


def _buses(fleet: Fleet, yards: dict[str, int]) -> tuple[Bus, ...]:
    buses = []
    for bus in fleet.buses or (SchoolBus(name="bus"),):
        name = f"fleet.buses: {bus.name!r}"
        seats = fleet.capacity if bus.capacity is None else bus.capacity
        wheelchairs = fleet.wheelchairs if bus.wheelchairs is None else bus.wheelchairs
        cost = fleet.fixed_cost if bus.fixed_cost is None else bus.fixed_cost
        if not seats + wheelchairs:
            raise InputError(f"{name} has no seats and no wheelchair places")
        if bus.yard is not None and bus.yard not in yards:
            raise InputError(f"{name} is at the yard {bus.yard!r}, which the problem does not have")
        if bus.yard is None and bus.count and len(yards) > 1:
            raise InputError(f"{name} has a count, so it needs a yard")
        homes: Sequence[int | None] = (
            [yards[bus.yard]] if bus.yard is not None else [*yards.values()] or [None]
        )
        if bus.count != 0:
            buses += [Bus(bus.name, seats, wheelchairs, bus.count, home, cost) for home in homes]
    if not buses:
        raise InputError("fleet.buses: every count is 0")
    return tuple(buses)
