"""The reports on blocks: for a timetable, and for the network of an `mdvsp` or `wen` file.

Each class lists its report's content, which the modules beside this one make.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from runcut.instances.plan import Plan
from runcut.problems.blocks.model.network import NetworkProblem
from runcut.problems.blocks.report.agency import (
    Comparison,
    compare_with_agency,
    comparison_figures,
    comparison_listing,
)
from runcut.problems.blocks.report.charts import blocks_gantt, charge_chart, out_chart, trips_chart
from runcut.problems.blocks.report.features import timetable_features
from runcut.problems.blocks.report.figures import block_figures, charging_counts, count_buses
from runcut.problems.blocks.report.map import timetable_map
from runcut.problems.blocks.report.pull_outs import pull_out_sheet, pull_outs_table
from runcut.problems.blocks.report.sheets import block_sheets
from runcut.problems.blocks.report.tables import block_totals_table, blocks_table, network_blocks_table
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.report.activities import with_route_names
from runcut.problems.transit.report.public import PublicTimetable
from runcut.report.geojson import Feature
from runcut.report.interface import Export, KeyFigure, Report
from runcut.report.listings import Listing
from runcut.report.page import Chart
from runcut.report.sheets import Sheet
from runcut.report.table import Table
from runcut.report.words import Wording

if TYPE_CHECKING:
    from runcut.problems.blocks.report.charging import ChargingReport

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
        yield from self.plan_figures()
        if self._charging:
            yield from self._charging.figures()
        if self._beside_agency:
            yield from comparison_figures(self._beside_agency, self.units)

    def plan_figures(self) -> Iterator[KeyFigure]:
        """The first of the `key_figures`, which are of the plan alone."""
        return block_figures(self.plan.blocks, self.units)

    def make_tables(self) -> Iterator[Table]:
        blocks = with_route_names(blocks_table(self.problem, self.plan), self.public.route_names)
        yield blocks
        yield block_totals_table(self.plan.blocks, self.problem)
        yield pull_outs_table(blocks, self.plan.duties, self.public.route_names)
        if self._charging:
            yield from self._charging.tables()

    def comparisons(self) -> Iterator[Listing]:
        if self._charging:
            yield self._charging.listing()
        if self._beside_agency:
            yield comparison_listing(self._beside_agency, self.units)

    def postings(self) -> Iterator[Listing]:
        return pull_out_sheet(self.tables["pull_outs"], self.units)

    def charts(self, paged: bool) -> Iterator[Chart]:
        gantts = list(self.gantt_charts(paged))
        yield from gantts
        yield from out_chart(self.tables["blocks"], self.tables["pull_outs"], self.times_on_duty())
        reserve = min((kind.reserve_percent for kind in self.problem._bus_types if kind.electric), default=0)
        yield from charge_chart(self.tables["blocks"], reserve, paged)
        if self._charging:
            yield self._charging.chart()
        yield from timetable_map(self.problem, self.plan, self.public, self.ways)
        if not gantts:
            yield from trips_chart(self.tables["block_totals"])

    def gantt_charts(self, paged: bool) -> Iterator[Chart]:
        """The first of the `charts`."""
        return blocks_gantt(self.tables["blocks"], self.public.route_names, paged)

    def sheets(self) -> Iterator[Sheet]:
        return block_sheets(self.tables, self.public, self.units)

    def features(self) -> dict[str, list[Feature]]:
        return (
            timetable_features(self.problem, self.plan, self.public)
            if self.problem.timetable._degrees
            else {}
        )

    def exports(self) -> Iterator[Export]:
        if self.problem.timetable._feed and self.plan.blocks:
            files = partial(_feed_files, self.problem, self.plan)
            yield Export("gtfs.zip with TODS", "gtfs.zip and the TODS files", "gtfs.zip", files)

    def day(self) -> str:
        date = self.problem.timetable.date
        return f"{date:%A} {date.day} {date:%B %Y}" if date else ""

    @cached_property
    def public(self) -> PublicTimetable:
        """The routes' public names and their ways, and the trips' headsigns and timepoints."""
        return PublicTimetable(self.problem.timetable)

    def times_on_duty(self) -> list[tuple[int, int]]:
        """The start and end of each time for which a driver is on duty."""
        return []

    @cached_property
    def _charging(self) -> "ChargingReport | None":
        if not (self.problem.chargers and any(kind.electric for kind in self.problem._bus_types)):
            return None
        from runcut.problems.blocks.report.charging import charging_report  # It brings the LP solver with it.

        return charging_report(self.problem, self.plan)

    @cached_property
    def _beside_agency(self) -> Comparison | None:
        return compare_with_agency(self.problem, self.plan)

    @staticmethod
    def sweep_counts(plan: Plan) -> dict[str, int]:
        return {"buses": count_buses(plan.blocks), **charging_counts(plan.charging)}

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
        yield block_totals_table(self.plan.blocks, None)

    def charts(self, paged: bool) -> Iterator[Chart]:
        gantts = list(blocks_gantt(self.tables["blocks"], {}, paged))
        yield from gantts
        yield from charge_chart(self.tables["blocks"], 0, paged)
        if not gantts:
            yield from trips_chart(self.tables["block_totals"])

    def sheets(self) -> Iterator[Sheet]:
        return block_sheets(self.tables, None)

    @staticmethod
    def sweep_counts(plan: Plan) -> dict[str, int]:
        return BlocksReport.sweep_counts(plan)


def _feed_files(problem: BusProblem, plan: Plan, notes: list[str]) -> Mapping[str, bytes]:
    from runcut.problems.transit.report.gtfs.export import (
        feed_files,  # Only a run that writes them waits for it.
    )

    return feed_files(problem, plan, notes)
