"""What `school` supplies."""

from runcut.problems.kind import Kind, Solver
from runcut.problems.school.model.problem import SchoolProblem


class SchoolKind(Kind[SchoolProblem]):
    report_part, edits_part = "school.report:REPORT", "school.edits:EDITS"

    def solver(self) -> Solver[SchoolProblem]:
        from runcut.problems.school.solve.solve import solve_school

        return solve_school
