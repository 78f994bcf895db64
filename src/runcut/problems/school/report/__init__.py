"""The report on school bus routes. The class lists its content, which the modules beside this one make."""

from collections.abc import Iterator

from runcut.instances.plan import Plan
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.school.report.charts import loads_chart, school_map
from runcut.problems.school.report.features import school_features
from runcut.problems.school.report.figures import school_figures
from runcut.problems.school.report.sheets import route_sheets
from runcut.problems.school.report.tables import school_tables
from runcut.report.geojson import Feature
from runcut.report.interface import KeyFigure, Report
from runcut.report.page import Chart
from runcut.report.sheets import Sheet
from runcut.report.summary import miles_figure
from runcut.report.table import Table
from runcut.report.words import Wording


class SchoolReport(Report[SchoolProblem]):
    """The routes to one school. A route is named by its place in the plan, from 1."""

    wording = Wording(
        title="School bus routes",
        work="student",
        cost="The cost is the distance that the buses drive.",
        how_to_edit="change a row's route in routes",
    )

    def key_figures(self) -> Iterator[KeyFigure]:
        yield from school_figures(self.plan)
        if self.units == "miles" and self.plan.routes:
            yield miles_figure(self.tables["route_totals"], self.problem.degrees)

    def make_tables(self) -> Iterator[Table]:
        return school_tables(self.problem, self.plan)

    def charts(self, paged: bool) -> Iterator[Chart]:
        yield from school_map(self.problem, self.plan, self.ways)
        yield from loads_chart(self.problem, self.tables["route_totals"])

    def features(self) -> dict[str, list[Feature]]:
        return (
            school_features(self.problem, self.plan, self.tables["route_totals"])
            if self.problem.degrees
            else {}
        )

    def sheets(self) -> Iterator[Sheet]:
        return route_sheets(self.tables, self.units)

    @staticmethod
    def sweep_counts(plan: Plan) -> dict[str, int]:
        return {"routes": len(plan.routes)}
