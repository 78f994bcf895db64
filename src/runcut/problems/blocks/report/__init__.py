"""The reports on blocks: for a timetable, and for the network of an `mdvsp` or `wen` file.

Each class lists its report's content, which the modules beside this one make.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from pathlib import Path

from runcut.instances.plan import Plan
from runcut.problems.blocks.model.network import NetworkProblem
from runcut.problems.blocks.report.charts import blocks_gantt, charge_chart, trips_chart
from runcut.problems.blocks.report.figures import block_figures, count_buses
from runcut.problems.blocks.report.map import timetable_map
from runcut.problems.blocks.report.sheets import block_sheets
from runcut.problems.blocks.report.tables import block_totals_table, blocks_table, network_blocks_table
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.report.feed_routes import FeedRoutes, read_feed_routes
from runcut.report.interface import Export, KeyFigure, Report
from runcut.report.page import Chart
from runcut.report.sheets import Sheet
from runcut.report.table import Table
from runcut.report.words import Wording

_WORDING = Wording(
    title="Bus blocks",
    work="trip",
    cost="The cost counts the buses and their empty running.",
    how_to_edit="change a trip's block in blocks or its duty in duties",
)


class BlocksReport(Report[BusProblem]):
    """The buses of a timetable. The reports on its drivers extend this one."""

    wording = _WORDING

    def key_figures(self) -> Iterator[KeyFigure]:
        return block_figures(self.plan.blocks)

    def make_tables(self) -> Iterator[Table]:
        yield blocks_table(self.problem, self.plan)
        yield block_totals_table(self.plan.blocks, self.problem._bus_types)

    def charts(self, paged: bool) -> Iterator[Chart]:
        gantts = list(self.gantt_charts(paged))
        yield from gantts
        reserve = min((kind.reserve_percent for kind in self.problem._bus_types if kind.electric), default=0)
        yield from charge_chart(self.tables["blocks"], reserve, paged)
        yield from timetable_map(self.problem, self.plan, self.routes)
        if not gantts:
            yield from trips_chart(self.tables["block_totals"])

    def gantt_charts(self, paged: bool) -> Iterator[Chart]:
        """The first of the `charts`."""
        return blocks_gantt(self.tables["blocks"], self.routes.names, paged)

    def sheets(self) -> Iterator[Sheet]:
        return block_sheets(self.tables, self.routes.names)

    def exports(self) -> Iterator[Export]:
        if self.problem.timetable._feed and self.plan.blocks:
            files = partial(_feed_files, self.problem, self.plan)
            yield Export("gtfs.zip with TODS", "gtfs.zip and the TODS files", "gtfs.zip", files)

    def day(self) -> str:
        date = self.problem.timetable.date
        return f"{date:%A} {date.day} {date:%B %Y}" if date else ""

    @cached_property
    def routes(self) -> FeedRoutes:
        """The routes' public names and their ways, read once."""
        return read_feed_routes(self.problem.timetable)

    @staticmethod
    def sweep_counts(plan: Plan) -> dict[str, int]:
        return {"buses": count_buses(plan.blocks)}

    @staticmethod
    def further_inputs(problem: BusProblem) -> list[Path]:
        feed = problem.timetable._feed
        return [feed.path] if feed else []


class NetworkReport(Report[NetworkProblem]):
    """The buses of an `mdvsp` or `wen` file. Neither has coordinates, and only `wen` has times."""

    wording = _WORDING

    def key_figures(self) -> Iterator[KeyFigure]:
        return block_figures(self.plan.blocks)

    def make_tables(self) -> Iterator[Table]:
        yield network_blocks_table(self.problem, self.plan)
        yield block_totals_table(self.plan.blocks, bus_types=())

    def charts(self, paged: bool) -> Iterator[Chart]:
        gantts = list(blocks_gantt(self.tables["blocks"], {}, paged))
        yield from gantts
        yield from charge_chart(self.tables["blocks"], 0, paged)
        if not gantts:
            yield from trips_chart(self.tables["block_totals"])

    def sheets(self) -> Iterator[Sheet]:
        return block_sheets(self.tables, {})

    @staticmethod
    def sweep_counts(plan: Plan) -> dict[str, int]:
        return BlocksReport.sweep_counts(plan)


def _feed_files(problem: BusProblem, plan: Plan, notes: list[str]) -> Mapping[str, bytes]:
    from runcut.problems.transit.report.gtfs.export import (
        feed_files,  # Only a run that writes them waits for it.
    )

    return feed_files(problem, plan, notes)
