"""The sheet that each driver takes along."""

from collections.abc import Iterator, Mapping

from runcut.problems.duties.report.activities import DRIVER_VOCABULARY, as_shown
from runcut.problems.transit.report.sheets import day_facts, when_and_what, where_and_trip
from runcut.report.sheets import MAIN, PLAIN, REST, Cells, Sheet, hours_and_minutes, sheet
from runcut.report.table import Tables

_STYLES = {"trip": MAIN, "break": REST, "long": REST, "split": REST}
_HOURS = {"Paid": "paid_hours", "Driving": "driving_hours"}  # Each fact's column in `duty_totals`.


def duty_sheets(tables: Tables, route_names: Mapping[str, str]) -> Iterator[Sheet]:
    """From the tables `duties` and `duty_totals`. `route_names` are the routes' public names, by id."""
    days = tables["duties"].groups("duty")
    for total in tables["duty_totals"].rows:
        rows = list(as_shown(days.get(total["duty"], [])))
        hours = {name: hours_and_minutes(total[column]) for name, column in _HOURS.items() if column in total}
        cells: Cells = {
            **when_and_what(rows, DRIVER_VOCABULARY, route_names),
            "Block": [row["block"] for row in rows],
            **where_and_trip(rows),
        }
        styles = [_STYLES.get(DRIVER_VOCABULARY.kind_of(row), PLAIN) for row in rows]
        yield sheet(f"Duty {total['duty']}", day_facts(total) | hours, cells, styles)
