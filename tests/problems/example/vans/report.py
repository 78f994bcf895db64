"""The summary's own line, and the table that a planner can edit."""

from runcut.report.interface import KeyFigure, Report
from runcut.report.table import Table, text_columns
from runcut.report.words import Wording


class VansReport(Report):
    wording = Wording("Vans", "parcel", "The cost is the number of vans.", "change a parcel's van in loads")

    def key_figures(self):
        yield KeyFigure("Vans", str(len(self.plan.vans)))

    def make_tables(self):
        rows = [{"van": van.id, "parcel": parcel} for van in self.plan.vans for parcel in van.parcels]
        yield Table("loads", text_columns("van", "parcel"), rows, editable=("van",))

    def charts(self, paged):
        return ()

    def sheets(self):
        return ()

    @staticmethod
    def sweep_counts(plan):
        return {"vans": len(plan.vans)}
