"""The report on duties, which adds drivers and staff cars to the report on their blocks.

The class lists the report's content, which the modules beside this one make.
"""

from collections.abc import Iterator

from runcut.instances.plan import Plan
from runcut.problems.blocks.report import BlocksReport
from runcut.problems.duties.report.charts import cars_gantt, duties_gantt
from runcut.problems.duties.report.figures import duty_figures
from runcut.problems.duties.report.sheets import duty_sheets
from runcut.problems.duties.report.tables import cars_table, duties_table, duty_totals_table
from runcut.problems.transit.model.problem import BusProblem
from runcut.report.interface import KeyFigure
from runcut.report.page import Chart
from runcut.report.sheets import Sheet
from runcut.report.table import Table


class DutiesReport(BlocksReport):
    """The buses, drivers and staff cars of a timetable."""

    wording = BlocksReport.wording._replace(
        title="Driver duties",
        cost="The cost counts the drivers and their paid hours, with the blocks taken as they are.",
    )

    def key_figures(self) -> Iterator[KeyFigure]:
        yield from super().key_figures()
        yield from duty_figures(self.plan)

    def make_tables(self) -> Iterator[Table]:
        # The tables that a planner can edit come before the others.
        blocks, *others = super().make_tables()
        yield blocks
        yield duties_table(self.problem, self.plan)
        if self.plan.cars:
            yield cars_table(self.problem, self.plan)
        yield from others
        yield duty_totals_table(self.problem, self.plan)

    def gantt_charts(self, paged: bool) -> Iterator[Chart]:
        yield from super().gantt_charts(paged)
        yield from duties_gantt(self.tables["duties"], self.routes.names, paged)
        if self.plan.cars:
            yield from cars_gantt(self.tables["cars"], paged)

    def sheets(self) -> Iterator[Sheet]:
        return duty_sheets(self.tables, self.routes.names)

    @staticmethod
    def sweep_counts(plan: Plan) -> dict[str, int]:
        return {**BlocksReport.sweep_counts(plan), "duties": len(plan.duties), "cars": len(plan.cars)}

    @staticmethod
    def may_replace_its_input_plan(problem: BusProblem) -> bool:
        return isinstance(problem._given_blocks, Plan)
