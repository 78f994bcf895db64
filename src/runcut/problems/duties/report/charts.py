"""The Gantt charts of duties and of staff cars, drawn from the rows of their tables."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from runcut.problems.duties.report.activities import DRIVER_VOCABULARY, as_shown
from runcut.problems.transit.report.gantt import day_gantt
from runcut.report.page import Chart
from runcut.report.table import Table


def duties_gantt(duties: Table, route_names: Mapping[str, str], paged: bool) -> Iterator[Chart]:
    """A lane for each duty, if the table has times."""
    shown, note = replace(duties, rows=list(as_shown(duties.rows))), "A duty is the day of one driver."
    return day_gantt(shown, "duty", DRIVER_VOCABULARY, route_names, title="Duties", note=note, paged=paged)


def cars_gantt(cars: Table, paged: bool) -> Iterator[Chart]:
    """A lane for each staff car that has a leg."""
    note = "They take drivers to and from their buses."
    return day_gantt(cars, "car", DRIVER_VOCABULARY, {}, title="Staff cars", note=note, paged=paged)
