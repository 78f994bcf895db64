"""What `truck` supplies."""

from runcut.problems.kind import Kind, Solver
from runcut.problems.truck.model.problem import TruckProblem


class TruckKind(Kind[TruckProblem]):
    report_part, edits_part = "truck.report:REPORT", "truck.edits:EDITS"

    def solver(self) -> Solver[TruckProblem]:
        from runcut.problems.truck.solve.solve import solve_truck

        return solve_truck
