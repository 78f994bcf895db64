"""Replays a truck plan: who is served, which trucks run the routes, their loads, skills and lengths, and the cost.

Times are checked in `schedules.py`, or with no clock in `unscheduled.py`.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from runcut.instances.checking.claims import check_service
from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import Plan
from runcut.problems.truck.check.schedules import check_schedules
from runcut.problems.truck.check.trips import Trip, by_truck, duration, place_name, trips_of
from runcut.problems.truck.check.unscheduled import least_time
from runcut.problems.truck.model.fleet import LATEST
from runcut.problems.truck.model.groups import load_text, room
from runcut.problems.truck.model.problem import TruckProblem

_DISTANCE_TOLERANCE = 2e-6  # For the rounding of a sum of legs.


def replay_trucks(problem: TruckProblem, plan: Plan, found: Findings) -> float:
    """Records the plan's breaches and returns its cost."""
    trips = trips_of(problem, plan)
    visits = Counter(name for trip in trips for name in trip.route.customers)
    penalties = {own.id: own.penalty for own in problem.customers if own.penalty is not None}
    served = {customer.id: visits[customer.id] for customer in problem.customers}
    check_service(plan, "customer", served, found, optional=penalties)
    tours = by_truck(trips)
    _count_trucks(problem, tours, found)

    cost = sum(penalty for name, penalty in penalties.items() if not visits[name])
    for trip in trips:
        _check_route(problem, trip, found)
        cost += trip.running_cost if trip.route.customers else 0
    cost += sum(tour[0].group.keys.fixed_cost for tour in tours)
    for tour in (*tours, *([trip] for trip in trips if not trip.route.customers)):
        if any(not trip.is_known or len(trip.stops) < len(trip.route.customers) for trip in tour):
            continue
        if problem.clock:
            check_schedules(problem, tour, found)
        elif tour[0].stops:
            cost += (
                tour[0].group.keys.cost_per_hour * least_time(problem, tour, found) / (60 * problem.minute)
            )
    return cost


def _count_trucks(problem: TruckProblem, tours: Sequence[Sequence[Trip]], found: Findings) -> None:
    most = problem.fleet.max_trucks
    if most is not None and len(tours) > most:
        noun = "trucks" if problem._features else "routes"
        found.breach("max_trucks", "plan", f"it has {len(tours)} {noun}; the most is {most}")
    used = Counter(id(tour[0].group) for tour in tours if tour[0].is_known)
    for group in problem._trucks:
        if group.keys.count is not None and (count := used[id(group)]) > group.keys.count:
            message = (
                f"it has {count} trucks at {place_name(problem, group.depot)}; the most is {group.keys.count}"
            )
            found.breach("max_trucks", "plan", message)
    for first, *others in tours:
        where, most = f"truck {first.truck}", first.group.keys.max_routes
        if first.is_known and most is not None and len(others) >= most:
            found.breach("max_routes", where, f"it runs {len(others) + 1} routes; the most is {most}")
        if any(trip.group is not first.group for trip in others):
            found.breach("depot", where, "its routes start at different depots")


def _check_route(problem: TruckProblem, trip: Trip, found: Findings) -> None:
    route, keys, where = trip.route, trip.group.keys, trip.where
    for name in route.customers:
        if name not in problem._nodes:
            found.breach("unknown_id", where, f"customer {name} is not in the problem")
    if not route.customers:
        return
    if not trip.is_known:
        cause = "it names no truck" if route.truck is None else f"truck {route.truck} is not in the fleet"
        found.breach("unknown_id", where, cause)
        return
    home = problem._places[trip.group.depot].id
    if problem._features and route.depot not in (None, home):
        found.breach("depot", where, f"it starts at depot {route.depot}; its truck's depot is {home}")
    for dimension in problem._dimensions:
        loads, most = trip.on_board(dimension), room(keys.capacity, dimension)
        if (load := max(loads)) > most + 1e-9:
            at = loads.index(load)
            after = f" after customer {trip.customers[at - 1].id}" if at else ""
            truck = f"truck {route.truck}" if problem.fleet.trucks and route.truck else "a truck"
            message = (
                f"it carries {load_text(load, dimension)}{after}; {truck} holds {load_text(most, dimension)}"
            )
            found.breach("capacity", where, message)
    for customer in trip.customers:
        if lacking := [skill for skill in customer.skills if skill not in keys.skills]:
            found.breach(
                "skills", where, f"customer {customer.id} needs {', '.join(lacking)}, which its truck lacks"
            )
    if keys.max_km is not None and sum(trip.legs) > keys.max_km + _DISTANCE_TOLERANCE:
        message = (
            f"it is {problem._how_far(sum(trip.legs))} long; the most is {problem._how_far(keys.max_km)}"
        )
        found.breach("max_km", where, message)
    for here, there in pairwise(trip.path):
        if duration(problem, here, there) >= LATEST:
            message = f"there is no road from {place_name(problem, here)} to {place_name(problem, there)}"
            found.breach("no_road", where, message)
