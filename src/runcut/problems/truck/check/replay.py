"""Replays each route of a truck plan: its load, the order and length of its activities, its windows and its hours.

Distances and times are worked out anew from the problem as it was given, and not taken from the solvers' network.
Times are seconds from time 0. A `path` is a route's node numbers, with the depot at both ends.
"""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from runcut.instances.checking.claims import check_service
from runcut.instances.checking.verdict import Findings
from runcut.instances.geo import apart
from runcut.instances.plan import Plan, TruckActivity, TruckRoute
from runcut.problems.truck.check.hours import check_hours
from runcut.problems.truck.model.clock import clock_text, length_text
from runcut.problems.truck.model.problem import Customer, TruckDepot, TruckProblem

_DEPOT = 0


def replay_trucks(problem: TruckProblem, plan: Plan, found: Findings) -> float:
    """Records the plan's breaches and returns its cost."""
    routes, fleet = plan._routes(TruckRoute), problem.fleet
    visits = Counter(name for route in routes for name in route.customers)
    check_service(
        plan, "customer", {customer.id: visits[customer.id] for customer in problem.customers}, found
    )
    trucks = sum(bool(route.customers) for route in routes)
    if fleet.max_trucks is not None and trucks > fleet.max_trucks:
        found.breach("max_trucks", "plan", f"it has {trucks} routes; the most is {fleet.max_trucks}")

    numbers = {customer.id: number for number, customer in enumerate(problem.customers, 1)}
    cost = trucks * fleet.fixed_cost
    for count, route in enumerate(routes, 1):
        where = f"route {count}"
        stops = [numbers[name] for name in route.customers if name in numbers]
        path = [_DEPOT, *stops, _DEPOT]
        cost += sum(_distance(problem, *leg) for leg in pairwise(path))
        load = sum(problem.customers[stop - 1].demand for stop in stops)
        if fleet.capacity is not None and load > fleet.capacity:
            found.breach("capacity", where, f"it carries {load}; a truck holds {fleet.capacity}")
        if unknown := [name for name in route.customers if name not in numbers]:
            for name in unknown:
                found.breach("unknown_id", where, f"customer {name} is not in the problem")
        elif not problem.clock:
            _drive_at_once(problem, path, where, found)
        elif route.activities:
            _follow(problem, path, route.activities, where, found)
        elif stops:
            found.breach("activities", where, "it has no activities")
    return cost


def _drive_at_once(problem: TruckProblem, path: Sequence[int], where: str, found: Findings) -> None:
    """With no clock there is no schedule to follow, and no rule that a later start would help."""
    time = problem.depot.opens + problem.depot.service
    for here, there in pairwise(path):
        place = _place(problem, there)
        time = max(time + _duration(problem, here, there), place.opens)
        if place.closes is not None and time > place.closes:
            rule = "depot_window" if there == _DEPOT else "window"
            found.breach(rule, where, f"it reaches {_name(place)} at {time}, which closes at {place.closes}")
        time += place.service if isinstance(place, Customer) else 0


def _follow(
    problem: TruckProblem,
    path: Sequence[int],
    activities: Sequence[TruckActivity],
    where: str,
    found: Findings,
) -> None:
    """Checks a route's written schedule. The hours are checked only if its activities are in order of time."""
    in_order = True
    for before, step in zip((None, *activities), activities, strict=False):
        name = f"its {step.kind} from {clock_text(step.start)}"
        if step.end < step.start:
            found.breach("continuity", where, f"{name} ends before it starts")
        elif before and step.start != before.end:
            found.breach("continuity", where, f"{name} follows a {before.kind} to {clock_text(before.end)}")
        in_order &= step.start <= step.end and (not before or before.end <= step.start)

    # All time between two pieces of work is one period off duty, whatever the plan calls its parts.
    work = [
        step
        for step in activities
        if step.kind == "service" or (step.kind == "drive" and step.end != step.start)
    ]
    depot, since = problem.depot, problem._driver_since
    if work and work[0].start < depot.opens:
        message = f"it starts at {clock_text(work[0].start)}; the depot opens at {clock_text(depot.opens)}"
        found.breach("depot_window", where, message)
    elif work and work[0].start < since:
        message = f"it starts at {clock_text(work[0].start)}; hours.start holds only from {clock_text(since)}"
        found.breach("depot_window", where, message)
    if work and depot.closes is not None and work[-1].end > depot.closes:
        message = f"it is back at {clock_text(work[-1].end)}; the depot closes at {clock_text(depot.closes)}"
        found.breach("depot_window", where, message)
    _serve(problem, path, _after_loading(problem, path, work, where, found), where, found)
    if in_order and work:
        check_hours(problem.hours, work, since, where, found)


