"""The sheet for the driver of each truck: its schedule, or its customers in order if it has none."""

from collections.abc import Callable, Iterator, Sequence

from runcut.instances.config.units import Units
from runcut.instances.timetable import clock
from runcut.problems.truck.report.activities import kind_of, what, where
from runcut.report.charts import day_clock
from runcut.report.distances import route_length
from runcut.report.sheets import MAIN, PLAIN, REST, Cells, Sheet, hours_and_minutes, sheet, start_and_end
from runcut.report.table import Row, Tables

_STYLES = {"service": MAIN, "break": REST, "rest": REST}
_CALL_COLUMNS = {"Order": "order", "Customer": "customer", "Name": "name", "Load": "demand"}


def route_sheets(tables: Tables, units: Units) -> Iterator[Sheet]:
    """From the tables `routes`, `route_totals` and, if there is one, `schedules`."""
    totals, routes = tables["route_totals"].rows, tables["routes"].groups("route")
    schedules = tables["schedules"].groups("route") if "schedules" in tables else {}
    has_several_days = any(total.get("end", 0) > 86_400 for total in totals)
    time = day_clock if has_several_days else _to_the_minute
    for total in totals:
        title, calls = f"Route {total['route']}", routes.get(total["route"], [])
        facts = {
            "Customers": total["customers"],
            "Load": total["load"],
            **start_and_end(total, time),
            "Distance": route_length(total["distance"], units),
        }
        if steps := schedules.get(total["route"]):
            facts["Driving"] = hours_and_minutes(total["driving_hours"])
            styles = [_STYLES.get(kind_of(step), PLAIN) for step in steps]
            yield sheet(title, facts, _schedule(steps, calls, time), styles)
        else:
            cells: Cells = {
                head: [call.get(column) for call in calls] for head, column in _CALL_COLUMNS.items()
            }
            yield sheet(title, facts, cells)


def _to_the_minute(seconds: int) -> str:
    return clock(seconds // 60 * 60)


def _schedule(steps: Sequence[Row], calls: Sequence[Row], time: Callable[[int], str]) -> Cells:
    known = {call["customer"]: call for call in calls}
    served = [known.get(step.get("customer"), {}) for step in steps]
    return {
        "Start": [time(step["start"]) for step in steps],
        "End": [time(step["end"]) for step in steps],
        "What": [what(step) for step in steps],
        "Where": [where(step) for step in steps],
        "Name": [call.get("name") for call in served],
        "Load": [call.get("demand") for call in served],
        "Latest start": [None if call.get("closes") is None else time(call["closes"]) for call in served],
    }
