"""One service day of bus trips, whether it was read from GTFS or tables, or built in Python.

Times are whole seconds from the start of the service day, so 25:00 is 90000. Lengths are km. Each class validates
itself when it is made, and raises InputError.
"""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from numbers import Real
from pathlib import Path
from typing import NamedTuple

from runcut.instances.errors import InputError
from runcut.instances.geo import point
from runcut.instances.selection import EVERYTHING, Selection
from runcut.instances.values import coerce_texts, is_number, require_own_ids, require_point

DAY = 24 * 3600
LATEST = 10**8  # No time or travel time is longer, so that their sums fit the kernels' integers.
_NUMBER = (int, float, Real)  # `Real` covers the other two, but is slow to test for.


@dataclass(frozen=True, slots=True)
class Stop:
    """A stop where a trip starts, ends or calls.

    Give either `lat` and `lon`, or `x` and `y`. With a travel matrix, a stop may have neither.

    Args:
        id: The id by which trips, the config and plans name it.
        lat: Its latitude in degrees.
        lon: Its longitude in degrees.
        name: Its name for people to read.
        parent: The id of its station. Stops with the same parent are one place, with no deadhead between them.
        x: Its first coordinate on a plane, in km.
        y: Its second coordinate on a plane, in km.
    """

    id: str
    lat: float | None = None
    lon: float | None = None
    name: str = ""
    parent: str | None = None
    _: KW_ONLY
    x: float | None = None
    y: float | None = None

    def __post_init__(self) -> None:
        coerce_texts(self, "id", name="", parent=None)
        require_point(f"stop {self.id!r}", self.x, self.y)
        if self.lat is None and self.lon is None:
            return
        lat, lon = self.lat, self.lon
        if not (is_number(lat) and is_number(lon) and abs(lat) <= 90 and abs(lon) <= 180):
            raise InputError(f"stop {self.id!r}: ({lat!r}, {lon!r}) is not a latitude and longitude")
        if self.x is not None:
            raise InputError(f"stop {self.id!r}: give lat and lon, or x and y, but not both")

    @property
    def _point(self) -> tuple[float, float]:
        return point(self.lat, self.lon, self.x, self.y)


@dataclass(frozen=True, slots=True)
class Trip:
    """A passenger trip from one stop to another.

    Args:
        id: The id by which plans name it.
        origin: The id of its first stop.
        destination: The id of its last stop.
        start: Its departure, in whole seconds from the start of the service day. 25:00 is 90000.
        end: Its arrival, in the same seconds. It may not be before `start`.
        km: Its length in km, which electric buses and the rules on long trips need.
        route: The id of its route.
        block: The id of the agency's own block that runs it, if there is one.
        calls: Stops on the way, in order, each as a stop id and an arrival time in seconds. Only those in
            `Crew.mid_trip_reliefs` matter.
    """

    id: str
    origin: str
    destination: str
    start: int
    end: int
    km: float = 0.0
    route: str = ""
    block: str | None = None  # The agency's own block.
    calls: Sequence[tuple[str, int]] = ()

    def __post_init__(self) -> None:
        coerce_texts(self, "id", "origin", "destination", route="", block=None)
        if not (_is_whole(self.start) and _is_whole(self.end)):
            raise InputError(f"trip {self.id!r}: start and end must be whole seconds")
        if max(abs(self.start), abs(self.end)) > LATEST:
            raise InputError(
                f"trip {self.id!r}: its times should be seconds from the start of the service day"
            )
        if self.end < self.start:
            raise InputError(f"trip {self.id!r}: it ends at {self.end} s, before its start at {self.start} s")
        if not (isinstance(self.km, _NUMBER) and 0 <= self.km < math.inf):
            raise InputError(f"trip {self.id!r}: {self.km!r} km is not a length")
        if self.calls != ():
            object.__setattr__(self, "calls", self._read_calls())

    def _read_calls(self) -> tuple[tuple[str, int], ...]:
        try:
            calls = tuple((str(stop), int(time)) for stop, time in self.calls)
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"trip {self.id!r}: each call should be a stop id and a time in seconds"
            ) from None
        times = [self.start, *(time for _, time in calls), self.end]
        if times != sorted(times) or times[1:-1] != [time for _, time in self.calls]:
            raise InputError(
                f"trip {self.id!r}: its calls should be whole seconds, in order from start to end"
            )
        return calls


def _is_whole(time: float) -> bool:
    return isinstance(time, _NUMBER) and time % 1 == 0


class Standing(NamedTuple):
    """The seconds for which a feed has a trip stand at its first stop and at its last.

    Each of those two rows of stop_times.txt is named by its stop_sequence, which is blank if it has no such time.
    """

    before: int
    after: int
    first_sequence: str
    last_sequence: str


@dataclass(frozen=True, slots=True)
class FeedSource:
    """The GTFS feed that a timetable was read from, and what results need of it that planning does not.

    `courses` holds each route's sequences of stops on that day, and `selection` the part that was read.
    `standing` has the trips that stand at their first stop or at their last.
    `departures` gives the time at which a trip leaves one of its `calls`, if that is later than it arrives; the
    key is the trip's id and the time of arrival. `past_midnight` has the trips for which the feed writes 00:30
    where the timetable has 24:30. `course_numbers` has the place in `courses` of each trip_id.
    """

    path: Path
    courses: Sequence[tuple[str, tuple[str, ...]]]
    selection: Selection = EVERYTHING
    standing: Mapping[str, Standing] = field(default_factory=dict)
    departures: Mapping[tuple[str, int], int] = field(default_factory=dict)
    past_midnight: Sequence[str] = ()
    course_numbers: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Timetable:
    """The trips of one service day, and their stops.

    Args:
        stops: Every stop at which a trip starts, ends or calls. Their coordinates are all in degrees or all on a
            plane.
        trips: The trips to plan, at least one, each with an id of its own.
        date: The service day, if it is known.
        through: Pairs of trip ids that one bus must run one straight after the other, as when passengers stay
            aboard.
        warnings: What a reader left out or mended.
        idle_routes: Routes that have no trip to plan on this day. A bus type may name them all the same.
    """

    stops: Sequence[Stop]
    trips: Sequence[Trip]
    date: datetime.date | None = None
    through: Sequence[tuple[str, str]] = ()
    warnings: Sequence[str] = ()
    idle_routes: Sequence[str] = ()
    _feed: FeedSource | None = field(default=None, compare=False, repr=False)
    # By route id, the public short name of each route of the feed that has one.
    _route_names: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "through", tuple((str(one), str(other)) for one, other in self.through))
        if not self.trips:
            raise InputError("the timetable has no trips")
        for kind, items in (("stop", self.stops), ("trip", self.trips)):
            require_own_ids((item.id for item in items), kind, "timetable")
        known = {stop.id for stop in self.stops}
        for trip in self.trips:
            for stop in (trip.origin, trip.destination, *(stop for stop, _ in trip.calls)):
                if stop not in known:
                    raise InputError(f"trip {trip.id!r}: the timetable has no stop {stop!r}")
        if self._degrees and any(stop.x is not None for stop in self.stops):
            raise InputError("the timetable has stops with lat and lon and stops with x and y; use one kind")

    @property
    def _degrees(self) -> bool:
        return any(stop.lat is not None for stop in self.stops)


def clock(seconds: int) -> str:
    """A time of the service day for people to read: 25:30, -00:10 or 08:00:30."""
    minutes, rest = divmod(abs(seconds), 60)
    text = f"{'-' if seconds < 0 else ''}{minutes // 60:02d}:{minutes % 60:02d}"
    return f"{text}:{rest:02d}" if rest else text
