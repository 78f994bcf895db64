"""The report on truck routes. The class lists its content, which the modules beside this one make."""

from collections.abc import Iterator

from runcut.instances.plan import Plan
from runcut.problems.truck.model.problem import TruckProblem
from runcut.problems.truck.report.charts import loads_chart, schedules_gantt, truck_map
from runcut.problems.truck.report.figures import truck_figures
from runcut.problems.truck.report.sheets import route_sheets
from runcut.problems.truck.report.tables import truck_tables
from runcut.report.interface import KeyFigure, Report
from runcut.report.page import Chart
from runcut.report.sheets import Sheet
from runcut.report.summary import miles_figure
from runcut.report.table import Table
from runcut.report.words import Wording


class TruckReport(Report[TruckProblem]):
    """The routes, and their schedules if the problem has a clock. A route is named by its place in the plan, from 1."""

    wording = Wording(
        title="Truck routes",
        work="customer",
        cost="The cost is the distance driven, plus any fixed cost for each truck.",
        how_to_edit="change a row's route in routes",
    )

    def key_figures(self) -> Iterator[KeyFigure]:
        yield from truck_figures(self.plan)
        if self.units == "miles" and self.plan.routes:
            yield miles_figure(self.tables["route_totals"], self.problem.degrees)

    def make_tables(self) -> Iterator[Table]:
        return truck_tables(self.problem, self.plan)

    def charts(self, paged: bool) -> Iterator[Chart]:
        if self.problem.clock:
            yield from schedules_gantt(self.tables["schedules"], paged)
        yield from truck_map(self.problem, self.plan)
        yield from loads_chart(self.problem, self.tables["route_totals"])

    def sheets(self) -> Iterator[Sheet]:
        return route_sheets(self.tables, self.units)

    @staticmethod
    def sweep_counts(plan: Plan) -> dict[str, int]:
        return {"routes": len(plan.routes)}
