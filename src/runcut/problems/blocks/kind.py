"""What `blocks` supplies."""

from runcut.problems.blocks.model.network import NetworkProblem
from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.kind import Kind, Solver


class BlocksKind(Kind[BlocksProblem]):
    report_part, edits_part = "blocks.report:REPORT", "blocks.edits:EDITS"

    def solver(self) -> Solver[BlocksProblem]:
        from runcut.problems.blocks.solve.solve import solve_blocks

        return solve_blocks


class NetworkKind(Kind[NetworkProblem]):
    report_part, edits_part = "blocks.report:NETWORK_REPORT", "blocks.edits:NETWORK_EDITS"

    def solver(self) -> Solver[NetworkProblem]:
        from runcut.problems.blocks.solve.solve import solve_blocks

        return solve_blocks
