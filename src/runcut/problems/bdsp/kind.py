"""What `bdsp` supplies."""

from runcut.problems.bdsp.model import BdspProblem
from runcut.problems.kind import Kind, Solver


class BdspKind(Kind[BdspProblem]):
    report_part, edits_part = "bdsp.report:REPORT", "bdsp.edits:EDITS"

    def solver(self) -> Solver[BdspProblem]:
        from runcut.problems.bdsp.solve import solve_bdsp

        return solve_bdsp