def _after_loading(
    problem: TruckProblem, path: Sequence[int], work: Sequence[TruckActivity], where: str, found: Findings
) -> Sequence[TruckActivity]:
    """Checks that a route begins with the depot's service, if it has one, and returns the remaining work."""
    needed, customers = problem.depot.service, len(path) - 2
    if not needed or not customers:
        return work
    services = sum(step.kind == "service" for step in work)
    if services <= customers or work[0].kind != "service":
        message = f"it does not begin with the {length_text(needed)} of loading at the depot"
        found.breach("service_time", where, message)
        return work
    if (length := work[0].end - work[0].start) != needed:
        message = f"it loads at the depot for {length_text(length)}, not {length_text(needed)}"
        found.breach("service_time", where, message)
    return work[1:]


def _serve(
    problem: TruckProblem, path: Sequence[int], work: Sequence[TruckActivity], where: str, found: Findings
) -> None:
    """Checks that `work` serves each customer in turn and in its window, with the right driving in between."""
    services, driven = [], [0]
    for step in work:
        if step.kind == "service":
            services.append(step)
            driven.append(0)
        else:
            driven[-1] += step.end - step.start
    customers = [problem.customers[stop - 1] for stop in path[1:-1]]
    if len(services) != len(customers):
        found.breach(
            "activities", where, f"it lists {len(customers)} customers, but has {len(services)} services"
        )
        return
    for step, customer in zip(services, customers, strict=True):
        name, start = _name(customer), clock_text(step.start)
        if step.customer not in (None, customer.id):
            found.breach(
                "activities", where, f"it serves customer {step.customer} at {start}, in the turn of {name}"
            )
            return
        if step.start < customer.opens:
            found.breach(
                "window", where, f"it serves {name} at {start}, which opens at {clock_text(customer.opens)}"
            )
        if customer.closes is not None and step.start > customer.closes:
            message = f"it serves {name} at {start}, which closes at {clock_text(customer.closes)}"
            found.breach("window", where, message)
        if (length := step.end - step.start) != customer.service:
            message = f"it serves {name} for {length_text(length)}, not {length_text(customer.service)}"
            found.breach("service_time", where, message)
    for (here, there), length in zip(pairwise(path), driven, strict=True):
        if length != (needed := _duration(problem, here, there)):
            leg = f"from {_name(_place(problem, here))} to {_name(_place(problem, there))}"
            message = f"it drives {length_text(length)} {leg}, which takes {length_text(needed)}"
            found.breach("travel_time", where, message)


def _place(problem: TruckProblem, number: int) -> TruckDepot | Customer:
    return problem.depot if number == _DEPOT else problem.customers[number - 1]


def _name(place: TruckDepot | Customer) -> str:
    return f"customer {place.id}" if isinstance(place, Customer) else "the depot"


def _distance(problem: TruckProblem, here: int, there: int) -> float:
    if problem.distances is not None:
        return float(np.asarray(problem.distances)[here, there])
    ends = [
        np.array([place.x, place.y], dtype=float) for place in (_place(problem, here), _place(problem, there))
    ]
    return apart(ends[0].tolist(), ends[1].tolist(), problem.degrees)


def _duration(problem: TruckProblem, here: int, there: int) -> int:
    if problem.durations is not None:
        seconds = float(np.asarray(problem.durations)[here, there])
    else:
        seconds = _distance(problem, here, there) * (3600 / problem.speed)
    return math.ceil(seconds - 1e-6)
