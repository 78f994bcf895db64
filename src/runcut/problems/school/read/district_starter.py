"""The commented config that `runcut init` writes for a district's tables. Its guesses are those of a town."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from runcut.instances.config.section import Section
from runcut.instances.config.yaml_lines import key_lines
from runcut.instances.plausibility.coordinates import outliers
from runcut.instances.tables.routing import ROAD_DETOUR
from runcut.instances.values import straight_lines
from runcut.problems.common.starter import distance_unit, routing_instance_lines
from runcut.problems.records import StarterRequest
from runcut.problems.school.model.rules import Fleet, SchoolRules
from runcut.problems.school.read.district import DistrictTables
from runcut.report.words import counted

_FIXED_COST = 100_000  # More than any saving in distance, so that the number of buses comes first.
_WALK_KM = 0.4  # A quarter of a mile, a common limit for young children.
_SPEED, _RIDE_MINUTES, _RIDE_STEP = 30, 60, 15
_RIDE_ROOM = (
    1.2  # The guessed ride is at least this multiple of the longest drive from a home or stop to its school.
)


def district_lines(request: StarterRequest, found: DistrictTables, keys: Sequence[str]) -> list[str]:
    """The lines of a config that solves as it stands. `keys` are further lines under `instance`."""
    is_timed = found.schools[0].bell is not None
    has_afternoons = any(school.dismissal is not None for school in found.schools)
    has_chairs = any(student.wheelchair for student in found.students)
    walk, farthest = _distances(found)
    minutes = _RIDE_ROOM * 60 * farthest * (ROAD_DETOUR if found.degrees else 1) / _SPEED
    fleet = Fleet(fixed_cost=_FIXED_COST, wheelchairs=2 * has_chairs)
    rules = SchoolRules(
        max_walk_distance=walk,
        max_ride_minutes=min(1440, max(_RIDE_MINUTES, _RIDE_STEP * math.ceil(minutes / _RIDE_STEP)))
        if is_timed
        else None,
        open_routes=True,
        stop_seconds=30,
        student_seconds=5,
        unload_seconds=300,
        max_early_minutes=10,
    )
    fleet_keys = ["fixed_cost", "max_buses", *["capacity", "wheelchairs"] * (not found.buses)]
    rule_keys = [
        *("max_walk_distance", "max_ride_minutes", "max_stops_per_route"),
        *["open_routes"] * (not found.yards),
        *["stop_seconds", "student_seconds", "unload_seconds", "max_early_minutes"] * is_timed,
        *["max_late_minutes", "afternoons"] * has_afternoons,
    ]
    stops = counted(len(found.stops), "possible stop") if found.stops else "stops chosen among their homes"
    speed = (
        f"  speed: {_SPEED}  # GUESS: in {distance_unit(found.degrees)} an hour, unless a matrix has times."
    )
    size = f"{counted(len(found.students), 'student')} of {counted(len(found.schools), 'school')}"
    buses = "The buses are in the tables" if found.buses else "GUESS: the buses"
    return [
        f"# A runcut config for {size}, with {stops}.",
        "problem: school",
        "",
        *routing_instance_lines(request, found.degrees),
        *[speed] * is_timed,
        *keys,
        "",
        f"# {buses}. A fixed cost this large asks for the fewest buses first.",
        "fleet:",
        *_lines(fleet, fleet_keys),
        "",
        f"# GUESS: all of these. Distances are in {distance_unit(found.degrees)}. A limit of null does not apply.",
        "rules:",
        *_lines(rules, rule_keys),
    ]


def _lines(section: Section, keys: Collection[str]) -> list[str]:
    return key_lines(section, "  ", lambda _, key: key in keys)


def walk_guess(longest: float) -> float | None:
    """A limit on walking: 1.5 times the `longest` walk to a nearest stop, rounded up to a round number."""
    step = 10 ** math.floor(math.log10(longest)) if 0 < longest < math.inf else None
    return step and round(math.ceil(1.5 * longest / step) * step, 9)


def _distances(found: DistrictTables) -> tuple[float | None, float]:
    """A limit on walking, and the longest straight line to a school. Places far from all others do not count."""
    stops = {stop.id: stop for stop in found.stops}
    starts = [stops[next(iter(own.stops))] if own.x is None and own.stops else own for own in found.students]
    points = np.array([(own.x, own.y) for own in starts], dtype=np.float64)
    counts = ~(outliers(points, found.degrees) | np.isnan(points[:, 0]))
    walks = np.array([own.stops is None and not own.door and own.max_walk is None for own in found.students])
    longest_walk = farthest = 0.0
    for school in found.schools:
        attends = counts & np.array([own.school in (None, school.id) for own in found.students])
        if school.x is not None:
            lines = straight_lines(np.array([(school.x, school.y)]), points[attends], found.degrees)
            farthest = max(farthest, lines.max(initial=0))
        usable = [
            (stop.x, stop.y)
            for stop in found.stops
            if stop.school in (None, school.id) and stop.x is not None
        ]
        targets = np.array(usable)
        for home in points[attends & walks] if usable else ():
            longest_walk = max(longest_walk, straight_lines(home[None], targets, found.degrees).min())
    return (_WALK_KM if found.degrees and not found.stops else walk_guess(longest_walk)), farthest
