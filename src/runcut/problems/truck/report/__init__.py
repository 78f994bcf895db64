"""The report on truck routes. The class lists its content, which the modules beside this one make."""

from collections.abc import Iterator

from runcut.instances.plan import Plan, TruckRoute
from runcut.problems.truck.model.problem import TruckProblem
from runcut.problems.truck.report.charts import loads_chart, schedules_gantt, truck_map
from runcut.problems.truck.report.features import truck_features
from runcut.problems.truck.report.figures import truck_figures
from runcut.problems.truck.report.sheets import route_sheets
from runcut.problems.truck.report.tables import truck_tables
from runcut.report.geojson import Feature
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
        cost="The cost is that of the distance driven, plus any for trucks, hours, nights and orders left out.",
        how_to_edit="change a row's route in routes",
    )

    def key_figures(self) -> Iterator[KeyFigure]:
        yield from truck_figures(self.problem, self.plan)
        if self.units == "miles" and self.plan.routes:
            yield miles_figure(self.tables["route_totals"], self.problem.degrees)

    def make_tables(self) -> Iterator[Table]:
        return truck_tables(self.problem, self.plan)

    def charts(self, paged: bool) -> Iterator[Chart]:
        if self.problem.clock:
            yield from schedules_gantt(self.problem, self.tables["schedules"], paged)
        yield from truck_map(self.problem, self.plan, self.ways)
        yield from loads_chart(self.problem, self.tables["route_totals"])

    def features(self) -> dict[str, list[Feature]]:
        return truck_features(self.problem, self.plan) if self.problem.degrees else {}

    def sheets(self) -> Iterator[Sheet]:
        return route_sheets(self.problem, self.tables)

    @staticmethod
    def sweep_counts(plan: Plan) -> dict[str, int]:
        """A fleet's routes state their distance, and then it has trucks, km and hours less rests as well."""
        routes = plan._routes(TruckRoute)
        if not routes or any(route.distance is None for route in routes):
            return {"routes": len(routes)}
        steps = (step for route in routes for step in route.activities if step.kind != "rest")
        return {
            "routes": len(routes),
            "trucks": len({route.truck for route in routes}),
            "km": round(sum(route.distance or 0 for route in routes)),
            "hours": round(sum(step.end - step.start for step in steps) / 3600),
        }
