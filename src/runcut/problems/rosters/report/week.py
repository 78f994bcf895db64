"""The figures, tables, charts and sheets of a week's lines."""

from collections.abc import Iterable, Iterator

from runcut.instances.plan import Plan
from runcut.problems.rosters.model.plan import as_rosters
from runcut.problems.rosters.model.problem import RostersProblem
from runcut.problems.rosters.report.pages import bid_sheet, headcount, line_sheets, roster_chart
from runcut.problems.rosters.report.tables import week_tables
from runcut.report.interface import KeyFigure, Report
from runcut.report.listings import Listing
from runcut.report.page import Chart
from runcut.report.sheets import Sheet
from runcut.report.table import Table
from runcut.report.words import Wording, tally


class RostersReport(Report[RostersProblem]):
    """The lines of a week of given duties."""

    wording = Wording(
        "Weekly rosters",
        "run",  # Its plural is made with an "s", which "duty" does not allow.
        "The cost is one week's: the lines' fixed costs, pay, guarantees and overtime, and the open duties.",
        "move duties between lines in rosters",
    )

    def key_figures(self) -> Iterator[KeyFigure]:
        plan, total = as_rosters(self.plan), self.tables["headcount"].rows[-1]
        types = tally(line.type for line in plan.rosters)
        yield KeyFigure("Drivers", f"{len(plan.rosters):,}" + f" ({types})" * bool(types))
        yield KeyFigure("Duties", f"{len(self.problem.duties):,} ({len(plan.open_duties):,} open)")
        extras = (
            f"{total['make_up_hours']:,.1f} more for guarantees, {total['premium_hours']:,.1f} of premium"
        )
        yield KeyFigure("Paid hours", f"{total['paid_hours']:,.1f} ({extras})")

    def make_tables(self) -> Iterable[Table]:
        return week_tables(self.problem, as_rosters(self.plan))

    def comparisons(self) -> Iterator[Listing]:
        yield headcount(self.tables)

    def charts(self, paged: bool) -> Iterable[Chart]:
        return roster_chart(self.tables, paged)

    def postings(self) -> Iterable[Listing]:
        return bid_sheet(self.tables)

    def sheets(self) -> Iterable[Sheet]:
        return line_sheets(self.tables)

    @staticmethod
    def sweep_counts(plan: Plan) -> dict[str, int]:
        own = as_rosters(plan)
        return {"drivers": len(own.rosters), "open_duties": len(own.open_duties)}
