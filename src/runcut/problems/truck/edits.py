"""Reads truck routes back from their table, which has a row for each customer.

Only the customers and their order are taken from it. A moved customer goes to the cheapest place that keeps the
windows, and the solver's kernel then makes each route's schedule.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from runcut.instances.plan import TruckActivity, TruckRoute
from runcut.problems.common.edits.lines import grouped, read_lines, require_once
from runcut.problems.common.edits.ordering import Stops, in_order, note_numbering, run_lengths
from runcut.problems.records import EditableTable, Edits, FoundTables
from runcut.problems.truck.model.hours import Hours
from runcut.problems.truck.model.problem import HORIZON, TruckProblem
from runcut.problems.truck.scheduler import scheduler_of


def _rebuild(problem: TruckProblem, found: FoundTables, notes: list[str]) -> dict[str, list[TruckRoute]]:
    lines = read_lines(found.sheets["routes"], {"route": None, "customer": problem._nodes}, "order")
    require_once(lines, "customer")
    for line in lines:
        if line.customer is None and line.route is not None:
            raise line.error("it names no customer; fill that in, or delete the row")
    network, runs, groups = problem._network, run_lengths(lines), grouped(lines, "route")
    kernel, routes = scheduler_of(network), []
    if problem.clock:
        notes.append("all times, breaks and rests follow from the order of each route's customers")
    for name, own in groups.items():
        calls = {problem._nodes[str(line.customer)]: line for line in own}
        route, placed = in_order(calls, runs, network.cost, kernel.is_on_time)
        for node in placed:
            line, order = calls[node], route.index(node) + 1
            notes.append(
                f"{line}: customer {line.customer} is put where it fits best on route {name}, as call {order}"
            )
        customers = tuple(problem.customers[node - 1].id for node in route)
        activities = tuple(_schedule(problem, route)) if problem.clock else ()
        routes.append(TruckRoute(customers=customers, activities=activities))
    note_numbering(list(groups), notes)
    return {"routes": routes}


def _schedule(problem: TruckProblem, route: Stops) -> Iterator[TruckActivity]:
    """A legal schedule if there is one. Otherwise it misses the windows that it must, which the check then names."""
    network, stops = problem._network.part(route, 1), list(range(1, len(route) + 1))
    if (steps := scheduler_of(network).schedule(stops)) is None:
        closes = np.full_like(network.closes, HORIZON)
        for node in (*stops, 0):
            closes[node] = network.closes[node]
            if not scheduler_of(replace(network, closes=closes)).is_on_time(stops):
                closes[node] = HORIZON
        late = replace(network, closes=closes)
        steps = scheduler_of(late).schedule(stops) or scheduler_of(replace(late, hours=Hours())).schedule(
            stops
        )
    for kind, start, end, node in steps or ():
        customer = problem.customers[route[node - 1] - 1].id if kind == "service" and node else None
        yield TruckActivity(kind=kind, start=start, end=end, customer=customer)


EDITS = Edits(
    # The table of schedules has routes and customers too, and is told by its column `towards`.
    tables=[EditableTable("routes", has=("route", "customer"), lacks=("towards",))],
    wanted="routes.csv, with the columns route and customer",
    holder="route",
    rebuild=_rebuild,
)
