"""The words and the look of each row of the table `schedules`."""

import datetime
from collections.abc import Callable, Mapping

from runcut.instances.timetable import clock
from runcut.problems.truck.model.clock import DAY, DAY_NAMES, stamp
from runcut.problems.truck.model.places import Customer, Load
from runcut.problems.truck.model.problem import TruckProblem
from runcut.report.charts import day_clock
from runcut.report.gantt import BLUE, GREEN, GREY, ORANGE, PURPLE, THIN, Look
from runcut.report.table import Row

LOOKS = {  # By `kind_of`, in the order of the legend.
    "service": Look("Delivery", ORANGE),
    "load": Look("Loading", PURPLE),
    "drive": Look("Driving", BLUE),
    "break": Look("Break", GREEN),
    "rest": Look("Rest", "#b5dfca"),
    "wait": Look("Waiting", GREY, THIN),
}


def kind_of(row: Row) -> str:
    """The plan's kind, except that the service at the depot is "load"."""
    kind: str = row["kind"]
    return "load" if kind == "service" and row.get("customer") is None else kind


def what(row: Row, customer: Customer | None = None) -> str:
    """The activity as an instruction to the driver, at this `customer` if it is a service."""
    kind = kind_of(row)
    if kind == "load" and row["start"] == row["end"]:
        return "Sign in"
    if customer and _is_any(customer.pickup):
        return "Deliver and pick up" if _is_any(customer.demand) else "Pick up"
    return "Deliver" if kind == "service" else kind.capitalize()


def _is_any(load: Load) -> bool:
    return any(load.values()) if isinstance(load, Mapping) else bool(load)


def time_words(problem: TruckProblem, last: int) -> Callable[[int], str]:
    """Puts times up to `last` into words, to the minute: with their date if there is one, or their day if need be."""

    def dated(seconds: int) -> str:
        if (text := stamp(seconds, problem.start_date)) is None:
            return day_clock(seconds)
        return f"{DAY_NAMES[datetime.date.fromisoformat(text[:10]).weekday()][:3]} {text}"

    if problem.start_date:
        return dated
    return day_clock if last > DAY else lambda seconds: clock(seconds // 60 * 60)


def where(row: Row) -> str:
    """The place of a service or the goal of a drive; blank for anything else."""
    if row["kind"] == "service":
        return "At the depot" if row.get("customer") is None else f"Customer {row['customer']}"
    if row["kind"] == "drive":
        return "To the depot" if row["towards"] is None else f"To customer {row['towards']}"
    return ""
