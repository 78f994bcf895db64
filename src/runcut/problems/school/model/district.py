"""A district as the solvers see it: a catchment for each school, the services to run, and the buses.

Distances are in the unit of the data. Times are seconds after midnight, and are never rounded.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from runcut.instances.matrix import TravelBlock
from runcut.problems.school.model.catchment import Catchment, catchment_of
from runcut.problems.school.model.rules import Fleet, SchoolRules, with_rounding
from runcut.problems.school.model.sites import Bus, Sites
from runcut.problems.school.model.travel import Floats


class Service(NamedTuple):
    """One school's morning or afternoon. A bus's time at the school starts from `earliest` to `latest`."""

    catchment: Catchment
    afternoon: bool
    earliest: float
    latest: float


@dataclass(frozen=True, eq=False)
class District:
    """All that a solver needs of a district. Places are numbered as in `Sites`.

    Attributes:
        catchments: One for each school, though it may have no students.
        services: Those of the schools with students, the mornings first.
        stranded: By position in the problem's students, why no plan can serve one. They are in no catchment.
        most_buses: Of all types together, or None.
        longest_ride_seconds: With room for rounding, as `longest_ride_km` has. Either may be infinite.
        most_stops: On a route.
    """

    sites: Sites
    catchments: tuple[Catchment, ...]
    services: tuple[Service, ...]
    stranded: dict[int, str]
    most_buses: int | None
    stop_seconds: float
    student_seconds: float
    unload_seconds: float
    longest_ride_seconds: float
    longest_ride_km: float
    most_stops: int
    open_routes: bool

    @classmethod
    def of(cls, sites: Sites, fleet: Fleet, rules: SchoolRules) -> Self:
        """Applies the limits on walks and rides, and turns the bells into windows."""
        found = [catchment_of(sites, rules, school) for school in range(len(sites.schools))]
        catchments = tuple(catchment for catchment, _ in found)
        # With no bell, all routes reach the school at one moment and stay a while, so no bus can run two.
        unload = rules.unload_seconds if sites.timed else 1.0
        early = 60 * rules.max_early_minutes if sites.timed else 0.0
        late = early if rules.max_late_minutes is None else 60 * rules.max_late_minutes
        mornings, afternoons = [], []
        for school, catchment in zip(sites.schools, catchments, strict=True):
            if len(catchment.students):
                latest = (school.bell or 0) - unload
                mornings.append(Service(catchment, False, latest - early, latest))
                if rules.afternoons and school.dismissal is not None:
                    afternoons.append(Service(catchment, True, school.dismissal, school.dismissal + late))
        longest = None if rules.max_ride_minutes is None else 60 * rules.max_ride_minutes
        return cls(
            sites,
            catchments,
            (*mornings, *afternoons),
            dict(sorted(pair for _, stranded in found for pair in stranded.items())),
            most_buses=fleet.max_buses,
            stop_seconds=rules.stop_seconds,
            student_seconds=rules.student_seconds,
            unload_seconds=unload,
            longest_ride_seconds=with_rounding(longest),
            longest_ride_km=with_rounding(rules.max_ride_distance),
            most_stops=rules.max_stops_per_route or len(sites.stops),
            open_routes=rules.open_routes,
        )

    @property
    def buses(self) -> tuple[Bus, ...]:
        """The types of bus. Either all have a yard, or none has."""
        return self.sites.buses

    @property
    def timed(self) -> bool:
        return self.sites.timed

    @property
    def is_metric(self) -> bool:
        return self.sites.drives.is_metric

    def crowded_out(self) -> set[int]:
        """The students who have one stop, whose one bus cannot hold them all. No plan serves all of them."""
        crowded: set[int] = set()
        for own in self.catchments:
            captives: dict[int, list[int]] = {}
            for student, reach in enumerate(own.reach):
                if len(reach) == 1:
                    captives.setdefault(reach[0], []).append(student)
            for students in captives.values():
                wheelchairs = int(own.wheelchair[students].sum())
                if not any(bus.holds(len(students) - wheelchairs, wheelchairs) for bus in self.buses):
                    crowded.update(own.students[students].tolist())
        return crowded

    def travel(self) -> Iterator[TravelBlock]:
        """The drives that a plan can have: to and from schools and yards, and between the stops of one school."""
        hubs, schools_of = list(range(self.sites.first_stop)), dict[int, list[int]]()
        stops = [np.unique(own.places[1:]).tolist() for own in self.catchments]
        for school, own in enumerate(stops):
            for place in own:
                schools_of.setdefault(place, []).append(school)
        alike: dict[tuple[int, ...], list[int]] = {}
        for place, schools in schools_of.items():
            alike.setdefault(tuple(schools), []).append(place)
        blocks = [(hubs, sorted(schools_of))]
        blocks += (
            (own, sorted({at for each in schools for at in stops[each]})) for schools, own in alike.items()
        )
        for origins, reached in blocks:
            ends = origins, [*hubs, *reached]
            here, there = ([self.sites.places[place].id for place in own] for own in ends)
            yield TravelBlock(here, there, *self.drive(*ends))

    def drive(self, origins: ArrayLike, destinations: ArrayLike) -> tuple[Floats, Floats]:
        """The distances and the seconds from each of some places to each of some others. Nothing is cached."""
        return self.sites.drives.between(origins, destinations)
