"""A sheet for each bus, which is what a driver takes along where the plan has no duties."""

from collections.abc import Iterator

from runcut.instances.config.units import Units
from runcut.problems.blocks.report.activities import BUS_VOCABULARY
from runcut.problems.transit.report.public import PublicTimetable
from runcut.problems.transit.report.sheets import day_facts, trip_details, when_and_what, where_and_trip
from runcut.report.distances import distance_words
from runcut.report.sheets import MAIN, PLAIN, Cells, Sheet, sheet
from runcut.report.table import Tables


def block_sheets(tables: Tables, public: PublicTimetable | None, units: Units = "km") -> Iterator[Sheet]:
    """From the tables `blocks` and `block_totals`. A network has no `public` timetable."""
    route_names = public.route_names if public else {}
    days = tables["blocks"].groups("block")
    for total in tables["block_totals"].rows:
        rows = days.get(total["block"], [])
        levels = (row.get("soc_percent") for row in rows)
        cells: Cells = {
            **when_and_what(rows, BUS_VOCABULARY, route_names),
            **where_and_trip(rows),
            "Charge left": [None if level is None else f"{level:.0f}%" for level in levels],
        }
        styles = [MAIN if row["kind"] == "trip" else PLAIN for row in rows]
        facts = day_facts(total)
        if public and total["km"] is not None:
            facts["Distance"] = distance_words(total["km"], units)
        details = trip_details(rows, public) if public else None
        yield sheet(f"Block {total['block']}", facts, cells, styles, details)
