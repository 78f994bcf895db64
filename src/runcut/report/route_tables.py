"""The tables of school and truck routes. A route is named by its place in the plan, from 1."""

import math
from collections.abc import Iterator

from runcut.instances.plan import Plan, SchoolRoute, TruckActivity, TruckRoute
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.truck.model.problem import HORIZON, TruckProblem
from runcut.report.table import Row, Table

_BOARDINGS = ("route", "order", "stop", "stop_name", "student", "name", "walk")
_CALLS = ("route", "order", "customer", "name", "demand", "distance")
_CALL_TIMES = ("arrive", "start", "end", "opens", "closes")
_TRUCK_TOTALS = ("route", "customers", "load", "distance", "cost")
_TRUCK_TIMES = ("start", "end", "hours", "driving_hours")


def school_tables(problem: SchoolProblem, plan: Plan) -> Iterator[Table]:
    network, nodes = problem._network, problem._nodes
    students = {student.id: number for number, student in enumerate(problem.students)}

    def student(name: str) -> Row:
        return {
            "student": name,
            "name": problem.students[students[name]].name or None if name in students else None,
        }

    rows: list[Row] = []
    totals = []
    for number, route in enumerate(plan._routes(SchoolRoute), 1):
        own: list[Row] = []
        for order, call in enumerate(route.stops, 1):
            stop: Row = {"route": str(number), "order": order, "stop": call.stop}
            stop["stop_name"] = (
                problem.stops[nodes[call.stop] - 1].name or None if call.stop in nodes else None
            )
            own += [] if call.students else [stop]
            for name in call.students:
                known = name in students and call.stop in nodes
                walk = _walk(problem, students[name], nodes[call.stop]) if known else math.inf
                own.append({**stop, **student(name), "walk": walk if math.isfinite(walk) else None})
        path = tuple(nodes[call.stop] for call in route.stops if call.stop in nodes)
        rows += own
        totals.append(
            {
                "route": str(number),
                "stops": len(route.stops),
                "students": sum(len(call.students) for call in route.stops),
                "distance": network.length(path) if path else 0,
                "ride": network.ride(path),
                "longest_walk": max((row.get("walk") or 0 for row in own), default=0),
            }
        )
    rows += (student(entry.id) for entry in plan.unserved)
    yield Table("routes", _BOARDINGS, rows, ("route", "order", "stop"))
    yield Table("route_totals", ("route", "stops", "students", "distance", "ride", "longest_walk"), totals)


def _walk(problem: SchoolProblem, student: int, node: int) -> float:
    nodes, walks = problem._reach[student]
    within = walks[nodes == node]  # Only an edited plan sends a student out of reach.
    return float(within[0] if len(within) else problem._walks(problem.students[student])[node])


def truck_tables(problem: TruckProblem, plan: Plan) -> Iterator[Table]:
    rows: list[Row] = []
    steps: list[Row] = []
    totals = []
    for number, route in enumerate(plan._routes(TruckRoute), 1):
        calls = [{"route": str(number), **call} for call in _calls(problem, route)]
        rows += calls
        steps += ({"route": str(number), **step} for step in _schedule(problem, route))
        totals.append({"route": str(number), **_total(problem, route)})
    rows += (_customer(problem, entry.id) for entry in plan.unserved)
    yield Table("routes", _CALLS + _CALL_TIMES * problem.clock, rows, ("route", "order"))
    if problem.clock:
        yield Table("schedules", ("route", "kind", "start", "end", "customer", "towards"), steps)
    yield Table("route_totals", _TRUCK_TOTALS + _TRUCK_TIMES * problem.clock, totals)


def _customer(problem: TruckProblem, name: str) -> Row:
    if name not in problem._nodes:
        return {"customer": name}
    customer = problem.customers[problem._nodes[name] - 1]
    window = {
        "opens": customer.opens,
        "closes": customer.closes if (customer.closes or 0) <= HORIZON else None,
    }
    return {"customer": name, "name": customer.name or None, "demand": customer.demand, **window}


def _loading(problem: TruckProblem, route: TruckRoute) -> TruckActivity | None:
    """The service at the depot with which a route begins, if it has one."""
    services = [step for step in route.activities if step.kind == "service"]
    return services[0] if problem.depot.service and len(services) > len(route.customers) else None


def _calls(problem: TruckProblem, route: TruckRoute) -> Iterator[Row]:
    times: list[Row] = []
    arrived, loading = None, _loading(problem, route)
    for step in route.activities:
        if step.kind == "drive" or step is loading:
            arrived = step.end
        elif step.kind == "service":
            times.append({"arrive": step.start if arrived is None else arrived} | dict(step))
            arrived = step.end
    here = 0
    for order, name in enumerate(route.customers):
        row = {**(times[order] if order < len(times) else {}), "order": order + 1, **_customer(problem, name)}
        if there := problem._nodes.get(name):
            row["distance"] = problem._network.cost.item(here, there) - problem.fleet.fixed_cost * (not here)
            here = there
        yield row


def _schedule(problem: TruckProblem, route: TruckRoute) -> Iterator[Row]:
    """A drive is `towards` a customer, or with none towards the depot. Loading has no `customer`."""
    coming = iter(route.customers)
    ahead, loading = next(coming, None), _loading(problem, route)
    for step in route.activities:
        row: Row = {"kind": step.kind, "start": step.start, "end": step.end}
        if step.kind == "service" and step is not loading:
            row["customer"], ahead = ahead, next(coming, None)
        elif step.kind == "drive":
            row["towards"] = ahead
        yield row


def _total(problem: TruckProblem, route: TruckRoute) -> Row:
    path = tuple(problem._nodes[name] for name in route.customers if name in problem._nodes)
    cost = problem._network.length(path) if path else 0
    total: Row = {
        "customers": len(route.customers),
        "load": sum(problem.customers[node - 1].demand for node in path),
        "distance": cost - problem.fleet.fixed_cost * bool(path),
        "cost": cost,
    }
    if steps := route.activities:
        driving = sum(step.end - step.start for step in steps if step.kind == "drive")
        start, end = steps[0].start, steps[-1].end
        total |= {"start": start, "end": end, "hours": (end - start) / 3600, "driving_hours": driving / 3600}
    return total
