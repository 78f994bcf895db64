"""What the duties problem supplies."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from runcut.instances.checking.verdict import Findings
from runcut.instances.config.data import ConfigData
from runcut.instances.config.section import Section
from runcut.instances.config.tunable import Trait
from runcut.instances.plan import Plan
from runcut.problems.blocks.kind import BusKind
from runcut.problems.duties.model import DutiesProblem
from runcut.problems.kind import Solver
from runcut.problems.records import (
    Edits,
    IdleKeys,
    Locks,
    Resumed,
    RevisionRequest,
)
from runcut.problems.transit.kind import B
from runcut.problems.transit.model.problem import BusProblem
from runcut.run.run import Run

if TYPE_CHECKING:
    from runcut.alns.revision import Revision
    from runcut.report.interface import Report


class StaffedKind(BusKind[B]):
    """The base of the kinds whose plans have duties on a timetable."""

    closing_seconds = (0.0005, 0.0007)
    lockable = ("block", "duty")

    def replay(self, problem: B, plan: Plan, found: Findings) -> float:
        from runcut.problems.duties.check.replay import replay_buses

        return replay_buses(problem, plan, found)

    def resume(self, problem: B, run: Run[Any], start: Plan, locks: Locks) -> Resumed:
        from runcut.problems.duties.resume.resume import resume_duties

        return resume_duties(problem, run, start, locks)

    def retimed(self, problem: B, plan: Plan) -> Plan:
        from runcut.problems.duties.resume.retiming import with_retimed_duties

        return with_retimed_duties(problem, plan, super().retimed(problem, plan))

    def revision(self, problem: B, run: Run[Any], request: RevisionRequest) -> Revision[Any]:
        from runcut.problems.duties.resume.revision import DutyRevision

        return DutyRevision(problem, run, request)

    def traits(self, problem: B) -> set[Trait]:
        return {*super().traits(problem), "own_blocks", *_crew_traits(problem)}


class DutiesKind(StaffedKind[DutiesProblem]):
    """Duties for blocks that are given, or planned first."""

    def config_class(self) -> type[Section]:
        from runcut.problems.duties.read.config import DutiesConfig

        return DutiesConfig

    def idle_keys(self) -> Sequence[IdleKeys]:
        from runcut.problems.duties.read.config import idle_keys

        return idle_keys()

    def load_timetable(self, data: ConfigData) -> DutiesProblem:
        from runcut.problems.duties.read.config import load_duties_problem

        return load_duties_problem(data)

    def solver(self) -> Solver[DutiesProblem]:
        from runcut.problems.duties.solve.solve import solve_duties

        return solve_duties

    def traits(self, problem: DutiesProblem) -> set[Trait]:
        return super().traits(problem) if problem.blocks == "optimal" else _crew_traits(problem)

    def has_blocks_first(self, problem: DutiesProblem) -> bool:
        return True

    @property
    def report(self) -> type[Report[DutiesProblem]]:
        from runcut.problems.duties.report import DutiesReport

        return DutiesReport

    @property
    def edits(self) -> Edits[DutiesProblem]:
        from runcut.problems.duties.edits import EDITS

        return EDITS


def _crew_traits(problem: BusProblem) -> set[Trait]:
    from runcut.problems.duties.pricing.kernel_choice import has_basic_limits, has_scheduled_transport

    transport = problem.crew.transport
    has: dict[Trait, bool] = {
        "duties": True,
        "agreement": not has_basic_limits(problem) or has_scheduled_transport(problem),
        "basic_rules": has_basic_limits(problem),
        "rides": "ride" in transport,
        "cars": "car" in transport and any(depot.staff_cars for depot in problem.depots),
    }
    return {trait for trait, holds in has.items() if holds}
