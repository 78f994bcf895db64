"""What `duties` supplies."""

from runcut.problems.duties.model import DutiesProblem
from runcut.problems.kind import Kind, Solver


class DutiesKind(Kind[DutiesProblem]):
    report_part, edits_part = "duties.report:REPORT", "duties.edits:EDITS"

    def solver(self) -> Solver[DutiesProblem]:
        from runcut.problems.duties.solve.solve import solve_duties

        return solve_duties
