"""Which features of a fleet a problem uses. One that uses none is plain, and its network has no `fleet`."""

from runcut.problems.truck.model.fleet import OPEN
from runcut.problems.truck.model.given import Given


def features_of(problem: Given) -> frozenset[str]:
    """The names of the features that it uses."""
    groups, customers, fleet = problem._trucks, problem.customers, problem.fleet
    uses = {
        "kinds of truck": fleet.trucks or fleet.name,
        "several depots": problem.other_depots,
        "open routes": any(group.end_depot == OPEN for group in groups),
        "several capacities": problem._dimensions[1:],
        "skills": any(customer.skills for customer in customers),
        "cost_per_km": any(group.keys.cost_per_km != 1 for group in groups),
        "cost_per_hour": any(group.keys.cost_per_hour for group in groups),
        "cost_per_night": any(group.keys.cost_per_night for group in groups) and problem.hours.in_force,
        "max_route_minutes": any(group.keys.max_route_minutes for group in groups),
        "max_km": any(group.keys.max_km for group in groups),
        "max_routes": any(group.keys.max_routes != 1 for group in groups),
        "trucks' own times": any(group.opens or group.closes is not None for group in groups),
        "drivers' own hours": any(group.hours != problem.hours for group in groups),
        "several windows": any(place.windows or place.days for place in problem._places),
        "release": any(customer.release for customer in customers),
        "pickups": any(customer.pickup for customer in customers),
        "penalties": any(customer.penalty is not None for customer in customers),
    }
    return frozenset(name for name, is_used in uses.items() if is_used)
