"""The tables `routes`, with a row for each customer, `schedules`, with one for each activity, `route_totals`, and for
a fleet `truck_totals`.

Distances are in the problem's own unit. A problem with no clock has no times and no `schedules`. An unserved
customer is a row of `routes` with no route, so that a planner can give it one. Columns that a problem has no use
for are left out.
"""

from collections.abc import Iterator, Sequence

from runcut.instances.plan import Plan
from runcut.instances.tables.units import words
from runcut.problems.truck.check.trips import Trip, by_truck, trips_of
from runcut.problems.truck.model.build import open_times
from runcut.problems.truck.model.clock import stamp
from runcut.problems.truck.model.groups import amount
from runcut.problems.truck.model.problem import HORIZON, TruckProblem
from runcut.report.table import AMOUNT, COUNT, DISTANCE, TEXT, TIME, Row, Table, text_columns

_ROUTE_TIMES = dict.fromkeys(("arrive", "start", "end", "opens", "closes"), TIME)
_SCHEDULES = {"kind": TEXT, "start": TIME, "end": TIME, "customer": TEXT, "towards": TEXT}
_TOTAL_TIMES = {"start": TIME, "end": TIME, "hours": AMOUNT, "driving_hours": AMOUNT}
_FLEET_TIMES = {"paid_hours": AMOUNT, "nights": COUNT}
# A user's column must not pass for one of ours, here or when the table is read back.
_RESERVED = {
    *("route", "truck", "depot", "order", "customer", "name", "distance", "distance_miles", "towards"),
    *("starts_at", "ends_at", "block", "duty", "trip", "stop", "student", *_ROUTE_TIMES),
}


def load_columns(problem: TruckProblem, prefix: str) -> dict[str, str]:
    """By dimension, the name of its column: the `prefix` alone, or with several as in `demand_weight_lb`."""
    names = problem._dimensions
    return {name: "_".join([prefix, *words(name)]) if names[1:] else prefix for name in names}


def detail_columns(problem: TruckProblem) -> dict[str, str]:
    """By the heading of each of the user's own columns, its name in the table `routes`."""
    taken = {*_RESERVED, *load_columns(problem, "demand").values(), *load_columns(problem, "pickup").values()}
    columns = {}
    for heading in dict.fromkeys(heading for customer in problem.customers for heading in customer.details):
        name = "_".join(words(str(heading))) or "column"
        while name in taken or name.removesuffix("_id") in _RESERVED:
            name += "_given"
        taken.add(name)
        columns[heading] = name
    return columns


def truck_tables(problem: TruckProblem, plan: Plan) -> Iterator[Table]:
    """`routes`, `schedules` if the problem has a clock, `route_totals`, and `truck_totals` if it has a fleet."""
    trips, is_fleet = trips_of(problem, plan), bool(problem._features)
    lead = text_columns("route", *["truck"] * is_fleet)
    dated = text_columns("starts_at", "ends_at") if problem.clock and problem.start_date else {}
    loads = load_columns(problem, "demand").values()
    pickups = load_columns(problem, "pickup").values() if "pickups" in problem._features else ()
    details = detail_columns(problem)

    def row_of(trip: Trip, row: Row) -> Row:
        times = {
            f"{key}s_at": stamp(row[key], problem.start_date)
            for key in ("start", "end")
            if dated and key in row
        }
        return {"route": str(trip.number), "truck": trip.route.truck, **row, **times}

    rows = [row_of(trip, call) for trip in trips for call in _calls(problem, trip)]
    rows += (_customer(problem, entry.id, None) for entry in plan.unserved)
    for row in rows:
        row |= {details[heading]: str(text) for heading, text in row.pop("details", {}).items()}
    columns = {
        **lead,
        **{"order": COUNT, "customer": TEXT, "name": TEXT},
        **dict.fromkeys((*loads, *pickups), COUNT),
        "distance": DISTANCE,
        **(_ROUTE_TIMES if problem.clock else {}),
        **dated,
        **text_columns(*details.values()),
    }
    yield Table("routes", columns, rows, editable=(*lead, "order"))
    if problem.clock:
        steps = [row_of(trip, step) for trip in trips for step in _schedule(trip)]
        yield Table("schedules", lead | _SCHEDULES | dated, steps)

    totals = {trip.number: row_of(trip, _total(problem, trip)) for trip in trips}
    for first, *_ in by_truck(trips):
        totals[first.number]["cost"] += first.group.keys.fixed_cost
    times = _TOTAL_TIMES | (_FLEET_TIMES if is_fleet else {}) | dated if problem.clock else {}
    most = dict.fromkeys(load_columns(problem, "load").values(), COUNT)
    home, amounts = text_columns(*["depot"] * is_fleet), {"distance": DISTANCE, "cost": AMOUNT}
    yield Table(
        "route_totals", lead | home | {"customers": COUNT} | most | amounts | times, list(totals.values())
    )
    if is_fleet:
        columns = {"truck": TEXT, **home, "routes": COUNT, "customers": COUNT, **amounts, **times}
        tours = [_truck([totals[trip.number] for trip in tour]) for tour in by_truck(trips)]
        yield Table("truck_totals", columns, tours)


