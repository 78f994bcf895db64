"""A sheet for each bus, which is what a driver takes along where the plan has no duties."""

from collections.abc import Iterator, Mapping

from runcut.problems.blocks.report.activities import BUS_VOCABULARY
from runcut.problems.transit.report.sheets import day_facts, when_and_what, where_and_trip
from runcut.report.sheets import MAIN, PLAIN, Cells, Sheet, sheet
from runcut.report.table import Tables


def block_sheets(tables: Tables, route_names: Mapping[str, str]) -> Iterator[Sheet]:
    """From the tables `blocks` and `block_totals`. `route_names` are the routes' public names, by id."""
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
        yield sheet(f"Block {total['block']}", day_facts(total), cells, styles)
