"""The report on the duties of a `bdsp` file. A duty is a list of legs, and the file's minutes become seconds.

The blocks are the file's own tours, so they get no table. The chart and the sheets are those of `duties`.
"""

from collections.abc import Iterator

from runcut.instances.plan import Duty, Plan
from runcut.problems.bdsp.model import BdspProblem
from runcut.problems.blocks.report.figures import block_figures
from runcut.problems.duties.report import DutiesReport
from runcut.problems.duties.report.charts import duties_gantt
from runcut.problems.duties.report.figures import duty_figures
from runcut.problems.duties.report.sheets import duty_sheets
from runcut.report.interface import KeyFigure, Report
from runcut.report.page import Chart
from runcut.report.sheets import Sheet
from runcut.report.table import AMOUNT, COUNT, TEXT, TIME, Row, Table, text_columns
from runcut.report.words import listed

_DUTIES = {
    **text_columns("duty", "kind", "block", "trip"),
    "start": TIME,
    "end": TIME,
    "from": TEXT,
    "to": TEXT,
}
_DUTY_TOTALS = {
    "duty": TEXT,
    "start": TIME,
    "end": TIME,
    "trips": COUNT,
    "blocks": TEXT,
    "hours": AMOUNT,
    "driving_hours": AMOUNT,
}


class BdspReport(Report[BdspProblem]):
    """The drivers of a `bdsp` file."""

    wording = DutiesReport.wording._replace(
        cost="The cost counts the drivers' paid work, time on duty, rides, changes of bus and splits.",
        how_to_edit="change a trip's duty in duties",
    )

    def key_figures(self) -> Iterator[KeyFigure]:
        yield from block_figures(self.plan.blocks)
        yield from duty_figures(self.plan)

    def make_tables(self) -> Iterator[Table]:
        problem, plan = self.problem, self.plan
        rows = [{"duty": duty.id, **_leg_row(problem, leg)} for duty in plan.duties for leg in duty.trips]
        rows += (_leg_row(problem, entry.id) for entry in plan.unserved)
        yield Table("duties", _DUTIES, rows, editable=("duty",))
        yield Table("duty_totals", _DUTY_TOTALS, [_duty_total(problem, duty) for duty in plan.duties])

    def charts(self, paged: bool) -> Iterator[Chart]:
        return duties_gantt(self.tables["duties"], {}, paged)

    def sheets(self) -> Iterator[Sheet]:
        return duty_sheets(self.tables)

    @staticmethod
    def sweep_counts(plan: Plan) -> dict[str, int]:
        return DutiesReport.sweep_counts(plan)


def _leg_row(problem: BdspProblem, name: str) -> Row:
    row: Row = {"kind": "drive", "trip": name, "block": None}
    if leg := problem.legs.get(name):
        ends = {"from": problem.places[leg.origin].name, "to": problem.places[leg.destination].name}
        row |= {"block": leg.tour, "start": 60 * leg.start, "end": 60 * leg.end, **ends}
    return row


def _duty_total(problem: BdspProblem, duty: Duty) -> Row:
    """The day includes the work before the first leg and after the last."""
    row: Row = {"duty": duty.id, "trips": len(duty.trips)}
    if legs := [problem.legs[name] for name in duty.trips if name in problem.legs]:
        start = legs[0].start - problem.places[legs[0].origin].start_work
        end = legs[-1].end + problem.places[legs[-1].destination].end_work
        row |= {"start": 60 * start, "end": 60 * end, "hours": (end - start) / 60}
        row["blocks"] = listed(leg.tour for leg in legs)
        row["driving_hours"] = sum(leg.end - leg.start for leg in legs) / 60
    return row
