"""The sheet for the driver of each school bus: its stops in order, and who boards at each."""

from collections.abc import Iterator, Sequence

from runcut.instances.config.units import Units
from runcut.report.distances import route_length
from runcut.report.sheets import Cells, Sheet, sheet
from runcut.report.table import Row, Tables
from runcut.report.words import caption


def route_sheets(tables: Tables, units: Units) -> Iterator[Sheet]:
    """From the tables `routes` and `route_totals`."""
    boardings = tables["routes"].groups("route")
    for total in tables["route_totals"].rows:
        facts = {
            "Stops": total["stops"],
            "Students": total["students"],
            "Distance": route_length(total["distance"], units),
        }
        yield sheet(f"Route {total['route']}", facts, _stops(boardings.get(total["route"], [])))


def _stops(rows: Sequence[Row]) -> Cells:
    boarding: dict[tuple[int, str], list[str]] = {}
    for row in rows:
        names = boarding.setdefault((row["order"], caption(row["stop"], row["stop_name"])), [])
        if "student" in row:
            names.append(row["name"] or row["student"])
    return {
        "Order": [*(order for order, _ in boarding), len(boarding) + 1],
        "Stop": [*(stop for _, stop in boarding), "School"],
        "Boarding": [*map(len, boarding.values()), ""],
        "Students": [*(", ".join(names) for names in boarding.values()), ""],
    }
