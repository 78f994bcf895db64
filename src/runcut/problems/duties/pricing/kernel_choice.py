"""Which pricing kernel a problem needs.

The basic kernel is the faster. It knows four limits (duration, the shortest break, the longest stretch without one
and vehicle changes), walks and shuttles, and drivers who keep to their own depot's buses. It serves a problem whose
other rules are either not set, or are kept by every plan that keeps those four. Its bounds then hold as they are.

A key that is not named here needs the general kernel as soon as it is set, so a new rule cannot be overlooked.
"""

from runcut.instances.config.section import Section
from runcut.problems.transit.model.duty_types import BASIC_KEYS, DutyType
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import seconds

# Keys of `crew` that the basic kernel follows, or that are judged by their effect on depots and transport.
_BASIC_CREW_KEYS = frozenset(
    {"fixed_cost", "cost_per_hour", "duty_types", "preset", "any_depot"}
    | {"transport", "max_walk_m", "car_seats", "car_trips"}
)
# A trip brings at most two other tasks: a pull-out or a layover before it, and a pull-in or a deadhead after it.
_MOST_TASKS_PER_TRIP = 3


def has_basic_limits(problem: BusProblem) -> bool:
    """Whether, ways of travel aside, no rule can bind but the four basic limits."""
    crew, places = problem.crew, problem._places
    longest = max(kind.max_duration_minutes for kind in crew.duty_types)
    cannot_bind = {
        "break_places": bool(places.allows_break.all()),
        "relief_places": bool(places.allows_relief.all()),
        "min_duties": crew.min_duties <= 1,
        "max_duties": _is_at_least(crew.max_duties, _MOST_TASKS_PER_TRIP * len(problem.timetable.trips)),
        "max_average_effective_minutes": _is_at_least(crew.max_average_effective_minutes, longest),
    }
    return (
        all(cannot_bind.get(key) for key in _keys_set(crew) - _BASIC_CREW_KEYS)
        and all(_is_basic_type(problem, kind) for kind in crew.duty_types)
        and _has_own_drivers(problem)
    )


def has_scheduled_transport(problem: BusProblem) -> bool:
    """Whether a driver may need a ride or a staff car. A shuttle does whatever a car can."""
    transport = problem.crew.transport
    has_cars = "car" in transport and any(depot.staff_cars for depot in problem.depots)
    return "ride" in transport or (has_cars and "shuttle" not in transport)


def _is_basic_type(problem: BusProblem, kind: DutyType) -> bool:
    if not (keys := _keys_set(kind) - BASIC_KEYS):
        return True
    trips, longest = problem.timetable.trips, kind.max_duration_minutes
    # Every task lies between these two times, and every duty has a task.
    deadhead = int(problem._places.bus_seconds.max())
    first = min((trip.start for trip in trips), default=0) - deadhead
    last = max((trip.end for trip in trips), default=0) + deadhead
    cannot_bind = {
        "max_effective_minutes": _is_at_least(kind.max_effective_minutes, longest),
        "max_average_effective_minutes": _is_at_least(kind.max_average_effective_minutes, longest),
        "max_piece_minutes": _is_at_least(kind.max_piece_minutes, longest),
        "max_portion_minutes": _is_at_least(kind.max_portion_minutes, longest),
        "max_driving_minutes": _is_at_least(kind.max_driving_minutes, longest),
        "max_gap_minutes": _is_at_least(kind.max_gap_minutes, longest),
        "max_percent": _is_at_least(kind.max_percent, 100),
        "overtime": all(tier.after_minutes >= longest for tier in kind.overtime),
        "spread_premium": all(tier.after_minutes >= longest for tier in kind.spread_premium),
        "fixed_cost": kind.fixed_cost == problem.crew.fixed_cost,
        "cost_per_hour": kind.cost_per_hour == problem.crew.cost_per_hour,
        "min_pieces": kind.min_pieces <= 1,
        "max_pieces": _is_at_least(kind.max_pieces, _MOST_TASKS_PER_TRIP * len(trips)),
        "max_duties": _is_at_least(kind.max_duties, _MOST_TASKS_PER_TRIP * len(trips)),
        "earliest_start": (kind.earliest_start or 0) <= first - seconds(longest),
        "latest_start": _is_at_least(kind.latest_start, last),
        "earliest_end": (kind.earliest_end or 0) <= first,
        "latest_end": _is_at_least(kind.latest_end, last + seconds(longest)),
        "long_trips": not kind.long_trips or all(trip.km <= kind.long_trips.over_km for trip in trips),
    }
    return all(cannot_bind.get(key) for key in keys)


def _has_own_drivers(problem: BusProblem) -> bool:
    """Whether each depot's buses are worked by its own drivers and by no others."""
    return all(
        works[number] == (home == number)
        for number, depot in enumerate(problem.depots)
        for home, works in enumerate(problem._may_work)
        if depot.buses != 0
    )


def _keys_set(section: Section) -> set[str]:
    """The keys whose value is not the default."""
    fields = type(section).model_fields
    return {key for key, field in fields.items() if getattr(section, key) != field.default}


def _is_at_least(limit: float | None, value: float) -> bool:
    return limit is None or limit >= value
