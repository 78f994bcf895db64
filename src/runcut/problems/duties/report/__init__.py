"""The report on duties, which adds drivers and staff cars to the report on their blocks.

The class lists the report's content, which the modules beside this one make.
"""

from collections.abc import Iterator
from functools import cached_property

from runcut.instances.plan import Plan
from runcut.problems.blocks.report import BlocksReport
from runcut.problems.duties.check.pay import Pay, pay_of
from runcut.problems.duties.report.charts import cars_gantt, duties_gantt
from runcut.problems.duties.report.figures import duty_figures
from runcut.problems.duties.report.pieces import Piece, pieces_of, pieces_table
from runcut.problems.duties.report.reliefs import relief_sheet, reliefs_table
from runcut.problems.duties.report.run_guide import run_guide, run_guide_table
from runcut.problems.duties.report.sheets import duty_sheets
from runcut.problems.duties.report.tables import cars_table, duties_table, duty_totals_table
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.report.activities import with_route_names
from runcut.report.interface import KeyFigure
from runcut.report.listings import Listing
from runcut.report.page import Chart
from runcut.report.sheets import Sheet
from runcut.report.table import Table


class DutiesReport(BlocksReport):
    """The buses, drivers and staff cars of a timetable."""

    wording = BlocksReport.wording._replace(
        title="Driver duties",
        cost="The cost counts the drivers and their paid hours, with the blocks taken as they are.",
    )

    def plan_figures(self) -> Iterator[KeyFigure]:
        yield from super().plan_figures()
        yield from duty_figures(self.plan, self._pays)

    def make_tables(self) -> Iterator[Table]:
        # The tables that a planner can edit come before the others.
        blocks, block_totals, pull_outs, *of_charging = super().make_tables()
        yield blocks
        yield self._duties
        if self.plan.cars:
            yield cars_table(self.problem, self.plan)
        yield block_totals
        yield duty_totals_table(self.plan.duties, self._pays)
        names = self.public.route_names
        yield run_guide_table(self.plan.duties, self._pays, self._pieces, names)
        yield pieces_table(self._pieces, names)
        yield pull_outs
        yield reliefs_table(self._pieces, names)
        yield from of_charging

    def postings(self) -> Iterator[Listing]:
        yield from run_guide(self.tables["run_guide"])
        yield from super().postings()
        yield from relief_sheet(self.tables["reliefs"])

    def times_on_duty(self) -> list[tuple[int, int]]:
        return [(row["start"], row["end"]) for row in self._duties.rows if row["mark"] != "split"]

    def gantt_charts(self, paged: bool) -> Iterator[Chart]:
        yield from super().gantt_charts(paged)
        yield from duties_gantt(self.tables["duties"], self.public.route_names, paged)
        if self.plan.cars:
            yield from cars_gantt(self.tables["cars"], paged)

    def sheets(self) -> Iterator[Sheet]:
        return duty_sheets(self.tables, self._pieces, self.public)

    @cached_property
    def _duties(self) -> Table:
        return with_route_names(duties_table(self.problem, self.plan), self.public.route_names)

    @cached_property
    def _pays(self) -> list[Pay]:
        return [pay_of(self.problem, duty) for duty in self.plan.duties]

    @cached_property
    def _pieces(self) -> list[list[Piece]]:
        return pieces_of(self.plan.duties, self._duties)

    @staticmethod
    def sweep_counts(plan: Plan) -> dict[str, int]:
        return {**BlocksReport.sweep_counts(plan), "duties": len(plan.duties), "cars": len(plan.cars)}

    @staticmethod
    def may_replace_its_input_plan(problem: BusProblem) -> bool:
        return isinstance(problem._given_blocks, Plan)
