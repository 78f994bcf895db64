"""Checks a district's plan: it seats each student, drives each route, and then runs each bus's day.

Distances are in the unit of the data, and times are seconds after midnight.
"""

from collections import Counter

from runcut.instances.checking.claims import check_unique
from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import Plan
from runcut.problems.school.check.boarding import check_boarding
from runcut.problems.school.check.buses import check_fleet, check_load, run_bus
from runcut.problems.school.check.routes import drive
from runcut.problems.school.model.plan import SchoolPlan, buses_of, named_routes
from runcut.problems.school.model.problem import SchoolProblem


def replay_district(problem: SchoolProblem, plan: Plan, found: Findings) -> float:
    """Records in `found` each rule that the `plan` breaks, and returns its buses' fixed costs and distance."""
    sites, routes = problem._sites, named_routes(plan)
    # A plan of one school with no bell and like buses need not list them, as each runs one route.
    has_buses = (isinstance(plan, SchoolPlan) and plan.buses) or not (sites.timed or sites.buses[1:])
    buses = buses_of(plan) if has_buses else ()
    check_unique("route", (name for name, _ in routes), found)
    check_unique("bus", (bus.id for bus in buses), found)
    driven = [own for name, route in routes if (own := drive(problem, name, route, found))]
    check_boarding(problem, plan, driven, found)

    runs = Counter(name for bus in buses for name in bus.routes)
    known = dict(routes)
    for name in known:
        if not runs[name]:
            found.breach("no_bus", f"route {name}", "it is on no bus")
        elif runs[name] > 1:
            found.breach("route_twice", f"route {name}", f"buses run it {runs[name]} times")
    by_name = {own.name: own for own in driven}
    cost = 0.0
    for route in (own for own in driven if not runs[own.name]):
        check_load(problem, sites.buses, route, found)
        cost += route.km
    for bus in buses:
        for name in bus.routes:
            if name not in known:
                found.breach("unknown_id", f"bus {bus.id}", f"route {name} is not in the plan")
        cost += run_bus(problem, bus, [by_name[name] for name in bus.routes if name in by_name], found)
    check_fleet(problem, buses, found)
    if isinstance(plan, SchoolPlan) and not plan.unserved and (plan.least_buses or 0) > len(buses):
        message = f"it states that {plan.least_buses} buses are needed, but has only {len(buses)}"
        found.breach("lower_bound", "plan", message)
    return cost
