"""Drives one route of a district's plan, and checks its stops, its ride and the times that it states."""

from dataclasses import dataclass

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import Pickup, SchoolRoute
from runcut.instances.timetable import clock
from runcut.problems.school.check.limits import exceeds
from runcut.problems.school.model.problem import SchoolProblem

# A plan's times are rounded to the second, so the span between two of them may be this much off.
WRITTEN_SECONDS = 1.001


@dataclass(frozen=True)
class Driven:
    """A route as it was driven. It begins on reaching its `first` place, and ends when it may leave its `last`.

    Attributes:
        school: The place of its school.
        calls: Those at stops that the problem has.
        arrivals: The seconds from its beginning until it reaches each of its places, the school among them.
        stays: The seconds that it stays at each.
        seconds: From its beginning to its end.
        earliest: The earliest time at which it may begin, as `latest` is the latest.
        stated: When the plan says that it begins, if it does.
    """

    name: str
    school: int
    afternoon: bool
    calls: list[Pickup]
    first: int
    last: int
    km: float
    arrivals: list[float]
    stays: list[float]
    seconds: float
    earliest: float
    latest: float
    stated: float | None


def drive(problem: SchoolProblem, name: str, route: SchoolRoute, found: Findings) -> Driven | None:
    """Checks one route. It is None if the route has no known school, or no known stop."""
    sites, rules, where = problem._sites, problem.rules, f"route {name}"
    school = (
        0 if route.school is None and len(sites.schools) == 1 else sites.school_places.get(route.school or "")
    )
    if school is None:
        cause = (
            "it names no school" if route.school is None else f"school {route.school} is not in the problem"
        )
        found.breach("unknown_id", where, cause)
        return None
    if not (calls := _known_calls(problem, route, where, found)):
        return None
    afternoon, bell, dismissal = (
        route.period == "afternoon",
        sites.schools[school].bell,
        sites.schools[school].dismissal,
    )
    if afternoon and (dismissal is None or not rules.afternoons):
        found.breach("period", where, f"school {sites.schools[school].id} has no afternoon routes")
        return None

    stops = [sites.stop_places[call.stop] for call in calls]
    stays = [rules.stop_seconds + rules.student_seconds * len(call.students) for call in calls]
    path = [school, *stops] if afternoon else [*stops, school]
    stays = [rules.unload_seconds, *stays] if afternoon else [*stays, rules.unload_seconds]
    km, seconds = (legs.diagonal().tolist() for legs in sites.drives.between(path[:-1], path[1:]))
    arrivals = [0.0]
    for stay, leg in zip(stays, seconds, strict=False):
        arrivals.append(arrivals[-1] + stay + leg)
    _check_ride(problem, where, sum(km), arrivals[-1] - stays[0], found)

    duration = arrivals[-1] + stays[-1]
    if afternoon:
        assert dismissal is not None
        late = rules.max_early_minutes if rules.max_late_minutes is None else rules.max_late_minutes
        earliest, latest = dismissal, dismissal + 60 * late
    else:
        latest = (bell or 0) - duration
        earliest = latest - 60 * rules.max_early_minutes
    written = [call.time for call in calls]
    written = [route.school_time, *written] if afternoon else [*written, route.school_time]
    starts = [time - arrival for time, arrival in zip(written, arrivals, strict=True) if time is not None]
    stated = _stated_start(where, starts, earliest, latest, afternoon, found) if bell is not None else None
    return Driven(
        name,
        school,
        afternoon,
        calls,
        path[0],
        path[-1],
        sum(km),
        arrivals,
        stays,
        duration,
        earliest,
        latest,
        stated,
    )


def _known_calls(problem: SchoolProblem, route: SchoolRoute, where: str, found: Findings) -> list[Pickup]:
    most, known = problem.rules.max_stops_per_route, problem._sites.stop_places
    if not route.stops:
        found.breach("empty_route", where, "it has no stops")
    if most is not None and len(route.stops) > most:
        found.breach("max_stops_per_route", where, f"it has {len(route.stops)} stops; the most is {most}")
    for call in route.stops:
        if call.stop not in known:
            found.breach("unknown_id", where, f"stop {call.stop} is not in the problem")
    return [call for call in route.stops if call.stop in known]


def _check_ride(problem: SchoolProblem, where: str, km: float, seconds: float, found: Findings) -> None:
    most_km, most_minutes = problem.rules.max_ride_distance, problem.rules.max_ride_minutes
    if exceeds(km, most_km):
        found.breach("max_ride_distance", where, f"its longest ride is {km:.7g}; the most is {most_km:g}")
    if most_minutes is not None and exceeds(seconds, 60 * most_minutes):
        message = f"its longest ride takes {seconds / 60:.7g} minutes; the most is {most_minutes:g}"
        found.breach("max_ride_minutes", where, message)


def _stated_start(
    where: str, starts: list[float], earliest: float, latest: float, afternoon: bool, found: Findings
) -> float | None:
    """When the route begins, given the beginning that follows from each of its stated times."""
    if not starts:
        return None
    if (spread := max(starts) - min(starts)) > WRITTEN_SECONDS:
        found.breach(
            "time", where, f"its times are up to {spread:.0f} seconds off those of its drives and calls"
        )
        return None
    start = (max(starts) + min(starts)) / 2
    if not earliest - WRITTEN_SECONDS <= start <= latest + WRITTEN_SECONDS:
        side, limit = ("latest", latest) if start > latest else ("earliest", earliest)
        bell = "dismissal" if afternoon else "bell"
        message = f"it begins at {clock(round(start))}; for the {bell}, the {side} is {clock(round(limit))}"
        found.breach(bell, where, message)
    return start
