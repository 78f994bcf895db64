"""The tables `routes`, with a row for each customer, `schedules`, with one for each activity, and `route_totals`.

Distances are in the problem's own unit. A problem with no clock has no times and no `schedules`. An unserved
customer is a row of `routes` with no route, so that a planner can give it one.
"""

from collections.abc import Iterator

from runcut.instances.plan import Plan, TruckActivity, TruckRoute
from runcut.problems.truck.model.problem import HORIZON, TruckProblem
from runcut.report.table import AMOUNT, COUNT, DISTANCE, TEXT, TIME, Row, Table

_ROUTES = {
    "route": TEXT,
    "order": COUNT,
    "customer": TEXT,
    "name": TEXT,
    "demand": COUNT,
    "distance": DISTANCE,
}
_ROUTE_TIMES = dict.fromkeys(("arrive", "start", "end", "opens", "closes"), TIME)
_SCHEDULES = {"route": TEXT, "kind": TEXT, "start": TIME, "end": TIME, "customer": TEXT, "towards": TEXT}
_TOTALS = {"route": TEXT, "customers": COUNT, "load": COUNT, "distance": DISTANCE, "cost": AMOUNT}
_TOTAL_TIMES = {"start": TIME, "end": TIME, "hours": AMOUNT, "driving_hours": AMOUNT}


def truck_tables(problem: TruckProblem, plan: Plan) -> Iterator[Table]:
    """`routes`, `schedules` if the problem has a clock, and `route_totals`."""
    rows: list[Row] = []
    steps: list[Row] = []
    totals = []
    for number, route in enumerate(plan._routes(TruckRoute), 1):
        calls = [{"route": str(number), **call} for call in _calls(problem, route)]
        rows += calls
        steps += ({"route": str(number), **step} for step in _schedule(problem, route))
        totals.append({"route": str(number), **_total(problem, route)})
    rows += (_customer(problem, entry.id) for entry in plan.unserved)
    yield Table(
        "routes", _ROUTES | _ROUTE_TIMES if problem.clock else _ROUTES, rows, editable=("route", "order")
    )
    if problem.clock:
        yield Table("schedules", _SCHEDULES, steps)
    yield Table("route_totals", _TOTALS | _TOTAL_TIMES if problem.clock else _TOTALS, totals)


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
    """A row for each customer. `arrive` is when the drive or service before ends, and so precedes any wait."""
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
            # The network has a truck's fixed cost on each arc out of the depot.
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
