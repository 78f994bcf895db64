"""The report on school bus routes. The class lists its content, which the modules beside this one make."""

from collections.abc import Iterator

from runcut.instances.plan import Plan
from runcut.problems.school.model.plan import SchoolPlan
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.school.report.charts import loads_chart, school_map
from runcut.problems.school.report.district.charts import days_charts, student_charts
from runcut.problems.school.report.district.features import district_features
from runcut.problems.school.report.district.figures import district_figures, schools_listing
from runcut.problems.school.report.district.map import district_map
from runcut.problems.school.report.district.sheets import bus_sheets
from runcut.problems.school.report.district.tables import district_tables
from runcut.problems.school.report.features import school_features
from runcut.problems.school.report.figures import school_figures
from runcut.problems.school.report.sheets import route_sheets
from runcut.problems.school.report.tables import school_tables
from runcut.report.geojson import Feature
from runcut.report.interface import KeyFigure, Report
from runcut.report.listings import Listing
from runcut.report.page import Chart
from runcut.report.sheets import Sheet
from runcut.report.summary import miles_figure
from runcut.report.table import Table
from runcut.report.words import Wording


class SchoolReport(Report[SchoolProblem]):
    """The routes of one school or of a district. A route is named by its place in the plan, from 1."""

    wording = Wording(
        title="School bus routes",
        work="student",
        cost="The cost is the distance that the buses drive, and any fixed cost of each bus.",
        how_to_edit="change a row's route in routes",
    )

    def key_figures(self) -> Iterator[KeyFigure]:
        if self.problem._is_district:
            yield from district_figures(self.problem, self.plan, self.tables)
            return
        yield from school_figures(self.plan)
        if self.units == "miles" and self.plan.routes:
            yield miles_figure(self.tables["route_totals"], self.problem.degrees)

    def make_tables(self) -> Iterator[Table]:
        return (district_tables if self.problem._is_district else school_tables)(self.problem, self.plan)

    def charts(self, paged: bool) -> Iterator[Chart]:
        if self.problem._is_district:
            yield from district_map(self.problem, self.plan, paged, self.ways)
            yield from days_charts(self.problem, self.tables["bus_totals"].rows, paged)
            yield from student_charts(self.problem, self.tables)
        else:
            yield from school_map(self.problem, self.plan, self.ways)
            yield from loads_chart(self.problem, self.tables["route_totals"])

    def postings(self) -> Iterator[Listing]:
        if self.problem.schools[1:]:
            yield schools_listing(self.problem, self.tables["school_summary"].rows)

    def features(self) -> dict[str, list[Feature]]:
        if not self.problem.degrees:
            return {}
        if self.problem._is_district:
            return district_features(self.problem, self.plan, self.tables)
        return school_features(self.problem, self.plan, self.tables["route_totals"])

    def sheets(self) -> Iterator[Sheet]:
        if self.problem._is_district:
            return bus_sheets(self.problem, self.tables)
        return route_sheets(self.tables, self.units)

    @staticmethod
    def sweep_counts(plan: Plan) -> dict[str, int]:
        counts = {"routes": len(plan.routes)}
        if isinstance(plan, SchoolPlan) and plan.buses:
            counts["buses"] = len(plan.buses)
            counts |= {"least_buses": plan.least_buses} if plan.least_buses else {}
        return counts
