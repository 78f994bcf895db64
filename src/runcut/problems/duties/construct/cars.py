"""Staff cars' journeys: who could drive each, and which car makes it.

A duty is *unmatched* while no car is assigned to its legs. Its times are the same either way, so matching can move
drivers between cars and seats without pricing again.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby

from runcut.problems.duties.pricing.agreement.duty import Duty
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.pricing.leg import UNSCHEDULED, Leg

Course = tuple[int, int, int, int]  # From, to, start and end.
NOBODY = -1  # In place of the task of a seat's driver, while there is none.


def course(leg: Leg) -> Course:
    """Where and when a leg goes. All who have the same course can share a car."""
    return leg.origin, leg.destination, leg.start, leg.end


def by_car(duty: Duty) -> list[Leg]:
    """The duty's legs in staff cars, as the driver or as a passenger."""
    return [stint for stint in duty.stints if isinstance(stint, Leg) and stint.kind != "ride"]


def with_legs(duty: Duty, change: Callable[[Leg], Leg]) -> Duty:
    """The duty with each of its legs in a car changed. The change must keep the leg's course."""
    stints = (change(s) if isinstance(s, Leg) and s.kind != "ride" else s for s in duty.stints)
    return duty._replace(stints=tuple(stints))


def in_unscheduled_cars(duty: Duty) -> Duty:
    """With the same drivers and passengers, in cars that are always at hand."""
    return with_legs(duty, lambda leg: leg._replace(depot=UNSCHEDULED))


def unmatched(context: DutyContext, duty: Duty) -> Duty:
    """The duty with no cars assigned. It has a `car` leg wherever it could be the driver, and else a `seat`."""
    if len(duty.stints) == len(duty.tasks):
        return duty
    stints = list(duty.stints)
    for k, leg in enumerate(duty.stints):
        if isinstance(leg, Leg) and leg.kind != "ride":
            stints[k] = Leg("seat", *course(leg), NOBODY)
            for near, outward in ((k + 1, False), (k - 1, True)):
                if 0 <= near < len(stints) and isinstance(number := duty.stints[near], int):
                    task = context.tasks[number]
                    meets = (task.destination, task.end) if outward else (task.origin, task.start)
                    if meets == ((leg.origin, leg.start) if outward else (leg.destination, leg.end)):
                        stints[k] = Leg("car", *course(leg), number, outward)
    return duty._replace(stints=tuple(stints))


def moments(leg: Course, depot: int) -> tuple[tuple[int, int], tuple[int, int]]:
    """When a car leaves and arrives, in an order that lets one car make legs that take no time."""
    origin, _, start, end = leg
    if start < end:
        return (start, 5), (end, 0)
    return ((start, 1), (end, 2)) if origin == depot else ((start, 3), (end, 4))


def car_days(context: DutyContext, duties: Iterable[Duty]) -> list[list[Leg]] | None:
    """Each car's legs. None if a leg finds no car or a passenger no seat, or if a car does not get home."""
    legs = Counter(leg for duty in duties for leg in by_car(duty))
    spare = context.problem.crew.car_seats - 1
    if any(count > spare * legs[leg.car] for leg, count in legs.items() if leg.kind == "seat"):
        return None
    days: list[list[Leg]] = []
    driven = sorted((leg for leg in legs.elements() if leg.kind == "car"), key=lambda leg: leg.depot)
    for depot, own in groupby(driven, key=lambda leg: leg.depot):
        if depot != UNSCHEDULED:
            if (found := _days_of(depot, context.problem.depots[depot].staff_cars, own)) is None:
                return None
            days += found
    return days


def _days_of(depot: int, fleet: int, legs: Iterable[Leg]) -> list[list[Leg]] | None:
    """The car that has stood at a place the longest leaves it first; a new one only if there is none."""
    days: list[list[Leg]] = []
    parked: defaultdict[int, list[list[Leg]]] = defaultdict(list)

    def ready(leg: Leg) -> Iterator[list[Leg]]:
        yield from (day for day in parked[leg.origin] if day[-1].end <= leg.start)
        if leg.origin == depot and len(days) < fleet:
            yield []

    waiting = sorted(legs, key=lambda leg: (moments(course(leg), depot), leg))
    while waiting:
        first = waiting[0]
        alike = (leg for leg in waiting if leg is first or leg.start == leg.end == first.end == first.start)
        leg, day = next(((leg, day) for leg in alike for day in ready(leg)), (None, []))
        if leg is None:
            return None
        if day:
            parked[leg.origin].remove(day)
        else:
            days.append(day)
        day.append(leg)
        parked[leg.destination].append(day)
        waiting.remove(leg)
    return days if len(parked[depot]) == len(days) else None
