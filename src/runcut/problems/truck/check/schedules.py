"""Follows the written schedules of one truck: the order and length of activities, the windows and the hours.

Times are seconds from time 0.
"""

import re
from collections.abc import Sequence
from itertools import pairwise

from runcut.instances.checking.verdict import Findings
from runcut.problems.truck.check.hours import check_hours
from runcut.problems.truck.check.trips import Trip, duration, place_name
from runcut.problems.truck.model.build import open_times
from runcut.problems.truck.model.clock import DAY, length_text
from runcut.problems.truck.model.fleet import OPEN
from runcut.problems.truck.model.places import HORIZON
from runcut.problems.truck.model.problem import TruckProblem

_LONG_REST = 2 * DAY  # Longer than any weekly rest that the rule sets ask for.


def check_schedules(problem: TruckProblem, tour: Sequence[Trip], found: Findings) -> None:
    """`tour` is the truck's routes. The hours are checked only if all its activities are in order of time."""
    in_order, group = True, tour[0].group
    for trip in tour:
        if trip.route.activities:
            in_order &= _is_in_order(problem, trip, found)
            _check_ends(problem, trip, found)
            _check_loading(problem, trip, found)
            _serve(problem, trip, found)
        elif trip.stops:
            found.breach("activities", trip.where, "it has no activities")
    for before, after in pairwise(trip for trip in tour if trip.work):
        if (start := after.work[0].start) < (end := before.work[-1].end):
            message = f"it starts at {problem._when(start)}; its truck is on {before.where} until {problem._when(end)}"
            found.breach("continuity", after.where, message)
            in_order = False
    if in_order and (work := [step for trip in tour for step in trip.work]):
        where = f"truck {tour[0].truck}" if tour[1:] else tour[0].where
        own = Findings()
        check_hours(group.hours, work, group.driver_since, where, own)
        _add_with_dates(problem, own, found)
    for trip in tour if in_order and (group.keys.cost_per_hour or group.keys.cost_per_night) else ():
        if (longest := max((length for length, is_away in trip.rests() if is_away), default=0)) >= _LONG_REST:
            message = f"it rests away for {length_text(longest)}, which costs one night; max_route_minutes limits that"
            found.warn(trip.where, message, "routes that stand idle away from the depot for over two days")


def _add_with_dates(problem: TruckProblem, own: Findings, found: Findings) -> None:
    """The rules on hours know only the number of a day."""

    def dated(message: str) -> str:
        return re.sub(
            r"\bon day (\d+)", lambda day: problem._when((int(day[1]) - 1) * DAY).partition(" ")[2], message
        )

    for breach in own.breaches:
        found.breach(breach.rule, breach.where, dated(breach.message))
    for kind, cases in own.warnings.items():
        for where, message in cases:
            found.warn(where, dated(message), kind)


def _is_in_order(problem: TruckProblem, trip: Trip, found: Findings) -> bool:
    in_order, activities = True, trip.route.activities
    for before, step in zip((None, *activities), activities, strict=False):
        if step.end < step.start or (before and step.start != before.end):
            cause = "ends before it starts"
            if before and step.start <= step.end:
                cause = f"follows a {before.kind} to {problem._when(before.end)}"
            found.breach(
                "continuity", trip.where, f"its {step.kind} from {problem._when(step.start)} {cause}"
            )
        in_order &= step.start <= step.end and (not before or before.end <= step.start)
    return in_order


def _shut(problem: TruckProblem, node: int, time: int) -> str | None:
    """Why a place is not open at this time, as in "opens at 8:00 on day 1"; None if it is open."""
    windows = open_times(problem, problem._places[node])
    if any(opens <= time and (time <= closes or closes == HORIZON) for opens, closes in windows):
        return None
    closed = [f"closes at {problem._when(closes)}" for _, closes in windows if closes < time]
    opened = [f"opens at {problem._when(opens)}" for opens, _ in windows if opens > time]
    return " and ".join([*closed[-1:], *opened[:1]])


