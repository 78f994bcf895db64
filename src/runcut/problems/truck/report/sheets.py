"""The sheet for each route: its schedule, or its customers in order if it has none."""

from collections.abc import Callable, Iterator, Sequence

from runcut.problems.truck.model.groups import amount, load_text
from runcut.problems.truck.model.places import Customer
from runcut.problems.truck.model.problem import TruckProblem
from runcut.problems.truck.report.activities import kind_of, time_words, what, where
from runcut.problems.truck.report.tables import load_columns
from runcut.report.distances import route_length
from runcut.report.sheets import (
    MAIN,
    PLAIN,
    REST,
    Cells,
    Detail,
    Sheet,
    hours_and_minutes,
    sheet,
    start_and_end,
)
from runcut.report.table import Row, Tables

_STYLES = {"service": MAIN, "break": REST, "rest": REST}


def route_sheets(problem: TruckProblem, tables: Tables) -> Iterator[Sheet]:
    """From the tables `routes`, `route_totals` and, if there is one, `schedules`."""
    totals, routes = tables["route_totals"].rows, tables["routes"].groups("route")
    schedules = tables["schedules"].groups("route") if "schedules" in tables else {}
    time = time_words(problem, max((total.get("end", 0) for total in totals), default=0))
    customers = {customer.id: customer for customer in problem.customers}
    for total in totals:
        title, calls = f"Route {total['route']}", routes.get(total["route"], [])
        loads = (load_text(total[column], name) for name, column in load_columns(problem, "load").items())
        facts = {
            **({"Truck": total["truck"], "Depot": total["depot"]} if problem._features else {}),
            "Customers": total["customers"],
            "Load": ", ".join(loads),
            **start_and_end(total, time),
            "Distance": route_length(total["distance"], problem.report_units),
        }
        steps = schedules.get(total["route"])
        served = [customers.get(row.get("customer") or "") for row in steps or calls]
        details = list(map(_details, served))
        if steps:
            facts["Driving"] = hours_and_minutes(total["driving_hours"])
            cells = _schedule(steps, served, time) | _orders(problem, served) | _latest(steps, calls, time)
            yield sheet(title, facts, cells, [_STYLES.get(kind_of(step), PLAIN) for step in steps], details)
        else:
            cells = {head: [call[head.lower()] for call in calls] for head in ("Order", "Customer")}
            yield sheet(title, facts, cells | _orders(problem, served), details=details)


def _schedule(steps: Sequence[Row], served: Sequence[Customer | None], time: Callable[[int], str]) -> Cells:
    return {
        "Start": [time(step["start"]) for step in steps],
        "End": [time(step["end"]) for step in steps],
        "What": list(map(what, steps, served)),
        "Where": [where(step) for step in steps],
    }


def _orders(problem: TruckProblem, served: Sequence[Customer | None]) -> Cells:
    def load(customer: Customer | None, key: str) -> str:
        amounts = ((amount(getattr(customer, key, 0), name), name) for name in problem._dimensions)
        return ", ".join(load_text(own, name) for own, name in amounts if own)

    return {
        "Name": [customer and customer.name for customer in served],
        "Load": [load(customer, "demand") for customer in served],
        "Pick up": [load(customer, "pickup") for customer in served],
    }


def _latest(steps: Sequence[Row], calls: Sequence[Row], time: Callable[[int], str]) -> Cells:
    closes = {call["customer"]: time(call["closes"]) for call in calls if call.get("closes") is not None}
    return {"Latest start": [closes.get(step.get("customer")) for step in steps]}


def _details(customer: Customer | None) -> Detail | None:
    """The user's own columns, such as an address, in a line under the call."""
    if customer is None:
        return None
    return Detail("", [(str(heading), str(text)) for heading, text in customer.details.items()])
