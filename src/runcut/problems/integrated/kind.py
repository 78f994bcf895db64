"""What `integrated` supplies."""

from runcut.problems.integrated.model import IntegratedProblem
from runcut.problems.kind import Kind, Solver


class IntegratedKind(Kind[IntegratedProblem]):
    report_part, edits_part = "integrated.report:REPORT", "integrated.edits:EDITS"

    def solver(self) -> Solver[IntegratedProblem]:
        from runcut.problems.integrated.solve.solve import solve_integrated

        return solve_integrated
