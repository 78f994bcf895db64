"""The schools, yards, stops and students of a problem. Each class checks its arguments, and raises InputError.

Distances are in the problem's unit, and times of day are seconds after midnight.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass

from runcut.instances.errors import InputError
from runcut.instances.timetable import DAY, clock
from runcut.instances.values import coerce_texts, is_number, require_point


def _blank_if_nan(item: object, *keys: str) -> None:
    """A data frame gives NaN for an empty cell."""
    for key in keys:
        if isinstance(value := getattr(item, key), float) and math.isnan(value):
            object.__setattr__(item, key, None)


@dataclass(frozen=True, slots=True)
class School:
    """One school of a district.

    Args:
        id: It names the school in plans, and must be unique among the schools.
        x: Its first coordinate, or its longitude. It needs none if a matrix gives its drives.
        y: Its second coordinate, or its latitude.
        bell: When lessons start, in seconds after midnight. Only a problem's one school may have none.
        dismissal: When lessons end, in the same seconds. Without it, the school has no afternoon routes.
        name: For people to read.
        address: For the drivers' sheets.
    """

    id: str
    x: float | None = None
    y: float | None = None
    bell: float | None = None
    dismissal: float | None = None
    name: str = ""
    address: str = ""

    def __post_init__(self) -> None:
        coerce_texts(self, "id", name="", address="")
        name = f"school {self.id!r}"
        require_point(name, self.x, self.y)
        _blank_if_nan(self, "bell", "dismissal")
        for key, time in (("bell", self.bell), ("dismissal", self.dismissal)):
            if time is not None and not (is_number(time) and 0 <= time <= DAY):
                raise InputError(f"{name}: {key} should be seconds after midnight (found {time!r})")
        if self.dismissal is not None:
            if self.bell is None:
                raise InputError(f"{name}: it has a dismissal, but no bell")
            if self.dismissal <= self.bell:
                times = clock(round(self.dismissal)), clock(round(self.bell))
                raise InputError(f"{name}: its dismissal, {times[0]}, is not after its bell, {times[1]}")


@dataclass(frozen=True, slots=True)
class Yard:
    """A place where school buses start and end their day.

    Args:
        id: It names the yard in `fleet.buses` and in plans, and must be unique among the yards.
        x: Its first coordinate, or its longitude. It needs none if a matrix gives its drives.
        y: Its second coordinate, or its latitude.
        name: For people to read.
        address: For the drivers' sheets.
    """

    id: str
    x: float | None = None
    y: float | None = None
    name: str = ""
    address: str = ""

    def __post_init__(self) -> None:
        coerce_texts(self, "id", name="", address="")
        require_point(f"yard {self.id!r}", self.x, self.y)


@dataclass(frozen=True, slots=True)
class SchoolStop:
    """A place where a bus could stop.

    Args:
        id: It names the stop in plans, and must be unique among the stops.
        x: Its first coordinate, or its longitude. A problem with `distances` needs none if every student lists stops.
        y: Its second coordinate, or its latitude.
        name: For people to read.
        school: The id of the only school whose students may use it. By default those of any school may.
        address: For the drivers' sheets.
    """

    id: str
    x: float | None = None
    y: float | None = None
    name: str = ""
    _: KW_ONLY
    school: str | None = None
    address: str = ""

    def __post_init__(self) -> None:
        coerce_texts(self, "id", name="", school=None, address="")
        require_point(f"stop {self.id!r}", self.x, self.y)


@dataclass(frozen=True, slots=True)
class Student:
    """A student, who walks from home to a stop. `max_walk_distance` holds however the walk is given.

    Args:
        id: It names the student in plans, and must be unique among the students.
        x: The home's first coordinate, or its longitude. Walks from it are straight lines.
        y: The home's second coordinate, or its latitude.
        stops: The ids of the only stops that the student may use, or a mapping from each to the length of the walk.
            By default any stop will do. A listed stop with neither a length nor coordinates is a walk of 0.
        name: For people to read.
        school: The id of the student's school. It may be left out if there is only one.
        max_walk: The student's own longest walk, in place of `max_walk_distance`.
        door: Whether the student is picked up at home, whatever `stops` says.
        wheelchair: Whether the student takes a wheelchair place, and not a seat.
        address: That of the home, for the drivers' sheets.
    """

    id: str
    x: float | None = None
    y: float | None = None
    stops: Sequence[str] | Mapping[str, float] | None = None
    name: str = ""
    _: KW_ONLY
    school: str | None = None
    max_walk: float | None = None
    door: bool = False
    wheelchair: bool = False
    address: str = ""

    def __post_init__(self) -> None:
        coerce_texts(self, "id", name="", school=None, address="")
        name = f"student {self.id!r}"
        require_point(name, self.x, self.y)
        _blank_if_nan(self, "max_walk")
        if self.max_walk is not None and not (is_number(self.max_walk) and self.max_walk >= 0):
            raise InputError(f"{name}: max_walk should be a distance (found {self.max_walk!r})")
        for key in ("door", "wheelchair"):
            if getattr(self, key) not in (True, False):
                raise InputError(f"{name}: {key} should be True or False (found {getattr(self, key)!r})")
            object.__setattr__(self, key, bool(getattr(self, key)))
        if self.door and self.x is None:
            raise InputError(f"{name}: a pickup at the door needs the home's x and y")
        if isinstance(self.stops, Mapping):
            for stop, walk in self.stops.items():
                if not is_number(walk) or walk < 0:
                    raise InputError(f"{name}: the walk to stop {stop!r} is {walk!r}, which is no distance")
            object.__setattr__(self, "stops", {str(stop): walk for stop, walk in self.stops.items()})
        elif isinstance(self.stops, str) or not isinstance(self.stops, Iterable | None):
            raise InputError(f"{name}: stops should be a list of ids (found {self.stops!r})")
        elif self.stops is not None:
            object.__setattr__(self, "stops", tuple(map(str, self.stops)))
        elif self.x is None:
            raise InputError(f"{name}: give x and y, or the stops in reach")