def _check_ends(problem: TruckProblem, trip: Trip, found: Findings) -> None:
    """The times of a route's first and last work."""
    if not trip.work:
        return
    group, when, where = trip.group, problem._when, trip.where
    start, end = trip.work[0].start, trip.work[-1].end
    if cause := _shut(problem, group.depot, start):
        found.breach(
            "depot_window", where, f"it starts at {when(start)}; {place_name(problem, group.depot)} {cause}"
        )
    elif start < group.driver_since:
        message = f"it starts at {when(start)}; hours.start holds only from {when(group.driver_since)}"
        found.breach("depot_window", where, message)
    elif start < group.opens:
        found.breach(
            "truck_window", where, f"it starts at {when(start)}; its truck opens at {when(group.opens)}"
        )
    is_too_early = (
        group.end_depot == group.depot and end < open_times(problem, problem._places[group.depot])[0][0]
    )
    if group.end_depot != OPEN and not is_too_early and (cause := _shut(problem, group.end_depot, end)):
        message = f"it is back at {when(end)}; {place_name(problem, group.end_depot)} {cause}"
        found.breach("depot_window", where, message)
    if group.closes is not None and end > group.closes:
        found.breach(
            "truck_window", where, f"it ends at {when(end)}; its truck closes at {when(group.closes)}"
        )
    for customer in trip.customers:
        if customer.release and start < customer.release:
            message = f"it starts at {when(start)}; the goods of customer {customer.id} are released"
            found.breach("release", where, f"{message} at {when(customer.release)}")
    if (minutes := group.keys.max_route_minutes) and end - start > 60 * minutes + 1e-6:
        message = f"it lasts {length_text(end - start)}; the most is {length_text(int(60 * minutes))}"
        found.breach("max_route_minutes", where, message)


def _check_loading(problem: TruckProblem, trip: Trip, found: Findings) -> None:
    needed = problem._places[trip.group.depot].service
    if not needed or not trip.stops:
        return
    if trip.loading is None:
        message = f"it does not begin with the {length_text(needed)} of loading at the depot"
        found.breach("service_time", trip.where, message)
    elif (length := trip.loading.end - trip.loading.start) != needed:
        message = f"it loads at the depot for {length_text(length)}, not {length_text(needed)}"
        found.breach("service_time", trip.where, message)


def _serve(problem: TruckProblem, trip: Trip, found: Findings) -> None:
    """Checks that a route serves each customer in turn and in a window, with the right driving in between."""
    services, driven, where = [], [0], trip.where
    for step in trip.work:
        if step.kind != "service":
            driven[-1] += step.end - step.start
        elif step is not trip.loading and step is not trip.signing_in:
            services.append(step)
            driven.append(0)
    if len(services) != len(trip.stops):
        message = f"it lists {len(trip.stops)} customers, but has {len(services)} services"
        found.breach("activities", where, message)
        return
    for step, node, customer in zip(services, trip.stops, trip.customers, strict=True):
        name = place_name(problem, node)
        if step.customer not in (None, customer.id):
            message = (
                f"it serves customer {step.customer} at {problem._when(step.start)}, in the turn of {name}"
            )
            found.breach("activities", where, message)
            return
        if cause := _shut(problem, node, step.start):
            found.breach("window", where, f"it serves {name} at {problem._when(step.start)}, which {cause}")
        if (length := step.end - step.start) != customer.service:
            message = f"it serves {name} for {length_text(length)}, not {length_text(customer.service)}"
            found.breach("service_time", where, message)
    for (here, there), length in zip(pairwise(trip.path), driven, strict=False):
        if length != (needed := duration(problem, here, there)):
            leg = f"from {place_name(problem, here)} to {place_name(problem, there)}"
            message = f"it drives {length_text(length)} {leg}, which takes {length_text(needed)}"
            found.breach("travel_time", where, message)
    if len(driven) == len(trip.path) and driven[-1]:
        found.breach("travel_time", where, "it drives on after its last customer, at which it should end")