def _customer(problem: TruckProblem, name: str, start: int | None) -> Row:
    """Of several windows, the one shown is that in which service starts, or else the next or the last."""
    if name not in problem._nodes:
        return {"customer": name}
    customer = problem.customers[problem._nodes[name] - 1]
    windows = open_times(problem, customer)
    opens, closes = next((own for own in windows if (start or 0) <= own[1]), windows[-1])
    loads = {
        column: amount(getattr(customer, key), dimension)
        for key in ("demand", "pickup")
        for dimension, column in load_columns(problem, key).items()
    }
    window = {"opens": opens, "closes": closes if closes < HORIZON else None}
    return {"customer": name, "name": customer.name or None, **loads, **window, "details": customer.details}


def _calls(problem: TruckProblem, trip: Trip) -> Iterator[Row]:
    """A row for each customer. `arrive` is when the drive or service before ends, and so precedes any wait."""
    times: list[Row] = []
    arrived = None
    for step in trip.route.activities:
        if step.kind == "drive" or step is trip.loading:
            arrived = step.end
        elif step.kind == "service":
            times.append({"arrive": step.start if arrived is None else arrived} | dict(step))
            arrived = step.end
    legs = iter(trip.legs)
    for order, name in enumerate(trip.route.customers):
        row = times[order] if order < len(times) else {}
        row |= {"order": order + 1, **_customer(problem, name, row.get("start"))}
        yield row | {"distance": next(legs)} if name in problem._nodes else row


def _schedule(trip: Trip) -> Iterator[Row]:
    """A drive is `towards` a customer, or with none towards the depot. Work at a depot has no `customer`."""
    coming = iter(trip.route.customers)
    ahead = next(coming, None)
    for step in trip.route.activities:
        row: Row = {"kind": step.kind, "start": step.start, "end": step.end}
        if step.kind == "service" and step is not trip.loading:
            row["customer"], ahead = ahead, next(coming, None)
        elif step.kind == "drive":
            row["towards"] = ahead
        yield row


def _total(problem: TruckProblem, trip: Trip) -> Row:
    """Its load is the most that it has on board. Its cost lacks its truck's fixed cost."""
    total: Row = {
        "depot": problem._places[trip.group.depot].id,
        "customers": len(trip.route.customers),
        **{column: max(trip.on_board(name)) for name, column in load_columns(problem, "load").items()},
        "distance": sum(trip.legs),
        "cost": trip.running_cost,
    }
    if steps := trip.route.activities:
        driving = sum(step.end - step.start for step in steps if step.kind == "drive")
        start, end = steps[0].start, steps[-1].end
        total |= {"start": start, "end": end, "hours": (end - start) / 3600, "driving_hours": driving / 3600}
        total |= {"paid_hours": trip.paid_seconds / 3600, "nights": trip.nights}
    return total


def _truck(routes: Sequence[Row]) -> Row:
    """A truck's totals, from those of its routes."""
    summed = ("customers", "distance", "cost", "hours", "driving_hours", *_FLEET_TIMES)
    sums = {key: sum(route.get(key, 0) for route in routes) for key in summed}
    ends = {key: routes[-1].get(key) for key in ("end", "ends_at")}
    return {**routes[0], **sums, **ends, "routes": len(routes)}
