"""What the rosters problem supplies for a week of given duties."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from runcut.instances.checking.verdict import Findings
from runcut.instances.config.data import ConfigData
from runcut.instances.config.section import Section
from runcut.instances.plan import Plan
from runcut.problems.kind import Kind, Problem, Solver
from runcut.problems.records import Edits, Evidence, IdleKeys, Locks, Resumed, Rows, StarterRequest
from runcut.problems.rosters.model.plan import as_rosters
from runcut.problems.rosters.model.problem import RostersProblem
from runcut.run.run import Run

if TYPE_CHECKING:
    from runcut.instances.tables.book import Book, TableSpec
    from runcut.instances.tables.cells import Sheet
    from runcut.report.interface import Report


class RostersKind(Kind[RostersProblem]):
    """Weekly lines for the duties of a table."""

    closing_seconds = (0.0001, 0.0004)
    work_name = "duties"
    lockable = ("roster",)

    def config_class(self) -> type[Section]:
        from runcut.problems.rosters.read.config import RostersConfig

        return RostersConfig

    def idle_keys(self) -> Sequence[IdleKeys]:
        from runcut.problems.rosters.read.config import IDLE_KEYS

        return IDLE_KEYS

    def load(self, data: ConfigData) -> Problem:
        from runcut.problems.rosters.read.config import load_rosters_problem

        return load_rosters_problem(data)

    def work(self, problem: RostersProblem) -> Sequence[str]:
        return [duty._name for duty in problem.duties]

    def warnings(self, problem: RostersProblem) -> Sequence[str]:
        return problem.warnings

    def template(self) -> Mapping[str, Rows]:
        from runcut.problems.rosters.read.starter import example_tables

        return example_tables()

    def main_table(self) -> TableSpec:
        from runcut.problems.rosters.read.tables import DUTIES

        return DUTIES

    def evidence(self, book: Book, sheets: Sequence[Sheet]) -> Evidence:
        return Evidence.OWN_TABLE if any(map(self.main_table().is_shown_by, sheets)) else Evidence.NONE

    def starter(self, request: StarterRequest) -> list[str]:
        from runcut.problems.rosters.read.starter import starter_lines

        return starter_lines(request)

    def replay(self, problem: RostersProblem, plan: Plan, found: Findings) -> float:
        from runcut.instances.checking.claims import check_service
        from runcut.problems.rosters.check.lines import replay_lines, times_served

        cost = replay_lines(problem, as_rosters(plan), found)
        check_service(plan, "duty", times_served(problem, as_rosters(plan)), found, "duties")
        return cost

    def solver(self) -> Solver[RostersProblem]:
        from runcut.problems.rosters.solve.solve import solve_rosters

        return solve_rosters

    def resume(self, problem: RostersProblem, run: Run[Any], start: Plan, locks: Locks) -> Resumed:
        from runcut.problems.rosters.resume import resumed

        return resumed(problem, run, start, locks)

    @property
    def report(self) -> type[Report[RostersProblem]]:
        from runcut.problems.rosters.report import RostersReport

        return RostersReport

    @property
    def edits(self) -> Edits[RostersProblem]:
        from runcut.problems.rosters.edits import EDITS

        return EDITS
