"""Warnings on a school problem as a whole: students whom no plan can serve, and settings that look like slips."""

from collections.abc import Iterator, Sequence

import numpy as np

from runcut.instances.notes import grouped, quote
from runcut.instances.plausibility.labels import at_row, warning_of
from runcut.problems.records import IdleKeys
from runcut.problems.school.model.problem import SchoolProblem

_USUAL_KM_AN_HOUR = (5, 110)  # From a walking pace to a motorway's.
_LONGEST_USUAL_WALK_KM = 10  # No child walks so far to a stop, so a longer limit is in metres or feet.
_LONGEST_USUAL_DRIVE_HOURS = 3  # No child rides so long, so a longer drive is metres taken for km.


def idle_rules(problem: SchoolProblem) -> Iterator[IdleKeys]:
    """The keys of the clock and of the fleet that this problem has no use for."""
    if not (problem._is_district and problem._sites.timed):
        keys = ["rules.unload_seconds", "rules.max_early_minutes", "rules.max_late_minutes"]
        yield IdleKeys("unless the school has a bell", keys)
        if problem.rules.max_ride_minutes is None:
            keys = ["instance.speed", "rules.stop_seconds", "rules.student_seconds"]
            yield IdleKeys("with no bell and no rules.max_ride_minutes", keys)
    elif all(school.dismissal is None for school in problem._sites.schools):
        yield IdleKeys("unless a school has a dismissal", ["rules.max_late_minutes"])
    elif not problem.rules.afternoons:
        yield IdleKeys("while rules.afternoons is false", ["rules.max_late_minutes", "rules.dismissals"])
    if types := problem.fleet.buses:
        keys = [
            f"fleet.{key}"
            for key in ("capacity", "wheelchairs", "fixed_cost")
            if all(getattr(bus, key) is not None for bus in types)
        ]
        yield IdleKeys("where every type of bus has its own", keys)
    if problem.yards:
        yield IdleKeys("on buses that have a yard", ["rules.open_routes"])


def stranded_warnings(problem: SchoolProblem, sources: Sequence[tuple[str, int]]) -> list[str]:
    """Names the students of a district whom no plan can serve, each with the file and row of `sources`."""
    cases: dict[str, list[str]] = {}
    for student, reason in problem._district.stranded.items():
        kind, _, cause = reason.partition(": ")
        cases.setdefault(kind, []).append(
            f"{at_row(problem.students[student].id, *sources[student])}: {cause}"
        )
    return [grouped(f"students who cannot be served ({kind})", own) for kind, own in cases.items()]


def setting_doubts(problem: SchoolProblem, speed: float | None) -> list[str]:
    """Warns of a district's settings that give a legal plan which nobody wants. `speed` is the config's, if any."""
    sites, found = problem._sites, list(problem._sites.warnings)
    has_times = problem.roads is not None or (
        problem.matrix is not None and problem.matrix.minutes is not None
    )
    if sites.timed and speed is None and not has_times:
        unit = "km/h" if problem.degrees else "of the data's units an hour"
        found.append(f"instance.speed is not given, so buses drive at {problem.speed:g} {unit}")
    if problem.degrees and not _USUAL_KM_AN_HOUR[0] <= problem.speed <= _USUAL_KM_AN_HOUR[1]:
        found.append(f"instance.speed is in km/h, and {problem.speed:g} is no usual speed for a bus")
    elif sites.timed and (hours := _median_drive_hours(problem)) > _LONGEST_USUAL_DRIVE_HOURS:
        found.append(
            f"half of one school's stops are {hours:,.0f} hours' drive from it or more; "
            "check the unit of the coordinates, and instance.speed"
        )
    if sites.timed and not any(bus.fixed_cost for bus in sites.buses):
        found.append("fleet.fixed_cost is 0, so only distance counts; for the fewest buses, set it to 100000")
    if not problem.fleet.buses and "capacity" not in problem.fleet.model_fields_set:
        found.append(
            f"there is no table of buses and no fleet.capacity, so each bus has {problem.fleet.capacity} seats"
        )
    limits = [problem.rules.max_walk_distance, *(student.max_walk for student in problem.students)]
    if problem.degrees and (longest := max(filter(None, limits), default=0)) > _LONGEST_USUAL_WALK_KM:
        found.append(f"a limit on walking is {longest:g} km; if that is in metres or feet, give it in km")
    unused = (quote(school.id) for school, own in zip(sites.schools, sites.enrolled, strict=True) if not own)
    return found + warning_of("schools with no students", unused)


def _median_drive_hours(problem: SchoolProblem) -> float:
    """From a school's stops straight to it, at the school where that is longest."""
    district = problem._district
    catchments = (own for own in district.catchments if len(own.students))
    seconds = (np.median(district.drive(own.places[1:], own.places[:1])[1]) for own in catchments)
    return float(max(seconds, default=0)) / 3600
